"""Years and months, as people write them."""

import re
from datetime import date, timedelta

import numpy as np

from fishref.core.arrays import Ints
from fishref.readers.table.cells import Table
from fishref.readers.table.headings import words

_NAMES = [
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
_TIME = re.compile(r"[T ]\d\d?:\d\d.*")


def month_number(word: str) -> int:
    """The month with this number or name, in English, Spanish or Portuguese and perhaps cut short; else 0."""
    if number := re.fullmatch(r"(\d\d?)([.,]0*)?", word, re.ASCII):
        return int(number[1]) * (int(number[1]) <= 12)
    start = "".join(words(word))
    found = [n for n, names in enumerate(_NAMES, 1) if any(name.startswith(start) for name in names.split())]
    return found[0] if len(start) >= 3 and found else 0


def years_and_months(table: Table) -> tuple[Ints, Ints]:
    """Each row's year and calendar month, from columns of each or from one of dates."""
    if "year" in table and "month" in table:
        months = np.array([month_number(cell) for cell in table.cells("month")])
        if months.any() or not all(re.search(r"\d{4}", cell) for cell in table.cells("month")):
            table.refuse(months == 0, "month", "is not a month")
            return table.whole_numbers("year"), months
    name = "date" if "date" in table or "month" not in table else "month"
    dates = [_date(cell) for cell in table.cells(name)]
    table.refuse([not options for _, options in dates], name, "is not a date such as 2020-10 or Oct 2020")
    years = np.array([year for year, _ in dates])
    # In 01/02/2020 either number may be the month. The right one is a month in every row, and repeats none.
    readings = np.array([(options[0], options[-1]) for _, options in dates]).T
    valid = [months for months in readings if months.all()]
    distinct = [months for months in valid if np.unique(years * 12 + months).size == years.size]
    if not valid:
        table.refuse(min(readings == 0, key=np.sum), name, "has no month where the other dates have theirs")
    if len(distinct) == 2:
        table.refuse(
            distinct[0] != distinct[1], name, "could be day/month or month/day; write it as year-month"
        )
    return years, (distinct or valid)[0]


def _date(cell: str) -> tuple[int, list[int]]:
    """A date's year, and the one or two things in it that could be its month."""
    if serial := re.fullmatch(r"([1-6]\d{4})([.,]\d*)?", cell, re.ASCII):  # a spreadsheet's count of days
        day = date(1899, 12, 30) + timedelta(int(serial[1]))
        return day.year, [day.month]
    parts = [
        part
        for part in re.findall(r"[0-9]+|[a-z]+", " ".join(words(_TIME.sub("", cell))))
        if part not in ("de", "of", "m")
    ]
    if len(parts) == 1 and len(parts[0]) in (6, 8):
        parts = [parts[0][:4], parts[0][4:6]]
    numbers = [part for part in parts if part.isdigit()]
    named = [month_number(part) for part in parts if not part.isdigit()]
    years = [part for part in numbers if len(part) == 4]
    if len(parts) not in (2, 3) or not numbers or len(years) > 1 or len(named) > 1 or not all(named):
        return 0, []
    if years:
        year = int(years[0])
        others = [month_number(part) for part in numbers if part != years[0]]
        return year, named or (others[:1] if numbers[0] == years[0] else others)
    # A spreadsheet shows October 2020 as Oct-20. Years from 69 are 19xx, as POSIX has it.
    short = int(numbers[-1])
    if not (named and len(numbers[-1]) == 2 and parts[-1].isdigit()):
        return 0, []
    return short + (1900 if short >= 69 else 2000), named
