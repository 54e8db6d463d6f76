"""Harvest rules on a stock."""
