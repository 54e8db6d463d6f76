"""The free-format lines of numbers that Lowestoft data and tuning files are made of."""

import re
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution
from fishref.errors import InputError
from fishref.readers.sizes import MOST

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(e[-+]?\d+)?", re.IGNORECASE)
THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
YEARS_WITH_COMMA = re.compile(r'\d{4}"?\s*,\s*"?\d{4}\b')
COMMENT_LINE = re.compile(r"#(?!N/A)")  # #N/A is a spreadsheet's missing value
MISSING = {"", "na", "nan", "n/a", "#n/a", "."}
DOS_END_OF_FILE = "\x1a"

CALENDAR_YEARS = range(1000, 3000)
HEADER_LINES = 5  # a title, then codes, years, ages and a format code
LONGEST_NUMBER = 49  # characters
MAX_YEARS = MOST["years"]
MAX_AGES = MOST["ages"]
MAX_CHARACTERS = 5_000_000

# The codes of a block's warnings.
EXTRA_AGES = "extra-ages"
EXTRA_ROWS = "extra-rows"


@dataclass(frozen=True)
class Line:
    """A line's leading numbers, NaN for NA, and the first `word` after them, where a comment begins."""

    number: int
    text: str
    values: tuple[float, ...]
    word: str

    @property
    def starts_with_years(self) -> bool:
        """Return whether the line's first two numbers are years."""
        return len(self.values) >= 2 and all(value in CALENDAR_YEARS for value in self.values[:2])

    @property
    def is_years(self) -> bool:
        """Return whether the line holds a first and a last year, and no other number."""
        return len(self.values) == 2 and self.starts_with_years

    def fault(self, cause: str) -> InputError:
        """Return an error that points to this line."""
        return InputError(f"line {self.number}: {cause}")

    def span(self, axis: str, limit: int) -> Ints:
        """Return the years or ages from this header line's first number to its second."""
        ends = self.values[:2]
        if len(ends) < 2 or not all(end.is_integer() and -1 <= end < 10_000 for end in ends):
            raise self.fault(f"expected the first and last {axis}, found {self.text[:40]!r}")
        first, last = map(int, ends)
        if not 0 <= last - first < limit:
            raise self.fault(f"{axis}s {first} to {last} must run upwards, and number at most {limit}")
        return np.arange(first, last + 1)


def bare(line: str) -> str:
    """Return a line without the padding and quotes that a spreadsheet adds."""
    return line.strip().rstrip(",; \t").strip("\"' \t")


def before_end_mark(text: str) -> str:
    """Return the text up to any DOS end-of-file mark."""
    return text.partition(DOS_END_OF_FILE)[0]


def split_lines(text: str, strict: bool = True) -> list[Line]:
    """Parse the lines that hold something, up to any DOS end-of-file mark.

    If `strict`, refuse commas that could mark either thousands or decimals.
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a Lowestoft file may hold at most {MAX_CHARACTERS:,} characters")
    lines_by_number = {}
    for number, padded_line in enumerate(before_end_mark(text).split("\n"), start=1):
        line = bare(padded_line)
        if line and not COMMENT_LINE.match(line):
            lines_by_number[number] = line
    comma = _comma_meaning(lines_by_number, strict)
    return [_parse_line(number, line, comma) for number, line in lines_by_number.items()]


def _comma_meaning(lines_by_number: dict[int, str], strict: bool) -> str:
    """Return what to put for a comma between digits: "," if it separates, "." for decimals, or else ""."""
    header = list(lines_by_number.values())[:HEADER_LINES]
    if any(YEARS_WITH_COMMA.match(line) for line in header):
        return ","
    cells = _cells_with_commas(lines_by_number)
    if not cells:
        return ","

    could_be_thousands = all(THOUSANDS.fullmatch(cell) for cell in cells)
    could_be_decimals = all(DECIMAL_COMMA.fullmatch(cell) for cell in cells)
    if strict and could_be_thousands and could_be_decimals:
        cell, line_number = next(iter(cells.items()))
        raise InputError(
            f"line {line_number}: the comma in {cell!r} could mark thousands or decimals; "
            "write numbers with a decimal point and no grouping"
        )
    if could_be_thousands:
        return ""
    return "." if could_be_decimals else ","


def _cells_with_commas(lines_by_number: dict[int, str]) -> dict[str, int]:
    """Map each cell that has a comma between digits to the last line that holds it."""
    cells = {}
    for number, line in lines_by_number.items():
        if number == 1:  # the title
            continue
        for cell in re.split(r'[\s;"]+', line):
            if cell[:1].isalpha() and cell != "NA":  # a comment begins
                break
            if "," in cell and re.search(r"\d,\d", cell):
                cells[cell] = number
    return cells


def _parse_line(number: int, text: str, comma: str) -> Line:
    """Read a line's numbers up to its first word, with `comma` put for any comma before a digit."""
    cleaned = re.sub(r",(?=\d)", comma, text)
    cleaned = cleaned.replace('"', "").replace("\N{MINUS SIGN}", "-")
    cleaned = re.sub(r"(?<=\d)(?=[#!])", " ", cleaned)  # a comment may touch the last number
    values = []
    for cell in re.split(r"\s*[,;]\s*|\s+", cleaned):
        digits = cell.removesuffix("+")  # the mark of a plus group
        if cell.lower() in MISSING:
            values.append(np.nan)
        elif len(cell) <= LONGEST_NUMBER and NUMBER.fullmatch(digits):
            values.append(float(digits.lower().replace("d", "e")))  # Fortran writes 1e3 as 1d3
        else:
            return Line(number, text, tuple(values), cell)
    return Line(number, text, tuple(values), "")


