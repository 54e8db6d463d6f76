"""Growth of a sample of fish."""
