"""A wide table: one quantity, with years down the side and ages along the top, or the other way round."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import dropwhile, zip_longest
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import as_caution
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import MISSING_CODES, note_skipped_years, require_distinct
from fishref.readers.table.headings import plain
from fishref.readers.table.layout import YEAR, is_comment
from fishref.readers.table.sheets import HEADER_ROWS, Row
from fishref.readers.table.summaries import is_mistyped_year, summary_notes, without_summaries, years_among
from fishref.stock import FRACTIONS, LARGEST_FRACTION, consecutive

# An age's label, such as "3", "age 3", "X10." or "10+". Lowestoft's "+gp" has no number.
AGE = re.compile(
    r"(?:ages?|edad|a|x)?[ ._]?(?P<age>\d{1,3})(?:\.0+)?[ ._]?(?P<plus>\+|plus|p|gp|\.)?|(?P<bare_plus>\+gp)",
    re.IGNORECASE,
)
STEP_HEADINGS = ("step", "season", "quarter", "half")
MOST_STEPS = 12  # in a year
_MOST_TABLE_WARNINGS = 6


@dataclass(frozen=True, eq=False)
class Wide:
    """The content of a wide table.

    `values` is (year, age, step), where a step is a part of the year. A year or step with no row is NaN.
    A table that has no `years` has one row of values, which holds in every year.
    """

    years: Ints
    ages: Ints
    values: Floats
    plus_group: bool
    warnings: tuple[str, ...]

    def on(self, years: Ints) -> Floats:
        """Return the values in these consecutive `years`, with NaN in those that the table lacks."""
        if not self.years.size:
            return np.repeat(self.values, years.size, axis=0)
        values = np.full((years.size, *self.values.shape[1:]), np.nan)
        values[np.isin(years, self.years)] = self.values[np.isin(self.years, years)]
        return values


class _Header(NamedTuple):
    """Which row is the header, and whether it holds the years and not the ages."""

    position: int
    holds_years: bool


def is_wide(rows: list[Row]) -> bool:
    """Return whether a sheet is a table of years by ages."""
    return _find_header(rows) is not None


def read_wide(rows: list[Row], name: str, sheet: str = "") -> Wide:
    """Read the wide table in a sheet. `name` is its quantity, which says what values are possible."""
    header = _find_header(rows)
    if header is None:
        raise InputError("expected years down the side and ages along the top, or the other way round")
    headings = rows[header.position].cells
    body, notes = _data_rows(rows[header.position + 1 :], header.holds_years, is_text=not sheet)
    if all(len(row.cells) == len(headings) + 1 for row in body):  # R leaves out the heading of its row names
        headings = ["", *headings]
    require_within_limit("years", len(headings) if header.holds_years else len(body) / MOST_STEPS)

    table = Table(headings, body, columns={}, delimiter="" if sheet else ",", sheet=sheet, warnings=notes)
    table.require_aligned()
    if header.holds_years:
        table = _turned(table)
    else:
        table.columns["year"] = [_side_column(table, YEAR)]
    steps = [column for column, heading in enumerate(table.headings) if plain(heading) in STEP_HEADINGS]
    if steps:
        table.columns["step"] = steps[:1]
    return read_values(table, name)


def numbered_ages(headings: list[str]) -> dict[int, str]:
    """Return, by column, the digits of the age in each heading that is an age with a number."""
    ages = {}
    for column, heading in enumerate(headings):
        label = AGE.fullmatch(heading)
        if label and label["age"]:
            ages[column] = label["age"]
    return ages


def _find_header(rows: list[Row]) -> _Header | None:
    """Find the first row of ages over a row that starts with a year, or of years over one with an age."""
    for position, row in enumerate(rows[:-1][:HEADER_ROWS]):
        data_below = [below for below in rows[position + 1 : position + 3] if not _is_units(below)]
        starts = data_below[0].cells[:2] if data_below else [""]

        ages = [int(age) for age in numbered_ages(row.cells).values()]
        has_consecutive_ages = len(ages) > 1 and np.all(np.diff(ages) == 1)
        if has_consecutive_ages and any(YEAR.fullmatch(cell) for cell in starts):
            is_data = any(YEAR.fullmatch(cell) for cell in row.cells[:2])
            return None if is_data else _Header(position, holds_years=False)

        years = [cell for cell in row.cells if _year(cell)]
        if len(years) > max(2, len(row.cells) / 2) and AGE.fullmatch(starts[0]):
            return _Header(position, holds_years=True)
    return None


def _data_rows(rows: list[Row], starts_with_ages: bool, is_text: bool) -> tuple[list[Row], list[str]]:
    """Return the rows under a header without their comments, units and summaries, and notes of the last."""
    uncommented = [row for row in rows if not is_comment(row)]
    body = list(dropwhile(_is_units, uncommented))
    if not body:
        raise InputError("the table has a header but no rows of data")
    if not starts_with_ages:
        year_column = 0 if YEAR.fullmatch(body[0].cells[0]) else 1
        return without_summaries(body, year_column, split_at_blanks=is_text)

    end = len(body)
    while end > 1 and not _could_be_age(body[end - 1].cells[0]):
        end -= 1
    return body[:end], summary_notes(body[end:], [row.cells[0] for row in body[end:]])


def _could_be_age(label: str) -> bool:
    """Return whether a label is an age, or starts as one does."""
    return bool(AGE.fullmatch(label)) or label[:1].isdigit()


def _is_units(row: Row) -> bool:
    """Return whether a row has no digits, and does not start with an age such as "+gp"."""
    return not re.search(r"\d", "".join(row.cells)) and not AGE.fullmatch(row.cells[0])


def _year(heading: str) -> str:
    """Return the year in a heading, without the X that R puts before it, or else an empty string."""
    year = heading.lstrip("Xx")
    return year if YEAR.fullmatch(year) else ""


def _side_column(table: Table, label: re.Pattern[str]) -> int:
    """Return the column of years or ages, which is the first unless one of row numbers comes before it."""
    first_two = enumerate(table.headings[:2])
    named = [column for column, heading in first_two if plain(heading) in ("year", "age", "yr", "ages")]
    for column in (*named, 0, 1):
        if label.fullmatch(table.rows[0].cell(column)):
            return column
    return 0


def _turned(table: Table) -> Table:
    """Turn a table with years along the top into one with a row for each year."""
    require_within_limit("ages", len(table.rows))
    body = [row.cells for row in table.rows]
    file_columns = list(zip_longest(table.headings, *body, fillvalue=""))
    side_column = _side_column(table, AGE)
    _, *age_labels = file_columns[side_column]
    years = years_among(map(_year, table.headings))
    rows = []
    warnings = list(table.warnings)
    for number, (heading, *cells) in enumerate(file_columns, start=1):
        year = _year(heading)
        if year:
            rows.append(Row(number, [year, *cells]))
        elif number > side_column + 1 and any(cells):
            if is_mistyped_year(heading, years):
                raise InputError(f"column {number}: {heading[:40]!r} is not a year")
            warnings.append(f"column {number} is left out, since its heading is not a year")
    return Table(
        ["year", *age_labels], rows, {"year": [0]}, sheet=table.sheet, warnings=warnings, across=True
    )


def read_values(table: Table, name: str) -> Wide:
    """Read a table with a row for each year, or each year and step, and a column for each age."""
    age_labels = _age_labels(table)
    ages = _ages(age_labels.values())
    _note_unread_columns(table, age_labels.keys())

    row_years, row_steps = _years_and_steps(table)
    years = np.arange(row_years.min(), row_years.max() + 1)
    note_skipped_years(table, years, row_years)

    # A table reads a column by its name, so each age's column is named after its position.
    by_position = replace(table, columns={str(column): [column] for column in age_labels})
    by_age = [by_position.numbers(position, MISSING_CODES) for position in by_position.columns]
    values = np.full((years.size, ages.size, row_steps.max()), np.nan)
    values[row_years - years[0], :, row_steps - 1] = np.column_stack(by_age)
    values, stray_warnings = _possible_values(values, name, years, ages)

    oldest = list(age_labels.values())[-1]
    plus_group = bool(oldest["plus"] or oldest["bare_plus"])
    weightiest_first = sorted(table.warnings, key=lambda warning: -as_caution(warning).weight)
    warnings = (*weightiest_first[:_MOST_TABLE_WARNINGS], *stray_warnings)
    return Wide(years, ages, values, plus_group, warnings)


def _age_labels(table: Table) -> dict[int, re.Match[str]]:
    """Return the headings that are ages, by column."""
    labels = {}
    for column, heading in enumerate(table.headings):
        label = AGE.fullmatch(heading)
        if label and column not in table.columns["year"]:
            labels[column] = label
    return labels


def _ages(labels: Iterable[re.Match[str]]) -> Ints:
    """Return the labels' ages, which must be consecutive. Lowestoft's "+gp" follows the age before it."""
    stated_ages = []
    age = 0
    for label in labels:
        age = int(label["age"]) if label["age"] else age + 1
        stated_ages.append(age)
    ages = consecutive("age", np.array(stated_ages, dtype=np.int64))
    require_within_limit("ages", ages.size)
    if not ages.size:
        raise InputError("the table has no ages")
    return ages


def _note_unread_columns(table: Table, age_columns: Iterable[int]) -> None:
    """Warn of columns that hold no age, year or step. A first column with no heading holds row names."""
    used = {*age_columns, *table.columns["year"], *table.columns.get("step", [])}
    if not table.headings[0]:
        used.add(0)
    unread = [repr(heading) for column, heading in enumerate(table.headings) if column not in used]
    if unread:
        table.warnings.append(f"these are not ages, and are not read: {', '.join(unread[:10])}")


def _years_and_steps(table: Table) -> tuple[Ints, Ints]:
    """Return each row's year, and its step of the year, which is 1 in a table with no steps."""
    years = table.whole_numbers("year")
    if "step" in table:
        steps = table.whole_numbers("step")
        table.refuse((steps < 1) | (steps > MOST_STEPS), "step", "is not a step of the year, from 1 to 12")
        keys = [f"year {year}, step {step}" for year, step in zip(years, steps, strict=True)]
    else:
        steps = np.ones_like(years)
        keys = [f"year {year}" for year in years]
    require_distinct(table, keys)

    farthest_plausible = 2 * years.size + 20
    table.refuse(np.abs(years - np.median(years)) > farthest_plausible, "year", "is far from the other years")
    require_within_limit("years", int(np.ptp(years)) + 1)
    return years, steps


def _possible_values(values: Floats, name: str, years: Ints, ages: Ints) -> tuple[Floats, list[str]]:
    """Return (year, age, step) values with a few stray cells mended, and the warnings. Refuse any more."""

    def place(year: int, age: int, _step: int) -> str:
        """Name a cell, given its indices."""
        return f"year {years[year]}, age {ages[age]}"

    is_proportion = name in FRACTIONS
    values, warnings = mend_strays(values, name, place, is_proportion)
    impossible = values < 0
    if is_proportion:
        impossible |= values > LARGEST_FRACTION
    if impossible.any():
        first = tuple(np.argwhere(impossible)[0])
        fault = "negative" if values[first] < 0 else "above 1; give a proportion, not a percentage"
        raise InputError(f"{name} in {place(*first)} ({values[first]:g}) is {fault}")
    return values, warnings
