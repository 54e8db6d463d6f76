"""Stocks from tables: a row for each year and age, or for each year."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError, Message, argument
from fishref.readers.checks import BROOD_LAG, typical_ratio
from fishref.readers.flr.long_table import SLOTS, long_table_stock
from fishref.readers.flr.quants import QUANTITIES as SLOTS_AT_AGE
from fishref.readers.sag import downloads as sag
from fishref.readers.source import Catalogue, Source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.columns import (
    CATCHES,
    SYNONYMS,
    age_range,
    amounts,
    common_size,
    in_one_unit,
    in_year_order,
    labels,
    require_distinct,
    short_list,
    total_catch,
)
from fishref.readers.table.headings import Vocabulary, plain, words
from fishref.readers.table.layout import first_headings
from fishref.readers.table.limits import limit_columns, stated_error
from fishref.readers.table.metrics import (
    QUANTITIES,
    key_names,
    known_metrics,
    metrics_as_columns,
    with_metrics,
)
from fishref.readers.table.sheets import every_sheet
from fishref.readers.table.stacks import has_stock_names, named_stocks, unstacked, without_own_summaries
from fishref.readers.table.summaries import summary_notes
from fishref.readers.table.units import RELATIVE, is_count, mass_name, tonnes_in
from fishref.readers.table.wide import AGE, is_wide
from fishref.stock import AT_AGE, YEARLY, Stock

NUMBERS = tuple(name for name in AT_AGE if name.endswith("numbers"))
WEIGHTS = tuple(name for name in AT_AGE if name.endswith("_weight"))
MASSES = ("ssb", "biomass", *CATCHES)
_SAME_UNIT = (0.2, 5)  # the ratios between two figures for one mass that show them to share a unit
_PLUS_GROUP = re.compile(r"\+|plus|^p\.?g|^gp", re.IGNORECASE)
_RELATIVE_F = re.compile("rel|msy|lim", re.IGNORECASE)  # as in "F (relative to Fmsy)"
_HARVEST_RATE = re.compile(r"\bhr\b|%|harvest.?rate", re.IGNORECASE)
# The age in "age 1" or in "1 year olds".
_RECRUITS_AGE = re.compile(r"(?:age|edad) ?(\d\d?)(?!\d)|(?<!\d)(\d\d?) ?(?:years?|yrs?|yo|anos?)\b")


def catalogue(source: Source) -> Catalogue:
    """Return the stocks in a file of tables, named by a stock column, or else by their sheet or file."""
    vocabulary = Vocabulary(SYNONYMS, source.columns)
    all_tables = [with_metrics(table, vocabulary) for table in read_tables(source, vocabulary)]
    if not all_tables:
        # A long table's only known heading may be the year's.
        dated = [with_metrics(table, vocabulary) for table in read_tables(source, vocabulary, fewest_names=1)]
        all_tables = [table for table in dated if _is_long(table)]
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
    vocabulary = Vocabulary(SYNONYMS, source.columns)
    metrics = list(dict.fromkeys(table.cells("slot"))) if _is_long(table) else []
    vocabulary.require_mapped([*table.headings, *metrics])
    if sag.recognises(table):
        return sag.catalogue(table, default_name, source.columns)

    build: Callable[[Table, str], Stock]
    keys = [name for name in ("year", "age") if name in table]
    if _holds_flr_slots(table, metrics, vocabulary):
        build = long_table_stock
        keys += [name for name in ("slot", "unit", "season", "area", "iter") if name in table]
    elif _is_long(table):
        # Building the stock names any fault, which must not spoil the other sheets.
        with suppress(InputError):
            table.require_aligned()
            table = known_metrics(table, vocabulary)
        build = partial(_metrics_stock, vocabulary)
        keys = [*key_names(table), "slot"]
    elif "age" in table:
        build = _at_age_stock
    else:
        build = yearly_stock

    holds_stocks = "year" in table and (_is_long(table) or bool(QUANTITIES & table.columns.keys()))
    stocks = {}
    for stock_name, rows in (named_stocks(table) if has_stock_names(table) else {"": table}).items():
        parts = unstacked(rows, keys) if holds_stocks else {}
        for part_name, part in (parts or {"": rows}).items():
            name = f"{stock_name} {part_name}".strip() or default_name
            stocks[name] = partial(_build_from_copy, build, part, name)
    return stocks


def _is_long(table: Table) -> bool:
    """Return whether a table has a column that names metrics, and one of their values."""
    return "slot" in table and "data" in table


def _holds_flr_slots(table: Table, metrics: list[str], vocabulary: Vocabulary) -> bool:
    """Return whether a long table's `metrics` are the slots at age of an FLStock."""
    slots = {SLOTS.get(plain(metric)) for metric in metrics}
    # "harvest" proves nothing, since yearly tables use that name for Fbar.
    has_slot_at_age = bool((slots - {"harvest"}) & SLOTS_AT_AGE.keys())
    is_headed_as_in_flr = "slot" in vocabulary.candidates(table.headings)
    return has_slot_at_age and (is_headed_as_in_flr or None not in slots)


