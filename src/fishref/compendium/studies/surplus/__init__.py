"""Each stock's production model."""
