"""Any table with a header row, whose cells know their place in the file."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise, zip_longest
from typing import Self

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit
from fishref.readers.source import MB, Source
from fishref.readers.table.headings import Vocabulary, split_unit
from fishref.readers.table.numerals import MISSING, decimal_marks, readings
from fishref.readers.table.sheets import (
    DELIMITERS,
    Row,
    every_sheet,
    has_sheets,
    require_table_size,
    sheet_rows,
    text_rows,
)

HEADER_ROWS = 100
SUMMARY = re.compile(
    r"([a-z]+\.? ?)??(totals?|sum|suma|mean|median|average|avg|media|promedio|gm|min|max)\b", re.IGNORECASE
)
YEAR = re.compile(r"(1[6-9]|20)\d\d(\.0*)?\*?")


@dataclass(frozen=True)
class Table:
    """The rows under a header. `columns` gives the columns that could be each name of a Vocabulary.

    A workbook's table has a `sheet` and no `delimiter`. Reading a column adds any doubts to `warnings`.
    """

    headings: list[str]
    rows: list[Row]
    columns: dict[str, list[int]]
    delimiter: str = ""
    sheet: str = ""
    warnings: list[str] = field(default_factory=list)
    across: bool = False  # whether the file has its years along a row, so that `rows` are its columns

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def heading(self, name: str) -> str:
        """The file's heading for a name."""
        if name not in self:
            raise InputError(f"no column for {name} among {', '.join(self.headings)}; map it with `columns`")
        return self.headings[self.columns[name][0]]

    def unit(self, name: str) -> str:
        """The unit that the heading states, if any."""
        return split_unit(self.heading(name))[1]

    def place(self, row: int, name: str | None = None) -> str:
        """Where a row, or its cell for a name, is in the file."""
        line = self.rows[row].line
        along, other = ("column", "row") if self.across else ("row" if self.sheet else "line", "column")
        where = f"sheet {self.sheet!r}, {along} {line}" if self.sheet else f"{along} {line}"
        return f"{where}, {other} {self.heading(name)!r}" if name else where

    def under(self, vocabulary: Vocabulary) -> Self:
        """The same table, with its columns named by another vocabulary."""
        return replace(self, columns=vocabulary.candidates(self.headings))

    def take(self, rows: Iterable[int]) -> Self:
        """The table cut to some rows, with warnings of its own."""
        return replace(self, rows=[self.rows[row] for row in rows], warnings=list(self.warnings))

    def groups(self, labels: Iterable[str]) -> dict[str, Self]:
        """The table split by a label for each row."""
        rows: dict[str, list[int]] = {}
        for row, label in enumerate(labels):
            rows.setdefault(label, []).append(row)
        return {label: self.take(members) for label, members in rows.items()}

    def cells(self, name: str) -> list[str]:
        """A column as text, with every spelling of "missing" as an empty string."""
        heading = self.heading(name)
        cells, *rivals = ([_cell(row, column) for row in self.rows] for column in self.columns[name])
        for column, rival in zip(self.columns[name][1:], rivals, strict=True):
            other = self.headings[column]
            if not any(cells):
                cells, heading = rival, other
            elif rival != cells and any(rival):
                if split_unit(other)[0] == split_unit(heading)[0]:
                    raise InputError(f"columns {heading!r} and {other!r} both give {name}; keep or map one")
                self.warnings.append(f"{name} is read from column {heading!r}, not {other!r}")
        return cells

    def numbers(self, name: str, missing: Collection[float] = ()) -> Floats:
        """A column as numbers: NaN for a missing cell, or for one of the codes in `missing`."""
        values = self._parsed(name, self.cells(name))
        if (coded := np.isin(values, list(missing))).any():
            row = int(coded.argmax())
            self.warnings.append(f"{values[row]:g} is read as missing, first in {self.place(row, name)}")
        return np.where(coded, np.nan, values)

    def whole_numbers(self, name: str) -> Ints:
        """A column of labels such as years or ages, none of them missing. "15+" is 15, and "2024*" 2024."""
        cells = self.cells(name)
        values = self._parsed(
            name, [cell.strip("+* ") if cell.strip("+* ") != cell else cell for cell in cells]
        )
        self.refuse(np.isnan(values), name, "is missing")
        self.refuse((values != np.round(values)) | (np.abs(values) > 1e9), name, "is not a whole number")
        return values.astype(np.int64)

    def refuse(self, faulty: Sequence[bool] | np.ndarray, name: str, fault: str) -> None:
        """Raise InputError, naming the place and the cell, at the first faulty row if there is one."""
        if np.any(faulty):
            row = int(np.argmax(faulty))
            cell = self.cells(name)[row][:40]
            raise InputError(f"{self.place(row, name)}: {f'{cell!r}' if cell else 'the value'} {fault}")

    def require_aligned(self) -> None:
        """Refuse rows whose cells may have slipped into the wrong columns."""
        width = len(self.headings)
        for index, (_, cells) in enumerate(self.rows if self.delimiter else []):
            if any(cells[width:]) or (0 < len(cells) < width and any(self.headings[len(cells) :])):
                raise InputError(
                    f"{self.place(index)} has {len(cells)} cells, but the header has {width}; "
                    "look for a stray or lost separator, and write NA for a missing value"
                )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows for cell in row.cells)

    def _parsed(self, name: str, cells: list[str]) -> Floats:
        found = [readings(cell) for cell in cells]
        self.refuse([bool(c) and not f for c, f in zip(cells, found, strict=True)], name, "is not a number")
        doubtful = [len(set(values.values())) > 1 for values in found]
        mark = self._decimal_mark(name, cells, doubtful) if any(doubtful) else "."
        values = np.array([f.get(mark, next(iter(f.values()), np.nan)) for f in found], dtype=float)
        self.refuse(np.isinf(values), name, "is too large")
        return values

    def _decimal_mark(self, name: str, cells: list[str], doubtful: list[bool]) -> str:
        """The mark that settles cells such as 1,234: the one that the column proves, or else the table."""
        marks = decimal_marks(cells) or self._decimal_marks
        if len(marks) == 1:
            return min(marks)
        has_comma = any("," in cell for cell in cells)
        if marks or has_comma or self.delimiter in (";", ""):
            advice = "save the file without thousands separators, or add a 0 after the decimals"
            self.refuse(doubtful, name, f"could have decimals or a thousands separator; {advice}")
        if self.delimiter != ",":
            self.warnings.append(f"the point in {self.place(doubtful.index(True), name)} is read as decimal")
        return "."


