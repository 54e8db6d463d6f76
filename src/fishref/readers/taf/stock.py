"""A stock from separate tables at age, whose years, ages and units need not agree, and a yearly summary."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight, as_caution
from fishref.core.population import caught_fraction
from fishref.errors import Message, argument
from fishref.readers.checks import typical_ratio
from fishref.readers.collapse import CATCHES, fill_catch, ratio
from fishref.readers.matching import matching_fbar_ages, power_of_1000
from fishref.readers.sizes import require_within_limit
from fishref.readers.table.builders.at_age import tables_share_unit
from fishref.readers.table.units import fish_in, mass_name, tonnes_in
from fishref.readers.table.wide import Wide
from fishref.readers.taf.alignment import NamedTable, aligned_tables
from fishref.stock import DYNAMICS, Stock

# The name that ICES's Transparent Assessment Framework (TAF) gives each table.
TAF_NAMES = {
    "numbers": "natage",
    "fishing_mortality": "fatage",
    "natural_mortality": "natmort",
    "stock_weight": "wstock",
    "maturity": "maturity",
    "catch_numbers": "catage",
    "catch_weight": "wcatch",
    "landings_numbers": "latage",
    "landings_weight": "wlandings",
    "discards_numbers": "datage",
    "discards_weight": "wdiscards",
    "f_before_spawning": "propf",
    "m_before_spawning": "propm",
    "landed_fraction": "landfrac",
    "summary": "summary",
}
ESTIMATES = ("numbers", "fishing_mortality")

# The relative gaps within which the tables agree with the summary.
RECRUITMENT_TOLERANCE = 0.02
SSB_TOLERANCE = 0.01
FBAR_TOLERANCE = 0.01
# Where only a power of 1000 matters, these will do in place of a missing table.
ROUGH_MATURITY = 0.5
ROUGH_M = 0.2
SPAWNING_TIME_STEP = 1 / 120  # of a year

Tables = dict[str, Floats]


def assemble_stock(name: str, files: Mapping[str, NamedTable], summary: Stock | None) -> Stock:
    """Build the stock on the years and ages of its estimates. The `summary` decides the yearly values."""
    notes = _named_warnings(files, summary)
    leading_tables = _leading_tables(files)
    years = _years(leading_tables, summary)
    ages = leading_tables[0].ages
    series = {}
    if summary:
        for quantity, values in summary.series.items():
            series[quantity] = pd.Series(values, summary.years).reindex(years).to_numpy()

    tables = aligned_tables(files, years, ages, notes)
    first_column = _recruits_column(tables, series, ages, notes)
    tables = {quantity: values[:, first_column:] for quantity, values in tables.items()}
    ages = ages[first_column:]
    as_stated = dict(tables)
    _match_scales(tables, series, notes)
    named_unit = _unit_from_names(files, as_stated, tables)
    _complete_catch(tables)

    stock = Stock(
        name=name, years=years, ages=ages, tables=tables, series=series, origin="tables of years by ages"
    )
    if summary:
        stock = replace(
            stock, error=summary.error, fbar_ages=summary.fbar_ages, recruitment_age=summary.recruitment_age
        )
    summary_unit = summary.mass_unit if summary and tables_share_unit(stock) else None
    stock = replace(stock, mass_unit=summary_unit or named_unit)
    stock = _without_forecasts(stock, notes)
    stock = _with_spawning_time(stock, notes)
    stock = _with_fbar_ages(stock, notes)

    for quantity in ("numbers", *DYNAMICS):
        if quantity not in tables:
            text = Message(
                f"{quantity} is missing: add a table of years by ages called {TAF_NAMES[quantity]}, "
                f"or name one for {quantity} with ",
                argument("`columns`"),
            )
            notes.append(Caution(text, code="left-out", subject=quantity))
    return replace(stock, warnings=tuple(notes))


def _named_warnings(files: Mapping[str, NamedTable], summary: Stock | None) -> list[str]:
    """Return the warnings from reading the tables, each after the name of its file and with its code kept.

    The `summary` is named after its file or sheet.
    """
    notes: list[str] = []
    for file in files.values():
        for warning in file.table.warnings:
            notes.append(as_caution(warning).reworded(Message(f"{file.name}: ", warning)))
    if summary:
        for warning in summary.warnings:
            notes.append(as_caution(warning).reworded(Message(f"{summary.name}: ", warning)))
    return notes


def _leading_tables(files: Mapping[str, NamedTable]) -> list[Wide]:
    """Return the tables that settle the years and ages: the estimates, or the catches, or else the first."""
    estimates = [files[quantity].table for quantity in ESTIMATES if quantity in files]
    if estimates:
        return estimates
    catches = [file.table for quantity, file in files.items() if quantity.endswith("_numbers")]
    if catches:
        return catches
    with_years = [file.table for file in files.values() if file.table.years.size]
    return with_years[:1]


def _unit_from_names(files: Mapping[str, NamedTable], as_stated: Tables, rescaled: Tables) -> str | None:
    """Return the unit of numbers times weights, if the tables' names state the units of both.

    `as_stated` then holds thousands and kg, which make tonnes, and `rescaled` is in the summary's units.
    """
    for numbers, weight in (("numbers", "stock_weight"), ("catch_numbers", "catch_weight")):
        if numbers in rescaled and weight in rescaled:
            if not (fish_in(files[numbers].unit) and tonnes_in(files[weight].unit)):
                return None
            tonnes = as_stated[numbers] * as_stated[weight]
            return mass_name(typical_ratio(tonnes, rescaled[numbers] * rescaled[weight]))
    return None


def _years(leading_tables: list[Wide], summary: Stock | None) -> Ints:
    """Return every year from the first to the last of the leading tables and the summary."""
    spans = [table.years for table in leading_tables]
    if summary:
        spans.append(summary.years)
    first = min(span[0] for span in spans)
    last = max(span[-1] for span in spans)
    require_within_limit("years", last - first + 1)
    return np.arange(first, last + 1)


def _recruits_column(tables: Tables, series: Tables, ages: Ints, notes: list[str]) -> int:
    """Find the column of numbers that the summary calls recruitment, perhaps in other units."""
    if "numbers" not in tables or "recruitment" not in series:
        return 0
    recruitment = series["recruitment"]
    for column in range(ages.size - 1):  # the plus group cannot be the recruits
        numbers = tables["numbers"][:, column]
        rescaled = numbers * power_of_1000(recruitment, numbers)
        gaps = np.abs(ratio(rescaled, recruitment) - 1)
        matching_years = np.sum(gaps < RECRUITMENT_TOLERANCE)
        known_years = np.sum(~np.isnan(gaps))
        if matching_years > known_years / 2:
            if column > 0:
                notes.append(
                    f"the summary's recruits are of age {ages[column]}, so younger ages are left out"
                )
            return column
    notes.append(f"the summary's recruitment is not the numbers at any age; age {ages[0]} is assumed")
    return 0


def _match_scales(tables: Tables, series: Tables, notes: list[str]) -> None:
    """Bring each table to the summary's units, where they differ by a power of 1000."""

    def rescale(quantity: str, target: Floats | None, current: Floats, target_name: str) -> None:
        """Multiply a table by the power of 1000 that takes `current`, which comes from it, to `target`."""
        if quantity not in tables or target is None:
            return
        factor = power_of_1000(target, current)
        if factor != 1:
            tables[quantity] = tables[quantity] * factor
            notes.append(f"{quantity} is multiplied by {factor:g} to match {target_name}")

    unknown = np.full_like(next(iter(tables.values())), np.nan)
    recruits = tables.get("numbers", unknown)[:, 0]
    rescale("numbers", series.get("recruitment"), recruits, "the summary's recruitment")

    numbers = tables.get("numbers", unknown)
    maturity = tables.get("maturity", ROUGH_MATURITY)
    rough_ssb = np.nansum(numbers * tables.get("stock_weight", unknown) * maturity, axis=1)
    rescale("stock_weight", series.get("ssb", series.get("biomass")), rough_ssb, "the summary's SSB")

    _drop_catch_proportions(tables, notes)
    f = tables.get("fishing_mortality", unknown)
    m = tables.get("natural_mortality", ROUGH_M)
    implied_catch = numbers * caught_fraction(f, m)
    stated_catch = tables.get("catch_numbers", tables.get("landings_numbers", implied_catch))
    for part in CATCHES:
        rescale(f"{part}_numbers", implied_catch, stated_catch, "the catch that numbers and F imply")

    for part in CATCHES:
        weight = tables.get(f"{part}_weight", unknown)
        if "stock_weight" in tables:
            rescale(f"{part}_weight", tables["stock_weight"], weight, "stock_weight")
        else:
            mass = np.nansum(tables.get("catch_numbers", implied_catch) * weight, axis=1)
            rescale(f"{part}_weight", series.get("catch"), mass, "the summary's catch")


