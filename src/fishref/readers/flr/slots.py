"""The slots of an FLStock, or of its long table, as a Stock."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fishref.assessment_error import AssessmentError
from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.population import survival
from fishref.errors import InputError
from fishref.methods.error_draws import last_assessed
from fishref.readers.collapse import ratio, total
from fishref.readers.flr.pooling import pooled_tables, spawning_season
from fishref.readers.flr.quants import (
    AGE_AXIS,
    AREA_AXIS,
    DIMENSIONS,
    ITERATION_AXIS,
    POPULATION,
    QUANTITIES,
    SEASON_AXIS,
    TOTALS,
    UNIT_AXIS,
    Slot,
    every_label,
    has_ages,
    longest_labels,
    numbered,
)
from fishref.readers.groups import group_stocks
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS, LARGEST_FRACTION, Stock

ROUNDING_ERROR = 1e-9  # relative to a slot's largest value
CATCH_TOLERANCE = 0.05  # of numbers x weight, relative to the catch slot
# The last age looks like a plus group if it exceeds one cohort's survivors by this factor,
# in more than this share of the years.
PLUS_GROUP_EXCESS = 1.05
PLUS_GROUP_SHARE_OF_YEARS = 0.8


def stock_from_slots(
    name: str,
    slots: Mapping[str, Slot],
    *,
    fbar_ages: tuple[int, int] | None = None,
    plus_group: bool = True,
    origin: str = "FLStock",
) -> Stock:
    """Build the stock in `slots`, which have FLR's names (stock.n, harvest, catch, ...).

    Any slot may be absent or NaN. Iterations give their median, and the stock's error. Units, seasons and
    areas are collapsed. The warnings say what was done.
    """
    notes: list[str] = []
    slots = _usable_slots(name, slots, notes)
    medians = {key: _median(slot) for key, slot in slots.items()}
    at_age = {key: slot for key, slot in medians.items() if key in QUANTITIES and has_ages(slot)}
    years = every_label(medians, "year")
    ages = every_label(at_age, "age")

    tables: dict[str, Floats] = {}
    parts: dict[str, Floats] = {}
    if at_age:
        tables, parts = pooled_tables(at_age, years, ages, notes)
    stock = Stock(name=name, years=years, ages=ages, tables=tables, plus_group=plus_group, origin=origin)
    series = _series_from_totals(stock, medians, notes)
    if not tables and not series:
        raise InputError(f"{name} has neither data at age nor a yearly catch or biomass")

    _check_last_age(stock, notes)
    fbar_ages = _trim_fbar_ages(fbar_ages, ages, notes)
    groups = group_stocks(parts, spawning_season(parts), stock, longest_labels(at_age, UNIT_AXIS))
    stock = replace(stock, series=series, fbar_ages=fbar_ages, groups=groups, warnings=tuple(notes))

    estimates_vary = any(key in at_age and slots[key].iterations > 1 for key in ("stock.n", "harvest"))
    if estimates_vary:
        population_slots = {key: slots[key] for key in at_age if key in POPULATION}
        return _with_iterations(stock, population_slots)
    return stock


def _usable_slots(name: str, slots: Mapping[str, Slot], notes: list[str]) -> dict[str, Slot]:
    """Return the slots that fishref knows and that hold any value, checked and cleaned."""
    filled_slots = {}
    for key, slot in slots.items():
        if key in (*QUANTITIES, *TOTALS) and not np.isnan(slot.values).all():
            filled_slots[key] = slot
    if not filled_slots:
        raise InputError(f"every slot of {name} is empty")
    _check_harvest(filled_slots, notes)
    iterations = max(slot.iterations for slot in filled_slots.values())
    if iterations > 1:
        require_within_limit("replicates", iterations)
        notes.append(f"each value is the median of {iterations} iterations")
    return {key: _cleaned(key, slot, notes) for key, slot in filled_slots.items()}


def _with_iterations(stock: Stock, slots: Mapping[str, Slot]) -> Stock:
    """Add each iteration's yearly series as the error, and their medians as the series."""
    tables, _ = pooled_tables(slots, stock.years, stock.ages, [])
    # The iterations stand end to end, as if they were one long history, so that one summary serves them all.
    row_count = len(next(iter(tables.values())))
    iterations = row_count // stock.years.size
    long_history = replace(stock, years=np.arange(row_count), tables=tables, series={}, groups=())
    summary = long_history.summary()

    replicates = {}
    medians = {}
    for name in summary:
        replicates[name] = summary[name].to_numpy().reshape(iterations, stock.years.size)
        medians[name] = pd.DataFrame(replicates[name]).quantile(0.5).to_numpy()

    last_row = last_assessed(stock)
    if "numbers" in tables and "fishing_mortality" in tables:
        for name in ("numbers", "fishing_mortality"):
            by_iteration = tables[name].reshape(iterations, stock.years.size, stock.ages.size)
            replicates[name] = by_iteration[:, last_row]

    error = AssessmentError(
        source=f"{iterations} replicates",
        years=stock.years,
        replicates=replicates,
        last_year=int(stock.years[last_row]),
    )
    return replace(stock, series={**medians, **stock.series}, error=error)


