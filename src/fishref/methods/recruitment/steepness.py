"""Curves in terms of steepness h, the share of virgin recruitment R0 that a fifth of virgin SSB gives.

`spr0` is the SSB per recruit without fishing, so virgin SSB is S0 = R0 spr0.
"""

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints, divide_or_zero, estimate
from fishref.core.search import minimise
from fishref.errors import InputError, choose
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.base import Curve, Optimum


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
    kind, h, r0 = choose("recruitment model", model, CURVES), steepness, virgin_recruitment
    most = kind.most_steepness
    if not np.all((h > 0.2) & (h <= most) & np.isfinite(h)):
        limit = f" and at most {most:g}" if np.isfinite(most) else ""
        raise InputError(f"{model} steepness must be above 0.2{limit}, not {h}")
    if not np.all((r0 > 0) & (spr0 > 0)):
        raise InputError("virgin recruitment and spr0 must be positive")
    return kind.from_steepness(h, r0, spr0)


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
    ssb = curve.equilibrium_ssb(spr0)
    r0 = np.where(ssb > 0, divide_or_zero(ssb, spr0), np.nan)
    return estimate(curve.recruits(0.2 * r0 * spr0) / r0), estimate(r0)


_LOG_SIZE = np.linspace(-8, 14, 89)  # ln of S0 over the largest SSB


def fit_at_steepness(
    ssb: Floats, recruits: Floats, model: str, steepness: float, spr0: float, mean: bool
) -> tuple[Optimum, Floats]:
    """The maximum-likelihood median or `mean` curve of a given steepness, and its sigma.

    The mean curve cannot be had by scaling the median afterwards, because that would change the steepness.
    """
    largest = ssb.max(axis=-1)

    def fitted(size: Floats, rows: Ints | slice) -> tuple[Curve, Floats, Floats]:
        curve = from_steepness(model, steepness, np.exp(size) * largest[rows] / spr0, spr0)
        log_ratio = np.log(recruits[rows] / np.maximum(curve[:, None].recruits(ssb[rows]), 1e-150))
        square = np.mean(log_ratio**2, axis=-1) + 1e-30
        if not mean:
            return curve, square, square
        variance = 2 * square / (1 + np.sqrt(1 + square))
        return curve, variance, np.log(variance) + square / variance + log_ratio.mean(axis=-1) + variance / 4

    everything = slice(None)
    on_grid = np.stack([fitted(size, everything)[2] for size in _LOG_SIZE], axis=-1)
    size = minimise(lambda size, rows: fitted(size, rows)[2], _LOG_SIZE, on_grid)
    curve, variance, _ = fitted(size, everything)
    # As S0 grows, the curve tends to a line. If that line is as good, nothing fixes the stock's size.
    unlimited = np.isclose(on_grid[:, -1], on_grid.min(axis=-1), rtol=1e-12, atol=0)
    return Optimum(curve[everything], unlimited, np.zeros(len(ssb), dtype=bool)), np.sqrt(variance)
