"""Reconstructing a stock from its catches."""
