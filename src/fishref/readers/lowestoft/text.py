"""The free-format lines of numbers that Lowestoft data and tuning files are made of."""

import re
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.sizes import MOST

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(e[-+]?\d+)?", re.IGNORECASE)
THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
MISSING = {"", "na", "nan", "n/a", "#n/a", "."}
MAX_YEARS, MAX_AGES, MAX_CHARACTERS = MOST["years"], MOST["ages"], 5_000_000


@dataclass(frozen=True)
class Line:
    """A line's leading numbers, NaN for NA, and the first `word` after them, where a comment begins."""

    number: int
    text: str
    values: tuple[float, ...]
    word: str

    @property
    def is_years(self) -> bool:
        """Whether the line holds a first and a last year."""
        return len(self.values) == 2 and all(value in range(1000, 3000) for value in self.values)

    def fault(self, cause: str) -> InputError:
        """An error that points here."""
        return InputError(f"line {self.number}: {cause}")

    def span(self, axis: str, limit: int) -> Ints:
        """The years or ages from this header line's first number to its second."""
        ends = self.values[:2]
        if len(ends) < 2 or not all(end.is_integer() and -1 <= end < 10_000 for end in ends):
            raise self.fault(f"expected the first and last {axis}, found {self.text[:40]!r}")
        first, last = map(int, ends)
        if not 0 <= last - first < limit:
            raise self.fault(f"{axis}s {first} to {last} must run upwards, and number at most {limit}")
        return np.arange(first, last + 1)


def bare(line: str) -> str:
    """A line without the padding and quotes that a spreadsheet adds."""
    return line.strip().rstrip(",; \t").strip("\"' \t")


