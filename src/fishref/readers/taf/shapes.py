"""Tables at age that are not years by ages: TAF's long form, and one set of values for every year."""

from dataclasses import replace

import numpy as np

from fishref.errors import InputError
from fishref.readers.table.cells import Table, table_in
from fishref.readers.table.columns import SYNONYMS
from fishref.readers.table.headings import Vocabulary
from fishref.readers.table.layout import YEAR
from fishref.readers.table.metrics import QUANTITIES, spread, value_columns
from fishref.readers.table.sheets import Row
from fishref.readers.table.wide import AGE, STEP_HEADINGS, Wide, numbered_ages, read_values

_VOCABULARY = Vocabulary({**SYNONYMS, "season": "", "step": " ".join(STEP_HEADINGS)})
_ANY_YEAR = "2000"  # stands in for every year while a table without years is read


def is_long(rows: list[Row]) -> bool:
    """Return whether a sheet has a column of years, one of ages, and few others."""
    table = table_in(rows, _VOCABULARY)
    return (
        table is not None and "year" in table and "age" in table and len(QUANTITIES & set(table.columns)) < 2
    )


def read_other_shape(rows: list[Row], role: str, sheet: str) -> Wide:
    """Read a table of one quantity, its `role`, that has a row for each year and age, or has no years."""
    table = table_in(rows, _VOCABULARY, "" if sheet else ",", sheet, fewest_names=1)
    if table is not None and table.rows and "age" in table and len(numbered_ages(table.headings)) < 2:
        table.require_aligned()
        if "year" in table:
            return read_values(_ages_as_columns(table, role), role)
        return _for_every_year(_ages_as_columns(_with_any_year(table), role), role)

    is_one_row = len(rows) == 2 and len(numbered_ages(rows[0].cells)) > 1
    if is_one_row and not any(YEAR.fullmatch(cell) for cell in rows[1].cells[:1]):
        table = Table(rows[0].cells, rows[1:], {}, "" if sheet else ",", sheet)
        table.require_aligned()
        return _for_every_year(_with_any_year(table), role)
    raise InputError("expected years by ages, a row for each year and age, or one value for each age")


def _with_any_year(table: Table) -> Table:
    """Return a table without years with a last column that gives every row the same year."""
    width = len(table.headings)
    rows = [Row(row.line, [*map(row.cell, range(width)), _ANY_YEAR]) for row in table.rows]
    return replace(
        table, headings=[*table.headings, "year"], rows=rows, columns={**table.columns, "year": [width]}
    )


def _for_every_year(table: Table, role: str) -> Wide:
    """Read a table of one row, whose values hold in every year."""
    if role.endswith("numbers") or role == "fishing_mortality":
        raise InputError("the table has no years")
    wide = read_values(table, role)
    note = "the table has no years, so its values are taken for every year"
    return replace(wide, years=np.empty(0, dtype=np.int64), warnings=(*wide.warnings, note))


def _ages_as_columns(table: Table, role: str) -> Table:
    """Turn a table with a row for each year and age into one with a column for each age."""
    quantities = [columns[0] for name, columns in table.columns.items() if name in QUANTITIES]
    values = table.columns.get(role) or table.columns.get("data") or quantities or value_columns(table)
    if len(values) != 1:
        raise InputError(f"expected one column of values among {', '.join(table.headings[:20])}")

    labels = table.cells("age")
    table.refuse([not AGE.fullmatch(label) for label in labels], "age", "is not an age")
    ages = {label: AGE.fullmatch(label) for label in labels}
    numbers = {label: int(age["age"]) if age and age["age"] else np.inf for label, age in ages.items()}
    headings = {label: {label: values[0]} for label in sorted(numbers, key=numbers.__getitem__)}
    keys = [name for name in ("year", "step") if name in table]
    return spread(replace(table, columns={**table.columns, "slot": table.columns["age"]}), keys, headings)
