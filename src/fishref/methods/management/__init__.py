"""Harvest rules, and their evaluation in a closed loop."""
