"""Extended survivors analysis of a stock."""
