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
from fishref.readers.table.excel import extents, is_strict, sheet_values
from fishref.readers.table.numerals import Stored, Uncomputed, stored

DELIMITERS = (",", ";", "\t", "|", " ")
# Decimal commas are as regular as the separators between them, so a comma loses a tie to all but a blank.
_TIE_RANKS = {" ": 0, ",": 1, "|": 2, "\t": 3, ";": 4}
HEADER_ROWS = 100  # the header and the delimiter are looked for in this many rows
_LONGEST_SAMPLED_LINE = 20_000  # characters
MAX_TABLE_BYTES = 100 * MB
MAX_CELLS = 20_000_000
MAX_ROWS = 2_000_000


class Row(NamedTuple):
    """The cells of a row, and its line in the file or its number in the sheet."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """Return the cell in a column, or an empty string if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""


def every_sheet(source: Source) -> dict[str, list[Row]]:
    """Return the rows of each sheet of a workbook or R file.

    Text is split at its most regular delimiter, and gives one sheet whose name is empty.
    """
    if has_sheets(source):
        return sheet_rows(source)
    require_table_size(source)
    delimiter = max(DELIMITERS, key=lambda mark: (_rows_of_equal_width(source, mark), _TIE_RANKS[mark]))
    return {"": list(text_rows(source.text, delimiter))}


def _rows_of_equal_width(source: Source, delimiter: str) -> int:
    """Count the most of the first rows that a delimiter splits into the same number of cells, two or more."""
    widths = [len(row.cells) for row in first_rows(source, delimiter)]
    rows_by_width = Counter(width for width in widths if width > 1)
    return max(rows_by_width.values(), default=0)


def first_rows(source: Source, delimiter: str) -> list[Row]:
    """Return the first rows of a text, to try a delimiter on.

    Each line is split alone, so that a wrong delimiter cannot open a quotation that swallows the rest.
    """
    filled_lines = (line for line in source.text[:MB].split("\n") if line.strip())
    rows: list[Row] = []
    for line in islice(filled_lines, HEADER_ROWS):
        rows.extend(text_rows(line[:_LONGEST_SAMPLED_LINE], delimiter))
    return rows


def text_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not empty. A space as the delimiter stands for any run of blanks."""
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    has_unpaired_quote = text.count('"') % 2 == 1
    line = 1
    try:
        for cells in reader:
            spans_several_lines = reader.line_num > line
            if has_unpaired_quote and spans_several_lines:
                raise InputError(f"line {line}: a quotation mark is never closed")
            # Zero-width spaces and byte-order marks cannot be seen, but would spoil a number.
            row = Row(line, [cell.strip().strip("\u200b\ufeff") for cell in cells])
            line = reader.line_num + 1
            if any(row.cells):
                yield row
    except csv.Error as error:
        raise InputError(f"line {line} cannot be split into cells: {error}") from None


def has_sheets(source: Source) -> bool:
    """Return whether a file holds its tables as named sheets of cells, and not as text."""
    return source.is_workbook or HEADER.match(source.data) is not None


def require_table_size(source: Source) -> None:
    """Refuse a table beyond the limits before parsing it."""
    if source.data.startswith(ZIP):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        size = sum(member.file_size for member in archive.infolist())
    else:
        size = len(source.data)
    if size > MAX_TABLE_BYTES:
        raise InputError(f"the table is larger than the limit of {MAX_TABLE_BYTES // MB} MB")
    if not source.is_workbook:
        separators = sum(source.text.count(delimiter) for delimiter in ",;\t|")
        require_counts(rows=source.text.count("\n"), cells=separators)


def require_counts(rows: int, cells: int) -> None:
    """Refuse more rows or cells than the limits."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"the table is larger than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def sheet_rows(source: Source) -> dict[str, list[Row]]:
    """Return the rows that are not empty in each sheet or R table. A formula gives its last saved value."""
    if "sheets" not in source.parsed:
        source.parsed["sheets"] = _parse_sheets(source)
    return source.parsed["sheets"]


