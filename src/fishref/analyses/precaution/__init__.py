"""A stock among its limit points."""
