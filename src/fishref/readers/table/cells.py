"""Any table with a header row, whose cells know their place in the file."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError, argument
from fishref.readers.sizes import require_within_limit
from fishref.readers.source import Source
from fishref.readers.table.headings import Vocabulary, split_unit
from fishref.readers.table.layout import (
    YEAR,
    find_header,
    first_headings,
    has_row_names,
    is_comment,
    is_units,
    rejoin_units,
    starts_with_years,
    with_units,
)
from fishref.readers.table.numerals import MISSING, Uncomputed, decimal_marks, readings
from fishref.readers.table.sheets import (
    DELIMITERS,
    HEADER_ROWS,
    Row,
    every_sheet,
    first_rows,
    has_sheets,
    require_table_size,
    sheet_rows,
    text_rows,
)
from fishref.readers.table.summaries import is_mistyped_year, without_footer, without_summaries, years_among

LARGEST_LABEL = 1e9  # of a year, an age or another whole number
_LONGEST_QUOTED_CELL = 40  # characters
_MOST_ROWS_ACROSS = 1000  # in a table whose years run along a row, counting that row
# A table with one of these has many rows a year, which need not each repeat the year.
_FINER_THAN_YEARS = {"month", "date", "length"}
_HOW_TO_COMPUTE = "open the workbook in a spreadsheet program and save it again"


@dataclass(frozen=True)
class Table:
    """The rows under a header.

    Methods know a column by its name, which is fishref's word for the quantity, not by the file's heading.
    `columns` gives the positions of the columns that could hold each name, the best first.

    A workbook's table has a `sheet` and no `delimiter`. Reading a column adds any doubts to `warnings`.
    """

    headings: list[str]
    rows: list[Row]
    columns: dict[str, list[int]]
    delimiter: str = ""
    sheet: str = ""
    warnings: list[str] = field(default_factory=list)
    across: bool = False  # whether the file has its years along a row, so that `rows` are its columns
    # Where a row was gathered from several lines: each cell's own line, by the row's line and the column.
    cell_lines: dict[tuple[int, int], int] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def heading(self, name: str) -> str:
        """Return the file's heading for a name."""
        if name not in self:
            raise InputError(
                f"no column for {name} among {', '.join(self.headings)}; map it with ", argument("`columns`")
            )
        best_column = self.columns[name][0]
        return self.headings[best_column]

    def unit(self, name: str) -> str:
        """Return the unit that the heading states, or an empty string."""
        return split_unit(self.heading(name)).unit

    def place(self, row: int, name: str | None = None) -> str:
        """Say where a row, or its cell for a name, is in the file."""
        if self.across:
            row_word = "column"
            column_word = "row"
        else:
            row_word = "row" if self.sheet else "line"
            column_word = "column"
        line = self.rows[row].line
        if name in self.columns:
            line = self.cell_lines.get((line, self.columns[name][0]), line)
        place = f"{row_word} {line}"
        if self.sheet:
            place = f"sheet {self.sheet!r}, {place}"
        if name:
            place = f"{place}, {column_word} {self.heading(name)!r}"
        return place

    def under(self, vocabulary: Vocabulary) -> Self:
        """Return the same table, with its columns named by another vocabulary."""
        return replace(self, columns=vocabulary.candidates(self.headings))

    def take(self, rows: Iterable[int]) -> Self:
        """Return the table cut to some rows, with its own copy of the warnings."""
        return replace(self, rows=[self.rows[row] for row in rows], warnings=list(self.warnings))

    def groups(self, labels: Iterable[str]) -> dict[str, Self]:
        """Split the table into one for each label, given a label for each row."""
        rows_by_label: dict[str, list[int]] = {}
        for row, label in enumerate(labels):
            rows_by_label.setdefault(label, []).append(row)
        return {label: self.take(rows) for label, rows in rows_by_label.items()}

    def cells(self, name: str) -> list[str]:
        """Return a column as text, with every spelling of "missing" as an empty string.

        Of several columns for one name, the best that is not empty is read.
        """
        heading = self.heading(name)
        best_column, *rival_columns = self.columns[name]
        cells = self._column(best_column)
        for column in rival_columns:
            rival_heading = self.headings[column]
            rival_cells = self._column(column)
            if not any(cells):
                heading = rival_heading
                cells = rival_cells
            elif rival_cells != cells and any(rival_cells):
                if split_unit(rival_heading).name == split_unit(heading).name:
                    raise InputError(
                        f"columns {heading!r} and {rival_heading!r} both give {name}; keep or map one"
                    )
                self.warnings.append(f"{name} is read from column {heading!r}, not {rival_heading!r}")
        return cells

    def numbers(self, name: str, missing: Collection[float] = ()) -> Floats:
        """Return a column as numbers, with NaN for a missing cell or for one of the codes in `missing`."""
        values = self._parse(name, self.cells(name))
        uncomputed = self._uncomputed_rows(name)
        if uncomputed:
            text = (
                f"formulas with no saved value are read as missing, {len(uncomputed)} in all, first in "
                f"{self.place(uncomputed[0], name)}; {_HOW_TO_COMPUTE}"
            )
            self.warnings.append(Caution(text, "uncomputed-formulas", Weight.SERIOUS))
        is_code = np.isin(values, list(missing))
        if is_code.any():
            row = int(is_code.argmax())
            self.warnings.append(f"{values[row]:g} is read as missing, first in {self.place(row, name)}")
        return np.where(is_code, np.nan, values)

    def whole_numbers(self, name: str) -> Ints:
        """Return a column of labels such as years or ages. "15+" is 15, and "2024*" is 2024."""
        values = self._parse(name, [_without_signs(cell) for cell in self.cells(name)])
        self.refuse_uncomputed(name)
        self.refuse(np.isnan(values), name, "is missing")
        is_fractional = values != np.round(values)
        self.refuse(is_fractional | (np.abs(values) > LARGEST_LABEL), name, "is not a whole number")
        return values.astype(np.int64)

    def refuse(self, faulty: Sequence[bool] | np.ndarray, name: str, fault: str) -> None:
        """Raise InputError, naming the place and the cell, at the first faulty row if there is one."""
        if not np.any(faulty):
            return
        row = int(np.argmax(faulty))
        cell = self.cells(name)[row][:_LONGEST_QUOTED_CELL]
        subject = repr(cell) if cell else "the value"
        raise InputError(f"{self.place(row, name)}: {subject} {fault}")

    def refuse_uncomputed(self, name: str) -> None:
        """Raise InputError, naming the place, at a column's first formula that has no saved value."""
        for row in self._uncomputed_rows(name):
            raise InputError(f"{self.place(row, name)}: the formula has no saved value; {_HOW_TO_COMPUTE}")

    def require_aligned(self) -> None:
        """Refuse rows of text whose cells may have slipped into the wrong columns."""
        if not self.delimiter:
            return
        width = len(self.headings)
        for index, row in enumerate(self.rows):
            length = len(row.cells)
            is_too_long = any(row.cells[width:])
            is_too_short = 0 < length < width and any(self.headings[length:])
            if is_too_long or is_too_short:
                raise InputError(
                    f"{self.place(index)} has {length} cells, but the header has {width}; "
                    "look for a stray or lost separator, and write NA for a missing value"
                )

    def _uncomputed_rows(self, name: str) -> list[int]:
        """Return the rows in which a column has a formula with no saved value."""
        column = self.columns[name][0]
        return [index for index, row in enumerate(self.rows) if isinstance(row.cell(column), Uncomputed)]

    def _column(self, column: int) -> list[str]:
        """Return the cells at one position, with every spelling of "missing" as an empty string."""
        cells = [row.cell(column) for row in self.rows]
        return ["" if cell.lower() in MISSING else cell for cell in cells]

    def _parse(self, name: str, cells: list[str]) -> Floats:
        """Turn a column's cells into numbers, with NaN for an empty one."""
        cell_readings = [readings(cell) for cell in cells]
        unreadable = [bool(cell) and not by_mark for cell, by_mark in zip(cells, cell_readings, strict=True)]
        self.refuse(unreadable, name, "is not a number")

        ambiguous = [len(set(by_mark.values())) > 1 for by_mark in cell_readings]
        decimal_mark = self._decimal_mark(name, cells, ambiguous) if any(ambiguous) else "."
        values = np.array([_value(by_mark, decimal_mark) for by_mark in cell_readings], dtype=float)
        self.refuse(np.isinf(values), name, "is too large")
        return values

    def _decimal_mark(self, name: str, cells: list[str], ambiguous: list[bool]) -> str:
        """Return the mark that settles cells such as 1,234: the one the column proves, or else the table."""
        proven_marks = decimal_marks(cells) or self._decimal_marks
        if len(proven_marks) == 1:
            return next(iter(proven_marks))
        has_comma = any("," in cell for cell in cells)
        if proven_marks or has_comma or self.delimiter in (";", ""):
            advice = "save the file without thousands separators, or add a 0 after the decimals"
            self.refuse(ambiguous, name, f"could have decimals or a thousands separator; {advice}")
        if self.delimiter != ",":
            self.warnings.append(f"the point in {self.place(ambiguous.index(True), name)} is read as decimal")
        return "."

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Return the decimal marks that any cell of the table proves."""
        return decimal_marks(cell for row in self.rows for cell in row.cells)


def _without_signs(cell: str) -> str:
    """Strip a plus group's sign or a footnote's star. A cell with neither keeps its type, such as Stored."""
    stripped = cell.strip("+* ")
    return cell if stripped == cell else stripped


def _value(by_mark: dict[str, float], decimal_mark: str) -> float:
    """Return a cell's reading under this decimal mark, or else its only reading, or else NaN."""
    if decimal_mark in by_mark:
        return by_mark[decimal_mark]
    return next(iter(by_mark.values()), np.nan)


