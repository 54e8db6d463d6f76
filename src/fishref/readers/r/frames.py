"""R's data frames and labelled matrices, as rows of cells like a spreadsheet's."""

from collections import Counter
from datetime import date, timedelta

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.r.objects import (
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

_EPOCH = date(1970, 1, 1)
_MOST_CELLS = 5_000_000


def frames(data: bytes, default_name: str) -> dict[str, list[list[str]]]:
    """Each table in an R file by its name, with its headings as the first row."""
    found = search(saved_objects(data), _is_table)
    return dict(zip(short_names(found, default_name), map(_rows, found.values()), strict=True))


def _is_table(node: Node) -> bool:
    if kind(node) == "VEC":
        return "data.frame" in classes(node)
    labels: Node = attributes(node).get("dimnames") if kind(node) in ("REAL", "INT") else None
    return kind(labels) == "VEC" and len(labels.value) == 2 and array(node).ndim == 2


def _rows(node: Node) -> list[list[str]]:
    about = attributes(node)
    if kind(node) == "VEC":
        row_names = about.get("row.names")
        size = sum(np.size(column.value) for column in node.value if kind(column) in ("REAL", "INT", "LGL"))
        _require_size(size)
        columns = [("", strings(row_names) or _cells(row_names))]
        columns += [(name, _cells(column)) for name, column in elements(node).items()]
    else:
        _require_size(numbers(node).size)
        down, across = map(strings, about["dimnames"].value)
        columns = [("", down), *zip(across, map(_stored, array(node).T), strict=False)]
    # Automatic row names are stored as two numbers, and a column may itself be a list or a matrix.
    length = Counter(len(cells) for _, cells in columns[1:]).most_common(1)
    kept = [[name, *cells] for name, cells in columns if length and len(cells) == length[0][0]]
    return [list(row) for row in zip(*kept, strict=True)]


def _require_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise InputError(f"an R table is larger than the limit of {_MOST_CELLS:,} cells")


def _cells(column: Node) -> list[str]:
    if kind(column) == "STR":
        return [text.strip() for text in strings(column)]
    values, kinds = numbers(column), classes(column) if kind(column) in ("REAL", "INT") else []
    if "factor" in kinds:
        levels = dict(enumerate(strings(attributes(column).get("levels")), start=1))
        return [levels.get(code, "") for code in values.tolist()]
    if "Date" in kinds or "POSIXct" in kinds:
        # Local midnight may fall on the day before in universal time, so times go to the nearest day.
        days = values if "Date" in kinds else np.round(values / 86_400)
        return [str(_EPOCH + timedelta(day)) if abs(day) < 500_000 else "" for day in days.tolist()]
    return _stored(values)


def _stored(values: Floats) -> list[str]:
    return ["" if np.isnan(value) else stored(value) for value in values.tolist()]
