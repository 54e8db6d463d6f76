"""Building tidy tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """Return the table with a constant column in front for each label."""
    return table.assign(**labels)[[*labels, *table.columns]]


def concatenated_by_name(parts: Iterable[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Concatenate the tables of the same name across `parts`, and return them by name."""
    tables = defaultdict(list)
    for part in parts:
        for name, table in part.items():
            tables[name].append(table)
    return {name: pd.concat(pieces, ignore_index=True) for name, pieces in tables.items()}


def quantile_table(draws: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """Each column's median and central interval, and how many draws are `missing` it."""
    limits = {"median": 0.5, "lower": (1 - level) / 2, "upper": (1 + level) / 2}
    table = draws.quantile(list(limits.values())).T.set_axis(list(limits), axis=1)
    return table.assign(missing=draws.isna().sum()).rename_axis("quantity").reset_index()


def concatenated(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The tables one under another."""
    return pd.concat(tables, ignore_index=True)


def where(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns hold the wanted value, or one of a wanted list."""
    for column, value in wanted.items():
        frame = frame[frame[column].isin(value if isinstance(value, list) else [value])]
    return frame
