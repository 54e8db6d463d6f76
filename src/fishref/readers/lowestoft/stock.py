"""A Stock from the data files of one Lowestoft or SAM set."""

import re
from collections.abc import Mapping

import numpy as np

from fishref.core.arrays import Flags, Floats, Ints
from fishref.core.cautions import Caution, Weight, as_caution
from fishref.errors import InputError
from fishref.readers.lowestoft.file import File, Grid
from fishref.stock import AT_AGE, FRACTIONS, Stock

LOWESTOFT = "Lowestoft VPA"  # as a stock's origin
# The files that settle the stock's years and ages. The others are made to fit them.
LEADING_ROLES = ("catch_numbers", "landings_numbers", "discards_numbers", "numbers", "fishing_mortality")
# The sum of products (SOP) is catch numbers x weights, summed over ages. It should equal the stated tonnage.
SOP_TOLERANCE = 0.1
SOP_RATIOS_IN_SAME_UNITS = (0.2, 5)
# Lowestoft's format prescribes thousands, kg and tonnes. A title with one of these words departs from it.
OTHER_UNITS = re.compile(
    r"\b(millions?|billions?|grams?|grammes?|lbs?|pounds?|kt|(thousand|'?1?000) ?(t|tons|tonnes))\b"
    r"|\(gr?\)|\bin g\b",
    re.IGNORECASE,
)


def build_stock(name: str, origin: str, files: Mapping[str, File], warnings: list[str]) -> Stock:
    """Put the files, given by role, on common years and ages, and add up the catch."""
    grids = {}
    for role, file in files.items():
        is_fraction = role in (*FRACTIONS, "landed_fraction")
        grids[role] = file.grid(yearly=role.endswith("tonnes"), fraction=is_fraction)
    if not grids.keys() & {"catch_numbers", "landings_numbers", "numbers"}:
        raise InputError("; ".join(["the set has no file of catch numbers at age", *warnings]))

    leading_grids = [grids[role] for role in LEADING_ROLES if role in grids]
    years = _stock_years(leading_grids, grids.get("stock_weight"))
    all_ages = np.concatenate([grid.ages for grid in leading_grids])
    ages = np.arange(all_ages.min(), all_ages.max() + 1)
    catch_years = leading_grids[0].years

    notes = list(warnings)
    tables = {}
    for role, grid in grids.items():
        notes.extend(grid.warnings)
        _check_coverage(files[role].name, grid, catch_years, ages, notes)
        values = grid.on(years, ages)
        if not np.isnan(values).all():
            tables[role] = values
    _complete_catch(tables, years, notes)

    series = {}
    if "catch_tonnes" in tables:
        stated_catch = tables["catch_tonnes"][:, 0]  # every age holds the year's total
        stated_catch = _observed_tonnage(stated_catch, tables, years > catch_years[-1])
        _check_sum_of_products(tables, stated_catch, years, notes)
        if np.any(stated_catch > 0):
            series["catch"] = stated_catch

    return Stock(
        name=name,
        years=years,
        ages=ages,
        tables={role: tables[role] for role in AT_AGE if role in tables},
        series=series,
        origin=origin,
        mass_unit=_mass_unit(origin, files, notes),
        warnings=tuple(notes),
    )


def _observed_tonnage(tonnage: Floats, tables: Mapping[str, Floats], is_after_catches: Flags) -> Floats:
    """Return the yearly tonnage, with NaN where a zero only fills its place in the file."""
    has_fish = np.nansum(tables.get("catch_numbers", np.zeros((tonnage.size, 1))), axis=1) > 0
    return np.where((tonnage == 0) & (has_fish | is_after_catches), np.nan, tonnage)


def _mass_unit(origin: str, files: Mapping[str, File], notes: list[str]) -> str | None:
    """Return "t" for a Lowestoft set, unless its titles or its sum of products say otherwise.

    SAM prescribes no units.
    """
    has_other_units = any(OTHER_UNITS.search(file.title) for file in files.values())
    has_mixed_units = any(as_caution(note).code == "mixed-units" for note in notes)
    return None if origin != LOWESTOFT or has_other_units or has_mixed_units else "t"


def _stock_years(leading_grids: list[Grid], stock_weights: Grid | None) -> Ints:
    """Return the years of the catch and the estimates, and the year after if the stock weights reach it."""
    first = min(grid.years[0] for grid in leading_grids)
    last = max(grid.years[-1] for grid in leading_grids)
    if stock_weights and stock_weights.by_year and stock_weights.years[-1] > last:
        last += 1
    return np.arange(first, last + 1)


