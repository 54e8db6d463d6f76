"""The total uncertainty of a stock's reference points, and where it comes from."""
