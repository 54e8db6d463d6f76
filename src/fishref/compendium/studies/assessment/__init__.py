"""Catch-at-age methods on a known stock."""
