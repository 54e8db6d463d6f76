"""Rows of text cells from delimited text, a spreadsheet or an R file."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple
from xml.etree import ElementTree

from fishref.errors import InputError
from fishref.readers.r.frames import frames
from fishref.readers.r.objects import HEADER
from fishref.readers.source import MB, ZIP, Source
from fishref.readers.table.numerals import Stored, stored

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


def has_sheets(source: Source) -> bool:
    """Whether a file holds its tables as named sheets of cells, and not as text."""
    return source.is_workbook or HEADER.match(source.data) is not None


def require_table_size(source: Source) -> None:
    """Refuse a table beyond the limits before parsing it."""
    if source.data.startswith(ZIP):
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


def sheet_rows(source: Source) -> dict[str, list[Row]]:
    """The rows that are not empty in each sheet or R table. A formula gives the value that was last saved."""
    if "sheets" not in source.parsed:
        source.parsed["sheets"] = _sheet_rows(source)
    return source.parsed["sheets"]


def _sheet_rows(source: Source) -> dict[str, list[Row]]:
    if not source.is_workbook:
        return {name: _rows(table) for name, table in frames(source.data, source.stem).items()}
    require_table_size(source)
    try:
        with warnings.catch_warnings(action="ignore"):
            if not source.data.startswith(ZIP):
                return _xls(source.data)
            archive = zipfile.ZipFile(io.BytesIO(source.data))
            return _ods(source.data, archive) if "content.xml" in archive.namelist() else _xlsx(source.data)
    except InputError:
        raise
    except Exception as error:  # these libraries pass on whatever a damaged part raises
        raise InputError(f"the workbook is damaged or password-protected ({str(error)[:200]})") from None


def _xlsx(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs save wrong ones.
    return {sheet.title: _rows(sheet.iter_rows(values_only=True)) for sheet in book.worksheets}


def _xls(data: bytes) -> dict[str, list[Row]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return xlrd.error_text_from_code.get(cell.value) if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {sheet.name: _rows(map(value, row) for row in sheet.get_rows()) for sheet in book.sheets()}


def _ods(data: bytes, archive: zipfile.ZipFile) -> dict[str, list[Row]]:
    from python_calamine import CalamineWorkbook

    _require_ods_size(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: _rows(book.get_sheet_by_name(name).to_python(False)) for name in book.sheet_names}


def _require_ods_size(archive: zipfile.ZipFile) -> None:
    """A few bytes of OpenDocument can repeat a cell a billion times, and calamine would store each."""
    row = column = height = width = cells = 0
    filled = False
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            tag = element.tag.rpartition("}")[2]
            stated = [text for key, text in element.attrib.items() if key.endswith("-repeated")]
            repeats = abs(int(stated[0])) if stated else 1
            if tag.endswith("table-cell"):
                column += repeats
                if len(element) or any("value" in key for key in element.attrib):
                    width, filled = max(width, column), True
            elif tag == "table-row":
                row += repeats
                height, column, filled = row if filled else height, 0, False
                _require_counts(height, cells + height * width)
                element.clear()
            elif tag == "table":
                cells, row, height, width = cells + height * width, 0, 0, 0


def _rows(sheet: Iterable[Iterable[object]]) -> list[Row]:
    rows, count = [], 0
    for line, values in enumerate(sheet, start=1):
        cells = [_cell(value) for value in values]
        _require_counts(line, count := count + len(cells))
        if any(cells):
            rows.append(Row(line, cells))
    return rows


def _cell(value: object) -> str:
    if isinstance(value, Stored):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return stored(value)
    if isinstance(value, datetime):
        return re.sub("T00:00:00$", "", value.isoformat())
    return "" if value is None else str(value).strip()


def every_sheet(source: Source) -> dict[str, list[Row]]:
    """The sheets of a workbook or R file, or else the text split at its most regular delimiter."""
    if has_sheets(source):
        return sheet_rows(source)
    require_table_size(source)
    lines = list(islice(filter(str.strip, source.text[:MB].split("\n")), 100))

    def evenness(mark: str) -> tuple[int, int]:
        widths = Counter(len(row.cells) for line in lines for row in text_rows(line[:20_000], mark))
        # Decimal commas are as regular as the separators between them, so commas lose a tie.
        rank = [" ", ",", "|", "\t", ";"].index(mark)
        return max((count for width, count in widths.items() if width > 1), default=0), rank

    return {"": list(text_rows(source.text, max(DELIMITERS, key=evenness)))}
