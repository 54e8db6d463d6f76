"""Fits of the Woods Hole Assessment Model, saved from R."""
