"""Stocks from tables: a row for each year and age, or for each year."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError, Message, argument
from fishref.readers.checks import BROOD_LAG
from fishref.readers.flr.long_table import long_table_stock
from fishref.readers.sag import downloads as sag
from fishref.readers.source import Catalogue, Source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.columns import (
    CATCHES,
    SYNONYMS,
    age_range,
    amounts,
    in_one_unit,
    in_year_order,
    labels,
    require_distinct,
    total_catch,
)
from fishref.readers.table.headings import Vocabulary, plain, words
from fishref.readers.table.layout import first_headings
from fishref.readers.table.limits import limit_columns, stated_error
from fishref.readers.table.numerals import readings
from fishref.readers.table.sheets import every_sheet
from fishref.readers.table.units import RELATIVE, is_count, tonnes_in
from fishref.readers.table.wide import is_wide
from fishref.stock import AT_AGE, YEARLY, Stock

NUMBERS = tuple(name for name in AT_AGE if name.endswith("numbers"))
WEIGHTS = tuple(name for name in AT_AGE if name.endswith("_weight"))
_RELATIVE_F = re.compile("rel|msy|lim", re.IGNORECASE)  # as in "F (relative to Fmsy)"
_HARVEST_RATE = re.compile(r"\bhr\b|%|harvest.?rate", re.IGNORECASE)
# The age in "age 1" or in "1 year olds".
_RECRUITS_AGE = re.compile(r"(?:age|edad) ?(\d\d?)(?!\d)|(?<!\d)(\d\d?) ?(?:years?|yrs?|yo|anos?)\b")


def catalogue(source: Source) -> Catalogue:
    """Return the stocks in a file of tables, named by a stock column, or else by their sheet or file."""
    vocabulary = Vocabulary(SYNONYMS, source.columns)
    all_tables = read_tables(source, vocabulary)
    if not all_tables:
        raise InputError(_why_not_a_table(source))
    needed = {"year", *source.columns}
    tables = [table for table in all_tables if needed <= table.columns.keys() and table.rows]
    if not tables:
        tables = all_tables[:1]  # Reading it will say what it lacks.

    catalogues = []
    for table in tables:
        default_name = table.sheet if len(tables) > 1 else source.stem
        catalogues.append(_stocks_in(table, source, default_name))

    sheets_with_name = Counter(name for sheet_stocks in catalogues for name in sheet_stocks)
    stocks = {}
    for table, sheet_stocks in zip(tables, catalogues, strict=True):
        for name, build in sheet_stocks.items():
            unique_name = name if sheets_with_name[name] == 1 else f"{table.sheet}: {name}"
            stocks[unique_name] = build
    return stocks


def _why_not_a_table(source: Source) -> str:
    """Say what to do with a file in which no table was found."""
    if any(is_wide(rows) for rows in every_sheet(source).values()):
        return (
            "this is one table of years by ages; name it after its quantity, such as natage.csv or "
            "fatage.csv, and give the folder or workbook that holds them all"
        )
    message = (
        "not a format that fishref knows: as a table, it needs a header with year and a quantity such as "
        "ssb, catch or numbers"
    )
    headings = first_headings(source)
    if headings:
        listing = ", ".join(repr(heading) for heading in headings[:20])
        message += f"; its headings are {listing[:400]}"
    return Message(message, "; map other headings with ", argument("`columns`"))


def _stocks_in(table: Table, source: Source, default_name: str) -> Catalogue:
    """Return the stocks in one table."""
    if not table.rows:
        raise InputError("the table has a header but no rows of data")
    Vocabulary(SYNONYMS, source.columns).require_mapped(table.headings)
    if sag.recognises(table):
        return sag.catalogue(table, default_name, source.columns)

    build: Callable[[Table, str], Stock]
    if "slot" in table and "data" in table:
        build = long_table_stock
    elif "age" in table:
        build = _at_age_stock
    else:
        build = yearly_stock

    if _has_stock_names(table):
        names = table.cells("stock")
        table.refuse([not name for name in names], "stock", "is missing")
        tables = table.groups(names)
    else:
        tables = {default_name: table}
    return {name: partial(_build_from_copy, build, rows, name) for name, rows in tables.items()}


def _build_from_copy(build: Callable[[Table, str], Stock], table: Table, name: str) -> Stock:
    """Build a stock from a copy of its table, so that building it twice does not add to its warnings."""
    table.require_aligned()
    copy = table.take(range(len(table.rows)))
    return build(copy, name)


def _has_stock_names(table: Table) -> bool:
    """Return whether the table has a column that names stocks.

    FLR calls total biomass "stock", so a column of numbers names stocks only if they keep recurring.
    """
    if "stock" not in table:
        return False
    names = set(table.cells("stock")) - {""}
    if not names:
        return False
    are_numbers = all(readings(name) for name in names)
    keep_recurring = 2 * len(names) <= len(table.rows)
    return not are_numbers or keep_recurring


def _at_age_stock(table: Table, name: str) -> Stock:
    """Return the stock in a table with a row for each year and age."""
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

    return Stock(
        name=name,
        years=years,
        ages=ages,
        tables=tables,
        series=series,
        origin="at-age table",
        warnings=_warnings(table, ["year", "age", *tables, *series]),
    )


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
            f"no quantity at age among {', '.join(table.headings)}; map one with ", argument("`columns`")
        )
    if "fishing_mortality" in table:
        _refuse_harvest_rate(table, "fishing_mortality")
    return values


def yearly_stock(table: Table, name: str) -> Stock:
    """Return the stock in a table with a row for each year."""
    years, table = in_year_order(table)
    masses = in_one_unit(table, ("ssb", "biomass", *CATCHES), "t")
    series = _catch_and_abundance(table, masses)

    fbar_ages = None
    f_column = "fbar" if "fbar" in table else "fishing_mortality"
    if f_column in table and not _RELATIVE_F.search(table.unit(f_column)):
        _refuse_harvest_rate(table, f_column)
        series["fbar"] = amounts(table, f_column)
        fbar_ages = age_range(table.heading(f_column))

    series = {quantity: values for quantity, values in series.items() if not np.isnan(values).all()}
    if not series:
        raise InputError(
            f"no yearly values under {', '.join(table.headings)}; map a column with ", argument("`columns`")
        )

    estimate_columns = {}
    for quantity in series:
        if quantity == "fbar":
            estimate_columns[quantity] = f_column
        elif quantity in table:
            estimate_columns[quantity] = quantity
    recruitment_age = _recruitment_age(table)
    error = stated_error(table, years, estimate_columns)
    return Stock(
        name=name,
        years=years,
        series=series,
        fbar_ages=fbar_ages,
        recruitment_age=recruitment_age,
        error=error,
        origin="yearly table",
        warnings=_warnings(table, ["year", *masses, *estimate_columns.values()]),
    )


def _catch_and_abundance(table: Table, masses: dict[str, Floats]) -> dict[str, Floats]:
    """Return the yearly catch and recruitment, and the stock's size as SSB, biomass or an index."""
    series = {"catch": total_catch(table, _comparable_catches(table, masses))}
    if "recruitment" in table:
        series["recruitment"] = amounts(table, "recruitment")
    if "biomass_index" in table:
        index = amounts(table, "biomass_index")
        # Data frames are often saved with their row numbers under the heading "index".
        holds_row_numbers = np.all(np.diff(np.sort(index)) == 1)
        if not holds_row_numbers:
            series["biomass_index"] = index
    for size in ("ssb", "biomass"):
        if size not in masses:
            continue
        if RELATIVE.search(table.unit(size)):
            text = f"{table.heading(size)!r} is an index, not a biomass"
            table.warnings.append(Caution(text, "index-not-biomass", Weight.MODERATE))
            series.setdefault("biomass_index", masses[size])
        else:
            series[size] = masses[size]
    return series


