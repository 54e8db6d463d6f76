"""Growth and renewal (García)."""
