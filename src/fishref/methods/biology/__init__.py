"""Growth, weight and renewal."""
