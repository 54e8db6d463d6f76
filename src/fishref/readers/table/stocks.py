"""Stocks from tables: a row for each year and age, or for each year."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.wording import only_if
from fishref.errors import InputError
from fishref.readers.checks import BROOD_LAG
from fishref.readers.flr.long_table import long_table_stock
from fishref.readers.sag import downloads as sag
from fishref.readers.source import Catalogue, Source
from fishref.readers.table.cells import Table, first_headings, read_tables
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
from fishref.readers.table.limits import limit_columns, stated_error
from fishref.readers.table.numerals import readings
from fishref.readers.table.sheets import every_sheet
from fishref.readers.table.units import RELATIVE, is_count, tonnes_in
from fishref.readers.table.wide import is_wide
from fishref.stock import AT_AGE, YEARLY, Stock

NUMBERS = tuple(name for name in AT_AGE if name.endswith("numbers"))
WEIGHTS = tuple(name for name in AT_AGE if name.endswith("_weight"))


def catalogue(source: Source) -> Catalogue:
    """The stocks in a table, named by its stock column, or else by its sheet or file."""
    vocabulary = Vocabulary(SYNONYMS, source.columns)
    found = read_tables(source, vocabulary)
    if not found:
        raise InputError(_not_a_table(source))
    needed = {"year", *source.columns}
    tables = [table for table in found if needed <= table.columns.keys() and table.rows] or found[:1]
    parts = [_stocks(table, source, table.sheet if tables[1:] else source.stem) for table in tables]
    counts = Counter(name for part in parts for name in part)
    return {
        name if counts[name] == 1 else f"{table.sheet}: {name}": build
        for table, part in zip(tables, parts, strict=True)
        for name, build in part.items()
    }


def _stocks(table: Table, source: Source, name: str) -> Catalogue:
    if not table.rows:
        raise InputError("the table has a header but no rows of data")
    Vocabulary(SYNONYMS, source.columns).require_mapped(table.headings)
    if sag.recognises(table):
        return sag.catalogue(table, name, source.columns)
    build: Callable[[Table, str], Stock] = _at_age if "age" in table else yearly_stock
    if "slot" in table and "data" in table:
        build = long_table_stock
    groups = {name: table}
    if _has_stock_names(table):
        table.refuse([not cell for cell in table.cells("stock")], "stock", "is missing")
        groups = table.groups(table.cells("stock"))
    return {label: partial(_built, build, rows, label) for label, rows in groups.items()}


def _built(build: Callable[[Table, str], Stock], table: Table, name: str) -> Stock:
    table.require_aligned()
    return build(table.take(range(len(table.rows))), name)


def _has_stock_names(table: Table) -> bool:
    """FLR calls total biomass "stock", so a column of numbers names stocks only if they keep recurring."""
    cells = set(table.cells("stock")) - {""} if "stock" in table else set()
    return bool(cells) and (not all(map(readings, cells)) or 2 * len(cells) <= len(table.rows))


def _at_age(table: Table, name: str) -> Stock:
    (years, rows), (ages, columns) = labels(table, "year"), labels(table, "age")
    require_distinct(table, (f"year {y}, age {a}" for y, a in zip(years[rows], ages[columns], strict=True)))
    if short := np.flatnonzero(np.bincount(rows) < ages.size).tolist():
        absent = np.setdiff1d(ages, ages[columns[rows == short[0]]])[0]
        raise InputError(f"the row for year {years[short[0]]}, age {absent} is missing")
    plus = np.array(["+" in cell for cell in table.cells("age")])
    table.refuse(plus & (columns < ages.size - 1), "age", "is a plus group, but there are older ages")
    order = np.lexsort((columns, rows)).reshape(years.size, ages.size)

    found = {key: amounts(table, key) for key in AT_AGE if key in table and key not in (*WEIGHTS, *NUMBERS)}
    for key in [key for key in NUMBERS if key in table and tonnes_in(table.unit(key))]:
        raise InputError(f"column {table.heading(key)!r} holds a weight, but {key} must count fish")
    found |= in_one_unit(table, NUMBERS, "thousands") | in_one_unit(table, WEIGHTS, "kg")
    if not found:
        raise InputError(f"no quantity at age among {', '.join(table.headings)}; map one with `columns`")
    if "fishing_mortality" in table:
        _refuse_harvest_rate(table, "fishing_mortality")
    tables = {key: values[order] for key, values in found.items()}
    yearly = {key: amounts(table, key)[order] for key in YEARLY if key in table}
    series = {key: values[:, 0] for key, values in yearly.items() if not np.any(np.diff(values) ** 2 > 0)}
    warnings = _warnings(table, "year", "age", *tables, *series)
    return Stock(
        name=name,
        years=years,
        ages=ages,
        tables=tables,
        series=series,
        origin="at-age table",
        warnings=warnings,
    )


def yearly_stock(table: Table, name: str) -> Stock:
    """The stock in a table with a row for each year."""
    years, table = in_year_order(table)
    masses = in_one_unit(table, ("ssb", "biomass", *CATCHES), "t")
    series: dict[str, Floats] = {"catch": total_catch(table, _commensurate(table, masses))}
    series |= {key: amounts(table, key) for key in ("recruitment", "biomass_index") if key in table}
    # Data frames are often saved with their row numbers under the heading "index".
    if "biomass_index" in series and np.all(np.diff(np.sort(series["biomass_index"])) == 1):
        del series["biomass_index"]
    for key in [key for key in ("ssb", "biomass") if key in masses]:
        if RELATIVE.search(table.unit(key)):
            table.warnings.append(f"{table.heading(key)!r} is an index, not a biomass")
            series.setdefault("biomass_index", masses[key])
        else:
            series[key] = masses[key]
    fbar_ages, f = None, "fbar" if "fbar" in table else "fishing_mortality"
    if f in table and not re.search("rel|msy|lim", table.unit(f), re.IGNORECASE):
        _refuse_harvest_rate(table, f)
        series["fbar"], fbar_ages = amounts(table, f), age_range(table.heading(f))
    series = {key: values for key, values in series.items() if not np.isnan(values).all()}
    if not series:
        raise InputError(f"no yearly values under {', '.join(table.headings)}; map a column with `columns`")
    columns = {key: f if key == "fbar" else key for key in series if key in table or key == "fbar"}
    return Stock(
        name=name,
        years=years,
        series=series,
        fbar_ages=fbar_ages,
        recruitment_age=_recruitment_age(table),
        error=stated_error(table, years, columns),
        origin="yearly table",
        warnings=_warnings(table, "year", *only_if("fbar" in series, f), *masses, *series),
    )


def _not_a_table(source: Source) -> str:
    if any(is_wide(rows) for rows in every_sheet(source).values()):
        return (
            "this is one table of years by ages; name it after its quantity, such as natage.csv or "
            "fatage.csv, "
            "and give the folder or workbook that holds them all"
        )
    headings = first_headings(source)
    seen = f"; its headings are {', '.join(map(repr, headings[:20]))[:400]}" if headings else ""
    return (
        "not a format that fishref knows: as a table, it needs a header with year and a quantity such as "
        f"ssb, catch or numbers{seen}; map other headings with `columns`"
    )


def _commensurate(table: Table, masses: dict[str, Floats]) -> dict[str, Floats]:
    """The catches that are in the same kind of unit as the stock's size: both weighed, or both counted."""
    sizes = [key for key in ("biomass", "ssb") if key in masses]
    counted = {key: is_count(table.unit(key)) for key in masses}
    catches = {}
    for key in [key for key in CATCHES if key in masses]:
        if not sizes or counted[key] == counted[sizes[0]]:
            catches[key] = masses[key]
        else:
            numbers, weight = map(table.heading, (key, sizes[0]) if counted[key] else (sizes[0], key))
            table.warnings.append(f"catch is left out: {numbers!r} is in numbers, not weight like {weight!r}")
    table.warnings.extend(
        f"{table.heading(key)!r} is in numbers, not weight, and so are results that labels give in t"
        for key in (*sizes, *catches)
        if counted[key]
    )
    return catches


