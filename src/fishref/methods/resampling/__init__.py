"""Resampling of time series, and the convergence of Monte Carlo summaries."""
