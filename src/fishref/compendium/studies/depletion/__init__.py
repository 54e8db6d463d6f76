"""Within-season depletion (Maunder and others)."""
