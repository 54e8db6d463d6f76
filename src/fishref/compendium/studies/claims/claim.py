"""What a claim is."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from fishref.compendium.jobs import NotPossibleError
from fishref.compendium.results import Results
from fishref.compendium.verdicts import Condition
from fishref.core.tidy import where


class Claim(NamedTuple):
    """A conclusion in our words, and the `conditions` that must all hold.

    If its subject is beyond our data, `out_of_reach` says why, and the conditions are only the nearest check.
    """

    text: str
    conditions: Callable[[Results], Iterable[Condition]]
    out_of_reach: str = ""


def one_row(table: pd.DataFrame, **wanted: object) -> pd.Series:
    """Return the row with the wanted values. Raises NotPossibleError if this run's settings left it out."""
    if (rows := where(table, **wanted)).empty:
        raise NotPossibleError(
            "this run has no result for " + ", ".join(f"{k} {v}" for k, v in wanted.items())
        )
    return rows.iloc[0]


def extremes(values: pd.Series) -> tuple[float, float]:
    """Return the lowest and highest level of a setting, of which the run must have two."""
    if values.nunique() < 2:
        raise NotPossibleError(f"it needs two values of {values.name}, and this run has fewer")
    return values.min(), values.max()
