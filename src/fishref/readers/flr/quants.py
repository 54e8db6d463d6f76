"""FLR's labelled arrays, and their pooling into tables of years by ages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.readers.collapse import PARTS, cap_maturity, collapse, fill_catch, ratio, total, weighted_mean
from fishref.readers.sizes import require_within_limit
from fishref.readers.table.sheets import MAX_CELLS

DIMENSIONS = ("age", "year", "unit", "season", "area", "iter")
QUANTITIES = {
    "stock.n": "numbers",
    "harvest": "fishing_mortality",
    "m": "natural_mortality",
    "stock.wt": "stock_weight",
    "mat": "maturity",
    "m.spwn": "m_before_spawning",
    "harvest.spwn": "f_before_spawning",
    "catch.n": "catch_numbers",
    "catch.wt": "catch_weight",
    "landings.n": "landings_numbers",
    "landings.wt": "landings_weight",
    "discards.n": "discards_numbers",
    "discards.wt": "discards_weight",
}
POPULATION = tuple(QUANTITIES)[:7]  # the slots that SSB, recruitment and Fbar come from
TOTALS = ("catch", "landings", "discards", "stock")

# Units of numbers in thousands, and of weights in kg.
NUMBER_UNITS = {
    **dict.fromkeys(("1", "numbers", "individuals"), 1e-3),
    **dict.fromkeys(("1000", "thousands", "thousand", "10^3", "1e3", "1e+03", "000s"), 1.0),
    **dict.fromkeys(("1000000", "millions", "million", "10^6", "1e6", "1e+06"), 1e3),
}
WEIGHT_UNITS = {"g": 1e-3, "gr": 1e-3, "grams": 1e-3, "kg": 1.0, "t": 1e3, "tonnes": 1e3}


@dataclass(frozen=True)
class Slot:
    """An FLQuant: `values` by age, year, unit, season, area and iter, with `labels` for each of the six."""

    values: Floats
    labels: Sequence[Sequence[str]]
    units: str = ""


def numbered(key: str, slot: Slot, dimension: str) -> Ints:
    """A slot's ages or years as numbers."""
    found: list[int] = []
    for label in slot.labels[DIMENSIONS.index(dimension)]:
        if not (match := re.fullmatch(r"\s*(-?\d{1,4})(\.0*)?\+?\s*", str(label))):
            raise InputError(f"{key} has the {dimension} {label!r}, which is not a whole number")
        if int(match[1]) in found:
            raise InputError(f"{dimension} {match[1]} is repeated in {key}")
        found.append(int(match[1]))
    return np.array(found, dtype=np.int64)


def every_label(slots: Mapping[str, Slot], dimension: str) -> Ints:
    """The ages or years that any of the slots has."""
    labels = {label for key, slot in slots.items() for label in numbered(key, slot, dimension)}
    require_within_limit(f"{dimension}s", len(labels))
    return np.array(sorted(labels), dtype=np.int64)


def _aligned(
    key: str, slot: Slot, years: Ints, ages: Ints, parts: Sequence[Sequence[str]], iterations: int
) -> Floats:
    """A slot as (iteration and year, age, unit, season, area) on the stock's own labels."""
    values = slot.values.swapaxes(0, 1)
    if values.shape[5] not in (1, iterations):
        raise InputError(f"{key} has {values.shape[5]} iterations, but other slots have {iterations}")
    for axis, wanted in zip(PARTS, parts, strict=True):
        own = list(slot.labels[axis])
        if len(own) != len(wanted) and (len(own) > 1 or key.endswith(".n") or axis == 3):
            raise InputError(f"{key} has {len(own)} {DIMENSIONS[axis]}s, but other slots have {len(wanted)}")
        if sorted(own) == sorted(wanted):
            values = values.take([own.index(label) for label in wanted], axis=axis)
    aligned = np.full((len(years), len(ages), *map(len, parts), iterations), np.nan)
    rows, columns = years.searchsorted(numbered(key, slot, "year")), numbered(key, slot, "age")
    aligned[np.ix_(rows, ages.searchsorted(columns))] = values
    return np.moveaxis(aligned, 5, 0).reshape(-1, *aligned.shape[1:5])


