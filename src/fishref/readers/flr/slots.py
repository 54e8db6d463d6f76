"""The slots of an FLStock, or of its long table, as a Stock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fishref.assessment_error import AssessmentError
from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.population import survival
from fishref.errors import InputError, Message, argument
from fishref.methods.error_draws import last_assessed
from fishref.readers.collapse import PARTS, ratio
from fishref.readers.flr.pooling import pooled_tables, spawning_season
from fishref.readers.flr.quants import (
    DIMENSIONS,
    ITERATION_AXIS,
    POPULATION,
    QUANTITIES,
    TOTALS,
    UNIT_AXIS,
    Slot,
    every_label,
    has_ages,
    longest_labels,
)
from fishref.readers.flr.totals import with_totals
from fishref.readers.groups import group_stocks
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS, LARGEST_FRACTION, Stock

ROUNDING_ERROR = 1e-9  # relative to a slot's largest value
NEGLIGIBLE_F = 1e-3  # a model that works in logs cannot give a closed fishery an F of zero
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
    unit_names: Sequence[str] = ()
    fleet_axes = []
    if at_age:
        tables, parts = pooled_tables(at_age, years, ages, notes)
        tables = _without_placeholders(tables)
        # Fleets are joined before the parts are pooled, so their axis is shorter than in the slots.
        shape = next(iter(parts.values())).shape
        fleet_axes = [axis for axis in PARTS if shape[axis] < len(longest_labels(at_age, axis))]
        unit_names = longest_labels(at_age, UNIT_AXIS)[: shape[UNIT_AXIS]]
    stock = Stock(name=name, years=years, ages=ages, tables=tables, plus_group=plus_group, origin=origin)
    stock = with_totals(stock, medians, fleet_axes)
    if not tables and not stock.series:
        raise InputError(f"{name} has neither data at age nor a yearly catch or biomass")

    _check_last_age(stock, notes)
    fbar_ages = _trim_fbar_ages(fbar_ages, ages, notes)
    groups = group_stocks(parts, spawning_season(parts), stock, unit_names)
    stock = replace(stock, fbar_ages=fbar_ages, groups=groups, warnings=tuple(notes))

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
    long_history = replace(stock, years=np.arange(row_count), tables=tables, series={}, stated={}, groups=())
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


def _without_placeholders(tables: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return the tables with NaN for the zeros that stand for the catches of the last years, if any do.

    A catch of zero is real only in a year with fish and without fishing.
    """
    catch_names = [name for name in tables if name.endswith("_numbers")]
    if not catch_names or "fishing_mortality" not in tables:
        return dict(tables)
    f = tables["fishing_mortality"]
    has_fish = (tables["numbers"] > 0).any(axis=1) if "numbers" in tables else True
    is_closed = has_fish & (np.fmax.reduce(f, axis=1) < NEGLIGIBLE_F)
    has_catch = np.any([tables[name] > 0 for name in catch_names], axis=(0, 2))
    observed_rows = np.flatnonzero(has_catch | is_closed)
    first_placeholder = observed_rows[-1] + 1 if observed_rows.size else 0

    mended = dict(tables)
    for name in catch_names:
        mended[name] = tables[name].copy()
        mended[name][first_placeholder:] = np.nan
    return {name: table for name, table in mended.items() if not np.isnan(table).all()}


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
        text = Message(
            f"no plus group is declared, but the numbers at age {stock.ages[-1]} look like one; if so, set ",
            argument("plus_group"),
        )
        notes.append(Caution(text, "undeclared-plus-group", Weight.MODERATE))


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
