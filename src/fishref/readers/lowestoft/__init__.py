"""Lowestoft sets, and SAM input folders."""
