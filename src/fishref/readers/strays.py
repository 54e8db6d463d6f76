"""The few impossible cells that real files hold, told apart from a table on the wrong scale."""

from collections.abc import Callable

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.stock import LARGEST_FRACTION

MOST_STRAYS = 0.125  # as a share of the cells that are neither missing nor zero
ROUNDED_UP = 1.05  # a proportion up to this is a 1 with rounding error, in any number of cells
LARGEST_CLIPPED = 2.0  # beyond this, a proportion is more likely a slip of the pen than an overshoot
_NAMED = 5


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
    if strays.sum() > MOST_STRAYS * np.count_nonzero(np.nan_to_num(values)):
        return values, []
    actions = {"above 1, and clipped to 1": clipped, "impossible, and taken as missing": impossible}
    warnings = [
        f"{name} is {action}, in {_cells(values, found, place)}"
        for action, found in actions.items()
        if found.any()
    ]
    return np.select([clipped, impossible], [1.0, np.nan], values), warnings


def _cells(values: Floats, found: Flags, place: Callable[..., str]) -> str:
    named = [f"{place(*index)} ({values[*index]:g})" for index in np.argwhere(found)[:_NAMED]]
    if found.sum() > _NAMED:
        named.append(f"{found.sum() - _NAMED} more cells")
    return "; ".join(named)