def _cell(row: Row, column: int) -> str:
    cell = row.cells[column] if column < len(row.cells) else ""
    return "" if cell.lower() in MISSING else cell


def read_tables(source: Source, vocabulary: Vocabulary) -> list[Table]:
    """The table in a text file, or in each sheet of a workbook, that has two or more known headings.

    Call `require_aligned` on a table before trusting its columns.
    """
    if has_sheets(source):
        tables = [_table(rows, vocabulary, sheet=sheet) for sheet, rows in sheet_rows(source).items()]
    else:
        tables = [_text_table(source, vocabulary)]
    if all(table is None for table in tables) and vocabulary.candidates(["year"]):
        tables = [_across(rows, vocabulary, sheet) for sheet, rows in every_sheet(source).items()]
    return [table for table in tables if table is not None]


def first_headings(source: Source) -> list[str]:
    """The cells of the first row that stands over a row of figures, for a message that lists them."""
    for rows in every_sheet(source).values():
        for row, below in pairwise(rows[:HEADER_ROWS]):
            if 1 < len(row.cells) == len(below.cells) and _has_figures(below) and not _has_figures(row):
                return row.cells
    return []


def is_footer(row: Row) -> bool:
    """Whether a row at the end of a table is a note, a total or a mean."""
    return not _has_figures(row) or SUMMARY.match(next(filter(None, row.cells))) is not None


def _text_table(source: Source, vocabulary: Vocabulary) -> Table | None:
    scores = {mark: _header(_first_rows(source, mark), vocabulary)[0] for mark in DELIMITERS}
    delimiter = max(scores, key=scores.__getitem__)
    if scores[delimiter][0] < 2:
        return None
    require_table_size(source)
    # Headings of several words hold known names when split at blanks, but then do not fit their rows.
    if delimiter == " " and scores[delimiter][0] == 2 and first_headings(source):
        return None
    return _table(list(text_rows(source.text, delimiter)), vocabulary, delimiter=delimiter)


def _across(rows: list[Row], vocabulary: Vocabulary, sheet: str) -> Table | None:
    """The table whose years run along a row, with a quantity in each row under it."""
    for index, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        years = list(filter(YEAR.fullmatch, cells[1:]))
        if len(years) > max(2, len(cells) / 2):
            require_within_limit("years", len(years))
            body = [row.cells for row in rows[index + 1 : index + 1000] if not _is_comment(row)]
            headings, *columns = zip_longest(["year", *cells[1:]], *body, fillvalue="")
            found = vocabulary.candidates(headings)
            turned = [Row(number, list(column)) for number, column in enumerate(columns, 2) if any(column)]
            notes = []
            while not YEAR.fullmatch(turned[-1].cells[0]):
                notes.append(f"column {turned.pop().line} is left out, since its heading is not a year")
            return Table(list(headings), turned, found, "", sheet, notes, True) if len(found) > 1 else None
    return None