def read_tables(source: Source, vocabulary: Vocabulary, fewest_names: int = 2) -> list[Table]:
    """Return the table in a text file, or in each sheet of a workbook, that has enough known headings.

    Call `require_aligned` on a table before trusting its columns.
    """
    if has_sheets(source):
        tables = [
            table_in(rows, vocabulary, "", sheet, fewest_names) for sheet, rows in sheet_rows(source).items()
        ]
    else:
        tables = [_text_table(source, vocabulary, fewest_names)]
    if all(table is None for table in tables) and vocabulary.candidates(["year"]):
        tables = [_table_across(rows, vocabulary, sheet) for sheet, rows in every_sheet(source).items()]
    return [table for table in tables if table is not None]


def _text_table(source: Source, vocabulary: Vocabulary, fewest_names: int) -> Table | None:
    """Return the table in a text, split at the delimiter that gives the best header."""
    headers = {}
    for delimiter in DELIMITERS:
        header = find_header(first_rows(source, delimiter), vocabulary, fewest_names)
        if header is not None:
            headers[delimiter] = header
    if not headers:
        return None
    delimiter = max(headers, key=lambda mark: headers[mark].score)
    require_table_size(source)
    # Headings of several words hold known names when split at blanks, but then do not fit their rows.
    if delimiter == " " and not headers[delimiter].fits_rows and first_headings(source):
        return None
    return table_in(list(text_rows(source.text, delimiter)), vocabulary, delimiter, fewest_names=fewest_names)


