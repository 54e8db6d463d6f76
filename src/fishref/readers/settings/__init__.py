"""The files in which a user states choices, and not data."""