def _recruitment_age(table: Table) -> int | None:
    """The age in a heading such as "Recruitment (age 1)", or 0 if rows are the years of spawning."""
    if "recruitment" not in table:
        return None
    if plain(table.heading("year")) in ("broodyear", "yearclass"):
        table.warnings.append(
            f"{BROOD_LAG}, so recruits are paired with their own row; set recruitment_age if not"
        )
        return 0
    heading = " ".join(words(table.heading("recruitment")))
    age = re.search(r"(?:age|edad) ?(\d\d?)(?!\d)|(?<!\d)(\d\d?) ?(?:years?|yrs?|yo|anos?)\b", heading)
    return int(age[1] or age[2]) if age else None


def _refuse_harvest_rate(table: Table, name: str) -> None:
    if re.search(r"\bhr\b|%|harvest.?rate", table.unit(name), re.IGNORECASE):
        raise InputError(f"column {table.heading(name)!r} holds harvest rates, not fishing mortality")


def _warnings(table: Table, *read: str) -> tuple[str, ...]:
    used = {column for name in read for column in table.columns.get(name, [])}
    used |= limit_columns(table, (name for name in read if name in table and "age" not in table))
    used |= set(table.columns["stock"]) if _has_stock_names(table) else set()
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in used]
    return (
        *dict.fromkeys(table.warnings),
        *only_if(unread, f"these columns are not read: {', '.join(unread)}"),
    )