def table_in(
    rows: list[Row], vocabulary: Vocabulary, delimiter: str = "", sheet: str = "", fewest_names: int = 2
) -> Table | None:
    """Return the table under the likeliest header, without its comments, units and footer."""
    if sheet:
        rows = _padded(rows)
    header = find_header(rows, vocabulary, fewest_names)
    if header is None:
        return None
    headings = rows[header.position].cells
    body = [row for row in rows[header.position + 1 :] if row.cells != headings and not is_comment(row)]
    if delimiter == " ":
        headings = rejoin_units(headings)
    if body and is_units(body[0]):
        headings = with_units(headings, body.pop(0))

    year_column = _year_column(headings, body, vocabulary)
    if year_column is None:
        body, warnings = without_footer(body)
    else:
        body, warnings = without_summaries(body, year_column, split_at_blanks=delimiter == " ")

    if delimiter and has_row_names(headings, body):
        headings = ["", *headings]
    if starts_with_years(headings, body, vocabulary):
        has_placeholder = len(body[0].cells) <= len(headings)  # such as "X", over the years
        other_headings = headings[1:] if has_placeholder else headings
        headings = ["year", *other_headings]
    return Table(headings, body, vocabulary.candidates(headings), delimiter, sheet, warnings)


def _year_column(headings: list[str], body: list[Row], vocabulary: Vocabulary) -> int | None:
    """Return which cell of a row holds its year, or None unless the table is one that every row dates."""
    columns = vocabulary.candidates(headings)
    if not body or _FINER_THAN_YEARS & columns.keys():
        return None
    if "year" not in columns:
        return 0 if starts_with_years(headings, body[:1], vocabulary) else None
    row_names = int(has_row_names(headings, body[:1]))
    return columns["year"][0] + row_names


def _padded(rows: list[Row]) -> list[Row]:
    """Give a sheet's rows back the empty cells at their ends, which a workbook does not store."""
    width = max((len(row.cells) for row in rows[:HEADER_ROWS]), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _table_across(rows: list[Row], vocabulary: Vocabulary, sheet: str) -> Table | None:
    """Return the table whose years run along a row, turned so that it has a row for each year."""
    position = _row_of_years(rows)
    if position is None:
        return None
    header = ["year", *rows[position].cells[1:]]
    body = [row.cells for row in rows[position + 1 : position + _MOST_ROWS_ACROSS] if not is_comment(row)]
    headings, *file_columns = zip_longest(header, *body, fillvalue="")
    columns = vocabulary.candidates(headings)
    if len(columns) < 2:
        return None

    turned = [Row(number, list(cells)) for number, cells in enumerate(file_columns, start=2) if any(cells)]
    warnings = []
    years = years_among(row.cells[0] for row in turned)
    while not YEAR.fullmatch(turned[-1].cells[0]) and not is_mistyped_year(turned[-1].cells[0], years):
        last = turned.pop()
        warnings.append(f"column {last.line} is left out, since its heading is not a year")
    return Table(list(headings), turned, columns, sheet=sheet, warnings=warnings, across=True)


def _row_of_years(rows: list[Row]) -> int | None:
    """Return the position of the first row in which most cells, and at least three, are years."""
    for position, row in enumerate(rows[:HEADER_ROWS]):
        years = [cell for cell in row.cells[1:] if YEAR.fullmatch(cell)]
        if len(years) > max(2, len(row.cells) / 2):
            require_within_limit("years", len(years))
            return position
    return None
