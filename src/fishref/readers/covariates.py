"""Environmental covariates: a table with a column of years, and one for each variable."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.errors import InputError, choose
from fishref.readers.source import errors_naming, open_source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.columns import SYNONYMS
from fishref.readers.table.headings import Vocabulary
from fishref.readers.table.numerals import readings

MISSING_CODES = (-99, -99.9, -99.99, -999, -9999)  # as climate centres write them
_FARTHEST_YEAR = 2000  # from the median year


class _AnyHeading(Vocabulary):
    """A vocabulary in which every heading beside a year names a variable."""

    def candidates(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """Return the year's columns, and each other column under a name such as "#2"."""
        columns = super().candidates(headings)
        if "year" not in columns:
            return {}
        for column, heading in enumerate(headings):
            if heading and column not in columns["year"]:
                columns[f"#{column}"] = [column]
        return columns


def read_covariates(path: str | Path, only: Sequence[str] = ()) -> pd.DataFrame:
    """Read each variable, or `only` some, by year. `attrs["warnings"]` says what was assumed or left out."""
    with errors_naming(path):
        vocabulary = _AnyHeading({"year": SYNONYMS["year"]})
        tables = [table for table in read_tables(open_source(path), vocabulary) if table.rows]
        if not tables:
            raise InputError("found no table with a column headed year or año, and a variable beside it")
        table, *other_tables = tables
        table.warnings.extend(f"sheet {other.sheet!r} is left out" for other in other_tables)
        return _covariates(table, only)


def _covariates(table: Table, only: Sequence[str]) -> pd.DataFrame:
    """Return a table's columns of numbers under their own headings, in the order of their years."""
    table.require_aligned()
    years = pd.Index(table.whole_numbers("year"), name="year")
    table.refuse(years.duplicated(), "year", "repeats an earlier row; give one value a year")
    table.refuse(np.abs(years - np.median(years)) > _FARTHEST_YEAR, "year", "is far from the other years")

    names = [name for name in table.columns if name != "year"]
    names_by_heading = {table.heading(name): name for name in names}
    if len(names_by_heading) < len(names):
        raise InputError("two columns have the same heading")

    variables = {}
    for heading in only or names_by_heading:
        name = choose("covariate", heading, names_by_heading)
        if any(readings(cell) for cell in table.cells(name)):
            variables[heading] = table.numbers(name, MISSING_CODES)
        else:
            table.warnings.append(f"column {heading!r} holds no numbers, and is left out")
    if not variables:
        raise InputError("no column beside the year holds numbers")
    covariates = pd.DataFrame(variables, index=years).sort_index()
    covariates.attrs["warnings"] = tuple(table.warnings)
    return covariates