def _parse_sheets(source: Source) -> dict[str, list[Row]]:
    """Parse an R file or a workbook with the library that its format needs."""
    if not source.is_workbook:
        return {name: _rows(table) for name, table in frames(source.data, source.stem).items()}
    require_table_size(source)
    try:
        with warnings.catch_warnings(action="ignore"):
            if not source.data.startswith(ZIP):
                return _xls_sheets(source.data)
            archive = zipfile.ZipFile(io.BytesIO(source.data))
            if "content.xml" in archive.namelist():
                _require_ods_size(archive)
                return _calamine_sheets(source.data)
            return _xlsx_sheets(source.data, archive)
    except InputError:
        raise
    except Exception as error:  # these libraries pass on whatever a damaged part raises
        raise InputError(f"the workbook is damaged or password-protected ({str(error)[:200]})") from None


def _xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> dict[str, list[Row]]:
    """Read an Excel workbook."""
    if not is_strict(archive):
        return {title: _rows(values) for title, values in sheet_values(data, archive).items()}
    for height, width in extents(archive):  # calamine stores the empty cells too
        require_counts(height, height * width)
    return _calamine_sheets(data)


def _xls_sheets(data: bytes) -> dict[str, list[Row]]:
    """Read a workbook in Excel's old binary format."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        """Return a cell's value. The file holds dates and errors as numbers, which they must not pass for."""
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value)
        return cell.value

    return {sheet.name: _rows(map(value, row) for row in sheet.get_rows()) for sheet in book.sheets()}


def _calamine_sheets(data: bytes) -> dict[str, list[Row]]:
    """Read an OpenDocument or Strict Open XML workbook."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for name in book.sheet_names:
        sheets[name] = _rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
    return sheets


def _require_ods_size(archive: zipfile.ZipFile) -> None:
    """Refuse an OpenDocument workbook with too many cells.

    A few bytes can repeat a cell a billion times, and calamine would store each. A sheet's height and width
    reach as far as its last filled row and column.
    """
    cells_in_earlier_sheets = 0
    row = column = 0
    height = width = 0
    row_is_filled = False
    with archive.open("content.xml") as content:
        # An element is met at its end: first a row's cells, then the row, and last the sheet.
        for _, element in ElementTree.iterparse(content):
            tag = element.tag.rpartition("}")[2]
            repeats = _repeats(element)
            if tag.endswith("table-cell"):
                column += repeats
                if len(element) or any("value" in key for key in element.attrib):
                    width = max(width, column)
                    row_is_filled = True
            elif tag == "table-row":
                row += repeats
                if row_is_filled:
                    height = row
                column = 0
                row_is_filled = False
                require_counts(height, cells_in_earlier_sheets + height * width)
                element.clear()
            elif tag == "table":
                cells_in_earlier_sheets += height * width
                row = height = width = 0


def _repeats(element: ElementTree.Element) -> int:
    """Return how many cells or rows an OpenDocument element stands for."""
    for key, text in element.attrib.items():
        if key.endswith("-repeated"):
            return abs(int(text))
    return 1


def _rows(sheet: Iterable[Iterable[object]]) -> list[Row]:
    """Turn a sheet's values into rows of text, without the empty rows."""
    rows = []
    cell_count = 0
    for line, values in enumerate(sheet, start=1):
        cells = [_as_text(value) for value in values]
        cell_count += len(cells)
        require_counts(line, cell_count)
        if any(cells):
            rows.append(Row(line, cells))
    return rows


def _as_text(value: object) -> str:
    """Return a spreadsheet's value as a cell of text."""
    if value is None:
        return ""
    if isinstance(value, Stored | Uncomputed):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return stored(value)
    if isinstance(value, datetime):
        return re.sub("T00:00:00$", "", value.isoformat())
    return str(value).strip()
