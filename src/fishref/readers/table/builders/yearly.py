"""The stock in a table with a row for each year."""

import re
from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError, Message, argument
from fishref.readers.checks import BROOD_LAG
from fishref.readers.table.builders.common import MASSES, refuse_harvest_rate, table_warnings
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import (
    CATCHES,
    age_range,
    amounts,
    common_size,
    in_one_unit,
    in_year_order,
    short_list,
    total_catch,
)
from fishref.readers.table.headings import plain, words
from fishref.readers.table.limits import stated_error
from fishref.readers.table.units import RELATIVE, is_count, mass_name, tonnes_in
from fishref.stock import Stock

_RELATIVE_F = re.compile("rel|msy|lim", re.IGNORECASE)  # as in "F (relative to Fmsy)"
# The age in "age 1" or in "1 year olds".
_RECRUITS_AGE = re.compile(r"(?:age|edad) ?(\d\d?)(?!\d)|(?<!\d)(\d\d?) ?(?:years?|yrs?|yo|anos?)\b")


def yearly_stock(table: Table, name: str) -> Stock:
    """Return the stock in a table with a row for each year."""
    years, table = in_year_order(_with_counted_catches(table))
    masses = in_one_unit(table, MASSES, "t")
    series = _catch_and_abundance(table, masses)

    fbar_ages = None
    f_column = "fbar" if "fbar" in table else "fishing_mortality"
    if f_column in table and not _RELATIVE_F.search(table.unit(f_column)):
        refuse_harvest_rate(table, f_column)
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
        warnings=table_warnings(table, ["year", *masses, *estimate_columns.values()]),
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
