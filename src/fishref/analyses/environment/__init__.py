"""Environmental effects on a stock's production."""
