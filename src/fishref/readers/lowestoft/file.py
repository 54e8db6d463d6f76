"""One file of a Lowestoft set: whether it is an index, data or tuning file, and what it holds.

A data file holds one quantity. Its header is a title, a line of codes, its first and last year, its first and
last age, and a format code. An index file lists the files of a set, and a tuning file holds the surveys.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import as_caution
from fishref.errors import InputError, Message
from fishref.readers.lowestoft.text import (
    EXTRA_AGES,
    MAX_AGES,
    MAX_YEARS,
    Block,
    Line,
    bare,
    before_end_mark,
    read_block,
    split_lines,
)
from fishref.readers.strays import mend_strays
from fishref.stock import LARGEST_FRACTION


class Layout(NamedTuple):
    """Whether a data file has a row for every year, and a column for every age."""

    by_year: bool
    by_age: bool


# The layout that each format code stands for.
FORMATS: dict[float, Layout] = {
    1: Layout(by_year=True, by_age=True),
    2: Layout(by_year=False, by_age=True),
    3: Layout(by_year=False, by_age=False),
    5: Layout(by_year=True, by_age=False),
}
MISSING_MARKS = (-1, -9, -99, -999, -9999)
LARGEST_VALUE = 1e30

# How much of a file is looked at to tell its kind.
HEAD_CHARACTERS = 4000
HEAD_LINES = 40
LINES_SEARCHED_FOR_YEARS = 8
PATHS_EXAMINED = 12

# A standard header has two lines before the years, and this many numbers on each line.
USUAL_YEARS_LINE = 2
USUAL_HEADER_COUNTS = [0, 2, 2, 2, 1]
FILE_NAME_ENDING = re.compile(r"\w\.[a-z]\w{0,3}$")


@dataclass(frozen=True)
class Grid:
    """A data file's (year, age) values. Unless `by_year` or `by_age`, one row or column serves for all."""

    years: Ints
    ages: Ints
    values: Floats
    by_year: bool
    by_age: bool
    warnings: list[str]

    def on(self, years: Ints, ages: Ints) -> Floats:
        """Return the values at these years and ages, with NaN where the file has none."""
        values = self.values
        if self.by_year:
            rows = values.take(years - self.years[0], axis=0, mode="clip")
            values = np.where(np.isin(years, self.years)[:, None], rows, np.nan)
        if self.by_age:
            columns = values.take(ages - self.ages[0], axis=1, mode="clip")
            values = np.where(np.isin(ages, self.ages), columns, np.nan)
        return np.broadcast_to(values, (len(years), len(ages))).copy()


@dataclass(frozen=True)
class File:
    """A text file that may belong to a Lowestoft set."""

    name: str
    text: str

    @cached_property
    def head(self) -> list[Line]:
        """Return the first lines, which are enough to tell the file's kind."""
        return split_lines(self.text[:HEAD_CHARACTERS], strict=False)[:HEAD_LINES]

    @cached_property
    def years_at(self) -> int | None:
        """Find which of the first lines gives the years. Titles run from none to several lines."""
        for position, line in enumerate(self.head[:LINES_SEARCHED_FOR_YEARS]):
            if line.starts_with_years:
                return position
        # Simulated stocks count their years from 1, so only the shape of their header gives them away.
        counts = [len(line.values) for line in self.head[: len(USUAL_HEADER_COUNTS)]]
        return USUAL_YEARS_LINE if counts == USUAL_HEADER_COUNTS else None

    @cached_property
    def sexes_at(self) -> int | None:
        """Find which of the first three lines is a lone 1 or 2, an index file's number of sexes."""
        for position, line in enumerate(self.head[:3]):
            if line.values in ((1,), (2,)):
                return position
        return None

    @cached_property
    def kind(self) -> str:
        """Return "data", "tuning" or "index", or "" for a file of some other format."""
        is_binary = "\0" in before_end_mark(self.text[:HEAD_CHARACTERS])
        if is_binary:
            return ""
        if self.years_at is not None and self.years_at + 2 < len(self.head):
            first_line, second_line = self.head[self.years_at + 1 : self.years_at + 3]
            if _is_tuning_header(first_line, second_line):
                return "tuning"
            if _is_data_header(first_line, second_line):
                return "data"
        return "index" if self._is_index() else ""

    def _is_index(self) -> bool:
        """Return whether the file gives a number of sexes, and then mostly names of files."""
        paths = [path for path in self.listed[:PATHS_EXAMINED] if path]
        file_names = [path for path in paths if FILE_NAME_ENDING.search(path.lower())]
        return self.sexes_at is not None and len(file_names) >= 2 and len(file_names) >= len(paths) / 2

    @cached_property
    def listed(self) -> list[str]:
        """Return the paths in an index file, with forward slashes, and "" for a place held by asterisks."""
        first_path_at = (self.sexes_at or 0) + 1
        return [_listed_path(line.text) for line in self.head[first_path_at:]]

    @property
    def title(self) -> str:
        """Return the first line, if it is text."""
        if not self.head or not self.head[0].word:
            return ""
        return " ".join(self.head[0].text.split())

    @property
    def code(self) -> float | None:
        """Return a data file's file-type code, if it has one: the second number on the line of codes."""
        if not self.years_at:
            return None
        codes = self.head[self.years_at - 1].values
        return codes[1] if len(codes) > 1 else None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name before any error raised within."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}, ", error.message) from None

    def grid(self, yearly: bool = False, fraction: bool = False) -> Grid:
        """Read the values of a data file, which may be a `yearly` total or a `fraction`."""
        with self.blamed():
            lines = split_lines(self.text)
            years_at = self.years_at or USUAL_YEARS_LINE
            values_at = years_at + 3
            years, ages, layout = _read_header(lines[years_at:values_at], yearly)
            # InterCatch puts a line of units over the values.
            body = list(dropwhile(_has_no_numbers, lines[values_at:]))

            row_years = years if layout.by_year else years[:1]
            if yearly:
                block = _read_totals(body, row_years, layout.by_age)
            else:
                block = read_block(body, row_years, len(ages) if layout.by_age else 1)
            _refuse_years_as_values(block, years)
            values, stray_warnings = _checked_values(block, fraction)

        warnings = block.warnings
        if layout.by_age and not layout.by_year:
            # A single row often keeps the ages of an older, longer table.
            warnings = [warning for warning in warnings if warning.code != EXTRA_AGES]
        warnings = warnings + [as_caution(warning) for warning in stray_warnings]
        return Grid(
            years=years,
            ages=ages,
            values=values,
            by_year=layout.by_year,
            by_age=layout.by_age and not yearly,
            warnings=[warning.reworded(Message(f"{self.name}, ", warning)) for warning in warnings],
        )


