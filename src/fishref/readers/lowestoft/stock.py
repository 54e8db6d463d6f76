"""A Stock from the data files of one Lowestoft or SAM set."""

from collections.abc import Mapping

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.lowestoft.file import File, Grid
from fishref.stock import AT_AGE, FRACTIONS, Stock

COUNTS = ("catch_numbers", "landings_numbers", "discards_numbers", "numbers", "fishing_mortality")
SOP_TOLERANCE = 0.1


def build_stock(name: str, origin: str, files: Mapping[str, File], warnings: list[str]) -> Stock:
    """Put the files, given by quantity, on common years and ages, and add up the catch."""
    grids = {
        role: file.grid(yearly=role.endswith("tonnes"), fraction=role in (*FRACTIONS, "landed_fraction"))
        for role, file in files.items()
    }
    if not grids.keys() & {"catch_numbers", "landings_numbers", "numbers"}:
        raise InputError("; ".join(["the set has no file of catch numbers at age", *warnings]))
    years, ages = _axes(grids)
    notes = [*warnings]
    for role, grid in grids.items():
        notes += grid.warnings + _coverage(files[role].name, grid, grids, ages)
    data = {role: grid.on(years, ages) for role, grid in grids.items()}
    data = {role: values for role, values in data.items() if not np.isnan(values).all()}
    notes += _add_catch(data, years)
    stated = data.get("catch_tonnes")
    notes += _sum_of_products(data, years) if stated is not None else []
    return Stock(
        name=name,
        years=years,
        ages=ages,
        tables={role: data[role] for role in AT_AGE if role in data},
        series={"catch": stated[:, 0]} if stated is not None and np.any(stated > 0) else {},
        origin=origin,
        warnings=tuple(notes),
    )


def _axes(grids: Mapping[str, Grid]) -> tuple[Ints, Ints]:
    """The years and ages of the catch and the estimates, and the year after if stock weights reach it."""
    counts = [grids[role] for role in COUNTS if role in grids]
    first, last = min(grid.years[0] for grid in counts), max(grid.years[-1] for grid in counts)
    if (weights := grids.get("stock_weight")) and weights.by_year and weights.years[-1] > last:
        last += 1
    ages = np.concatenate([grid.ages for grid in counts])
    return np.arange(first, last + 1), np.arange(ages.min(), ages.max() + 1)


def _coverage(name: str, grid: Grid, grids: Mapping[str, Grid], ages: Ints) -> list[str]:
    """What to say of a file that lacks some years of the catch, or has other ages."""
    years = next(grids[role].years for role in COUNTS if role in grids)
    notes = []
    if grid.by_year and not np.isin(years, grid.years).all():
        notes.append(f"{name} covers {_range(grid.years)}, but the catch covers {_range(years)}")
    if grid.by_age and not np.array_equal(grid.ages, ages):
        notes.append(f"{name} has ages {_range(grid.ages)}, but the stock has ages {_range(ages)}")
    return notes


def _range(labels: Ints) -> str:
    return f"{labels[0]}-{labels[-1]}"


def _mass(numbers: Floats, weights: Floats | float) -> Floats:
    """Numbers x weight; no fish need no weight."""
    return np.where(numbers == 0, 0, numbers * weights)


def _add_catch(data: dict[str, Floats], years: Ints) -> list[str]:
    """Complete the catch from landings and discards, or split it by SAM's landed fraction."""
    if "landed_fraction" in data and "catch_numbers" in data:
        data["landings_numbers"] = data["catch_numbers"] * np.minimum(data["landed_fraction"], 1)
        data["discards_numbers"] = data["catch_numbers"] - data["landings_numbers"]
    notes = []
    if "catch_numbers" not in data and {"landings_numbers", "discards_numbers"} <= data.keys():
        landed, discarded = data["landings_numbers"], np.nan_to_num(data["discards_numbers"])
        if (unknown := np.isnan(data["discards_numbers"]) & (landed > 0)).any():
            affected = years[unknown.any(axis=1)]
            notes.append(
                f"missing discards were taken as zero in {affected.size} years of {_range(affected)}"
            )
        data["catch_numbers"] = landed + discarded
    if {"landings_numbers", "discards_numbers", "landings_weight"} <= data.keys():
        _add_catch_weight(data)
    if not data.keys() & {"discards_numbers", "catch_numbers"}:
        # Without discards, the format's "landings" are whatever the assessment took as the catch.
        for role in [role for role in data if role.startswith("landings")]:
            data.setdefault(role.replace("landings", "catch"), data.pop(role))
    elif not data.keys() & {"discards_numbers", "landings_numbers"}:
        for measure in ("weight", "tonnes"):
            if f"landings_{measure}" in data:
                data.setdefault(f"catch_{measure}", data[f"landings_{measure}"])
    if "catch_tonnes" not in data and {"landings_tonnes", "discards_tonnes"} <= data.keys():
        data["catch_tonnes"] = data["landings_tonnes"] + np.nan_to_num(data["discards_tonnes"])
    return notes


def _add_catch_weight(data: dict[str, Floats]) -> None:
    """The mean of landed and discarded weights, weighted by numbers; without discards, the landed weight."""
    landed, discarded = data["landings_numbers"], np.nan_to_num(data["discards_numbers"])
    mass = _mass(landed, data["landings_weight"]) + _mass(discarded, data.get("discards_weight", np.nan))
    mean = np.divide(mass, landed + discarded, out=data["landings_weight"].copy(), where=discarded > 0)
    data.setdefault("catch_weight", mean)


def _sum_of_products(data: Mapping[str, Floats], years: Ints) -> list[str]:
    """A warning if numbers x weights are far from the stated tonnage."""
    if not {"catch_numbers", "catch_weight"} <= data.keys():
        return []
    products = _mass(data["catch_numbers"], data["catch_weight"]).sum(axis=1)
    stated = data["catch_tonnes"][:, 0]
    known = (products > 0) & (stated > 0)
    ratios = products[known] / stated[known]
    off = np.abs(ratios - 1) > SOP_TOLERANCE
    if not off.any():
        return []
    if not 0.2 < (typical := np.median(ratios)) < 5:
        return [
            f"catch numbers x weights are about {typical:.3g} times the stated tonnage, which suggests "
            "units other than thousands, kg and tonnes"
        ]
    worst = np.argmax(np.abs(ratios - 1))
    return [
        f"the sum of products (catch numbers x weights) is over {SOP_TOLERANCE:.0%} from the stated tonnage "
        f"in {off.sum()} of {off.size} years, most in {years[known][worst]} ({ratios[worst] - 1:+.0%})"
    ]
