"""What a claim is, and helpers that pick its numbers from a run's tables."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from fishref.compendium.jobs import NotPossibleError
from fishref.compendium.results import Results
from fishref.compendium.verdicts import Condition, ratio
from fishref.core.tidy import where


class Claim(NamedTuple):
    """A paper's conclusion in our words, and a function that gives the `conditions` that must all hold.

    If its subject is beyond our data, `out_of_reach` says why, and the conditions are only the nearest check.
    """

    text: str
    conditions: Callable[[Results], Iterable[Condition]]
    out_of_reach: str = ""


def one_row(table: pd.DataFrame, **wanted: object) -> pd.Series:
    """Return the row with the wanted values. Raises NotPossibleError if this run's settings left it out."""
    rows = where(table, **wanted)
    if rows.empty:
        description = ", ".join(f"{column} {value}" for column, value in wanted.items())
        raise NotPossibleError(f"this run has no result for {description}")
    return rows.iloc[0]


def extremes(values: pd.Series) -> tuple[float, float]:
    """Return the lowest and highest level of a setting, of which the run must have two."""
    if values.nunique() < 2:
        raise NotPossibleError(f"it needs two values of {values.name}, and this run has fewer")
    return values.min(), values.max()


def ratio_of_rows(top: pd.Series, bottom: pd.Series, column: str, se_column: str) -> tuple[float, float]:
    """Return one row's value in a `column` over another's, and its standard error if they are independent."""
    return ratio(top[column], top[se_column], bottom[column], bottom[se_column])
