"""A stock's surplus production."""
