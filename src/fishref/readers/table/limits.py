"""The low and high columns beside a yearly estimate."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fishref.assessment_error import AssessmentError, stated_limits
from fishref.core.arrays import Ints
from fishref.readers.table.cells import Table
from fishref.readers.table.headings import plain, split_unit
from fishref.readers.table.numerals import readings

LIMIT_WORDS = (("lo", "low", "lower", "lwr", "lcl"), ("hi", "high", "upper", "upr", "ucl"))


def stated_error(
    table: Table, years: Ints, columns: Mapping[str, str], level: float = 0.95
) -> AssessmentError | None:
    """The error in the low and high columns of a yearly table. `columns` names each quantity's own column.

    A limit's heading is the quantity's with a word such as low or hi, or is that word alone beside it.
    """
    limits = {}
    for quantity, name in columns.items():
        if (found := _limit_columns(table, name)) is not None:
            own = replace(table, columns={"low": found[:1], "high": found[1:]})
            if all(readings(cell) for side in own.columns for cell in own.cells(side) if cell):
                low, high = (own.numbers(side) for side in own.columns)
                limits[quantity] = stated_limits(table.numbers(name), low, high, level)
    limits = {quantity: values for quantity, values in limits.items() if not np.isnan(values).all()}
    return AssessmentError(source="the table's limits", years=years, limits=limits) if limits else None


def _limit_columns(table: Table, name: str) -> list[int] | None:
    own = table.columns[name][0]
    stem, headings = split_unit(table.headings[own])[0], [plain(heading) for heading in table.headings]
    found = []
    for words in LIMIT_WORDS:
        spelt = {spelling for word in words for spelling in (stem + word, word + stem)}
        named = [
            i for i, heading in enumerate(table.headings) if {headings[i], split_unit(heading)[0]} & spelt
        ]
        beside = [i for i in (own + 1, own + 2) if "".join(headings[i : i + 1]).rstrip("0123456789") in words]
        found += (named or beside)[:1]
    return found if len(found) == 2 else None


def limit_columns(table: Table, names: Iterable[str]) -> set[int]:
    """The columns that `stated_error` reads for these names."""
    return {column for name in names for column in _limit_columns(table, name) or ()}