def _comparable_catches(table: Table, masses: dict[str, Floats]) -> dict[str, Floats]:
    """Return the catches that are measured as the stock's size is: both weighed, or both counted."""
    sizes = [quantity for quantity in ("biomass", "ssb") if quantity in masses]
    is_counted = {quantity: is_count(table.unit(quantity)) for quantity in masses}
    catches = {}
    for kind in CATCHES:
        if kind not in masses:
            continue
        if not sizes or is_counted[kind] == is_counted[sizes[0]]:
            catches[kind] = masses[kind]
        elif is_counted[kind]:
            table.warnings.append(_catch_left_out(table, counted=kind, weighed=sizes[0]))
        else:
            table.warnings.append(_catch_left_out(table, counted=sizes[0], weighed=kind))
    for quantity in (*sizes, *catches):
        if is_counted[quantity]:
            heading = table.heading(quantity)
            text = f"{heading!r} is in numbers, not weight, and so are results that labels give in t"
            table.warnings.append(Caution(text, "in-numbers", Weight.MODERATE))
    return catches


def _catch_left_out(table: Table, counted: str, weighed: str) -> Caution:
    """Return the warning that a catch cannot be compared with the stock's size."""
    reason = f"{table.heading(counted)!r} is in numbers, not weight like {table.heading(weighed)!r}"
    return Caution(f"catch is left out: {reason}", "left-out", Weight.MODERATE, subject="catch")


def _recruitment_age(table: Table) -> int | None:
    """Return the age in a heading such as "Recruitment (age 1)", or 0 if rows are the years of spawning."""
    if "recruitment" not in table:
        return None
    if plain(table.heading("year")) in ("broodyear", "yearclass"):
        text = Message(
            f"{BROOD_LAG}, so recruits are paired with their own row; set ",
            argument("recruitment_age"),
            " if not",
        )
        table.warnings.append(Caution(text, "assumed-recruitment-age", Weight.NOTE))
        return 0
    heading = " ".join(words(table.heading("recruitment")))
    age = _RECRUITS_AGE.search(heading)
    return int(age[1] or age[2]) if age else None


def _refuse_harvest_rate(table: Table, name: str) -> None:
    """Refuse a column of F whose heading says that it holds harvest rates."""
    if _HARVEST_RATE.search(table.unit(name)):
        raise InputError(f"column {table.heading(name)!r} holds harvest rates, not fishing mortality")


def _warnings(table: Table, names_read: list[str]) -> tuple[str, ...]:
    """Return the table's warnings, each once, and then one that lists any columns that were not read."""
    used: set[int] = set()
    for name in names_read:
        used.update(table.columns.get(name, []))
    if "age" not in table:
        used.update(limit_columns(table, [name for name in names_read if name in table]))
    if _has_stock_names(table):
        used.update(table.columns["stock"])

    warnings = list(dict.fromkeys(table.warnings))
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in used]
    if unread:
        warnings.append(f"these columns are not read: {', '.join(unread)}")
    return tuple(warnings)
