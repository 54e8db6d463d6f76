"""A monthly table laid out as seasons of twelve months."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats, Ints
from fishref.errors import InputError, argument

COLUMNS = ["year", "month", "catch", "cpue", "weight"]
REQUIRED_COLUMNS = ["year", "month", "cpue"]
CALENDAR_MONTHS = range(1, 13)


@dataclass(frozen=True, eq=False)
class Seasons:
    """(season, month) arrays, with NaN where a month is missing.

    A season's label is the year in which it starts. `cpue` is in numbers. `weight` is a fish's mean weight,
    in the unit of `catch`.
    """

    labels: Ints
    first_month: int
    catch: Floats
    cpue: Floats
    weight: Floats

    @property
    def months(self) -> Ints:
        """Return the calendar month of each column."""
        return (np.arange(12) + self.first_month - 1) % 12 + 1

    @property
    def closed(self) -> Flags:
        """Return whether each (season, month) is closed to fishing, which a zero catch shows."""
        return self.catch == 0

    def within(self, name: str, months: tuple[int, int]) -> Flags:
        """Return whether each column lies from the first to the last of two calendar `months`.

        `name` is what an error calls those months.
        """
        if np.shape(months) != (2,):
            raise InputError(argument(name), f" must be two calendar months, first then last, not {months!r}")
        first_month, last_month = months
        first_column = (require_month(name, first_month) - self.first_month) % 12
        last_column = (require_month(name, last_month) - self.first_month) % 12
        if first_column > last_column:
            raise InputError(
                f"{name} {first_month} to {last_month} cross the season's start, in month {self.first_month}"
            )
        columns = np.arange(12)
        return (columns >= first_column) & (columns <= last_column)

    def take(self, rows: Flags) -> Self:
        """Return the seasons for which `rows` is true."""
        return replace(
            self,
            labels=self.labels[rows],
            catch=self.catch[rows],
            cpue=self.cpue[rows],
            weight=self.weight[rows],
        )


def require_month(name: str, month: Any) -> int:
    """Check a calendar month, and return it as an integer."""
    if month not in CALENDAR_MONTHS:
        raise InputError(argument(name), f" must be a calendar month from 1 to 12, not {month!r}")
    return int(month)


def lay_out(table: pd.DataFrame, first_month: int) -> Seasons:
    """Return the seasons in a table of `year`, `month`, `cpue`, and optionally `catch` and `weight`."""
    records = _numeric_columns(table)
    _require_valid_rows(records)
    first_month = require_month("first_month", first_month)

    # Months count from the start of the season of year 0, so twelve of them make each later season.
    month_count = (records["year"] * 12 + records["month"] - first_month).astype(int)
    labels, rows = np.unique(month_count // 12, return_inverse=True)
    columns = month_count % 12

    def by_season(name: str) -> Floats:
        """Return one column of the table as a (season, month) array, which is all NaN if it is absent."""
        values = np.full((labels.size, 12), np.nan)
        if name in records:
            values[rows, columns] = records[name]
        return values

    return Seasons(
        labels=labels,
        first_month=first_month,
        catch=by_season("catch"),
        cpue=by_season("cpue"),
        weight=_filled_weights(by_season("weight")),
    )


def _filled_weights(weight: Floats) -> Floats:
    """Replace each missing or zero (season, month) weight by that month's mean in the other seasons.

    A month with no weight in any season is interpolated. With no weights at all, every weight is one, so that
    the catch is in numbers.
    """
    recorded = pd.DataFrame(weight).replace(0, np.nan)
    monthly_means = recorded.mean().interpolate(limit_direction="both").fillna(1.0)
    return recorded.fillna(monthly_means).to_numpy()


def _numeric_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that the models use as floats, after checking that the required ones are there."""
    try:
        table = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise InputError("table must be columns of one length; read_monthly reads a file") from None

    repeated = table.columns[table.columns.duplicated()]
    if repeated.size:
        raise InputError(f"the depletion table has two columns called {repeated[0]!r}")
    absent = [name for name in REQUIRED_COLUMNS if name not in table]
    if absent:
        raise InputError(
            f"a depletion table needs the columns year, month and cpue; it lacks {', '.join(absent)}"
        )

    try:
        return table.filter(COLUMNS).astype(float).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"a depletion table must hold numbers: {error}") from None


def _require_valid_rows(records: pd.DataFrame) -> None:
    """Check that there are rows, that each is a different month, and that none has an impossible value."""
    if records.empty:
        raise InputError("the depletion table has no rows")
    faults = {
        "the year is not a whole number": records["year"] % 1 != 0,
        "the month is not from 1 to 12": ~records["month"].isin(CALENDAR_MONTHS),
        "the month is repeated": records.duplicated(["year", "month"]),
    }
    for name, column in records.items():
        faults[f"{name} is negative or infinite"] = (column < 0) | np.isinf(column)

    for fault, has_fault in faults.items():
        if has_fault.any():
            row = records[has_fault].iloc[0]
            raise InputError(f"{fault} in year {row['year']:g}, month {row['month']:g}")
