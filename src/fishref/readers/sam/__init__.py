"""Fits of SAM, the state-space assessment model."""