def _drop_catch_proportions(tables: Tables, notes: list[str]) -> None:
    """Leave out a catch at age that holds each age's share of the catch, and not numbers."""
    if "catch_numbers" not in tables:
        return
    row_sums = np.nansum(tables["catch_numbers"], axis=1)
    if row_sums.any() and np.allclose(row_sums[row_sums > 0], 1, atol=0.02):
        notes.append(
            Caution(
                "catch_numbers is left out: its rows add up to 1, so it holds proportions",
                code="left-out",
                subject="catch_numbers",
            )
        )
        del tables["catch_numbers"]


def _complete_catch(tables: Tables) -> None:
    """Give the catch from its parts, or its parts from the landed fraction."""
    landed_fraction = tables.pop("landed_fraction", None)
    if landed_fraction is not None and "catch_numbers" in tables and "landings_numbers" not in tables:
        tables["landings_numbers"] = tables["catch_numbers"] * np.minimum(landed_fraction, 1)
        tables["discards_numbers"] = tables["catch_numbers"] - tables["landings_numbers"]
    fill_catch(tables, [])


def _without_forecasts(stock: Stock, notes: list[str]) -> Stock:
    """Cut off any forecast. An assessment estimates at most one year after its last catch."""
    has_catch = np.zeros(stock.years.size, dtype=bool)
    for quantity, values in stock.tables.items():
        if quantity.endswith("_numbers"):
            has_catch = has_catch | (np.nansum(values, axis=1) > 0)
    if "catch" in stock.series:
        has_catch = has_catch | ~np.isnan(stock.series["catch"])

    last_catch_year = stock.years[has_catch].max(initial=0)
    if not last_catch_year or stock.years[-1] <= last_catch_year + 1 or "numbers" not in stock.tables:
        return stock
    notes.append(
        f"{last_catch_year + 1}-{stock.years[-1]} come after the last catch, and are left out as forecasts"
    )
    return stock.between(stock.years[0], last_catch_year)


