"""Years and months, as people write them."""

import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Ints
from fishref.readers.table.cells import Table
from fishref.readers.table.headings import words

_MONTH_NAMES = [
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
]
_SHORTEST_NAME = 3  # letters
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d.*")
_LINKING_WORDS = ("de", "of", "m")  # as in "octubre de 2020" and "2020M10"
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
_FIRST_SHORT_YEAR_OF_1900S = 69  # as POSIX has it


class _Date(NamedTuple):
    """A date's year, and the one or two things in it that could be its month. A 0 among them is no month."""

    year: int
    possible_months: list[int]


_NOT_A_DATE = _Date(0, [])


def month_number(word: str) -> int:
    """Return the month that a number or a name stands for, from 1 to 12, or 0 if it stands for none.

    A name may be in English, Spanish or Portuguese, and may be cut short.
    """
    numeral = re.fullmatch(r"(\d\d?)([.,]0*)?", word, re.ASCII)
    if numeral:
        number = int(numeral[1])
        return number if number <= 12 else 0

    start = "".join(words(word))
    if len(start) < _SHORTEST_NAME:
        return 0
    for number, names in enumerate(_MONTH_NAMES, start=1):
        if any(name.startswith(start) for name in names.split()):
            return number
    return 0


def years_and_months(table: Table) -> tuple[Ints, Ints]:
    """Return each row's year and calendar month, from a column of each or from one of dates."""
    if "year" in table and "month" in table:
        cells = table.cells("month")
        months = np.array([month_number(cell) for cell in cells])
        holds_dates = not months.any() and all(re.search(r"\d{4}", cell) for cell in cells)
        if not holds_dates:
            table.refuse(months == 0, "month", "is not a month")
            return table.whole_numbers("year"), months
    if "month" in table and "date" not in table:
        return _from_dates(table, "month")
    return _from_dates(table, "date")


def _from_dates(table: Table, name: str) -> tuple[Ints, Ints]:
    """Return the years and months in a column of dates.

    In 01/02/2020 either number may be the month. The right one is a month in every row, and repeats none.
    """
    dates = [_date(cell) for cell in table.cells(name)]
    unreadable = [not row.possible_months for row in dates]
    table.refuse(unreadable, name, "is not a date such as 2020-10 or Oct 2020")

    years = np.array([row.year for row in dates])
    if_month_first = np.array([row.possible_months[0] for row in dates])
    if_month_last = np.array([row.possible_months[-1] for row in dates])
    valid = [months for months in (if_month_first, if_month_last) if months.all()]
    if not valid:
        fewest_faults = min(if_month_first == 0, if_month_last == 0, key=np.sum)
        table.refuse(fewest_faults, name, "has no month where the other dates have theirs")

    unrepeated = [months for months in valid if np.unique(years * 12 + months).size == years.size]
    if len(unrepeated) == 2:
        ambiguous = if_month_first != if_month_last
        table.refuse(ambiguous, name, "could be day/month or month/day; write it as year-month")
    return years, (unrepeated or valid)[0]


def _date(cell: str) -> _Date:
    """Read a date such as 2020-10, 01/10/2020, Oct-20 or a spreadsheet's count of days."""
    day_count = re.fullmatch(r"([1-6]\d{4})([.,]\d*)?", cell, re.ASCII)
    if day_count:
        day = _SPREADSHEET_DAY_ZERO + timedelta(days=int(day_count[1]))
        return _Date(day.year, [day.month])

    parts = _date_parts(cell)
    numbers = [part for part in parts if part.isdigit()]
    named_months = [month_number(part) for part in parts if not part.isdigit()]
    full_years = [number for number in numbers if len(number) == 4]
    if len(parts) not in (2, 3) or not numbers:
        return _NOT_A_DATE
    if len(full_years) > 1 or len(named_months) > 1 or 0 in named_months:
        return _NOT_A_DATE

    if full_years:
        year = full_years[0]
        if named_months:
            return _Date(int(year), named_months)
        months = [month_number(number) for number in numbers if number != year]
        starts_with_year = numbers[0] == year  # and then the month always comes next
        return _Date(int(year), months[:1] if starts_with_year else months)

    # A spreadsheet shows October 2020 as Oct-20.
    if named_months and parts[-1].isdigit() and len(parts[-1]) == 2:
        short_year = int(parts[-1])
        century = 1900 if short_year >= _FIRST_SHORT_YEAR_OF_1900S else 2000
        return _Date(century + short_year, named_months)
    return _NOT_A_DATE


def _date_parts(cell: str) -> list[str]:
    """Split a date into its numbers and words. Both 202010 and 20201001 give 2020 and 10."""
    text = " ".join(words(_TIME_OF_DAY.sub("", cell)))
    parts = [part for part in re.findall(r"[0-9]+|[a-z]+", text) if part not in _LINKING_WORDS]
    if len(parts) == 1 and len(parts[0]) in (6, 8):
        unbroken = parts[0]
        return [unbroken[:4], unbroken[4:6]]
    return parts
