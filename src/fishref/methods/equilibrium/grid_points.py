"""A fast form of `reference_points.solve`, for thousands of curves that each have a schedule of their own.

It reads the points from a fine grid of F, where `solve` searches for them. The tests hold it within 0.3%.
"""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, divide_or_zero

F_GRID = np.geomspace(0.002, 20, 185)  # 5% apart, with a parabola through the top three
_STEP = F_GRID[1] / F_GRID[0]


def points_on_grid(landings: Floats, ssb: Floats) -> pd.DataFrame:
    """Return `fmsy`, `msy`, `ssb_msy` and `fcrash` from (curve, F) equilibria at F_GRID.

    The points are zero for a stock that cannot replace itself, and an F beyond the grid is infinite.
    """
    rows = np.arange(len(ssb))
    best = landings.argmax(axis=1)
    middle = np.clip(best, 1, F_GRID.size - 2)
    before = landings[rows, middle - 1]
    top = landings[rows, middle]
    after = landings[rows, middle + 1]
    # The top of the parabola lies this many steps of the grid from the middle point.
    shift = np.clip(divide_or_zero(before - after, 2 * (before - 2 * top + after)), -1, 1)
    # Where yield rises until the stock collapses, the peak is a cliff and no parabola.
    shift = np.where(after > 0, shift, 0)

    middle_ssb = ssb[rows, middle]
    neighbouring_ssb = np.where(shift > 0, ssb[rows, middle + 1], ssb[rows, middle - 1])
    first_collapse = (ssb > 0).argmin(axis=1)
    points = {
        "fmsy": np.where(best == F_GRID.size - 1, np.inf, F_GRID[middle] * _STEP**shift),
        "msy": landings[rows, best],
        "ssb_msy": middle_ssb + np.abs(shift) * (neighbouring_ssb - middle_ssb),
        "fcrash": np.where(ssb[:, -1] > 0, np.inf, F_GRID[first_collapse] / _STEP**0.5),
    }
    viable = ssb[:, 0] > 0
    return pd.DataFrame({name: np.where(viable, values, 0.0) for name, values in points.items()})
