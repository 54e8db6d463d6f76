"""Lognormal noise that multiplies a recruitment curve."""

import numpy as np

from fishref.arrays import Estimate, Floats


def log_sd(cv: Estimate) -> Estimate:
    """The log-scale SD of a lognormal with coefficient of variation `cv`: sqrt(ln(1 + cv^2))."""
    return np.sqrt(np.log1p(np.square(cv)))


def mean_one(sigma: Estimate, normal: Floats) -> Floats:
    """Lognormal multipliers of mean 1 from standard `normal` draws z: exp(sigma z - sigma^2 / 2)."""
    return np.exp(sigma * normal - sigma**2 / 2)


def autocorrelated(normal: Floats, rho: Estimate) -> Floats:
    """A stationary AR(1) series of unit variance from (..., year) standard `normal` draws z.

    x(1) = z(1), and x(t) = rho x(t-1) + sqrt(1 - rho^2) z(t). `rho` is one value, or one a replicate.
    """
    series = normal.copy()
    for year in range(1, series.shape[-1]):
        series[..., year] = rho * series[..., year - 1] + np.sqrt(1 - rho**2) * normal[..., year]
    return series