def _check_harvest(slots: Mapping[str, Slot], notes: list[str]) -> None:
    """Refuse a harvest slot that holds harvest rates, and warn of one in unknown units."""
    if "harvest" not in slots or not has_ages(slots["harvest"]):
        return
    units = slots["harvest"].units.strip().lower()
    if units == "hr":
        raise InputError(
            'the harvest slot holds harvest rates (units "hr"), not fishing mortality; '
            "the conversion depends on when the catch is taken, so save the stock with F"
        )
    if units not in ("f", ""):
        notes.append(f"the harvest slot has units {units!r}, and is taken for fishing mortality")


def _cleaned(key: str, slot: Slot, notes: list[str]) -> Slot:
    """Return the slot without missing-value codes and rounding errors.

    This comes before any pooling, since a wrong value must not hide in a mean.
    """
    values = np.array(slot.values, dtype=float)
    missing = (values == -1) | np.isinf(values)
    if missing.any():
        notes.append(f"{missing.sum()} values of {key} are -1 or infinite, and are taken as missing")
        values[missing] = np.nan

    barely_negative = (values < 0) & (values > -ROUNDING_ERROR * np.nanmax(values, initial=0))
    values[barely_negative] = 0
    if key.startswith("discards") and (values < 0).any():
        notes.append(f"{key} has negative values, which are taken as missing")
        values[values < 0] = np.nan

    is_proportion = QUANTITIES.get(key) in FRACTIONS
    values, stray_notes = mend_strays(values, key, partial(_describe_cell, slot), is_proportion)
    notes.extend(stray_notes)

    impossible = (values < 0) | ((values > LARGEST_FRACTION) & is_proportion)
    if impossible.any():
        index = np.argwhere(impossible)[0]
        value = values[*index]
        fault = "negative" if value < 0 else "above 1"
        raise InputError(f"{key} is {fault} ({value:g}) in {_describe_cell(slot, *index)}")
    return replace(slot, values=values)


def _describe_cell(slot: Slot, *index: int) -> str:
    """Name a cell, as in "age 3, year 1990". Dimensions with one label are left out."""
    words = []
    for dimension, labels, position in zip(DIMENSIONS, slot.labels, index, strict=True):
        if len(labels) > 1:
            words.append(f"{dimension} {labels[position]}")
    return ", ".join(words) or "its only cell"


def _median(slot: Slot) -> Slot:
    """Return the slot with one iteration, in which each cell is the median of its known values."""
    if slot.iterations == 1:
        return slot
    # NumPy warns of a cell with no known value, so zeros stand in for those.
    empty = np.isnan(slot.values).all(axis=ITERATION_AXIS, keepdims=True)
    median = np.nanmedian(np.where(empty, 0, slot.values), axis=ITERATION_AXIS, keepdims=True)
    return replace(slot, values=np.where(empty, np.nan, median))


