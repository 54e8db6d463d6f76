"""Building messages, and lists of them."""

from collections.abc import Iterable
from itertools import groupby
from typing import TypeVar

T = TypeVar("T")


def listed(items: Iterable[object]) -> str:
    """The items as in a sentence: a, b and c."""
    *most, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def year_ranges(years: Iterable[int]) -> str:
    """Rising years with their runs joined: 1990, 2001-2004 and 2010."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return listed(f"{run[0]}-{run[-1]}" if run[1:] else run[0] for run in runs)


def only_if(condition: object, *items: T) -> list[T]:
    """Return the items if the condition holds, and otherwise none."""
    return list(items) if condition else []