def _with_spawning_time(stock: Stock, notes: list[str]) -> Stock:
    """Take the time of spawning that gives the summary's SSB, where no table gives that time."""
    if "ssb" not in stock.series or not stock.tables.keys() >= {"numbers", *DYNAMICS}:
        return stock
    absent_tables = [key for key in ("f_before_spawning", "m_before_spawning") if key not in stock.tables]

    def spawning_at(time: float) -> Stock:
        """Return the stock with `time`, a fraction of the year, in the absent tables."""
        if time == 0:
            return stock
        timing = dict.fromkeys(absent_tables, np.full_like(stock.tables["numbers"], time))
        return replace(stock, tables={**stock.tables, **timing})

    def ssb_gap(time: float) -> float:
        """Return the median relative gap between the SSB of the tables and that of the summary."""
        ssb = np.nansum(stock.tables["numbers"] * spawning_at(time).spawning_weights(), axis=1)
        gaps = np.abs(ratio(ssb, stock.series["ssb"]) - 1)[ssb > 0]
        return float(np.nan_to_num(pd.Series(gaps).quantile(0.5)))

    gap = ssb_gap(0)
    if gap < SSB_TOLERANCE:
        return stock
    best_time = min(np.arange(0, 1, SPAWNING_TIME_STEP), key=ssb_gap)
    if absent_tables and ssb_gap(best_time) < SSB_TOLERANCE:
        notes.append(
            f"spawning is put at {best_time:.2f} of the year, where the tables add up to the summary's SSB"
        )
        return spawning_at(best_time)
    notes.append(
        Caution(
            f"the tables at age give an SSB typically {gap:.0%} from the summary's, and reference points "
            "will be off by about as much; check the weights and maturity, and add propf and propm",
            code="ssb-mismatch",
            weight=Weight.MODERATE,
        )
    )
    return stock


def _with_fbar_ages(stock: Stock, notes: list[str]) -> Stock:
    """Take the ages whose mean F is nearest the summary's Fbar, where the summary does not state them."""
    if stock.fbar_ages or "fbar" not in stock.series or "fishing_mortality" not in stock.tables:
        return stock
    f = stock.tables["fishing_mortality"]
    (first_age, last_age), gap = matching_fbar_ages(f, stock.ages, stock.series["fbar"])
    if gap > FBAR_TOLERANCE:
        text = Message(
            "the summary's Fbar is no plain mean of F at age; the nearest is over ages "
            f"{first_age}-{last_age}, {gap:.0%} from it; set ",
            argument("fbar_ages"),
            " to use another",
        )
        notes.append(Caution(text, code="fbar-mismatch", weight=Weight.MODERATE))
    return replace(stock, fbar_ages=(first_age, last_age))
