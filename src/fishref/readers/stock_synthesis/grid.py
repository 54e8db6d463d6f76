"""The years, ages, morphs, seasons and areas of a Stock Synthesis model, and its tables as arrays on them.

A morph is a group of fish with one sex, time of settlement and growth pattern.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.stock_synthesis.run import require

MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Grid:
    """The model's labels for yr, age, morph, seas and area, in the order of an array's axes."""

    labels: Mapping[str, pd.Index]

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the shape of an array over the whole model."""
        return tuple(len(labels) for labels in self.labels.values())

    @property
    def age_columns(self) -> list[str]:
        """Return the names of the columns that hold values at age."""
        return [str(age) for age in self.labels["age"]]

    def count(self, axis: str) -> int:
        """Return the number of labels along an axis, such as "seas"."""
        return len(self.labels[axis])

    def spread(self, table: pd.DataFrame | None, column: str | None = None, over: str = "") -> Floats:
        """Put a table's values at age, or one `column`, on the grid, with NaN where it has no row.

        Values are repeated along the axis named `over`, and along those for which the table has no column.
        """
        if table is None or (column and column not in table):
            return np.full(self.shape, np.nan)

        # Where each row lies along each axis, or -1 if its label is not on the grid.
        row_positions = {}
        for axis, labels in self.labels.items():
            if axis in table and axis != over:
                row_positions[axis] = labels.get_indexer(table[axis])
        on_grid = np.all([positions >= 0 for positions in row_positions.values()], axis=0)

        value_columns = [column] if column else self.age_columns
        values = table.reindex(columns=value_columns).to_numpy(float)[on_grid]
        values = np.where(np.isinf(values), np.nan, values)

        # The same for each value. Unless a column gives the age, ages run along the row.
        value_positions = {axis: positions[on_grid, None] for axis, positions in row_positions.items()}
        value_positions.setdefault("age", np.arange(values.shape[1]))

        # An axis along which values are repeated has one place, until the array is broadcast.
        compact_shape = [self.count(axis) if axis in value_positions else 1 for axis in self.labels]
        index = tuple(value_positions.get(axis, 0) for axis in self.labels)
        compact = np.full(compact_shape, np.nan)
        compact[index] = values
        return np.broadcast_to(compact, self.shape)

    def carry_forward(self, table: pd.DataFrame | None, default: Floats, over: str = "") -> Floats:
        """Spread a table that lists only the years in which its values change.

        Each value lasts until the next. Before the first, the `default` holds.
        """
        values = self.spread(table, over=over)
        year_index = np.arange(self.count("yr")).reshape(-1, 1, 1, 1, 1)
        latest_listed = np.maximum.accumulate(np.where(np.isnan(values), 0, year_index), axis=0)
        values = np.take_along_axis(values, latest_listed, axis=0)
        return np.where(np.isnan(values), default, values)


def model_grid(numbers: pd.DataFrame, years: pd.Index) -> Grid:
    """Return the grid of these years, and of the ages, morphs, seasons and areas in NUMBERS_AT_AGE."""
    ages = pd.Index([int(name) for name in numbers if name.isdecimal()])
    require(numbers, "NUMBERS_AT_AGE", "yr", "morph", "seas", "area", "beg/mid", "0", *map(str, ages))
    labels = {"yr": years, "age": ages}
    for axis in ("morph", "seas", "area"):
        labels[axis] = pd.Index(np.unique(numbers[axis]))
    grid = Grid(labels)
    if np.prod(grid.shape, dtype=float) > MOST_CELLS:
        raise InputError(f"the model has more than {MOST_CELLS:,} combinations of year, age, morph and area")

    start_of_season = numbers[numbers["beg/mid"] == "B"]
    rows_per_year = start_of_season.groupby("yr").size().reindex(years, fill_value=0)
    is_short = rows_per_year < max(rows_per_year.max(), 1)
    if is_short.any():
        raise InputError(f"NUMBERS_AT_AGE lacks rows for {rows_per_year.index[is_short][0]}")
    return grid
