"""Reading a stock from a file."""

from pathlib import Path

import pandas as pd

from fishref.errors import InputError
from fishref.readers.native import load_stock
from fishref.stock import AT_AGE, Stock


def read_stock(path: str | Path, name: str | None = None, fbar_ages: tuple[int, int] | None = None) -> Stock:
    """Read an at-age table, with one row for each year and age, or a stock that fishref saved."""
    path = Path(path)
    try:
        if path.suffix == ".json":
            return load_stock(path)
        wide = pd.read_csv(path).pivot(index="year", columns="age")
        tables = {quantity: wide[quantity].to_numpy() for quantity in AT_AGE if quantity in wide}
        ages = wide.columns.unique("age").to_numpy()
        return Stock(
            name=name or path.stem, years=wide.index.to_numpy(), ages=ages, tables=tables, fbar_ages=fbar_ages
        )
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path}: {error}") from None