def _build_from_copy(build: Callable[[Table, str], Stock], table: Table, name: str) -> Stock:
    """Build a stock from a copy of its table, so that building it twice does not add to its warnings."""
    copy = without_own_summaries(table.take(range(len(table.rows))))
    copy.require_aligned()
    return build(copy, name)


def _metrics_stock(vocabulary: Vocabulary, table: Table, name: str) -> Stock:
    """Return the stock in a long table, which has a row for each metric and year, and perhaps age."""
    table = known_metrics(table, vocabulary)
    rows = []
    for metric_rows in table.groups(table.cells("slot")).values():
        dated = without_own_summaries(metric_rows)
        rows.extend(dated.rows)
        table.warnings.extend(dated.warnings[len(metric_rows.warnings) :])
    table = metrics_as_columns(replace(table, rows=rows), vocabulary)
    return _at_age_stock(table, name) if "age" in table else yearly_stock(table, name)


def _at_age_stock(table: Table, name: str) -> Stock:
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
        warnings=_warnings(table, ["year", "age", *tables, *series]),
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
        _refuse_harvest_rate(table, "fishing_mortality")
    return values


def yearly_stock(table: Table, name: str) -> Stock:
    """Return the stock in a table with a row for each year."""
    years, table = in_year_order(_with_counted_catches(table))
    masses = in_one_unit(table, MASSES, "t")
    series = _catch_and_abundance(table, masses)

    fbar_ages = None
    f_column = "fbar" if "fbar" in table else "fishing_mortality"
    if f_column in table and not _RELATIVE_F.search(table.unit(f_column)):
        _refuse_harvest_rate(table, f_column)
        series["fbar"] = amounts(table, f_column)
        fbar_ages = age_range(table.heading(f_column))

    series = {quantity: values for quantity, values in series.items() if not np.isnan(values).all()}
    if not series:
        for column_name in table.columns:
            table.refuse_uncomputed(column_name)
        raise InputError(
            f"no yearly values under {short_list(table.headings)}; map a column with ", argument("`columns`")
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
        mass_unit=_yearly_mass_unit(table, series),
        warnings=_warnings(table, ["year", *masses, *estimate_columns.values()]),
    )


def _with_counted_catches(table: Table) -> Table:
    """Return a yearly table in which a heading such as "catch (numbers)" is the catch, if no other is."""
    if any(kind in table for kind in CATCHES):
        return table
    counted = {kind: table.columns[f"{kind}_numbers"] for kind in CATCHES if f"{kind}_numbers" in table}
    return replace(table, columns={**table.columns, **counted})


def _is_counted(table: Table, name: str) -> bool:
    """Return whether a yearly column counts fish, and does not weigh them."""
    return is_count(table.unit(name)) or table.columns[name] == table.columns.get(f"{name}_numbers")


def _yearly_mass_unit(table: Table, series: dict[str, Floats]) -> str | None:
    """Return the unit of the masses in `series`, or None if no heading states it or one is no mass."""
    names: list[str] = [name for name in ("ssb", "biomass") if name in series]
    if "catch" in series:
        names += [kind for kind in CATCHES if kind in table and not _is_counted(table, kind)]
    units = [table.unit(name) for name in names if table.unit(name)]
    if not units or not all(tonnes_in(unit) for unit in units):
        return None
    return mass_name(common_size(table, MASSES, "t"))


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
    is_counted = {quantity: _is_counted(table, quantity) for quantity in masses}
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
            text = f"{heading!r} is in numbers, not weight, and so are results"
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
    if has_stock_names(table):
        used.update(table.columns["stock"])
    used.update(table.columns.get("split", []))

    warnings = list(dict.fromkeys(table.warnings))
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in used]
    if unread:
        warnings.append(f"these columns are not read: {short_list(unread)}")
    return tuple(warnings)
