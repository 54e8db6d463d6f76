"""Building tidy tables, which have a row for each observation and a column for each variable."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from fishref.core.limits import draw_limits


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """Return the table with a constant column in front for each label."""
    column_order = [*labels, *table.columns]
    return table.assign(**labels)[column_order]


def concatenated(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return the tables one under another, with the rows numbered afresh."""
    return pd.concat(tables, ignore_index=True)


def concatenated_by_name(parts: Iterable[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Concatenate the tables of the same name across `parts`, and return them by name."""
    tables_by_name = defaultdict(list)
    for part in parts:
        for name, table in part.items():
            tables_by_name[name].append(table)
    return {name: concatenated(tables) for name, tables in tables_by_name.items()}


def quantile_table(draws: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """Summarise `draws`, which has a column for each quantity, in a table with a row for each quantity.

    A row holds the `median`, the `lower` and `upper` limits of the central interval at this `level`, and
    the number of draws in which the quantity is `missing`.
    """
    lower, upper = draw_limits(draws.to_numpy(float), level, "central")
    table = pd.DataFrame({"median": draws.quantile(0.5), "lower": lower, "upper": upper})
    table["missing"] = draws.isna().sum()
    return table.rename_axis("quantity").reset_index()


def where(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Return the rows in which each named column holds the wanted value, or one of a list of values."""
    for column, value in wanted.items():
        allowed = value if isinstance(value, list) else [value]
        frame = frame[frame[column].isin(allowed)]
    return frame
