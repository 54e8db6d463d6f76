"""Environmental covariates: a table with a column of years, and one for each variable."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.errors import InputError, choose
from fishref.readers.source import open_source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.columns import SYNONYMS
from fishref.readers.table.headings import Vocabulary
from fishref.readers.table.numerals import readings

MISSING_CODES = (-99, -99.9, -99.99, -999, -9999)  # as climate centres write them


class _AnyHeading(Vocabulary):
    """Beside a year, every heading names a variable."""

    def candidates(self, headings: Sequence[str]) -> dict[str, list[int]]:
        years = super().candidates(headings)
        others = {
            f"#{column}": [column]
            for column, heading in enumerate(headings)
            if years and heading and column not in years["year"]
        }
        return years | others


def read_covariates(path: str | Path, only: Sequence[str] = ()) -> pd.DataFrame:
    """Each variable, or `only` some, by year. `attrs["warnings"]` says what was assumed or left out."""
    try:
        tables = read_tables(open_source(path), _AnyHeading({"year": SYNONYMS["year"]}))
        if not (tables := [table for table in tables if table.rows]):
            raise InputError("found no table with a column headed year or año, and a variable beside it")
        tables[0].warnings.extend(f"sheet {other.sheet!r} is left out" for other in tables[1:])
        return _covariates(tables[0], only)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _covariates(table: Table, only: Sequence[str]) -> pd.DataFrame:
    table.require_aligned()
    years = pd.Index(table.whole_numbers("year"), name="year")
    table.refuse(years.duplicated(), "year", "repeats an earlier row; give one value a year")
    table.refuse(np.abs(years - np.median(years)) > 2000, "year", "is far from the other years")
    keys, columns = {table.heading(key): key for key in table.columns if key != "year"}, {}
    if len(keys) < len(table.columns) - 1:
        raise InputError("two columns have the same heading")
    for heading in only or keys:
        key = choose("covariate", heading, keys)
        if any(readings(cell) for cell in table.cells(key)):
            columns[heading] = table.numbers(key, MISSING_CODES)
        else:
            table.warnings.append(f"column {heading!r} holds no numbers, and is left out")
    if not columns:
        raise InputError("no column beside the year holds numbers")
    covariates = pd.DataFrame(columns, years).sort_index()
    covariates.attrs["warnings"] = tuple(table.warnings)
    return covariates
