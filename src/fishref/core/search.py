"""One-dimensional searches for a whole batch of problems at once.

Each search starts from the objective's values on a grid. These pick out the right minimum or root, which
scipy then finds precisely.
"""

from collections.abc import Callable

import numpy as np

from fishref.core.arrays import Floats, Ints

# `objective(x, rows)` gives the objective of the problems numbered `rows`, each at its own x.
Objective = Callable[[Floats, Ints], Floats]

_ROOT_TOLERANCE = 1e-12  # relative


def minimise(objective: Objective, grid: Floats, values: Floats, tolerance: float = 1.5e-8) -> Floats:
    """Return the x at which each problem's objective is lowest, to a relative `tolerance`.

    `values` holds the objective on the `grid`, and has the shape (problem, grid point). A problem that is
    lowest at an end of the grid gets exactly that end, so that callers can tell.
    """
    from scipy.optimize import elementwise  # slow to import, and a job that only draws has no need of it

    lowest_point = np.argmin(values, axis=-1)
    best_x = grid[lowest_point]
    inner_rows = np.flatnonzero((lowest_point > 0) & (lowest_point < grid.size - 1))
    if inner_rows.size == 0:
        return best_x

    middle = lowest_point[inner_rows]
    bracket = (grid[middle - 1], grid[middle], grid[middle + 1])
    with np.errstate(divide="ignore", invalid="ignore"):
        search = elementwise.find_minimum(
            objective, bracket, args=(inner_rows,), tolerances={"xrtol": tolerance}
        )
    # A bracket fails only when its values tie to rounding, and then the grid point is as good.
    best_x[inner_rows] = np.where(np.isfinite(search.x), search.x, best_x[inner_rows])
    return best_x


def first_zero(objective: Objective, grid: Floats, values: Floats) -> Floats:
    """Return the x at which each problem's objective first falls to zero.

    `values` holds the objective on the `grid`, and has the shape (problem, grid point). A problem gets NaN
    if its objective stays above zero, or is already at or below zero at the start of the grid.
    """
    from scipy.optimize import elementwise

    first_nonpositive = np.argmax(values <= 0, axis=-1)  # which is 0 if there is none
    roots = np.full(len(values), np.nan)
    crossing_rows = np.flatnonzero(first_nonpositive > 0)
    if crossing_rows.size == 0:
        return roots

    after_root = first_nonpositive[crossing_rows]
    bracket = (grid[after_root - 1], grid[after_root])
    search = elementwise.find_root(
        objective, bracket, args=(crossing_rows,), tolerances={"xrtol": _ROOT_TOLERANCE}
    )
    roots[crossing_rows] = search.x
    return roots