@dataclass(frozen=True)
class Block:
    """(row, column) `values`, the line on which each row `starts`, and the `rest` of the lines."""

    values: Floats
    starts: list[Line]
    rest: list[Line]
    warnings: list[Caution]


class _Row(NamedTuple):
    """One year's numbers, which may take several lines, and the line on which they start."""

    values: list[float]
    start: Line


def read_block(lines: list[Line], years: Ints, width: int) -> Block:
    """Read one row of `width` values for each year. A row may wrap, and carry its year at either end."""
    rows: list[_Row] = []
    position = 0
    for year in years:
        if position == len(lines) or _is_comment(lines[position], years):
            cause = f"the header promises {len(years)} rows, but the data end after {len(rows)}"
            if not lines:
                raise InputError(cause)
            line = lines[min(position, len(lines) - 1)]
            raise line.fault(f"{cause}, at {line.text[:30]!r}")
        row, position = _next_row(lines, position, width, year)
        rows.append(row)

    rows = _without_year_labels(rows, years, width)
    later_lines = lines[position:]
    return Block(
        values=np.array([row.values[:width] for row in rows]),
        starts=[row.start for row in rows],
        rest=later_lines,
        warnings=_surplus_warnings(rows, later_lines, width),
    )


def _surplus_warnings(rows: list[_Row], later_lines: list[Line], width: int) -> list[Caution]:
    """Warn of values beyond the header's ages, and of rows beyond its years."""
    warnings = []
    long_rows = [row for row in rows if np.any(row.values[width:])]
    if long_rows:
        warnings.append(
            Caution(
                f"line {long_rows[0].start.number}: values beyond the header's ages were left out",
                code=EXTRA_AGES,
            )
        )

    extra_rows = list(takewhile(lambda line: not line.word and len(line.values) >= width, later_lines))
    if len(rows) == 1:  # copies of the only row add nothing to it
        extra_rows = [line for line in extra_rows if line.values != rows[0].start.values]
    if extra_rows:
        line_number = later_lines[0].number
        warnings.append(
            Caution(
                f"line {line_number}: rows beyond those that the header promises were left out",
                code=EXTRA_ROWS,
            )
        )
    return warnings


def _is_comment(line: Line, years: Ints) -> bool:
    """Return whether a line is a note. Notes under the data often start with a year, and are no rows."""
    if not line.values:
        return True
    nearby_years = range(years[0], years[-1] + 3)
    return len(line.values) == 1 and line.word.isalpha() and line.values[0] in nearby_years


def _next_row(lines: list[Line], position: int, width: int, year: int) -> tuple[_Row, int]:
    """Read the row that starts at `position`, and return it with the position of the line after it."""
    first_line = lines[position]
    last_line = first_line
    values = list(first_line.values)
    position += 1
    while not last_line.word and position < len(lines) and lines[position].values:
        next_line = lines[position]
        # A leading year takes the place of one value, which may then wrap on its own.
        has_leading_year = values[0] == year and width > 1 and len(next_line.values) == 1
        full_length = width + 1 if has_leading_year else width
        if len(values) >= full_length:
            break
        values.extend(next_line.values)
        last_line = next_line
        position += 1

    is_short = len(values) < width
    if is_short and last_line.word:
        raise last_line.fault(f"{last_line.word[:30]!r} is not a number")
    # A wrapped row that does not end with its line is a short row that has run into the next.
    is_wrapped = last_line is not first_line
    overruns = is_wrapped and len(values) > width and year not in (values[0], values[width])
    if is_short or overruns:
        raise first_line.fault(f"expected {width} values in this row, found {len(first_line.values)}")
    return _Row(values, first_line), position


def _without_year_labels(rows: list[_Row], years: Ints, width: int) -> list[_Row]:
    """Return the rows without their years. Rows are labelled if most have a year at the same end."""
    nearby_years = range(years[0] - 5, years[-1] + 6)
    for label_position in (-1, 0):
        labels = [row.values[label_position] for row in rows if len(row.values) > width]
        if sum(label in nearby_years for label in labels) <= len(rows) / 2:
            continue
        if sorted(labels) == list(years):  # every year is there, though perhaps not in order
            rows = [rows[index] for index in np.argsort(labels)]
        return [_drop_label(row, label_position, year, width) for row, year in zip(rows, years, strict=True)]

    # A year after only some rows is a note.
    bare_rows = []
    for row, year in zip(rows, years, strict=True):
        if row.values[width:] == [year]:
            row = _Row(row.values[:width], row.start)
        bare_rows.append(row)
    return bare_rows


def _drop_label(row: _Row, label_position: int, year: int, width: int) -> _Row:
    """Remove the year from the start (0) or the end (-1) of a row. It must agree with the header's `year`."""
    values = list(row.values)
    label = values.pop(label_position)
    if len(row.values) <= width:
        # A row may lack a trailing year. It may not lack a leading year, or a value.
        if label_position == 0 or label == year:
            raise row.start.fault(
                f"expected {width} values and the year, found {len(row.values)} numbers in all"
            )
        return row
    if label != year:
        raise row.start.fault(f"the row is labelled {label:g}, but by the header it is year {year}")
    return _Row(values, row.start)
