"""One file of a Lowestoft set: whether it is an index, data or tuning file, and what it holds."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.lowestoft.text import MAX_AGES, MAX_YEARS, Block, Line, bare, read_block, split_lines
from fishref.readers.strays import mend_strays
from fishref.stock import LARGEST_FRACTION

# Whether each format code gives a row for every year, and a column for every age.
FORMATS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}
MISSING_MARKS = (-1, -9, -99, -999, -9999)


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
        """The values at these years and ages, NaN where the file has none."""
        values = self.values
        for axis, (own, wanted) in enumerate([(self.years, years), (self.ages, ages)]):
            if (self.by_year, self.by_age)[axis]:
                absent = np.expand_dims(~np.isin(wanted, own), 1 - axis)
                values = np.where(absent, np.nan, values.take(wanted - own[0], axis, mode="clip"))
        return np.broadcast_to(values, (len(years), len(ages))).copy()


@dataclass(frozen=True)
class File:
    """A text file that may belong to a Lowestoft set."""

    name: str
    text: str

    @cached_property
    def head(self) -> list[Line]:
        """The first lines, enough to tell the file's kind."""
        return split_lines(self.text[:4000], strict=False)[:40]

    @cached_property
    def years_at(self) -> int | None:
        """Which of the first lines gives the years. Titles run from none to several lines."""
        for i, line in enumerate(self.head[:8]):
            ends = line.values[:2]
            if len(ends) == 2 and all(end in range(1000, 3000) for end in ends):
                return i
        # Simulated stocks count their years from 1.
        return 2 if [len(line.values) for line in self.head[:5]] == [0, 2, 2, 2, 1] else None

    @cached_property
    def kind(self) -> str:
        """One of "data", "tuning" and "index", or "" for a file of some other format."""
        if "\0" in self.text[:4000].partition("\x1a")[0]:
            return ""
        if (at := self.years_at) is not None and len(after := self.head[at + 1 : at + 3]) == 2:
            first, second = (line.values for line in after)
            if len(first) == 4 and len(second) >= 2 and max(second[:2]) < MAX_AGES and len(second) <= 3:
                return "tuning"
            if len(first) in (2, 3) and max(first[:2]) < 1000 and len(second) == 1:
                return "data"
        names = sum(bool(re.search(r"\w\.[a-z]\w{0,3}$", name)) for name in map(str.lower, self.listed[:12]))
        has_sexes = any(line.values in ((1,), (2,)) for line in self.head[:3])
        return "index" if has_sexes and names >= 2 and names >= sum(map(bool, self.listed[:12])) / 2 else ""

    @cached_property
    def listed(self) -> list[str]:
        """The paths in an index file, with forward slashes; "" for a place held by asterisks."""
        start = next((i for i, line in enumerate(self.head[:3]) if line.values in ((1,), (2,))), 0)
        texts = [re.split(r"\s+[#!]", line.text)[0] for line in self.head[start + 1 :]]
        texts = [re.sub(r"(\.[A-Za-z]\w{0,3})[\"']?\s+[^\\/]*$", r"\1", text) for text in texts]
        return [bare(text).replace("\\", "/") if re.search(r"\w", text) else "" for text in texts]

    @property
    def title(self) -> str:
        """The first line, if it is text."""
        return " ".join(self.head[0].text.split()) if self.head and self.head[0].word else ""

    @property
    def code(self) -> float | None:
        """A data file's file-type code, if it has one."""
        values = self.head[self.years_at - 1].values if self.years_at else ()
        return values[1] if len(values) > 1 else None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name before any error raised within."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}, {error}") from None

    def grid(self, yearly: bool = False, fraction: bool = False) -> Grid:
        """The values of a data file, which may be a `yearly` total or a `fraction`."""
        with self.blamed():
            lines = split_lines(self.text)
            header = lines[(at := self.years_at or 2) : at + 3]
            if len(header) < 3:
                raise InputError("line 1: expected a title, then codes, years, ages and a format code")
            years, ages = header[0].span("year", MAX_YEARS), header[1].span("age", MAX_AGES)
            if ages[0] < 0 and not yearly:
                raise header[1].fault("ages cannot be negative")
            if (code := next(iter(header[2].values), None)) not in FORMATS:
                raise header[2].fault(f"the format code must be 1, 2, 3 or 5, not {header[2].text[:20]!r}")
            by_year, by_age = FORMATS[code]  # type: ignore[index]
            # InterCatch puts a line of units over the values.
            body = list(
                dropwhile(lambda line: not (line.values or re.search(r"\d", line.text)), lines[at + 3 :])
            )
            if yearly:
                block = _totals(body, years if by_year else years[:1], by_age)
            else:
                block = read_block(body, years if by_year else years[:1], len(ages) if by_age else 1)
            if years.size > 1 and any(np.array_equal(block.values[:, end], years) for end in (0, -1)):
                raise block.starts[0].fault("each row has its year, but too few values for the header's ages")
            values, strays = _checked(block, fraction)
        # A single row often keeps the ages of an older, longer table.
        warnings = [text for text in block.warnings if code != 2 or "rows" in text] + strays
        return Grid(
            years, ages, values, by_year, by_age and not yearly, [f"{self.name}, {text}" for text in warnings]
        )


def _totals(body: list[Line], years: Ints, by_age: bool) -> Block:
    """A value a year. Some programs write them across the page, over and over to fill a year x age table."""
    across = np.array([value for line in body if not line.word for value in line.values])
    repeats = across.size >= years.size and np.array_equal(
        across, np.resize(across[: years.size], across.size), equal_nan=True
    )
    if repeats and len(body[0].values) > 1:
        starts = [line for line in body if not line.word for _ in line.values]
        return Block(across[: years.size, None], starts, [], [])
    if by_age and body and len(set(body[0].values) - {years[0]}) > 1:
        raise body[0].fault("expected one tonnage a year, found a table")
    return read_block(body, years, 1)


def _checked(block: Block, fraction: bool) -> tuple[Floats, list[str]]:
    values = np.where(np.isin(block.values, MISSING_MARKS), np.nan, block.values)
    values, strays = mend_strays(
        values,
        "a value",
        lambda row, column: f"line {block.starts[row].number}, column {column + 1}",
        fraction,
    )
    faults = {
        "is negative; mark a missing value with -1 or NA": values < 0,
        "is too large": values > 1e30,
        "is above 1, but this file holds proportions": (values > LARGEST_FRACTION) & fraction,
    }
    for fault, found in faults.items():
        if found.any():
            row, column = np.argwhere(found)[0]
            raise block.starts[row].fault(f"{values[row, column]:g} {fault}")
    return values, strays
