"""The columns of lower and upper confidence limits beside a yearly estimate."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from string import digits

import numpy as np

from fishref.assessment_error import AssessmentError, stated_limits
from fishref.core.arrays import Ints
from fishref.readers.table.cells import Table
from fishref.readers.table.headings import plain, split_unit
from fishref.readers.table.numerals import readings

LOWER_WORDS = ("lo", "low", "lower", "lwr", "lcl")
UPPER_WORDS = ("hi", "high", "upper", "upr", "ucl")


def stated_error(
    table: Table, years: Ints, columns: Mapping[str, str], level: float = 0.95
) -> AssessmentError | None:
    """Return the assessment's error from the limits in a yearly table, or None if it has none.

    `columns` gives, for each quantity, the name of the column that holds its estimate. A limit's heading is
    the estimate's with a word such as low or hi, or is that word alone beside the estimate.
    """
    limits = {}
    for quantity, name in columns.items():
        pair = _limit_pair(table, name)
        if pair is None:
            continue
        lower_column, upper_column = pair
        limit_table = replace(table, columns={"low": [lower_column], "high": [upper_column]})
        cells = limit_table.cells("low") + limit_table.cells("high")
        if not all(readings(cell) for cell in cells if cell):
            continue
        lower, upper = limit_table.numbers("low"), limit_table.numbers("high")
        values = stated_limits(table.numbers(name), lower, upper, level)
        if not np.isnan(values).all():
            limits[quantity] = values
    if not limits:
        return None
    return AssessmentError(source="the table's limits", years=years, limits=limits)


def limit_columns(table: Table, names: Iterable[str]) -> set[int]:
    """Return the columns that `stated_error` reads for these names."""
    columns: set[int] = set()
    for name in names:
        columns.update(_limit_pair(table, name) or ())
    return columns


def _limit_pair(table: Table, name: str) -> tuple[int, int] | None:
    """Return the columns of an estimate's lower and upper limits, or None unless it has both."""
    estimate_column = table.columns[name][0]
    lower = _limit_column(table.headings, estimate_column, LOWER_WORDS)
    upper = _limit_column(table.headings, estimate_column, UPPER_WORDS)
    if lower is None or upper is None:
        return None
    return lower, upper


def _limit_column(headings: list[str], estimate_column: int, limit_words: tuple[str, ...]) -> int | None:
    """Return the column headed like "SSB low", or else one headed like "low95" just after the estimate."""
    estimate = split_unit(headings[estimate_column]).name
    spellings = {estimate + word for word in limit_words} | {word + estimate for word in limit_words}
    for column, heading in enumerate(headings):
        name = plain(heading)
        if name in spellings or (estimate in name and split_unit(heading).name in spellings):
            return column
    for column in (estimate_column + 1, estimate_column + 2):
        if column < len(headings) and plain(headings[column]).rstrip(digits) in limit_words:
            return column
    return None
