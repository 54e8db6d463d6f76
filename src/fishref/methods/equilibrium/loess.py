"""The smoother with which EqSim finds the top of a yield curve. statsmodels' lowess is only linear."""

from collections.abc import Callable

import numpy as np

from fishref.core.arrays import Estimate, Floats

SPAN = 0.2
_FEWEST = 6  # the farthest two may get no weight, and a parabola needs three


def loess(x: Floats, y: Floats) -> Callable[[Estimate], Estimate]:
    """Cleveland's local quadratic regression with tricube weights, on the nearest fifth of the rising `x`.

    As in R, values and slopes are fitted at the points alone, and cubics join them.
    """
    from scipy.interpolate import CubicHermiteSpline

    offsets = x - x[:, None]
    reach = np.sort(np.abs(offsets), axis=-1)[:, max(int(SPAN * x.size), _FEWEST) - 1]
    scaled = offsets / reach[:, None]
    root_weights = np.maximum(1 - np.abs(scaled) ** 3, 0) ** 1.5
    design = root_weights[..., None] * scaled[..., None] ** np.arange(3)
    value, slope, _ = np.vecdot(np.linalg.pinv(design), (root_weights * y)[:, None]).T
    return CubicHermiteSpline(x, value, slope / reach)
