"""Number formats, labels, the plot style, and files that are written whole."""