def split_lines(text: str, strict: bool = True) -> list[Line]:
    """The lines that hold something, up to a DOS end-of-file mark. Unless `strict`, commas raise no doubt."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a Lowestoft file may hold at most {MAX_CHARACTERS:,} characters")
    texts = enumerate(map(bare, text.partition("\x1a")[0].split("\n")), start=1)
    kept = {number: line for number, line in texts if line and not re.match(r"#(?!N/A)", line)}
    separated = any(re.match(r'\d{4}"?\s*,\s*"?\d{4}\b', line) for line in list(kept.values())[:5])
    comma = "," if separated else _comma_meaning(kept, strict)
    return [_line(number, line, comma) for number, line in kept.items()]


def _comma_meaning(lines: dict[int, str], strict: bool) -> str:
    """What stands for a comma between digits: "," if it separates, "." for decimals, "" for thousands."""
    cells = {
        cell: number
        for number, line in lines.items()
        for cell in takewhile(lambda cell: not cell[:1].isalpha() or cell == "NA", re.split(r'[\s;"]+', line))
        if number > 1
    }
    commas = [cell for cell in cells if re.search(r"\d,\d", cell)]
    if not commas:
        return ","
    if not all(map(THOUSANDS.fullmatch, commas)):
        return "." if all(map(DECIMAL_COMMA.fullmatch, commas)) else ","
    if strict and all(map(DECIMAL_COMMA.fullmatch, commas)):
        raise InputError(
            f"line {cells[commas[0]]}: the comma in {commas[0]!r} could mark thousands or decimals; "
            "write numbers with a decimal point and no grouping"
        )
    return ""


def _line(number: int, text: str, comma: str) -> Line:
    plain = re.sub(r",(?=\d)", comma, text).replace('"', "").replace("\N{MINUS SIGN}", "-")
    values = []
    for cell in re.split(r"\s*[,;]\s*|\s+", re.sub(r"(?<=\d)(?=[#!])", " ", plain)):
        if cell.lower() in MISSING:
            values.append(np.nan)
        elif len(cell) < 50 and NUMBER.fullmatch(digits := cell.removesuffix("+")):
            values.append(float(digits.lower().replace("d", "e")))
        else:
            return Line(number, text, tuple(values), cell)
    return Line(number, text, tuple(values), "")


@dataclass(frozen=True)
class Block:
    """(row, column) `values`, the line on which each row starts, and the lines left after them."""

    values: Floats
    starts: list[Line]
    rest: list[Line]
    warnings: list[str]


def read_block(lines: list[Line], years: Ints, width: int) -> Block:
    """One row of `width` values for each year. A row may wrap, and carry its year at either end."""
    rows: list[list[float]] = []
    starts, position = [], 0
    for year in years:
        if position == len(lines) or _is_comment(lines[position], years):
            cause = f"the header promises {len(years)} rows, but the data end after {len(rows)}"
            if not lines:
                raise InputError(cause)
            line = lines[min(position, len(lines) - 1)]
            raise line.fault(cause + f", at {line.text[:30]!r}")
        starts.append(lines[position])
        row, position = _next_row(lines, position, width, year)
        rows.append(row)
    rows, starts = _unlabelled(rows, starts, years, width)
    warnings = []
    if ragged := [line for line, row in zip(starts, rows, strict=True) if np.any(row[width:])]:
        warnings.append(f"line {ragged[0].number}: values beyond the header's ages were left out")
    rest = lines[position:]
    surplus = takewhile(lambda line: not line.word and len(line.values) >= width, rest)
    if any(len(rows) > 1 or line.values != starts[0].values for line in surplus):
        warnings.append(f"line {rest[0].number}: rows beyond those that the header promises were left out")
    return Block(np.array([row[:width] for row in rows]), starts, rest, warnings)


def _is_comment(line: Line, years: Ints) -> bool:
    """Notes under the data often start with a year, which must not pass for a missing row."""
    dated = len(line.values) == 1 and line.word.isalpha() and line.values[0] in range(years[0], years[-1] + 3)
    return dated or not line.values


def _next_row(lines: list[Line], position: int, width: int, year: int) -> tuple[list[float], int]:
    first = last = lines[position]
    row = list(first.values)
    position += 1
    while not last.word and position < len(lines) and lines[position].values:
        # A leading year takes the place of one value, which may then wrap on its own.
        labelled = row[0] == year and width > 1 and len(lines[position].values) == 1
        if len(row) >= width + labelled:
            break
        last = lines[position]
        row += last.values
        position += 1
    if len(row) < width and last.word:
        raise last.fault(f"{last.word[:30]!r} is not a number")
    # A wrapped row that does not end with its line is a short row that has run into the next.
    if len(row) < width or (last is not first and row[width:] != [] and year not in (row[0], row[width])):
        raise first.fault(f"expected {width} values in this row, found {len(first.values)}")
    return row, position


def _unlabelled(
    rows: list[list[float]], starts: list[Line], years: Ints, width: int
) -> tuple[list[list[float]], list[Line]]:
    """The rows without their year labels, which must agree with the header."""
    for end in (-1, 0):
        labels = [row[end] if len(row) > width else None for row in rows]
        if sum(label in range(years[0] - 5, years[-1] + 6) for label in labels) <= len(rows) / 2:
            continue
        if None not in labels and sorted(labels) == list(years):  # type: ignore[type-var]
            order = np.argsort(np.array(labels))
            rows, starts, labels = [rows[i] for i in order], [starts[i] for i in order], list(years)
        for row, line, label, year in zip(rows, starts, labels, years, strict=True):
            if label is None and (row[end] == year or end == 0):
                raise line.fault(f"expected {width} values and the year, found {len(row)} numbers in all")
            if label not in (None, year):
                raise line.fault(f"the row is labelled {label:g}, but by the header it is year {year}")
        kept = slice(1, None) if end == 0 else slice(-1)
        return [row[kept] if len(row) > width else row for row in rows], starts
    # A year after only some rows is a note.
    return [
        row[:width] if row[width:] == [year] else row for row, year in zip(rows, years, strict=True)
    ], starts
