"""The years since the last gap in a stock's tables at age.

An analysis that needs only recent years should not fail, or change its method, for a blank cell long ago.
"""

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags
from fishref.errors import InputError
from fishref.stock import Stock


def to_last_catch(stock: Stock) -> Stock:
    """Return the stock without any years after its last observed catch."""
    if stock.last_catch_year == stock.years[-1]:
        return stock
    return stock.between(stock.years[0], stock.last_catch_year)


def assessed_fbar(stock: Stock) -> pd.Series:
    """Return Fbar by year, up to the last observed catch. A later value is a model's assumption."""
    return stock.summary()["fbar"].loc[: stock.last_catch_year].dropna()


def latest_complete(stock: Stock, analysis: str, *quantities: str, needed: int = 1) -> Stock:
    """Return the stock cut to its last unbroken run of years that have all these `quantities` at every age.

    The run ends no later than the last catch, after which F is not assessed. If a gap leaves fewer years than
    are `needed`, the InputError names it, and says that `analysis` needs it.
    """
    stock = to_last_catch(stock)
    is_complete = _complete_years(stock, quantities)
    gap_row = _latest_gap_row(is_complete)
    if gap_row is None:
        return stock.complete(analysis, *quantities)
    last_row = np.flatnonzero(is_complete)[-1]
    if last_row - gap_row < needed:
        gap = latest_gap(stock, *quantities)
        raise InputError(f"{analysis} needs its last {needed} years whole, but {gap}")
    return stock.between(stock.years[gap_row + 1], stock.years[last_row])


def latest_gap(stock: Stock, *quantities: str) -> str:
    """Name the last blank cell that lies between complete years, or return an empty text if there is none."""
    row = _latest_gap_row(_complete_years(stock, quantities))
    if row is None:
        return ""
    name = next(name for name in quantities if np.isnan(stock.tables[name][row]).any())
    age = stock.ages[np.isnan(stock.tables[name][row])][0]
    return f"{name} is missing for {stock.years[row]}, age {age}"


def _complete_years(stock: Stock, quantities: tuple[str, ...]) -> Flags:
    if not stock.tables.keys() >= set(quantities):
        return np.zeros(stock.years.size, dtype=bool)
    tables = np.stack([stock.tables[name] for name in quantities])
    return np.asarray(~np.isnan(tables).any(axis=(0, 2)))


def _latest_gap_row(is_complete: Flags) -> int | None:
    complete_rows = np.flatnonzero(is_complete)
    rows_after_a_gap = complete_rows[1:][np.diff(complete_rows) > 1]
    return int(rows_after_a_gap[-1] - 1) if rows_after_a_gap.size else None