def _check_coverage(name: str, grid: Grid, catch_years: Ints, ages: Ints, notes: list[str]) -> None:
    """Warn of a file that lacks some years of the catch, or has other ages than the stock."""
    if grid.by_year and not np.isin(catch_years, grid.years).all():
        notes.append(f"{name} covers {_range(grid.years)}, but the catch covers {_range(catch_years)}")
    if grid.by_age and not np.array_equal(grid.ages, ages):
        notes.append(f"{name} has ages {_range(grid.ages)}, but the stock has ages {_range(ages)}")


def _range(labels: Ints) -> str:
    """Write years or ages as "first-last"."""
    return f"{labels[0]}-{labels[-1]}"


def _mass(numbers: Floats, weights: Floats | float) -> Floats:
    """Return numbers x weights. Where there are no fish, the weight may be missing."""
    return np.where(numbers == 0, 0, numbers * weights)


def _complete_catch(tables: dict[str, Floats], years: Ints, notes: list[str]) -> None:
    """Complete the catch from landings and discards, or split it by SAM's landed fraction."""
    if "landed_fraction" in tables and "catch_numbers" in tables:
        tables["landings_numbers"] = tables["catch_numbers"] * np.minimum(tables["landed_fraction"], 1)
        tables["discards_numbers"] = tables["catch_numbers"] - tables["landings_numbers"]

    if "landings_numbers" in tables and "discards_numbers" in tables:
        if "catch_numbers" not in tables:
            tables["catch_numbers"] = _catch_numbers(tables, years, notes)
        if "landings_weight" in tables:
            tables.setdefault("catch_weight", _catch_weight(tables))
    elif "discards_numbers" not in tables:
        _take_landings_for_catch(tables)

    if "catch_tonnes" not in tables and "landings_tonnes" in tables and "discards_tonnes" in tables:
        tables["catch_tonnes"] = tables["landings_tonnes"] + np.nan_to_num(tables["discards_tonnes"])


def _take_landings_for_catch(tables: dict[str, Floats]) -> None:
    """Fill in the catch of a set without discards, whose "landings" are whatever was taken as the catch."""
    if "catch_numbers" not in tables:
        landings_roles = [role for role in tables if role.startswith("landings")]
        for role in landings_roles:
            values = tables.pop(role)
            tables.setdefault(role.replace("landings", "catch"), values)
    elif "landings_numbers" not in tables:
        for measure in ("weight", "tonnes"):
            if f"landings_{measure}" in tables:
                tables.setdefault(f"catch_{measure}", tables[f"landings_{measure}"])


def _catch_numbers(tables: Mapping[str, Floats], years: Ints, notes: list[str]) -> Floats:
    """Return landings plus discards in numbers, and warn where missing discards count as zero."""
    landed = tables["landings_numbers"]
    discarded = tables["discards_numbers"]
    lacks_discards = np.isnan(discarded) & (landed > 0)
    if lacks_discards.any():
        affected = years[lacks_discards.any(axis=1)]
        notes.append(f"missing discards were taken as zero in {affected.size} years of {_range(affected)}")
    return landed + np.nan_to_num(discarded)


def _catch_weight(tables: Mapping[str, Floats]) -> Floats:
    """Return the mean weight of all fish landed or discarded. Without discards, it is the landed weight."""
    landed = tables["landings_numbers"]
    discarded = np.nan_to_num(tables["discards_numbers"])
    landed_weight = tables["landings_weight"]
    mass = _mass(landed, landed_weight) + _mass(discarded, tables.get("discards_weight", np.nan))
    return np.divide(mass, landed + discarded, out=landed_weight.copy(), where=discarded > 0)


def _check_sum_of_products(
    tables: Mapping[str, Floats], stated_catch: Floats, years: Ints, notes: list[str]
) -> None:
    """Warn if numbers x weights are far from the stated tonnage."""
    if "catch_numbers" not in tables or "catch_weight" not in tables:
        return
    sum_of_products = _mass(tables["catch_numbers"], tables["catch_weight"]).sum(axis=1)
    comparable = (sum_of_products > 0) & (stated_catch > 0)
    ratios = sum_of_products[comparable] / stated_catch[comparable]
    gaps = np.abs(ratios - 1)
    is_far = gaps > SOP_TOLERANCE
    if not is_far.any():
        return

    typical_ratio = np.median(ratios)
    lowest, highest = SOP_RATIOS_IN_SAME_UNITS
    if not lowest < typical_ratio < highest:
        text = (
            f"catch numbers x weights are about {typical_ratio:.3g} times the stated tonnage, which suggests "
            "units other than thousands, kg and tonnes"
        )
        notes.append(Caution(text, "mixed-units", Weight.SERIOUS))
        return
    worst = np.argmax(gaps)
    worst_year = years[comparable][worst]
    notes.append(
        f"the sum of products (catch numbers x weights) is over {SOP_TOLERANCE:.0%} from the stated tonnage "
        f"in {is_far.sum()} of {is_far.size} years, most in {worst_year} ({ratios[worst] - 1:+.0%})"
    )
