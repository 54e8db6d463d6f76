"""Fits to many stocks."""
