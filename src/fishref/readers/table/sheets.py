"""Rows of text cells from delimited text or an Excel workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from fishref.errors import InputError
from fishref.readers.source import MB, Source
from fishref.readers.table.numerals import Stored

DELIMITERS = (",", ";", "\t", "|", " ")
MAX_TABLE_BYTES = 100 * MB
MAX_CELLS = 20_000_000
MAX_ROWS = 2_000_000


class Row(NamedTuple):
    """The cells of a row, and its line in the file or its number in the sheet."""

    line: int
    cells: list[str]


def text_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. A space as the delimiter stands for any run of blanks."""
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line, has_odd_quote = 1, text.count('"') % 2
    try:
        for cells in reader:
            if has_odd_quote and reader.line_num > line:
                raise InputError(f"line {line}: a quotation mark is never closed")
            row = Row(line, [cell.strip().strip("\u200b\ufeff") for cell in cells])
            line = reader.line_num + 1
            if any(row.cells):
                yield row
    except csv.Error as error:
        raise InputError(f"line {line} cannot be split into cells: {error}") from None


def require_table_size(source: Source) -> None:
    """Refuse a table beyond the limits before parsing it."""
    if source.is_workbook:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
    else:
        size = len(source.data)
    if size > MAX_TABLE_BYTES:
        raise InputError(f"the table is larger than the limit of {MAX_TABLE_BYTES // MB} MB")
    if not source.is_workbook:
        _require_counts(source.text.count("\n"), sum(map(source.text.count, ",;\t|")))


def _require_counts(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"the table is larger than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def workbook_rows(source: Source) -> dict[str, list[Row]]:
    """The rows that are not empty in each sheet. A formula gives the value that Excel last saved."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            return {sheet.title: list(_sheet_rows(sheet)) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises.
        raise InputError(f"the workbook is damaged ({error})") from None


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs save wrong ones.
    count = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        count += len(values)
        _require_counts(line, count)
        if any(cells := [_cell(value) for value in values]):
            yield Row(line, cells)


def _cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    if isinstance(value, datetime):
        return re.sub("T00:00:00$", "", value.isoformat())
    return "" if value is None else str(value).strip()
