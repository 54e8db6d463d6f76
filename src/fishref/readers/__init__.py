"""Files in, a Stock out."""
