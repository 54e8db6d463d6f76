"""Lognormal noise that multiplies a recruitment curve."""

import numpy as np

from fishref.arrays import Estimate, Floats


def log_sd(cv: Estimate) -> Estimate:
    """The log-scale SD of a lognormal with coefficient of variation `cv`: sqrt(ln(1 + cv^2))."""
    return np.sqrt(np.log1p(np.square(cv)))


def mean_one(sigma: Estimate, normal: Floats) -> Floats:
    """Lognormal multipliers of mean 1 from standard `normal` draws z: exp(sigma z - sigma^2 / 2)."""
    return np.exp(sigma * normal - sigma**2 / 2)
