"""The one-page report on a stock."""
