"""One-dimensional searches for a whole batch of problems at once.

Each starts from values on a grid, which picks the right peak or crossing, and hands it to scipy.
"""

from collections.abc import Callable

import numpy as np

from fishref.core.arrays import Floats, Ints

# f(x, rows): the objective of the problems numbered `rows`, each at its own x.
Objective = Callable[[Floats, Ints], Floats]


def minimise(objective: Objective, grid: Floats, values: Floats, tolerance: float = 1.5e-8) -> Floats:
    """Where each problem is lowest, given its (problem, grid) `values`, to a relative `tolerance`.

    A problem that is lowest at an end of the grid gets exactly that end, so callers can tell.
    """
    from scipy.optimize import elementwise  # slow to import, and a job that only draws has no need of it

    best = np.argmin(values, axis=-1)
    found = grid[best]
    rows = np.flatnonzero((best > 0) & (best < grid.size - 1))
    if rows.size:
        bracket = tuple(grid[best[rows] + step] for step in (-1, 0, 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            result = elementwise.find_minimum(
                objective, bracket, args=(rows,), tolerances={"xrtol": tolerance}
            )
        # A bracket fails only when its values tie to rounding, and then the grid point is as good.
        found[rows] = np.where(np.isfinite(result.x), result.x, found[rows])
    return found


def first_zero(objective: Objective, grid: Floats, values: Floats) -> Floats:
    """Return each problem's first root, bracketed by its (problem, grid) `values`; NaN if it has none."""
    from scipy.optimize import elementwise

    after = np.argmax(values <= 0, axis=-1)
    found = np.full(len(values), np.nan)
    rows = np.flatnonzero(after > 0)
    if rows.size:
        bracket = grid[after[rows] - 1], grid[after[rows]]
        found[rows] = elementwise.find_root(objective, bracket, args=(rows,), tolerances={"xrtol": 1e-12}).x
    return found
