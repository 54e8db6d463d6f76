"""Trends on time: mgcv's thin-plate spline, or pygam's ten cubic P-splines with a grid of penalties."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline

from fishref.core.arrays import Floats
from fishref.errors import choose
from fishref.methods.resampling.thin_plate import thin_plate_trend

THIN_PLATE = "thin-plate"
SPLINES = 10
_PENALTIES = np.logspace(-3, 3, 11)
_DEGREES_COST = 1.4  # pygam's GCV is n RSS / (n - 1.4 edf)^2
_RIDGE = np.sqrt(np.finfo(float).eps)  # pygam's, which separates the intercept from the splines
FEWEST_YEARS = int(_DEGREES_COST * SPLINES) + 1  # with fewer, GCV's denominator can pass through zero


def pygam_trend(series: Floats) -> Floats:
    """The fitted values of one series, by pygam."""
    from pygam import LinearGAM, s

    time = np.arange(len(series), dtype=float)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):  # pygam's R-squared, for a constant series
        gam = LinearGAM(s(0, n_splines=SPLINES)).gridsearch(time, series, lam=_PENALTIES, progress=False)
    return gam.predict(time)


def batched_trend(series: Floats) -> Floats:
    """`pygam_trend` of (replicate, year) series, which all share one smoother matrix for each penalty."""
    years = series.shape[-1]
    knots = np.arange(-3, SPLINES + 1) / (SPLINES - 3)
    splines = BSpline(knots, np.eye(SPLINES), 3)(np.linspace(0, 1, years))
    design = np.column_stack([splines, np.ones(years)])
    differences = np.diff(np.eye(SPLINES, SPLINES + 1), n=2, axis=0)
    best, lowest = np.empty(series.shape), np.full(len(series), np.inf)
    for penalty in _PENALTIES:
        rows = [design, np.sqrt(penalty) * differences, np.sqrt(_RIDGE) * np.eye(SPLINES + 1)]
        root = np.linalg.qr(np.vstack(rows)).Q[:years]  # the smoother matrix is root root'
        fitted = (series[:, None] @ root @ root.T)[:, 0]  # by row, so that no other row alters the rounding
        gcv = np.square(series - fitted).sum(axis=-1) / (years - _DEGREES_COST * np.square(root).sum()) ** 2
        better = gcv < lowest
        best[better], lowest[better] = fitted[better], gcv[better]
    return best


TRENDS = {THIN_PLATE: thin_plate_trend, "pygam": batched_trend}


def smoother(trend: str, engine: str) -> Callable[[Floats], Floats]:
    """Return the function that gives this `trend` of (replicate, year) series."""
    if (trend, engine) == ("pygam", "libraries"):
        return lambda series: np.array([pygam_trend(row) for row in series])
    return choose("trend", trend, TRENDS)
