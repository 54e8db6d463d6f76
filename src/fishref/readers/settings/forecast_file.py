"""The forecast's own table, as a user saved it after editing it in a spreadsheet."""

from pathlib import Path

import pandas as pd

from fishref.errors import InputError
from fishref.methods.management.forecast_table import COLUMNS
from fishref.readers.source import open_source
from fishref.readers.table.cells import read_tables
from fishref.readers.table.headings import Vocabulary


def read_forecast_table(path: str | Path) -> pd.DataFrame:
    """Return the columns that a forecast takes. `attrs["warnings"]` says what was assumed or left out."""
    vocabulary = Vocabulary(dict.fromkeys(COLUMNS, ""))  # no column has another heading
    tables = [table for table in read_tables(open_source(path), vocabulary) if table.rows]
    if not tables:
        raise InputError("found no table with the columns of advice_forecast_inputs.csv")
    table, *other_tables = tables
    table.require_aligned()
    columns = {name: table.numbers(name) for name in COLUMNS if name in table.columns}
    inputs = pd.DataFrame(columns)
    left_out = [f"sheet {other.sheet!r} is left out" for other in other_tables]
    inputs.attrs["warnings"] = (*table.warnings, *left_out)
    return inputs