def _yearly_total(key: str, slots: Mapping[str, Slot], years: Ints) -> Floats:
    """Return one of the slots of totals as a value for each of `years`, with NaN where it has none."""
    yearly = np.full(years.size, np.nan)
    if key not in slots:
        return yearly
    values = slots[key].values
    if key == "stock":
        values = values[:, :, :, :1]  # catches add up over seasons, but biomass is that of the first
    rows = years.searchsorted(numbered(key, slots[key], "year"))
    yearly[rows] = total(values, (AGE_AXIS, UNIT_AXIS, SEASON_AXIS, AREA_AXIS, ITERATION_AXIS))
    return yearly


def _series_from_totals(stock: Stock, slots: Mapping[str, Slot], notes: list[str]) -> dict[str, Floats]:
    """Take catch and biomass from the slots of totals, for years in which the tables do not give them."""
    totals = {key: _yearly_total(key, slots, stock.years) for key in TOTALS}
    landings_and_discards = totals["landings"] + np.nan_to_num(totals["discards"])
    stated_series = {
        "catch": np.where(np.isnan(totals["catch"]), landings_and_discards, totals["catch"]),
        "biomass": totals["stock"],
    }
    summary = stock.summary()
    series = {}
    for name, stated in stated_series.items():
        from_tables = summary[name].to_numpy() if name in summary else np.full_like(stated, np.nan)
        # Years before the age data begin often hold zeros.
        is_gap = np.isnan(from_tables) | (from_tables == 0)
        fillable = is_gap & (stated > 0)
        if fillable.any():
            series[name] = np.where(fillable, stated, from_tables)
        if name == "catch":
            _check_catch(from_tables, stated, stock.years, notes)
    return series


def _check_catch(from_tables: Floats, stated: Floats, years: Ints, notes: list[str]) -> None:
    """Warn if numbers x weight is far from the catch slot in any year."""
    relative_gap = np.abs(ratio(from_tables, stated, 1) - 1)
    differs = (from_tables > 0) & (relative_gap > CATCH_TOLERANCE)
    if differs.any():
        notes.append(
            f"catch is numbers x weight, which is over {CATCH_TOLERANCE:.0%} from the catch slot in "
            f"{differs.sum()} years, first in {years[differs][0]}"
        )


def _check_last_age(stock: Stock, notes: list[str]) -> None:
    """Warn of a plus group that is not declared: its numbers are more than one cohort's survivors."""
    has_tables = stock.tables.keys() >= {"numbers", "fishing_mortality", "natural_mortality"}
    if stock.plus_group or stock.ages.size < 2 or not has_tables:
        return
    numbers = stock.tables["numbers"]
    survivors = numbers * survival(stock.tables["fishing_mortality"], stock.tables["natural_mortality"])
    # Each year's last age is set against the survivors of the age before it, from the year before.
    excess = ratio(numbers[1:, -1], survivors[:-1, -2])
    years_in_excess = (excess > PLUS_GROUP_EXCESS).sum()
    if years_in_excess > PLUS_GROUP_SHARE_OF_YEARS * max(excess.size, 1):
        notes.append(
            Caution(
                f"no plus group is declared, but the numbers at age {stock.ages[-1]} look like one",
                code="undeclared-plus-group",
                weight=Weight.MODERATE,
            )
        )


def _trim_fbar_ages(
    fbar_ages: tuple[int, int] | None, ages: Ints, notes: list[str]
) -> tuple[int, int] | None:
    """Cut the Fbar ages to those that the stock has. FLR leaves the range as it was when ages are trimmed."""
    if fbar_ages is None or not ages.size:
        return None
    stated_first, stated_last = fbar_ages
    first = max(stated_first, int(ages[0]))
    last = min(stated_last, int(ages[-1]))
    any_age_is_left = first <= last
    if first != stated_first or last != stated_last:
        outcome = f"{first}-{last} is used" if any_age_is_left else "it is ignored"
        notes.append(f"the Fbar range {stated_first}-{stated_last} does not fit the stock's ages; {outcome}")
    return (first, last) if any_age_is_left else None
