"""Depletion models of a monthly table."""
