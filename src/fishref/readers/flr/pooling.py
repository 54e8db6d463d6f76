"""Pooling the units, seasons and areas of an FLStock into tables of years by ages.

Before pooling, each quantity is a (year, age, unit, season, area) array. Together these are the `parts`.
If there are several iterations, each one's years follow the last one's along the first axis.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.readers.collapse import PARTS, cap_maturity, collapse, fill_catch, ratio
from fishref.readers.flr.fleets import are_fleets, joined_fleets
from fishref.readers.flr.quants import (
    AREA_AXIS,
    DIMENSIONS,
    ITERATION_AXIS,
    QUANTITIES,
    SEASON_AXIS,
    UNIT_AXIS,
    Slot,
    longest_labels,
    numbered,
)
from fishref.readers.table.sheets import MAX_CELLS

# Units of numbers in thousands, and of weights in kg.
NUMBER_UNITS = {
    **dict.fromkeys(("1", "numbers", "individuals"), 1e-3),
    **dict.fromkeys(("1000", "thousands", "thousand", "10^3", "1e3", "1e+03", "000s"), 1.0),
    **dict.fromkeys(("1000000", "millions", "million", "10^6", "1e6", "1e+06"), 1e3),
}
WEIGHT_UNITS = {"g": 1e-3, "gr": 1e-3, "grams": 1e-3, "kg": 1.0, "t": 1e3, "tonnes": 1e3}

LabelsByAxis = dict[int, Sequence[str]]  # the stock's units, seasons and areas


def pooled_tables(
    slots: Mapping[str, Slot], years: Ints, ages: Ints, notes: list[str]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return the (year, age) tables, and the parts that they pool."""
    labels = {axis: longest_labels(slots, axis) for axis in PARTS}
    iterations = max(slot.iterations for slot in slots.values())
    shape = (iterations, years.size, ages.size, *map(len, labels.values()))
    if np.prod(shape, dtype=float) > MAX_CELLS:
        raise InputError(f"the slots span more than the limit of {MAX_CELLS:,} cells")

    parts = {}
    units = {}
    for key, slot in slots.items():
        quantity = QUANTITIES[key]
        parts[quantity] = _aligned(key, slot, years, ages, labels, iterations)
        units[quantity] = slot.units.strip().lower()
    _match_units(parts, units, notes)
    fill_catch(parts, notes)
    for axis in (AREA_AXIS, UNIT_AXIS):
        if are_fleets(parts, axis):
            parts = joined_fleets(parts, axis, notes)
            labels[axis] = labels[axis][:1]

    season = spawning_season(parts)
    _note_pooling(labels, season, notes)
    for rate, key in (("m", "m.spwn"), ("f", "harvest.spwn")):
        if "maturity" in parts and f"{rate}_before_spawning" not in parts:
            notes.append(f"{key} is empty, so no {rate.upper()} acts before spawning")

    tables = collapse(parts, season)
    if any(len(names) > 1 for names in labels.values()):
        cap_maturity(tables, notes)
    filled_tables = {name: table for name, table in tables.items() if not np.isnan(table).all()}
    return filled_tables, parts


def _aligned(key: str, slot: Slot, years: Ints, ages: Ints, labels: LabelsByAxis, iterations: int) -> Floats:
    """Return a slot as (iteration and year, age, unit, season, area) on the stock's own labels."""
    if slot.iterations not in (1, iterations):
        raise InputError(f"{key} has {slot.iterations} iterations, but other slots have {iterations}")
    values = slot.values.swapaxes(0, 1)  # years before ages
    for axis, stock_labels in labels.items():
        slot_labels = list(slot.labels[axis])
        # One value may serve for all units or areas, unless it counts fish. None may serve for all seasons.
        serves_for_all = len(slot_labels) <= 1 and not key.endswith(".n") and axis != SEASON_AXIS
        if len(slot_labels) != len(stock_labels) and not serves_for_all:
            raise InputError(
                f"{key} has {len(slot_labels)} {DIMENSIONS[axis]}s, but other slots have {len(stock_labels)}"
            )
        if sorted(slot_labels) == sorted(stock_labels):
            stock_order = [slot_labels.index(label) for label in stock_labels]
            values = values.take(stock_order, axis=axis)

    part_shape = (len(ages), *map(len, labels.values()))
    aligned = np.full((len(years), *part_shape, iterations), np.nan)
    rows = years.searchsorted(numbered(key, slot, "year"))
    columns = ages.searchsorted(numbered(key, slot, "age"))
    aligned[np.ix_(rows, columns)] = values
    return np.moveaxis(aligned, ITERATION_AXIS, 0).reshape(-1, *part_shape)


def _note_pooling(labels: LabelsByAxis, season: int, notes: list[str]) -> None:
    """Say which units, seasons and areas are combined, and what SSB then is."""
    for axis, names in labels.items():
        if len(names) > 1:
            detail = f"SSB is that of season {names[season]}" if axis == SEASON_AXIS else "SSB is their sum"
            listing = ", ".join(map(str, names))
            notes.append(f"{len(names)} {DIMENSIONS[axis]}s ({listing}) are combined; {detail}")


def spawning_season(parts: Mapping[str, Floats]) -> int:
    """Return the first season with mature fish and a spawning time, counted from 0."""
    if "maturity" not in parts:
        return 0
    is_mature = parts["maturity"] > 0
    has_spawning_time = ~np.isnan(parts.get("m_before_spawning", 0))
    spawns_in_season = (is_mature & has_spawning_time).any(axis=(0, 1, 2, AREA_AXIS))
    return int(spawns_in_season.argmax())


def _match_units(parts: dict[str, Floats], units: Mapping[str, str], notes: list[str]) -> None:
    """Put catches in the stock's units. FLR never checks its labels, so the values must bear them out."""
    measures = (("numbers", "numbers", NUMBER_UNITS), ("weight", "stock_weight", WEIGHT_UNITS))
    for measure, stock_quantity, scales in measures:
        stock_unit = units.get(stock_quantity, "")
        if stock_unit not in scales:
            continue
        stock_scale = scales[stock_unit]
        if stock_scale != 1:
            notes.append(
                f"{stock_quantity} has units {stock_unit!r} and is not rescaled: biomass may not be in tonnes"
            )

        for name in (f"catch_{measure}", f"landings_{measure}", f"discards_{measure}"):
            unit = units.get(name, "")
            factor = scales.get(unit, stock_scale) / stock_scale
            if factor == 1:
                continue
            expected = _expected_catch(parts) if measure == "numbers" else parts["stock_weight"]
            if _brings_closer(factor, parts[name], expected):
                parts[name] = parts[name] * factor
                notes.append(f"{name} is converted from units {unit!r} to {stock_unit!r}")
            else:
                notes.append(f"{name} has units {unit!r}, but its values look like {stock_unit!r}")


def _expected_catch(parts: Mapping[str, Floats]) -> Floats:
    """Return the numbers caught by Baranov's equation. Without F or M, the stock's numbers will do."""
    if "fishing_mortality" not in parts or "natural_mortality" not in parts:
        return parts["numbers"]
    return parts["numbers"] * caught_fraction(parts["fishing_mortality"], parts["natural_mortality"])


def _brings_closer(factor: float, values: Floats, expected: Floats) -> bool:
    """Return whether multiplying by `factor` takes the median of ln(values / expected) nearer to zero."""
    ratios = ratio(values, expected)
    positive_ratios = ratios[ratios > 0]
    log_gap = np.median(np.log(positive_ratios)) if positive_ratios.size else 0
    return abs(log_gap + np.log(factor)) < abs(log_gap)
