"""A cubic smoothing spline that chooses its smoothness as R's `smooth.spline` does.

scipy's own spline has a knot at every point and searches differently. GCV has several minima on smooth
series, so either difference changes the answer.
"""

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import eigh
from scipy.optimize import minimize_scalar

from fishref.core.arrays import Floats


def smooth_spline(series: Floats, at: Floats, knots: int) -> Floats:
    """Smooth (replicate, year) series and evaluate them `at` times from 0, the first year, to the last.

    Each minimises RSS + lambda x (integral of the squared second derivative), on `knots` of the years.
    """
    last = series.shape[-1] - 1
    breaks = np.floor(np.linspace(0, last, knots)) / last
    basis = BSpline(np.pad(breaks, 3, mode="edge"), np.eye(knots + 2), 3)
    design = basis(np.linspace(0, 1, last + 1))
    gram, penalty = design.T @ design, _curvature(basis, breaks)
    penalty *= gram.diagonal()[2:-3].sum() / penalty.diagonal()[2:-3].sum()
    # In these coordinates the columns are orthonormal, and smoothing shrinks each one on its own.
    roughness, rotation = eigh(penalty, gram)
    roughness[:2] = 0  # straight lines, which rounding must not penalise
    columns = design @ rotation
    # Row by row, because a matrix product rounds differently with the number of replicates.
    scores = np.vecdot(series[:, None], columns.T)
    unexplained = np.square(series - np.vecdot(scores[:, None], columns)).sum(axis=-1)
    kept = [_best_shrinkage(*row, roughness, last + 1) for row in zip(scores, unexplained, strict=True)]
    return np.vecdot((scores * kept)[:, None], basis(at / last) @ rotation)


def _curvature(basis: BSpline, breaks: Floats) -> Floats:
    """Integrals of products of second derivatives, by a two-point Gauss rule, which is exact for them."""
    half = np.diff(breaks)[:, None] / 2
    nodes = breaks[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))
    weighted = (basis(nodes, nu=2) * np.sqrt(half)[..., None]).reshape(nodes.size, -1)
    return weighted.T @ weighted


def _best_shrinkage(scores: Floats, unexplained: float, roughness: Floats, years: int) -> Floats:
    """The share of each score kept where Brent's search on R's `spar` finds a minimum of GCV."""

    def kept(spar: float) -> Floats:
        return 1 / (1 + 256 ** (3 * spar - 1) * roughness)

    def gcv(spar: float) -> float:
        share = kept(spar)
        lost = (1 - share) * scores
        return (unexplained + lost @ lost) / (years - share.sum()) ** 2

    return kept(minimize_scalar(gcv, bounds=(-1.5, 1.5), method="bounded", options={"xatol": 1e-4}).x)
