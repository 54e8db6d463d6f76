"""Each stock as it was read, and its report."""
