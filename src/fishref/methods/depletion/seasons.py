"""A monthly table laid out as seasons of twelve months."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats, Ints
from fishref.errors import InputError


@dataclass(frozen=True, eq=False)
class Seasons:
    """(season, month) arrays, NaN where a month is missing. A season takes the year in which it starts.

    `cpue` is in numbers. `weight` is a fish's mean weight, in the unit of `catch`.
    """

    labels: Ints
    first_month: int
    catch: Floats
    cpue: Floats
    weight: Floats

    @property
    def months(self) -> Ints:
        """The calendar month of each column."""
        return (np.arange(12) + self.first_month - 1) % 12 + 1

    def within(self, name: str, months: tuple[int, int]) -> Flags:
        """Which columns lie from the first to the last of two calendar `months`."""
        if np.shape(months) != (2,):
            raise InputError(f"{name} must be two calendar months, first then last, not {months!r}")
        first, last = ((require_month(name, month) - self.first_month) % 12 for month in months)
        if first > last:
            raise InputError(
                f"{name} {months[0]} to {months[1]} cross the season's start, in month {self.first_month}"
            )
        return (np.arange(12) >= first) & (np.arange(12) <= last)

    def take(self, kept: Flags) -> Self:
        """Some of the seasons."""
        return replace(
            self, **{name: getattr(self, name)[kept] for name in ("labels", "catch", "cpue", "weight")}
        )


def require_month(name: str, month: Any) -> int:
    """Check a calendar month."""
    if month not in range(1, 13):
        raise InputError(f"{name} must be a calendar month from 1 to 12, not {month!r}")
    return int(month)


def lay_out(table: pd.DataFrame, first_month: int) -> Seasons:
    """The seasons in a table of `year`, `month`, `cpue`, and optionally `catch` and `weight`.

    Without weights the catch is in numbers. A missing weight takes that month's mean in the other seasons.
    """
    values = _checked(table)
    steps = (values["year"] * 12 + values["month"] - require_month("first_month", first_month)).astype(int)
    labels, rows = np.unique(steps // 12, return_inverse=True)
    arrays = {name: np.full((labels.size, 12), np.nan) for name in ("catch", "cpue", "weight")}
    for name in arrays.keys() & set(values):
        arrays[name][rows, steps % 12] = values[name]
    weight = pd.DataFrame(arrays["weight"]).replace(0, np.nan)
    usual = weight.mean().interpolate(limit_direction="both").fillna(1.0)
    return Seasons(labels, int(first_month), arrays["catch"], arrays["cpue"], weight.fillna(usual).to_numpy())


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    try:
        table = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise InputError("table must be columns of one length; read_monthly reads a file") from None
    if (twice := table.columns[table.columns.duplicated()]).size:
        raise InputError(f"the depletion table has two columns called {twice[0]!r}")
    if absent := [name for name in ("year", "month", "cpue") if name not in table]:
        raise InputError(
            f"a depletion table needs the columns year, month and cpue; it lacks {', '.join(absent)}"
        )
    try:
        values = (
            table.filter(["year", "month", "catch", "cpue", "weight"]).astype(float).reset_index(drop=True)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"a depletion table must hold numbers: {error}") from None
    if values.empty:
        raise InputError("the depletion table has no rows")
    faults = {
        "the year is not a whole number": values["year"] % 1 != 0,
        "the month is not from 1 to 12": ~values["month"].isin(range(1, 13)),
        "the month is repeated": values.duplicated(["year", "month"]),
        **{f"{name} is negative or infinite": (values[name] < 0) | np.isinf(values[name]) for name in values},
    }
    for fault, found in faults.items():
        if found.any():
            row = values[found].iloc[0]
            raise InputError(f"{fault} in year {row['year']:g}, month {row['month']:g}")
    return values
