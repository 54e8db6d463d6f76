"""Coverage of the production intervals."""
