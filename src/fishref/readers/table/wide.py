"""A wide table: one quantity, with years down the side and ages along the top, or the other way round."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, zip_longest

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.wording import year_ranges
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.readers.table.cells import HEADER_ROWS, YEAR, Table, is_footer
from fishref.readers.table.columns import MISSING_CODES, require_distinct
from fishref.readers.table.headings import plain
from fishref.readers.table.sheets import Row
from fishref.stock import FRACTIONS, LARGEST_FRACTION, consecutive

AGE = re.compile(r"(?:ages?|edad|a|x)?[ ._]?(\d{1,3})(?:\.0+)?[ ._]?(\+|plus|p|gp|\.)?|(\+gp)", re.IGNORECASE)
STEPS = ("step", "season", "quarter", "half")


@dataclass(frozen=True, eq=False)
class Wide:
    """`values` is (year, age, step), with NaN for a year or step that has no row."""

    years: Ints
    ages: Ints
    values: Floats
    plus_group: bool
    warnings: tuple[str, ...]

    def on(self, years: Ints) -> Floats:
        """The values in these consecutive `years`."""
        values = np.full((years.size, *self.values.shape[1:]), np.nan)
        values[np.isin(years, self.years)] = self.values[np.isin(self.years, years)]
        return values


def is_wide(rows: list[Row]) -> bool:
    """Whether a sheet is a table of years by ages."""
    return _header(rows) is not None


def read_wide(rows: list[Row], name: str, sheet: str = "") -> Wide:
    """The table in a sheet. `name` is its quantity, which says what values are possible."""
    if (found := _header(rows)) is None:
        raise InputError("expected years down the side and ages along the top, or the other way round")
    index, across = found
    headings, body = rows[index].cells, [row for row in rows[index + 1 :] if not row.cells[0].startswith("#")]
    body = list(dropwhile(_is_units, body))
    while body and is_footer(body[-1]) and not AGE.fullmatch(body[-1].cells[0]):
        body.pop()
    if not body:
        raise InputError("the table has a header but no rows of data")
    if all(len(row.cells) == len(headings) + 1 for row in body):  # R leaves out the heading of its row names
        headings = ["", *headings]
    require_within_limit("years", len(headings) if across else len(body) / 12)
    Table(headings, body, {}, delimiter="" if sheet else ",").require_aligned()
    side = _side_column(body[0], AGE if across else YEAR, headings)
    if across:
        require_within_limit("ages", len(body))
        columns = enumerate(zip_longest(headings, *(row.cells for row in body), fillvalue=""), 1)
        turned = [Row(number, list(cells)) for number, cells in columns]
        headings, body = ["year", *turned[side].cells[1:]], [row for row in turned if _year(row.cells[0])]
        body, side = [Row(line, [_year(cells[0]), *cells[1:]]) for line, cells in body], 0
    steps = [i for i, heading in enumerate(headings) if plain(heading) in STEPS]
    table = Table(headings, body, {"year": [side]}, "" if sheet or across else ",", sheet, across=across)
    return _values(replace(table, columns=table.columns | ({"step": steps[:1]} if steps else {})), name)


def _is_units(row: Row) -> bool:
    return not re.search(r"\d", "".join(row.cells)) and not AGE.fullmatch(row.cells[0])


def _year(heading: str) -> str:
    """The year in a heading, before which R puts an X."""
    return heading.lstrip("Xx") if YEAR.fullmatch(heading.lstrip("Xx")) else ""


def _side_column(row: Row, pattern: re.Pattern[str], headings: list[str]) -> int:
    """The column of years or ages, which may follow one of row numbers."""
    named = [i for i, heading in enumerate(headings[:2]) if plain(heading) in ("year", "age", "yr", "ages")]
    return next((i for i in (*named, 0, 1) if pattern.fullmatch("".join(row.cells[i : i + 1]))), 0)


def _header(rows: list[Row]) -> tuple[int, bool] | None:
    """The header's index, and whether it holds the years."""
    for index, row in enumerate(rows[: min(HEADER_ROWS, len(rows) - 1)]):
        starts = next(
            (below.cells[:2] for below in rows[index + 1 : index + 3] if not _is_units(below)), [""]
        )
        ages = [int(age[1]) for cell in row.cells if (age := AGE.fullmatch(cell)) and age[1]]
        if len(ages) > 1 and np.all(np.diff(ages) == 1) and any(map(YEAR.fullmatch, starts)):
            return None if any(map(YEAR.fullmatch, row.cells[:2])) else (index, False)
        if sum(map(bool, map(_year, row.cells))) > max(2, len(row.cells) / 2) and AGE.fullmatch(starts[0]):
            return index, True
    return None


def _values(table: Table, name: str) -> Wide:
    labelled = {i: age for i, heading in enumerate(table.headings) if (age := AGE.fullmatch(heading))}
    labelled.pop(table.columns["year"][0], None)
    ages = consecutive("age", np.array(list(_ages(labelled.values())), dtype=np.int64))
    require_within_limit("ages", ages.size)
    if not ages.size:
        raise InputError("the table has no ages")
    used = {*labelled, *(columns[0] for columns in table.columns.values())}
    if unread := [heading for i, heading in enumerate(table.headings) if i not in used and (heading or i)]:
        table.warnings.append(f"these are not ages, and are not read: {', '.join(map(repr, unread[:10]))}")
    given = table.whole_numbers("year")
    step = table.whole_numbers("step") if "step" in table else np.ones_like(given)
    if "step" in table:
        table.refuse((step < 1) | (step > 12), "step", "is not a step of the year, from 1 to 12")
    require_distinct(
        table,
        (f"year {y}, step {s}" if "step" in table else f"year {y}" for y, s in zip(given, step, strict=True)),
    )
    table.refuse(
        np.abs(given - np.median(given)) > 2 * given.size + 20, "year", "is far from the other years"
    )
    require_within_limit("years", int(np.ptp(given)) + 1)
    years = np.arange(given.min(), given.max() + 1)
    if (absent := np.setdiff1d(years, given)).size:
        table.warnings.append(f"there is no row for {year_ranges(absent)}, so its values are missing")
    table = replace(table, columns=table.columns | {str(i): [i] for i in labelled})
    values = np.full((years.size, ages.size, step.max()), np.nan)
    values[given - years[0], :, step - 1] = np.column_stack(
        [table.numbers(str(i), MISSING_CODES) for i in labelled]
    )

    def place(year: int, age: int, _: int) -> str:
        return f"year {years[year]}, age {ages[age]}"

    values, strays = mend_strays(values, name, place, name in FRACTIONS)
    if (wrong := (values < 0) | ((values > LARGEST_FRACTION) & (name in FRACTIONS))).any():
        at = np.argwhere(wrong)[0]
        fault = "negative" if values[*at] < 0 else "above 1; give a proportion, not a percentage"
        raise InputError(f"{name} in {place(*at)} ({values[*at]:g}) is {fault}")
    last = list(labelled.values())[-1]
    return Wide(years, ages, values, bool(last[2] or last[3]), (*table.warnings[:3], *strays))


def _ages(labels: Iterable[re.Match[str]]) -> Iterator[int]:
    """Each label's age. Lowestoft's "+gp" is the age after the one before."""
    age = 0
    for label in labels:
        yield (age := int(label[1]) if label[1] else age + 1)
