"""Least squares on log recruitment, one function a curve. Data are (replicate, pair) arrays.

In every curve, ln a is an intercept: the mean residual. That leaves at most a search on b.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fishref.arrays import Flags, Floats, Ints
from fishref.recruitment.curves import BevertonHolt, Curve, Ricker
from fishref.search import minimise


class Optimum(NamedTuple):
    """The best curve of each replicate, and where it is a limiting case of its family."""

    curve: Curve
    proportional: Flags  # recruits per spawner do not fall as SSB rises
    flat: Flags  # recruitment does not rise with SSB


def fit_ricker(ssb: Floats, recruits: Floats) -> Optimum:
    """The regression of ln(R / S) on S."""
    log_ratio = np.log(recruits / ssb)
    centred = ssb - ssb.mean(axis=-1, keepdims=True)
    b = -np.vecdot(centred, log_ratio) / np.vecdot(centred, centred)
    a = np.exp(log_ratio.mean(axis=-1) + b * ssb.mean(axis=-1))
    # Rounding can leave a slope of 1e-20 where the data are exactly proportional.
    return Optimum(Ricker(a, b), b * ssb.max(axis=-1) < 1e-12, np.zeros(len(ssb), dtype=bool))


# Beverton-Holt is searched in v = min S / (b + min S), which turns both limits into ordinary points: b is
# infinite at v = 0 and zero at v = 1. The points beside each end tell an optimum near it from one on it.
_V_POSITIVE_B = np.r_[1e-9, 1e-7, np.geomspace(1e-5, 1, 16)[:-1], 0.7, 1 - 1e-6, 1]
_V_ANY_B = np.r_[_V_POSITIVE_B[:-2], np.geomspace(1, 1e4, 9)]


def fit_beverton_holt(ssb: Floats, recruits: Floats, negative_b: bool = False) -> Optimum:
    """The global optimum for b >= 0 or, with `negative_b`, for b above minus the lowest SSB."""
    lowest = ssb.min(axis=-1)
    excess, log_ratio = ssb / lowest[:, None] - 1, np.log(recruits / ssb)

    def variance(v: Floats, rows: Ints | slice) -> Floats:
        return np.var(log_ratio[rows] + np.log1p(v[..., None] * excess[rows]), axis=-1)

    grid = _V_ANY_B if negative_b else _V_POSITIVE_B
    v = minimise(variance, grid, np.stack([variance(point, slice(None)) for point in grid], axis=-1))
    b = lowest * (1 / v - 1)
    a = np.exp(np.mean(log_ratio + np.log(b[:, None] + ssb), axis=-1))
    return Optimum(BevertonHolt(a, b), v == grid[0], b <= 0)


SOLVERS: dict[str, Callable[..., Optimum]] = {"beverton-holt": fit_beverton_holt, "ricker": fit_ricker}
