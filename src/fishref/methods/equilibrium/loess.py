"""The smoother with which EqSim finds the top of a yield curve. statsmodels' lowess is only linear."""

from collections.abc import Callable

import numpy as np

from fishref.core.arrays import Estimate, Floats

SPAN = 0.2  # the share of the points that each local fit uses
_FEWEST_NEIGHBOURS = 6  # the farthest two may get no weight, and a parabola needs three


def loess(x: Floats, y: Floats) -> Callable[[Estimate], Estimate]:
    """Smooth `y` against the rising `x`, and return the smooth curve as a function.

    This is Cleveland's local quadratic regression, with tricube weights on the nearest fifth of the points.
    As in R, values and slopes are fitted at the points alone, and cubics join them.
    """
    from scipy.interpolate import CubicHermiteSpline

    # Each row of these arrays belongs to the local fit around one point.
    offsets = x - x[:, None]
    neighbour_count = max(int(SPAN * x.size), _FEWEST_NEIGHBOURS)
    bandwidth = np.sort(np.abs(offsets), axis=-1)[:, neighbour_count - 1]
    scaled_offsets = offsets / bandwidth[:, None]

    # Weighted least squares multiplies both sides by the square roots of the weights, (1 - |offset|^3)^3.
    root_weights = np.maximum(1 - np.abs(scaled_offsets) ** 3, 0) ** 1.5
    parabola_terms = scaled_offsets[..., None] ** np.arange(3)
    design = root_weights[..., None] * parabola_terms
    response = root_weights * y
    coefficients = np.vecdot(np.linalg.pinv(design), response[:, None])

    values = coefficients[:, 0]
    slopes = coefficients[:, 1] / bandwidth
    return CubicHermiteSpline(x, values, slopes)
