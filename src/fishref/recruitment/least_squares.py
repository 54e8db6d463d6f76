"""Least squares on log recruitment, one function a curve. Data are (replicate, pair) arrays.

In every curve, ln a is an intercept: the mean residual. That leaves at most a search on b and c.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fishref.arrays import Flags, Floats, Ints
from fishref.recruitment.curves import BevertonHolt, Curve, GeneralisedBevertonHolt, Ricker, Segmented
from fishref.search import minimise


class Optimum(NamedTuple):
    """The best curve of each replicate, and where it is a limiting case of its family."""

    curve: Curve
    proportional: Flags  # recruits per spawner do not fall as SSB rises
    flat: Flags  # recruitment does not rise with SSB
    extreme: Flags | bool = False  # some other parameter is on a bound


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
_V_POSITIVE_B = np.r_[1e-12, 1e-8, np.geomspace(1e-5, 1, 16)[:-1], 0.7, 1 - 1e-6, 1]
UNSEEN = 1e5  # with b this many times the largest SSB, the data show no bend at all
_V_ANY_B = np.r_[_V_POSITIVE_B[:-2], np.geomspace(1, 1e4, 9)]


def _saturation(ssb: Floats, recruits: Floats, grid: Floats) -> tuple[Floats, Floats, Floats]:
    """Beverton-Holt's a, b and residual variance, at the best v on and between the points of `grid`."""
    from fishref.recruitment.saturation import best_saturation  # the other curves need no compiler

    lowest, log_ratio = ssb.min(axis=-1), np.log(recruits / ssb)
    v = best_saturation(ssb / lowest[:, None] - 1, log_ratio, grid)
    b = lowest * (1 / v - 1)
    log_a = log_ratio + np.log(b[:, None] + ssb)
    return np.exp(log_a.mean(axis=-1)), b, log_a.var(axis=-1)


def fit_beverton_holt(ssb: Floats, recruits: Floats, negative_b: bool = False) -> Optimum:
    """The global optimum for b >= 0 or, with `negative_b`, for b above minus the lowest SSB."""
    a, b, _ = _saturation(ssb, recruits, _V_ANY_B if negative_b else _V_POSITIVE_B)
    return Optimum(BevertonHolt(a, b), b > UNSEEN * ssb.max(axis=-1), b <= 0)


C_BOUNDS = (0.25, 4.0)
_C_GRID = np.r_[0.25, 0.2501, 0.4, 0.65, 1, 1.5, 2.1, 2.9, 3.999, 4]
_V_POWERED = np.r_[1e-24, np.geomspace(1e-15, 1e-7, 5), _V_POSITIVE_B[2:]]  # S^c spans far more than S


def fit_generalised(ssb: Floats, recruits: Floats) -> Optimum:
    """Beverton-Holt fitted to S^c, at the best c within C_BOUNDS."""
    largest = ssb.max(axis=-1)
    relative = ssb / largest[:, None]

    def variance(c: Floats, rows: Ints | slice) -> Floats:
        return _saturation(relative[rows] ** c[..., None], recruits[rows], _V_POWERED)[2]

    on_grid = np.stack([variance(c, slice(None)) for c in _C_GRID], axis=-1)
    c = minimise(variance, _C_GRID, on_grid, tolerance=1e-5)
    a, beta, _ = _saturation(relative ** c[:, None], recruits, _V_POWERED)
    c = np.where(beta > 0, c, 1.0)  # flat recruitment is the same for every c
    power_law = beta > UNSEEN
    curve = GeneralisedBevertonHolt(a, largest * beta ** (1 / c), c)
    # A power below one still limits the stock, and its equilibrium does not depend on how large b is.
    return Optimum(curve, power_law & (c > 1 - 1e-3), beta <= 0, power_law | np.isin(c, C_BOUNDS))


def fit_segmented(ssb: Floats, recruits: Floats, break_point: float | None = None) -> Optimum:
    """The exact optimum with the break within the SSB seen, or the best slope for a given `break_point`."""
    never = np.zeros(len(ssb), dtype=bool)
    b = _best_break(ssb, recruits) if break_point is None else np.full(len(ssb), float(break_point))
    curve = Segmented(np.exp(np.log(recruits / np.minimum(ssb, b[:, None])).mean(axis=-1)), b)
    if break_point is not None:
        return Optimum(curve, never, never)
    return Optimum(curve, b >= ssb.max(axis=-1), b <= ssb.min(axis=-1))


def _best_break(ssb: Floats, recruits: Floats) -> Floats:
    """Between two neighbouring SSBs, RSS is quadratic in ln b. Solve each gap, and take the best."""
    order = np.argsort(ssb, axis=-1)
    ssb, log_r = np.take_along_axis(ssb, order, -1), np.log(np.take_along_axis(recruits, order, -1))
    log_ratio, n = log_r - np.log(ssb), ssb.shape[-1]
    below = np.arange(1, n)

    def running(values: Floats) -> tuple[Floats, Floats]:
        mean = np.cumsum(values, axis=-1)[:, :-1] / below
        return mean, np.cumsum(values**2, axis=-1)[:, :-1] - below * mean**2

    slope, rss_below = running(log_ratio)
    plateau, rss_above = (values[:, ::-1] for values in running(log_r[:, ::-1]))
    b = np.clip(np.exp(plateau - slope), ssb[:, :-1], ssb[:, 1:])
    rss = rss_below + rss_above + below * (n - below) / n * (plateau - slope - np.log(b)) ** 2
    return np.take_along_axis(b, rss.argmin(axis=-1)[:, None], -1)[:, 0]


SOLVERS: dict[str, Callable[..., Optimum]] = {
    "beverton-holt": fit_beverton_holt,
    "ricker": fit_ricker,
    "segmented": fit_segmented,
    "generalised-beverton-holt": fit_generalised,
}
