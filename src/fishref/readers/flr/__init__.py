"""FLR's objects, and its long tables."""
