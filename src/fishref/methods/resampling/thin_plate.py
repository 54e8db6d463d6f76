"""Wood's (2003) thin-plate regression spline of a series on time, which is mgcv's `gam(y ~ s(t))`."""

from functools import cache

import numpy as np
from scipy.linalg import eigh, null_space

from fishref.core.arrays import Floats, Ints
from fishref.core.search import minimise

RANK = 10
_PENALTIES = np.geomspace(1e-12, 1e6, 73)  # from no smoothing to a straight line


@cache
def _basis(years: int) -> tuple[Floats, Floats]:
    """Return orthonormal (year, RANK) columns, and the roughness of each.

    The full spline is E d + T a, where E(i, j) = |t(i) - t(j)|^3 / 12 and T holds a constant and t. Its
    roughness is d' E d, with T' d = 0. Wood confines d to the leading eigenvectors of E.
    """
    time = np.linspace(0, 1, years)
    lines, kernel = np.column_stack([np.ones(years), time]), np.abs(time[:, None] - time) ** 3 / 12
    values, vectors = eigh(kernel)
    leading = vectors[:, np.argsort(-np.abs(values))[:RANK]]
    allowed = leading @ null_space(lines.T @ leading)
    columns, triangle = np.linalg.qr(np.column_stack([lines, kernel @ allowed]))
    # The first two columns are the lines. Turn the others until the penalty shrinks each on its own.
    inverse = np.linalg.inv(triangle[2:, 2:])
    roughness, rotation = eigh(inverse.T @ (allowed.T @ kernel @ allowed) @ inverse)
    return np.column_stack([columns[:, :2], columns[:, 2:] @ rotation]), np.r_[0, 0, roughness / roughness[0]]


def thin_plate_trend(series: Floats) -> Floats:
    """Return the fitted values of (replicate, year) series, each at the lowest GCV = n RSS / (n - edf)^2."""
    years = series.shape[-1]
    columns, roughness = _basis(years)
    # Row by row, because a matrix product rounds differently with the number of replicates.
    scores = np.vecdot(series[:, None], columns.T)
    unexplained = np.square(series - np.vecdot(scores[:, None], columns)).sum(axis=-1)

    def kept(penalty: Floats) -> Floats:
        return 1 / (1 + penalty[..., None] * roughness)

    def gcv(penalty: Floats, rows: Ints | slice) -> Floats:
        share = kept(penalty)
        rss = unexplained[rows] + np.square((1 - share) * scores[rows]).sum(axis=-1)
        return rss / (years - share.sum(axis=-1)) ** 2

    on_grid = np.stack([gcv(penalty, slice(None)) for penalty in _PENALTIES], axis=-1)
    return np.vecdot((scores * kept(minimise(gcv, _PENALTIES, on_grid, 1e-6)))[:, None], columns)