def _starts_with_years(headings: list[str], body: list[Row], vocabulary: Vocabulary) -> bool:
    """Whether the only years are in a first column with no heading, as R writes row names."""
    if not body or "year" in vocabulary.candidates(headings) or not vocabulary.candidates(["year"]):
        return False
    unheaded = headings[0] in ("", "X", "Unnamed: 0", "...1") or len(body[0].cells) == len(headings) + 1
    return unheaded and all(YEAR.fullmatch(row.cells[0]) for row in body)


def _first_rows(source: Source, delimiter: str) -> list[Row]:
    """Each line split alone, so that a wrong delimiter cannot open a quotation that swallows the rest."""
    lines = islice(filter(str.strip, source.text[:MB].split("\n")), HEADER_ROWS)
    return [row for line in lines for row in text_rows(line[:20_000], delimiter)]


def _header(rows: list[Row], vocabulary: Vocabulary) -> tuple[tuple[int, int], int]:
    """The score and index of the likeliest header: the row with most known names that fits the rows below."""
    best = (0, 0), 0
    for index, row in enumerate(rows[:HEADER_ROWS]):
        below = [other for other in rows[index + 1 : index + 4] if _has_figures(other)]
        names = len(vocabulary.candidates(row.cells[:1000]))
        if names + _starts_with_years(row.cells, below, vocabulary) > 1:
            fits = any(0 <= len(other.cells) - len(row.cells) <= 1 for other in below)
            best = max(best, ((2 + fits, names), index), key=lambda found: found[0])
    return best


def _table(rows: list[Row], vocabulary: Vocabulary, delimiter: str = "", sheet: str = "") -> Table | None:
    if sheet:
        width = max((len(row.cells) for row in rows[:HEADER_ROWS]), default=0)
        rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    score, index = _header(rows, vocabulary)
    if not score[0]:
        return None
    headings = rows[index].cells
    body = [row for row in rows[index + 1 :] if row.cells != headings and not _is_comment(row)]
    if delimiter == " ":
        headings = _rejoined(headings)
    if body and _is_units(body[0]):
        units = [unit.strip("()[]") for unit in body.pop(0).cells] + [""] * len(headings)
        headings = [f"{name} ({unit})" if unit else name for name, unit in zip(headings, units, strict=False)]
    warnings = []
    while body and is_footer(body[-1]):
        warnings.append(f"line {body.pop().line} is left out as a footer")
    if delimiter and _has_row_names(headings, body):
        headings = ["", *headings]
    if _starts_with_years(headings, body, vocabulary):
        headings = ["year", *(headings if len(body[0].cells) > len(headings) else headings[1:])]
    return Table(headings, body, vocabulary.candidates(headings), delimiter, sheet, warnings[::-1])


def _rejoined(headings: list[str]) -> list[str]:
    """Blank-separated headings, with each bracketed unit back on its name and no leading comment sign."""
    joined: list[str] = []
    for word in headings[headings[0] == "#" :]:
        if joined and (word.startswith("(") or joined[-1].count("(") > joined[-1].count(")")):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _has_figures(row: Row) -> bool:
    """Whether a row holds data, which start with a number or a date or have numbers in several cells."""
    filled = [cell for cell in row.cells if cell]
    figures = [bool(re.fullmatch(r"[-+−.,]?\d[\d\W_eET]*", cell)) for cell in filled]
    words = len(filled) - sum(figures)
    return figures[0] or sum(figures) > 1 or (any(figures) and words < 2 and not filled[0].endswith(":"))


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not re.match("#[A-Z/0]+[!?]?$", row.cells[0])


def _is_units(row: Row) -> bool:
    return not any(readings(cell) for cell in row.cells if cell not in ("000", "1000")) and not _has_figures(
        row
    )


def _has_row_names(headings: list[str], rows: list[Row]) -> bool:
    """Whether R wrote a name before each row and no heading over it.

    Unquoted decimal commas also lengthen every row, so a first column of years counts only if it is repeated.
    """
    if any(len(row.cells) != len(headings) + 1 for row in rows) or not any(row.cells[-1] for row in rows):
        return False
    are_years = all(re.fullmatch(r"(1[89]|20)\d\d", row.cells[0]) for row in rows)
    are_copies = all(row.cells[0] in row.cells[1:] for row in rows)
    return len({row.cells[0] for row in rows}) == len(rows) and (are_copies or not are_years)
