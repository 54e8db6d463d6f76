"""Lognormal recruitment (Aubone), and the choice of curve."""