def pooled_tables(
    slots: Mapping[str, Slot], years: Ints, ages: Ints, notes: list[str]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The tables, and the parts that they pool. Each iteration's years follow the last one's."""
    labels = [max((slot.labels[axis] for slot in slots.values()), key=len) for axis in PARTS]
    shape = (max(slot.values.shape[5] for slot in slots.values()), years.size, ages.size, *map(len, labels))
    if np.prod(shape, dtype=float) > MAX_CELLS:
        raise InputError(f"the slots span more than the limit of {MAX_CELLS:,} cells")
    parts = {
        QUANTITIES[key]: _aligned(key, slot, years, ages, labels, shape[0]) for key, slot in slots.items()
    }
    _match_units(parts, {QUANTITIES[key]: slot.units.strip().lower() for key, slot in slots.items()}, notes)
    fill_catch(parts, notes)
    parts = _fleets_together(parts, notes)
    labels[2] = labels[2][: next(iter(parts.values())).shape[4]]
    season = spawning_season(parts)
    for dimension, names in zip(DIMENSIONS[2:5], labels, strict=True):
        if len(names) > 1:
            detail = f"SSB is that of season {names[season]}" if dimension == "season" else "SSB is their sum"
            notes.append(f"{len(names)} {dimension}s ({', '.join(map(str, names))}) are combined; {detail}")
    for rate, slot in (("m", "m.spwn"), ("f", "harvest.spwn")):
        if "maturity" in parts and f"{rate}_before_spawning" not in parts:
            notes.append(f"{slot} is empty, so no {rate.upper()} acts before spawning")
    tables = collapse(parts, season)
    if max(map(len, labels)) > 1:
        cap_maturity(tables, notes)
    return {name: table for name, table in tables.items() if not np.isnan(table).all()}, parts


def _fleets_together(parts: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    """Join areas that are really fleets. FLSAM copies the whole stock into each, beside that fleet's F."""
    numbers = parts.get("numbers", np.empty((0,) * 5))
    if numbers.shape[4] < 2 or not np.allclose(numbers, numbers[..., :1], rtol=1e-6, equal_nan=True):
        return parts
    unknown = np.full_like(numbers, np.nan)
    f, m = (parts.get(name, unknown) for name in ("fishing_mortality", "natural_mortality"))
    # Two real areas may be alike too. Then cohorts decline by one area's F, and not by the sum.
    decline = np.log(ratio(np.where(numbers > 0, numbers, np.nan)[:-1, :-2, :, 0], numbers[1:, 1:-1, :, 0]))
    own, summed = (
        np.nansum(np.abs(decline - (rate + m).sum(axis=3)[:-1, :-2])) for rate in (f, f.sum(4, keepdims=True))
    )
    if np.allclose(f, f[..., :1]) and own < summed:
        return parts
    notes.append(
        f"the {numbers.shape[4]} areas hold the same stock.n, so they are read as fleets: F is their sum"
    )
    joined = {}
    for name, values in parts.items():
        if name == "fishing_mortality" or name.endswith("_numbers"):
            joined[name] = total(values, 4)
        else:
            caught = parts.get(f"{name.removesuffix('_weight')}_numbers", numbers)
            joined[name] = weighted_mean(values, f if name == "f_before_spawning" else caught, 4)
    return {name: values[..., None] for name, values in joined.items()}


def spawning_season(parts: Mapping[str, Floats]) -> int:
    """The first season with mature fish and a spawning time."""
    if "maturity" not in parts:
        return 0
    spawning = (parts["maturity"] > 0) & ~np.isnan(parts.get("m_before_spawning", 0))
    return int(spawning.any(axis=(0, 1, 2, 4)).argmax())


def _match_units(parts: dict[str, Floats], units: Mapping[str, str], notes: list[str]) -> None:
    """Put catches in the stock's units. FLR never checks its labels, so the values must bear them out."""
    unknown = np.array(np.nan)
    expected = {"weight": parts.get("stock_weight", unknown), "numbers": parts.get("numbers", unknown)}
    if {"numbers", "fishing_mortality", "natural_mortality"} <= parts.keys():
        expected["numbers"] = parts["numbers"] * caught_fraction(
            parts["fishing_mortality"], parts["natural_mortality"]
        )
    for kind, own, scales in (("numbers", "numbers", NUMBER_UNITS), ("weight", "stock_weight", WEIGHT_UNITS)):
        if (scale := scales.get(units.get(own, ""))) is None:
            continue
        if scale != 1:
            notes.append(f"{own} has units {units[own]!r} and is not rescaled: biomass may not be in tonnes")
        for name in (f"catch_{kind}", f"landings_{kind}", f"discards_{kind}"):
            if (factor := scales.get(units.get(name, ""), scale) / scale) == 1:
                continue
            gaps = ratio(parts[name], expected[kind])
            gap = np.median(np.log(gaps[gaps > 0])) if (gaps > 0).any() else 0
            if abs(gap + np.log(factor)) < abs(gap):
                parts[name] = parts[name] * factor
                notes.append(f"{name} is converted from units {units[name]!r} to {units[own]!r}")
            else:
                notes.append(f"{name} has units {units[name]!r}, but its values look like {units[own]!r}")


def has_ages(slot: Slot) -> bool:
    """Whether a slot is by age, and not a total."""
    return len(slot.labels[0]) > 1 or str(slot.labels[0][0]).isdecimal()
