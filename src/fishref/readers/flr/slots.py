"""The slots of an FLStock, or of its long table, as a Stock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.assessment_error import AssessmentError
from fishref.core.arrays import Floats, Ints
from fishref.core.population import survival
from fishref.errors import InputError
from fishref.methods.error_draws import last_assessed
from fishref.readers.collapse import ratio, total
from fishref.readers.flr.quants import (
    DIMENSIONS,
    POPULATION,
    QUANTITIES,
    TOTALS,
    Slot,
    every_label,
    has_ages,
    numbered,
    pooled_tables,
    spawning_season,
)
from fishref.readers.groups import group_stocks
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS, LARGEST_FRACTION, Stock


def stock_from_slots(
    name: str,
    slots: Mapping[str, Slot],
    *,
    fbar_ages: tuple[int, int] | None = None,
    plus_group: bool = True,
    origin: str = "FLStock",
) -> Stock:
    """The stock in `slots`, which have FLR's names (stock.n, harvest, catch, ...). Any may be absent or NaN.

    Iterations give their median, and the stock's error. Units, seasons and areas are collapsed. The warnings
    say what was done.
    """
    notes: list[str] = []
    slots = {
        key: slot
        for key, slot in slots.items()
        if key in (*QUANTITIES, *TOTALS) and not np.isnan(slot.values).all()
    }
    if not slots:
        raise InputError(f"every slot of {name} is empty")
    _check_harvest(slots, notes)
    if (iterations := max(slot.values.shape[5] for slot in slots.values())) > 1:
        require_within_limit("replicates", iterations)
        notes.append(f"each value is the median of {iterations} iterations")
    iterated = {key: _cleaned(key, slot, notes) for key, slot in slots.items()}
    slots = {key: _median(slot) for key, slot in iterated.items()}
    at_age = {key: slot for key, slot in slots.items() if key in QUANTITIES and has_ages(slot)}
    years, ages = every_label(slots, "year"), every_label(at_age, "age")
    tables, parts = pooled_tables(at_age, years, ages, notes) if at_age else ({}, {})
    stock = Stock(name=name, years=years, ages=ages, tables=tables, plus_group=plus_group, origin=origin)
    series = _series(stock, slots, notes)
    if not tables and not series:
        raise InputError(f"{name} has neither data at age nor a yearly catch or biomass")
    _check_last_age(stock, notes)
    fbar_ages = _within(fbar_ages, ages, notes)
    units = max((slot.labels[2] for slot in at_age.values()), key=len, default=())
    groups = group_stocks(parts, spawning_season(parts), stock, units)
    stock = replace(stock, series=series, fbar_ages=fbar_ages, groups=groups, warnings=tuple(notes))
    if any(iterated[key].values.shape[5] > 1 for key in at_age.keys() & {"stock.n", "harvest"}):
        return _with_iterations(stock, {key: iterated[key] for key in at_age if key in POPULATION})
    return stock


def _with_iterations(stock: Stock, slots: Mapping[str, Slot]) -> Stock:
    """Add each iteration's yearly series as the error, and their medians as the series."""
    tables, _ = pooled_tables(slots, stock.years, stock.ages, [])
    shape = (-1, stock.years.size)
    # Every iteration's years stand in one long row, so that one sum serves them all.
    every = np.arange(len(next(iter(tables.values()))))
    yearly = replace(stock, years=every, tables=tables, series={}, groups=()).summary()
    replicates = {name: yearly[name].to_numpy().reshape(shape) for name in yearly}
    medians = {name: pd.DataFrame(values).quantile(0.5).to_numpy() for name, values in replicates.items()}
    row = last_assessed(stock)
    if tables.keys() >= set(state := ("numbers", "fishing_mortality")):
        replicates |= {name: tables[name].reshape(*shape, stock.ages.size)[:, row] for name in state}
    error = AssessmentError(
        source=f"{every.size // stock.years.size} replicates",
        years=stock.years,
        replicates=replicates,
        last_year=int(stock.years[row]),
    )
    return replace(stock, series={**medians, **stock.series}, error=error)


