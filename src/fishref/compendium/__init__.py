"""The workflow's settings, its studies and the book."""
