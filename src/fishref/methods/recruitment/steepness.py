"""Curves in terms of steepness h, the share of virgin recruitment R0 that a fifth of virgin SSB gives.

`spr0` is the SSB per recruit without fishing, so virgin SSB is S0 = R0 spr0.
"""

from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints, divide_or_zero, scalar_or_array
from fishref.core.search import minimise
from fishref.errors import InputError, argument, choose
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.base import FEWEST_RECRUITS, Curve, Optimum

# A fit at a given steepness searches for the stock's size, as ln(S0 / the largest observed SSB).
_LOG_SIZE_GRID = np.linspace(-8, 14, 89)
_SMALLEST_SQUARE = 1e-30  # keeps the variance of a perfect fit above zero


def from_steepness(model: str, steepness: Estimate, virgin_recruitment: Estimate, spr0: Estimate) -> Curve:
    """Build a recruitment curve from its steepness.

    Parameters
    ----------
    model : str
        A curve of two parameters, as in `fit_recruitment`.
    steepness : float or array
        The share of virgin recruitment that a fifth of virgin SSB gives. It must be above 0.2.
    virgin_recruitment : float or array
        Recruits at the unfished equilibrium.
    spr0 : float or array
        Unfished SSB per recruit.

    Returns
    -------
    Curve
        It has `a`, `b` and `recruits(ssb)`.

    Examples
    --------
    >>> fishref.from_steepness("beverton-holt", 0.6, 1000, 2.0)
    BevertonHolt(a=1200.0, b=400.0)
    """
    curve_class = choose("recruitment model", model, CURVES)
    highest = curve_class.most_steepness
    if not np.all((steepness > 0.2) & (steepness <= highest) & np.isfinite(steepness)):
        upper_limit = f" and at most {highest:g}" if np.isfinite(highest) else ""
        raise InputError(
            f"{model} ", argument("steepness"), f" must be above 0.2{upper_limit}, not {steepness}"
        )
    if not np.all((virgin_recruitment > 0) & (spr0 > 0)):
        raise InputError("virgin recruitment and ", argument("spr0"), " must be positive")
    return curve_class.from_steepness(steepness, virgin_recruitment, spr0)


def to_steepness(curve: Curve, spr0: Estimate) -> tuple[Estimate, Estimate]:
    """Give the steepness and virgin recruitment of a curve.

    Parameters
    ----------
    curve : Curve
        Such as `fit.curve`.
    spr0 : float or array
        Unfished SSB per recruit.

    Returns
    -------
    steepness, virgin_recruitment : float or ndarray
        Both are NaN if the stock cannot persist unfished.

    Examples
    --------
    >>> curve = fishref.from_steepness("ricker", 0.8, 1000, 2.0)
    >>> [round(value, 6) for value in fishref.to_steepness(curve, 2.0)]
    [0.8, 1000.0]
    """
    virgin_ssb = curve.equilibrium_ssb(spr0)
    r0 = np.where(virgin_ssb > 0, divide_or_zero(virgin_ssb, spr0), np.nan)
    steepness = curve.recruits(0.2 * r0 * spr0) / r0
    return scalar_or_array(steepness), scalar_or_array(r0)


class _Trial(NamedTuple):
    """The curves of one stock size for each replicate, and how well they fit."""

    curve: Curve
    variance: Floats  # the maximum-likelihood variance of ln R
    misfit: Floats  # lowest where the likelihood is highest


def fit_at_steepness(
    ssb: Floats, recruits: Floats, model: str, steepness: float, spr0: float, mean: bool
) -> tuple[Optimum, Floats]:
    """Fit a curve of a given steepness to each row of (replicate, pair) arrays, and return it with sigma.

    The fit is by maximum likelihood, of the median curve or the `mean` one. The mean curve cannot be had by
    scaling the median afterwards, because that would change the steepness.
    """
    largest_ssb = ssb.max(axis=-1)
    all_rows = slice(None)

    def try_size(log_size: Floats, rows: Ints | slice) -> _Trial:
        virgin_ssb = np.exp(log_size) * largest_ssb[rows]
        curve = from_steepness(model, steepness, virgin_ssb / spr0, spr0)
        return _score(curve, ssb[rows], recruits[rows], mean)

    def misfit(log_size: Floats, rows: Ints | slice) -> Floats:
        return try_size(log_size, rows).misfit

    misfit_on_grid = np.stack([misfit(log_size, all_rows) for log_size in _LOG_SIZE_GRID], axis=-1)
    best_log_size = minimise(misfit, _LOG_SIZE_GRID, misfit_on_grid)
    best = try_size(best_log_size, all_rows)

    # As S0 grows, the curve tends to a line. If that line is as good, nothing fixes the stock's size.
    line_is_as_good = np.isclose(misfit_on_grid[:, -1], misfit_on_grid.min(axis=-1), rtol=1e-12, atol=0)
    curve = best.curve[all_rows]  # indexing gives every parameter a value for each replicate
    optimum = Optimum(curve, proportional=line_is_as_good, flat=np.zeros(len(ssb), dtype=bool))
    return optimum, np.sqrt(best.variance)


def _score(curve: Curve, ssb: Floats, recruits: Floats, mean: bool) -> _Trial:
    """Measure how well each replicate's median or `mean` curve fits its row of (replicate, pair) arrays."""
    predicted = np.maximum(curve[:, None].recruits(ssb), FEWEST_RECRUITS)
    log_ratio = np.log(recruits / predicted)
    mean_square = np.mean(log_ratio**2, axis=-1) + _SMALLEST_SQUARE
    if not mean:
        return _Trial(curve, variance=mean_square, misfit=mean_square)

    # About a mean curve, the log ratio is normal with mean -variance / 2. The best variance is then the root
    # of variance^2 / 4 + variance = mean square, and the misfit is -2 ln L per pair, less a constant.
    variance = 2 * mean_square / (1 + np.sqrt(1 + mean_square))
    misfit = np.log(variance) + mean_square / variance + log_ratio.mean(axis=-1) + variance / 4
    return _Trial(curve, variance, misfit)
