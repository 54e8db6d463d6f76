"""Building a stock from one table, in each of the two layouts."""
