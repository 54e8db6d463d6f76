"""Arrays, random streams, searches, compiled kernels and population arithmetic."""
