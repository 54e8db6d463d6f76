"""The stock in a table with a row for each year and age."""

import re
from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError, argument
from fishref.readers.checks import typical_ratio
from fishref.readers.table.builders.common import MASSES, refuse_harvest_rate, table_warnings
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import (
    amounts,
    common_size,
    in_one_unit,
    labels,
    require_distinct,
    short_list,
)
from fishref.readers.table.summaries import summary_notes
from fishref.readers.table.units import mass_name, tonnes_in
from fishref.readers.table.wide import AGE
from fishref.stock import AT_AGE, YEARLY, Stock

NUMBERS = tuple(name for name in AT_AGE if name.endswith("numbers"))
WEIGHTS = tuple(name for name in AT_AGE if name.endswith("_weight"))
_SAME_UNIT = (0.2, 5)  # the ratios between two figures for one mass that show them to share a unit
_PLUS_GROUP = re.compile(r"\+|plus|^p\.?g|^gp", re.IGNORECASE)


def at_age_stock(table: Table, name: str) -> Stock:
    """Return the stock in a table with a row for each year and age."""
    table = _without_empty_years(_without_summaries_of_ages(table))
    years, ages, row_grid = _year_age_grid(table)
    tables = {quantity: values[row_grid] for quantity, values in _quantities_at_age(table).items()}

    # A column such as SSB is a yearly series only if it is the same at every age of a year.
    series = {}
    for quantity in YEARLY:
        if quantity in table:
            values = amounts(table, quantity)[row_grid]
            varies_with_age = np.any(np.diff(values) ** 2 > 0)
            if not varies_with_age:
                series[quantity] = values[:, 0]

    tonnes = common_size(table, NUMBERS, "thousands") * common_size(table, WEIGHTS, "kg")
    stated_tonnes = {quantity: tonnes_in(table.unit(quantity)) for quantity in series if quantity in MASSES}
    stated_tonnes = {quantity: size for quantity, size in stated_tonnes.items() if size}
    common_tonnes = tonnes or next(iter(stated_tonnes.values()), 0)
    for quantity, size in stated_tonnes.items():
        if not np.isclose(size / common_tonnes, 1):
            series[quantity] = series[quantity] * size / common_tonnes
            table.warnings.append(f"{table.heading(quantity)!r} is converted to the unit of the other masses")

    stock = Stock(
        name=name,
        years=years,
        ages=ages,
        tables=tables,
        series=series,
        origin="at-age table",
        warnings=table_warnings(table, ["year", "age", *tables, *series]),
    )
    if tonnes or tables_share_unit(stock):
        return replace(stock, mass_unit=mass_name(common_tonnes))
    return stock


def tables_share_unit(stock: Stock) -> bool:
    """Return whether the masses that a stock's tables add up to are in the unit of its yearly series."""
    sums = replace(stock, series={}).summary()
    masses = [name for name in MASSES if name in sums]
    ratios = [
        typical_ratio(sums[name].to_numpy(), stock.series[name]) for name in masses if name in stock.series
    ]
    lowest, highest = _SAME_UNIT
    return not masses or (bool(ratios) and all(lowest < ratio < highest for ratio in ratios))


def _without_summaries_of_ages(table: Table) -> Table:
    """Return a table at age without the rows that have a word for an age, such as each year's total."""
    labels = table.cells("age")
    is_summary = [
        label[:1].isalpha() and not AGE.fullmatch(label) and not _PLUS_GROUP.search(label) for label in labels
    ]
    if all(is_summary):
        return table
    summaries = [row for row, flagged in enumerate(is_summary) if flagged]
    notes = summary_notes([table.rows[row] for row in summaries], [labels[row] for row in summaries])
    table = table.take(row for row, flagged in enumerate(is_summary) if not flagged)
    table.warnings.extend(notes)
    return table


def _without_empty_years(table: Table) -> Table:
    """Return a table at age without any year that is only begun, in rows with no values and too few ages."""
    rows_by_year: dict[str, list[int]] = {}
    years_with_values = set()
    for row, (year, age) in enumerate(zip(table.cells("year"), table.cells("age"), strict=True)):
        rows_by_year.setdefault(year, []).append(row)
        label_count = bool(year) + bool(age)
        if sum(map(bool, table.rows[row].cells)) > label_count:
            years_with_values.add(year)
    age_count = max(map(len, rows_by_year.values()))
    empty_years = [
        year for year, rows in rows_by_year.items() if year not in years_with_values and len(rows) < age_count
    ]
    if not empty_years:
        return table
    table = table.take(row for row, year in enumerate(table.cells("year")) if year not in empty_years)
    table.warnings.append(f"the rows of {', '.join(empty_years)} hold no values, and are left out")
    return table


def _year_age_grid(table: Table) -> tuple[Ints, Ints, Ints]:
    """Return the years, the ages, and a (year, age) array of the row that holds each year and age."""
    years, year_index = labels(table, "year")
    ages, age_index = labels(table, "age")
    year_and_age = zip(years[year_index], ages[age_index], strict=True)
    require_distinct(table, (f"year {year}, age {age}" for year, age in year_and_age))

    lacks_an_age = np.bincount(year_index) < ages.size
    if lacks_an_age.any():
        short_year = lacks_an_age.argmax()
        stated_ages = ages[age_index[year_index == short_year]]
        absent_age = np.setdiff1d(ages, stated_ages)[0]
        raise InputError(f"the row for year {years[short_year]}, age {absent_age} is missing")

    is_plus_group = np.array(["+" in cell for cell in table.cells("age")])
    is_oldest = age_index == ages.size - 1
    table.refuse(is_plus_group & ~is_oldest, "age", "is a plus group, but there are older ages")

    by_year_then_age = np.lexsort((age_index, year_index))
    return years, ages, by_year_then_age.reshape(years.size, ages.size)


def _quantities_at_age(table: Table) -> dict[str, Floats]:
    """Return each quantity at age that the table has, with a value for each row."""
    unitless = [quantity for quantity in AT_AGE if quantity not in (*WEIGHTS, *NUMBERS)]
    values = {quantity: amounts(table, quantity) for quantity in unitless if quantity in table}
    for quantity in NUMBERS:
        if quantity in table and tonnes_in(table.unit(quantity)):
            raise InputError(
                f"column {table.heading(quantity)!r} holds a weight, but {quantity} must count fish"
            )
    values.update(in_one_unit(table, NUMBERS, "thousands"))
    values.update(in_one_unit(table, WEIGHTS, "kg"))
    if not values:
        raise InputError(
            f"no quantity at age among {short_list(table.headings)}; map one with ", argument("`columns`")
        )
    if "fishing_mortality" in table:
        refuse_harvest_rate(table, "fishing_mortality")
    return values
