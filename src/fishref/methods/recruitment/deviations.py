"""Lognormal noise that multiplies a recruitment curve."""

import numpy as np
from numpy.typing import ArrayLike

from fishref.core.arrays import Estimate, Floats
from fishref.core.seeds import Seed, generator
from fishref.errors import InputError, require_correlation, require_count


def log_sd(cv: Estimate) -> Estimate:
    """Return the log-scale SD of a lognormal with coefficient of variation `cv`: sqrt(ln(1 + cv^2))."""
    return np.sqrt(np.log1p(np.square(cv)))


def mean_one(sigma: Estimate, normal: Floats) -> Floats:
    """Turn standard `normal` draws z into lognormal multipliers of mean 1: exp(sigma z - sigma^2 / 2)."""
    return np.exp(sigma * normal - sigma**2 / 2)


def autocorrelated(normal: Floats, rho: Estimate) -> Floats:
    """Turn (..., year) standard `normal` draws z into a stationary AR(1) series x of unit variance.

    x(1) = z(1), and x(t) = rho x(t-1) + sqrt(1 - rho^2) z(t). `rho` is one value, or one for each replicate.
    """
    series = normal.copy()
    for year in range(1, series.shape[-1]):
        series[..., year] = rho * series[..., year - 1] + np.sqrt(1 - rho**2) * normal[..., year]
    return series


def recruitment_deviations(
    sigma: ArrayLike,
    years: int,
    replicates: int = 1,
    *,
    rho: float = 0.0,
    bias_correct: bool = True,
    seed: Seed = None,
) -> Floats:
    """Draw lognormal multipliers of recruitment, exp(sigma x - sigma^2 / 2).

    x has unit variance from the first year on, so the mean multiplier is 1 in every year.

    Parameters
    ----------
    sigma : float or array
        The log-scale SD: one value, or one a year.
    years, replicates : int
        The size of the draw.
    rho : float
        The lag-1 autocorrelation of x.
    bias_correct : bool
        If false, the median is 1 instead, and the mean is exp(sigma^2 / 2).
    seed : int or Generator, optional
        Makes the draws repeatable.

    Returns
    -------
    ndarray
        The multipliers, as (replicate, year).

    Examples
    --------
    >>> print(f"{fishref.recruitment_deviations(0.5, 30, 5000, rho=0.6, seed=1).mean():.1f}")
    1.0
    """
    require_count("years", years, 1)
    require_count("replicates", replicates, 1)
    require_correlation("rho", rho)
    sd = _checked_sigma(sigma, years)
    independent = generator(seed).standard_normal((replicates, years))
    normal = autocorrelated(independent, rho)
    if bias_correct:
        return mean_one(sd, normal)
    return np.exp(sd * normal)


def _checked_sigma(sigma: ArrayLike, years: int) -> Floats:
    """Return `sigma` as an array, after checking that it is one finite SD or one for each year."""
    sd = np.asarray(sigma)
    is_numeric = sd.dtype.kind in "iuf"  # integer, unsigned integer or float
    fits_years = sd.shape in ((), (years,))
    if not (is_numeric and fits_years and np.all((sd >= 0) & (sd < np.inf))):
        raise InputError(f"sigma must be zero or more: one value, or one for each of the {years} years")
    return sd