def _is_tuning_header(timing: Line, ages: Line) -> bool:
    """Return whether the two lines after the years are a fleet's four codes and times, and its ages."""
    return len(timing.values) == 4 and len(ages.values) in (2, 3) and max(ages.values[:2]) < MAX_AGES


def _is_data_header(ages: Line, format_code: Line) -> bool:
    """Return whether the two lines after the years are a range of ages and a format code."""
    return len(ages.values) in (2, 3) and max(ages.values[:2]) < 1000 and len(format_code.values) == 1


def _listed_path(line: str) -> str:
    """Return the path on a line of an index file, or "" if it has none."""
    path = re.split(r"\s+[#!]", line)[0]  # without a marked comment
    path = re.sub(r"(\.[A-Za-z]\w{0,3})[\"']?\s+[^\\/]*$", r"\1", path)  # without words after its suffix
    if not re.search(r"\w", path):
        return ""
    return bare(path).replace("\\", "/")


def _read_header(lines: list[Line], yearly: bool) -> tuple[Ints, Ints, Layout]:
    """Read a data file's years, ages and layout from the last three lines of its header."""
    if len(lines) < 3:
        raise InputError("line 1: expected a title, then codes, years, ages and a format code")
    years_line, ages_line, format_line = lines
    years = years_line.span("year", MAX_YEARS)
    ages = ages_line.span("age", MAX_AGES)
    if ages[0] < 0 and not yearly:
        raise ages_line.fault("ages cannot be negative")
    if not format_line.values or format_line.values[0] not in FORMATS:
        raise format_line.fault(f"the format code must be 1, 2, 3 or 5, not {format_line.text[:20]!r}")
    return years, ages, FORMATS[format_line.values[0]]


def _has_no_numbers(line: Line) -> bool:
    """Return whether a line holds neither a value nor any digit."""
    return not line.values and not re.search(r"\d", line.text)


def _read_totals(body: list[Line], years: Ints, by_age: bool) -> Block:
    """Read one value a year.

    Some programs write the values across the page, and repeat them until they fill a table of years by ages.
    """
    values: list[float] = []
    lines_of_values: list[Line] = []
    for line in body:
        if not line.word:
            values.extend(line.values)
            lines_of_values.extend([line] * len(line.values))

    if len(values) >= years.size and len(body[0].values) > 1:
        totals = np.array(values[: years.size])
        repeated_totals = np.resize(totals, len(values))
        if np.array_equal(values, repeated_totals, equal_nan=True):
            return Block(totals[:, None], lines_of_values, rest=[], warnings=[])

    if by_age and body:
        distinct_values = set(body[0].values) - {years[0]}
        if len(distinct_values) > 1:
            raise body[0].fault("expected one tonnage a year, found a table")
    return read_block(body, years, 1)


def _refuse_years_as_values(block: Block, years: Ints) -> None:
    """Refuse a block whose first or last column is the years, which must have filled out short rows."""
    if years.size > 1 and any(np.array_equal(block.values[:, column], years) for column in (0, -1)):
        raise block.starts[0].fault("each row has its year, but too few values for the header's ages")


def _checked_values(block: Block, fraction: bool) -> tuple[Floats, list[str]]:
    """Return a block's values with NaN for missing ones, and a warning for any that were mended."""

    def describe_cell(row: int, column: int) -> str:
        return f"line {block.starts[row].number}, column {column + 1}"

    values = np.where(np.isin(block.values, MISSING_MARKS), np.nan, block.values)
    values, stray_warnings = mend_strays(values, "a value", describe_cell, fraction)
    faults = {
        "is negative; mark a missing value with -1 or NA": values < 0,
        "is too large": values > LARGEST_VALUE,
        "is above 1, but this file holds proportions": (values > LARGEST_FRACTION) & fraction,
    }
    for fault, is_faulty in faults.items():
        if is_faulty.any():
            row, column = np.argwhere(is_faulty)[0]
            raise block.starts[row].fault(f"{values[row, column]:g} {fault}")
    return values, stray_warnings
