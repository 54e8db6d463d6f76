"""Splitting a table that stacks several stocks, species or runs."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from fishref.readers.table.cells import Table
from fishref.readers.table.headings import plain
from fishref.readers.table.metrics import limits_of_values
from fishref.readers.table.numerals import readings
from fishref.readers.table.summaries import without_summaries
from fishref.stock import AT_AGE

# The rows under these headings are parts of one year, and none is a stock.
_PARTS_OF_A_YEAR = ("step", "season", "seas", "quarter", "qtr", "half", "month", "week", "mes", "trimestre")
# Of the columns that have a name, these alone hold labels.
_NAMES_OF_LABELS = ("unit", "area", "iter")
_FEWEST_REPEATS = 3  # fewer repeated rows are likelier to be slips than a second stock
_MOST_COLUMNS_TRIED = 50


def named_stocks(table: Table) -> dict[str, Table]:
    """Split a table by its column of stocks' names, in which one kind of space is as good as another."""
    names = table.cells("stock")
    years = table.cells("year") if "year" in table else names
    for row in range(1, len(names)):
        if not names[row] and not readings(years[row]):  # a summary under the stock above
            names[row] = names[row - 1]
    spellings: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        spellings.setdefault(_tidied(name), name)
    table.refuse([not name for name in names], "stock", "is missing")
    return table.groups(spellings[_tidied(name)] for name in names)


def has_stock_names(table: Table) -> bool:
    """Return whether the table has a column that names stocks.

    FLR calls total biomass "stock", so a column of numbers names stocks only if they keep recurring.
    """
    if "stock" not in table:
        return False
    names = set(table.cells("stock")) - {""}
    if not names:
        return False
    are_numbers = all(readings(name) for name in names)
    keep_recurring = 2 * len(names) <= len(table.rows)
    return not are_numbers or keep_recurring


def unstacked(table: Table, key_names: Sequence[str]) -> dict[str, Table]:
    """Split a table whose rows repeat, by the column or two that tell them apart, whatever their headings.

    `key_names` name the columns that should tell one stock's rows apart, such as the year and the age. Each
    part is named by its labels, and a number comes after its heading. With no such split, return no parts.
    """
    keys = list(zip(*(table.cells(name) for name in key_names), strict=True))
    dated_rows = [row for row, year in enumerate(table.cells("year")) if readings(year.strip("* "))]
    distinct_keys = len({keys[row] for row in dated_rows})
    if len(dated_rows) - distinct_keys < max(1, min(_FEWEST_REPEATS, distinct_keys - 1)):
        return {}

    labels = _columns_of_labels(table, dated_rows)
    for columns in (*combinations(labels, 1), *combinations(labels, 2)):
        names = [" ".join(parts) for parts in zip(*(labels[column] for column in columns), strict=True)]
        if len({(names[row], keys[row]) for row in dated_rows}) == len(dated_rows):
            parts = _with_dated_rows(table, names, dated_rows)
            return {name: _having_read(part, columns) for name, part in parts.items()}
    return {}


def without_own_summaries(table: Table) -> Table:
    """Return one stock's part of a table without the summaries under it."""
    if "year" not in table or table.across:
        return table
    rows, notes = without_summaries(table.rows, table.columns["year"][0])
    return replace(table, rows=rows or table.rows, warnings=[*table.warnings, *notes])


def _columns_of_labels(table: Table, rows: list[int]) -> dict[int, list[str]]:
    """Return the cells of each column that labels these `rows`, by position. Words come before numbers."""
    taken = set(limits_of_values(table).values())
    for name, columns in table.columns.items():
        if name not in _NAMES_OF_LABELS:
            taken.update(columns)
    # Numbers beside quantities at age may be the ages, under an unknown heading.
    may_hide_ages = "age" not in table and any(
        name in table for name in AT_AGE if name != "fishing_mortality"
    )

    worded = {}
    numbered = {}
    for column, heading in enumerate(table.headings[:_MOST_COLUMNS_TRIED]):
        if column in taken or plain(heading) in _PARTS_OF_A_YEAR:
            continue
        cells = [_tidied(row.cell(column)) for row in table.rows]
        labels = {cells[row] for row in rows}
        if "" in labels or len(labels) < 2:
            continue
        keep_recurring = 2 * len(labels) <= len(rows)
        if not all(readings(label) for label in labels):
            worded[column] = cells
        elif keep_recurring and not may_hide_ages and all(label.isdigit() for label in labels):
            numbered[column] = [f"{heading} {cell}".strip() for cell in cells]
    by_fewest_labels = sorted(worded, key=lambda column: len(set(worded[column])))
    recurring = [column for column in by_fewest_labels if len(set(worded[column])) < len(rows)]
    return {column: worded[column] for column in recurring} | numbered


def _with_dated_rows(table: Table, names: list[str], dated_rows: list[int]) -> dict[str, Table]:
    """Split a table by `names`. A row with neither a year nor a stock's name stays with the row above."""
    stock_names = {names[row] for row in dated_rows}
    owner = names[dated_rows[0]]
    owners = []
    for name in names:
        if name in stock_names:
            owner = name
        owners.append(owner)
    return table.groups(owners)


def _having_read(table: Table, columns: Sequence[int]) -> Table:
    """Return the table with these columns marked as the ones that it was split by."""
    return replace(table, columns={**table.columns, "split": list(columns)})


def _tidied(name: str) -> str:
    """Return a label without the differences that mean nothing: kinds of space or accent, or 2.0 for 2."""
    name = " ".join(unicodedata.normalize("NFKC", name).split())
    return re.sub(r"^(\d+)[.,]0$", r"\1", name)
