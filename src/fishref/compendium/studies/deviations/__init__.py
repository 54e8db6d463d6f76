"""Aubone's conjectures about recruitment, tested by simulation."""