def _check_harvest(slots: Mapping[str, Slot], notes: list[str]) -> None:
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
    """The slot without missing-value codes and rounding errors. A wrong value must not hide in a mean."""
    values = np.array(slot.values, dtype=float)
    if (missing := (values == -1) | np.isinf(values)).any():
        notes.append(f"{missing.sum()} values of {key} are -1 or infinite, and are taken as missing")
        values[missing] = np.nan
    values[(values < 0) & (values > -1e-9 * np.nanmax(values, initial=0))] = 0
    if key.startswith("discards") and (values < 0).any():
        notes.append(f"{key} has negative values, which are taken as missing")
        values[values < 0] = np.nan

    def place(*index: int) -> str:
        labelled = zip(DIMENSIONS, slot.labels, index, strict=True)
        named = [f"{dimension} {labels[i]}" for dimension, labels, i in labelled if len(labels) > 1]
        return ", ".join(named) or "its only cell"

    proportion = QUANTITIES.get(key) in FRACTIONS
    values, strays = mend_strays(values, key, place, proportion)
    notes += strays
    if (wrong := (values < 0) | (values > LARGEST_FRACTION) & proportion).any():
        index = np.argwhere(wrong)[0]
        fault = "negative" if values[*index] < 0 else "above 1"
        raise InputError(f"{key} is {fault} ({values[*index]:g}) in {place(*index)}")
    return replace(slot, values=values)


def _median(slot: Slot) -> Slot:
    if slot.values.shape[5] == 1:
        return slot
    empty = np.isnan(slot.values).all(axis=5, keepdims=True)
    median = np.nanmedian(np.where(empty, 0, slot.values), axis=5, keepdims=True)
    return replace(slot, values=np.where(empty, np.nan, median))


def _series(stock: Stock, slots: Mapping[str, Slot], notes: list[str]) -> dict[str, Floats]:
    """Catch and biomass from the slots of totals, for years in which the tables do not give them."""
    totals = {key: np.full(stock.years.size, np.nan) for key in TOTALS}
    for key in slots.keys() & TOTALS:
        values = slots[key].values[:, :, :, :1] if key == "stock" else slots[key].values
        totals[key][stock.years.searchsorted(numbered(key, slots[key], "year"))] = total(
            values, (0, 2, 3, 4, 5)
        )
    summed = totals["landings"] + np.nan_to_num(totals["discards"])
    stated = {
        "catch": np.where(np.isnan(totals["catch"]), summed, totals["catch"]),
        "biomass": totals["stock"],
    }
    summary, series = stock.summary(), {}
    for name, values in stated.items():
        own = summary[name].to_numpy() if name in summary else np.full_like(values, np.nan)
        # Years before the age data begin often hold zeros.
        if (wanting := (np.isnan(own) | (own == 0)) & (values > 0)).any():
            series[name] = np.where(wanting, values, own)
        if name == "catch" and (differs := (own > 0) & (np.abs(ratio(own, values, 1) - 1) > 0.05)).any():
            notes.append(
                f"catch is numbers x weight, which is over 5% from the catch slot in {differs.sum()} years, "
                f"first in {stock.years[differs][0]}"
            )
    return series


def _check_last_age(stock: Stock, notes: list[str]) -> None:
    """Warn of a plus group that is not declared: its numbers are more than one cohort's survivors."""
    needed = ("numbers", "fishing_mortality", "natural_mortality")
    if stock.plus_group or stock.ages.size < 2 or not stock.tables.keys() >= set(needed):
        return
    numbers, f, m = (stock.tables[name] for name in needed)
    excess = ratio(numbers[1:, -1], (numbers * survival(f, m))[:-1, -2])
    if (excess > 1.05).sum() > 0.8 * max(excess.size, 1):
        notes.append(f"no plus group is declared, but the numbers at age {stock.ages[-1]} look like one")


def _within(fbar_ages: tuple[int, int] | None, ages: Ints, notes: list[str]) -> tuple[int, int] | None:
    """The Fbar ages that the stock has: FLR leaves the range as it was when ages are trimmed."""
    if fbar_ages is None or not ages.size:
        return None
    first, last = max(fbar_ages[0], int(ages[0])), min(fbar_ages[1], int(ages[-1]))
    if (first, last) != tuple(fbar_ages):
        used = f"{first}-{last} is used" if first <= last else "it is ignored"
        notes.append(f"the Fbar range {fbar_ages[0]}-{fbar_ages[1]} does not fit the stock's ages; {used}")
    return (first, last) if first <= last else None
