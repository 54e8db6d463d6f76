"""FLR's labelled slot arrays, from an FLStock or its long table, as a Stock."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction, survival
from fishref.errors import InputError
from fishref.readers.collapse import PARTS, cap_maturity, collapse, ratio, total, weighted_mean
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS, LARGEST_FRACTION, Stock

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


def stock_from_slots(
    name: str,
    slots: Mapping[str, Slot],
    *,
    fbar_ages: tuple[int, int] | None = None,
    plus_group: bool = True,
    origin: str = "FLStock",
) -> Stock:
    """The stock in `slots`, which have FLR's names (stock.n, harvest, catch, ...). Any may be absent or NaN.

    Iterations give their median; units, seasons and areas are collapsed. The warnings say what was done.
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
        notes.append(f"each value is the median of {iterations} iterations")
    slots = {key: _median(_cleaned(key, slot, notes)) for key, slot in slots.items()}
    at_age = {key: slot for key, slot in slots.items() if key in QUANTITIES and _has_ages(slot)}
    years, ages = _axis(slots, "year"), _axis(at_age, "age")
    tables = _tables(at_age, years, ages, notes) if at_age else {}
    stock = Stock(name=name, years=years, ages=ages, tables=tables, plus_group=plus_group, origin=origin)
    series = _series(stock, slots, notes)
    if not tables and not series:
        raise InputError(f"{name} has neither data at age nor a yearly catch or biomass")
    _check_last_age(stock, notes)
    fbar_ages = _within(fbar_ages, ages, notes)
    return replace(stock, series=series, fbar_ages=fbar_ages, warnings=tuple(notes))


def _check_harvest(slots: Mapping[str, Slot], notes: list[str]) -> None:
    if "harvest" not in slots or not _has_ages(slots["harvest"]):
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


def _has_ages(slot: Slot) -> bool:
    return len(slot.labels[0]) > 1 or str(slot.labels[0][0]).isdecimal()


def _numbered(key: str, slot: Slot, dimension: str) -> Ints:
    """A slot's ages or years as numbers."""
    found: list[int] = []
    for label in slot.labels[DIMENSIONS.index(dimension)]:
        if not (match := re.fullmatch(r"\s*(-?\d{1,4})(\.0*)?\+?\s*", str(label))):
            raise InputError(f"{key} has the {dimension} {label!r}, which is not a whole number")
        if int(match[1]) in found:
            raise InputError(f"{dimension} {match[1]} is repeated in {key}")
        found.append(int(match[1]))
    return np.array(found, dtype=np.int64)


def _axis(slots: Mapping[str, Slot], dimension: str) -> Ints:
    labels = {label for key, slot in slots.items() for label in _numbered(key, slot, dimension)}
    return np.array(sorted(labels), dtype=np.int64)


def _aligned(key: str, slot: Slot, years: Ints, ages: Ints, parts: Sequence[Sequence[str]]) -> Floats:
    """A slot as (year, age, unit, season, area) on the stock's own labels."""
    values = slot.values[..., 0].swapaxes(0, 1)
    for axis, wanted in zip(PARTS, parts, strict=True):
        own = list(slot.labels[axis])
        if len(own) != len(wanted) and (len(own) > 1 or key.endswith(".n") or axis == 3):
            raise InputError(f"{key} has {len(own)} {DIMENSIONS[axis]}s, but other slots have {len(wanted)}")
        if sorted(own) == sorted(wanted):
            values = values.take([own.index(label) for label in wanted], axis=axis)
    aligned = np.full((len(years), len(ages), *map(len, parts)), np.nan)
    rows, columns = years.searchsorted(_numbered(key, slot, "year")), _numbered(key, slot, "age")
    aligned[np.ix_(rows, ages.searchsorted(columns))] = values
    return aligned


def _tables(slots: Mapping[str, Slot], years: Ints, ages: Ints, notes: list[str]) -> dict[str, Floats]:
    labels = [max((slot.labels[axis] for slot in slots.values()), key=len) for axis in PARTS]
    parts = {QUANTITIES[key]: _aligned(key, slot, years, ages, labels) for key, slot in slots.items()}
    _match_units(parts, {QUANTITIES[key]: slot.units.strip().lower() for key, slot in slots.items()}, notes)
    _fill_catch(parts, notes)
    season = _spawning_season(parts)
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
    return {name: table for name, table in tables.items() if not np.isnan(table).all()}


def _spawning_season(parts: Mapping[str, Floats]) -> int:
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


def _fill_catch(parts: dict[str, Floats], notes: list[str]) -> None:
    """Where the catch slots are empty, add up landings and discards."""
    if "landings_numbers" not in parts:
        return
    unknown = np.full_like(parts["landings_numbers"], np.nan)
    numbers, weights = (
        np.stack([parts.get(f"{kind}_{what}", unknown) for kind in ("landings", "discards")])
        for what in ("numbers", "weight")
    )
    summed = {"catch_numbers": numbers[0] + np.nan_to_num(numbers[1])}
    summed["catch_weight"] = weighted_mean(weights, numbers, axis=0)
    for name, values in summed.items():
        own = parts.get(name, unknown)
        # A slot of nothing but zeros was never filled in.
        empty = np.isnan(own) | (not np.nansum(own))
        if name == "catch_numbers" and (empty & (values > 0)).any():
            notes.append("where catch.n is empty, the catch is landings plus any discards")
        parts[name] = np.where(empty & ~np.isnan(values), values, own)


def _series(stock: Stock, slots: Mapping[str, Slot], notes: list[str]) -> dict[str, Floats]:
    """Catch and biomass from the slots of totals, for years in which the tables do not give them."""
    totals = {key: np.full(stock.years.size, np.nan) for key in TOTALS}
    for key in slots.keys() & TOTALS:
        values = slots[key].values[:, :, :, :1] if key == "stock" else slots[key].values
        totals[key][stock.years.searchsorted(_numbered(key, slots[key], "year"))] = total(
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
