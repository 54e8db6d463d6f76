"""Strategy evaluation (García)."""
