"""The book's pages, filled in from saved results."""
