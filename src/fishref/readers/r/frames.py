"""R's data frames and labelled matrices, as rows of cells like a spreadsheet's."""

from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.r.classes import is_classed_object
from fishref.readers.r.objects import (
    NUMERIC_KINDS,
    Node,
    array,
    attributes,
    classes,
    elements,
    kind,
    numbers,
    saved_objects,
    search,
    short_names,
    strings,
)
from fishref.readers.table.numerals import stored

_EPOCH = date(1970, 1, 1)  # R counts dates in days from here, and times in seconds
_SECONDS_A_DAY = 86_400
_MOST_DAYS = 500_000  # to either side of the epoch, which keeps a date within Python's calendar
_MOST_CELLS = 5_000_000


class _Column(NamedTuple):
    """One column of a table, as text."""

    heading: str
    cells: list[str]


def frames(data: bytes, default_name: str) -> dict[str, list[list[str]]]:
    """Return each table in an R file by its name, with its headings as the first row."""
    # The search stops at a classed object, so that no part of a fitted model is taken for a table.
    found = search(saved_objects(data), lambda node: _is_table(node) or is_classed_object(node))
    tables = {path: node for path, node in found.items() if _is_table(node)}
    names = short_names(tables, default_name)
    return {name: _rows(node) for name, node in zip(names, tables.values(), strict=True)}


def _is_table(node: Node) -> bool:
    """Return whether an R object is a data frame, or a numeric matrix with labels."""
    if kind(node) == "VEC":
        return "data.frame" in classes(node)
    if kind(node) not in ("REAL", "INT"):
        return False
    dimnames: Node = attributes(node).get("dimnames")
    return kind(dimnames) == "VEC" and len(dimnames.value) == 2 and array(node).ndim == 2


def _rows(node: Node) -> list[list[str]]:
    """Return a table's headings and then its rows. Any row names make the first column."""
    columns = _frame_columns(node) if kind(node) == "VEC" else _matrix_columns(node)
    lengths = Counter(len(column.cells) for column in columns[1:])
    if not lengths:
        return []
    # Automatic row names are stored as two numbers, and a column may itself be a list or a matrix.
    # Neither has the usual length, and both are left out.
    usual_length, _ = lengths.most_common(1)[0]
    headed = [[column.heading, *column.cells] for column in columns if len(column.cells) == usual_length]
    return [list(row) for row in zip(*headed, strict=True)]


def _frame_columns(frame: Node) -> list[_Column]:
    """Return a data frame's row names, and then its columns."""
    numeric_columns = [column for column in frame.value if kind(column) in NUMERIC_KINDS]
    _require_size(sum(np.size(column.value) for column in numeric_columns))
    row_names = attributes(frame).get("row.names")
    columns = [_Column("", strings(row_names) or _cells(row_names))]
    for heading, column in elements(frame).items():
        columns.append(_Column(heading, _cells(column)))
    return columns


def _matrix_columns(matrix: Node) -> list[_Column]:
    """Return a matrix's row names, and then its columns."""
    _require_size(numbers(matrix).size)
    row_names, headings = attributes(matrix)["dimnames"].value
    columns = [_Column("", strings(row_names))]
    for heading, values in zip(strings(headings), array(matrix).T, strict=False):
        columns.append(_Column(heading, _number_cells(values)))
    return columns


def _require_size(cells: int) -> None:
    """Refuse a table that has too many cells."""
    if cells > _MOST_CELLS:
        raise InputError(f"an R table is larger than the limit of {_MOST_CELLS:,} cells")


def _cells(column: Node) -> list[str]:
    """Return a column of strings, factor levels, dates, times or numbers as text."""
    if kind(column) == "STR":
        return [text.strip() for text in strings(column)]
    values = numbers(column)
    column_classes = classes(column) if kind(column) in ("REAL", "INT") else []
    if "factor" in column_classes:
        level_names = strings(attributes(column).get("levels"))
        levels = dict(enumerate(level_names, start=1))
        return [levels.get(code, "") for code in values.tolist()]
    if "Date" in column_classes:
        return _date_cells(values)
    if "POSIXct" in column_classes:
        # Local midnight may fall on the day before in universal time, so times go to the nearest day.
        return _date_cells(np.round(values / _SECONDS_A_DAY))
    return _number_cells(values)


def _date_cells(days: Floats) -> list[str]:
    """Write days since 1970 as dates such as 2020-01-31, and a missing or absurd day as ""."""
    return [str(_EPOCH + timedelta(day)) if abs(day) < _MOST_DAYS else "" for day in days.tolist()]


def _number_cells(values: Floats) -> list[str]:
    """Write numbers as text, and a missing one as ""."""
    return ["" if np.isnan(value) else stored(value) for value in values.tolist()]
