"""The few impossible cells that real files hold, told apart from a table on the wrong scale."""

from collections.abc import Callable

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.stock import LARGEST_FRACTION

MOST_STRAYS = 0.125  # as a share of the cells that are neither missing nor zero
ROUNDED_UP = 1.05  # a proportion up to this is a 1 with rounding error, in any number of cells
LARGEST_CLIPPED = 2.0  # beyond this, a proportion is more likely a slip of the pen than an overshoot
_MOST_CELLS_NAMED = 5  # in one warning


def mend_strays(
    values: Floats, name: str, place: Callable[..., str], proportion: bool = False
) -> tuple[Floats, list[str]]:
    """Return the values with their stray cells mended, and a warning for each kind that names the cells.

    A negative value becomes missing. A `proportion` above 1 is clipped, or becomes missing if it is above 2.
    If more than an eighth of the cells are stray, they are left for the reader to refuse. `place` describes a
    cell, given its indices.
    """
    above_one = proportion & (values > LARGEST_FRACTION)
    clipped = above_one & (values <= LARGEST_CLIPPED)
    impossible = (values < 0) | (above_one & ~clipped)
    strays = impossible | (clipped & (values > ROUNDED_UP))
    filled_cells = np.count_nonzero(np.nan_to_num(values))
    if strays.sum() > MOST_STRAYS * filled_cells:
        return values, []

    warnings = []
    if clipped.any():
        warnings.append(f"{name} is above 1, and clipped to 1, in {_list_cells(values, clipped, place)}")
    if impossible.any():
        cells = _list_cells(values, impossible, place)
        warnings.append(f"{name} is impossible, and taken as missing, in {cells}")
    mended = np.select([clipped, impossible], [1.0, np.nan], default=values)
    return mended, warnings


def _list_cells(values: Floats, flagged: Flags, place: Callable[..., str]) -> str:
    """Give the places and values of the first flagged cells, and count the others."""
    indices = np.argwhere(flagged)
    cells = [f"{place(*index)} ({values[*index]:g})" for index in indices[:_MOST_CELLS_NAMED]]
    if len(indices) > _MOST_CELLS_NAMED:
        cells.append(f"{len(indices) - _MOST_CELLS_NAMED} more cells")
    return "; ".join(cells)
