"""Units or areas of an FLStock that are really fleets, each with a copy of the whole stock beside its own F.

The arrays are (year, age, unit, season, area), and `axis` is that of the units or of the areas.
"""

from collections.abc import Mapping

import numpy as np

from fishref.core.arrays import Floats
from fishref.readers.collapse import ratio, total, weighted_mean
from fishref.readers.flr.quants import DIMENSIONS, SEASON_AXIS, UNIT_AXIS


def are_fleets(parts: Mapping[str, Floats], axis: int) -> bool:
    """Return whether the units or areas are fleets, as in FLSAM's fits and in forecasts by fleet."""
    numbers = parts.get("numbers")
    if numbers is None or numbers.shape[axis] < 2 or not are_alike(numbers, axis):
        return False

    # Two sexes or real areas may be alike too. Then cohorts decline by the F of one, and not by the sum.
    unknown = np.full_like(numbers, np.nan)
    f = parts.get("fishing_mortality", unknown)
    m = parts.get("natural_mortality", unknown)
    misfit_if_apart = _cohort_misfit(numbers, f + m)
    misfit_if_summed = _cohort_misfit(numbers, f.sum(axis, keepdims=True) + m)
    if axis == UNIT_AXIS:  # units are usually sexes, so the cohorts must show that they are not
        return misfit_if_summed < misfit_if_apart
    have_same_f = "fishing_mortality" in parts and are_alike(f, axis)
    are_real_areas = have_same_f and misfit_if_apart < misfit_if_summed
    return not are_real_areas


def are_alike(values: Floats, axis: int) -> bool:
    """Return whether the values are the same all along `axis`."""
    return np.allclose(values, values.take([0], axis), rtol=1e-6, equal_nan=True)


def _cohort_misfit(numbers: Floats, z: Floats) -> float:
    """Return the sum of |ln(N[y, a] / N[y + 1, a + 1]) - Z[y, a]|, without the plus group.

    N is that of the first season, and the seasons' `z` add up to the year's Z.
    """
    this_year = np.where(numbers > 0, numbers, np.nan)[:-1, :-2, :, 0]
    next_year = numbers[1:, 1:-1, :, 0]
    decline = np.log(ratio(this_year, next_year))
    yearly_z = z.sum(axis=SEASON_AXIS)[:-1, :-2]
    return float(np.nansum(np.abs(decline - yearly_z)))


def joined_fleets(parts: Mapping[str, Floats], axis: int, notes: list[str]) -> dict[str, Floats]:
    """Join the fleets into one. F and the numbers caught are summed, and everything else is averaged."""
    numbers = parts["numbers"]
    f = parts.get("fishing_mortality", np.full_like(numbers, np.nan))
    notes.append(
        f"the {numbers.shape[axis]} {DIMENSIONS[axis]}s hold the same stock.n, "
        "so they are read as fleets: F is their sum"
    )
    joined = {}
    for name, values in parts.items():
        if name == "fishing_mortality":
            pooled = total(values, axis)
        elif name.endswith("_numbers"):
            pooled = catch_of_fleets(values, axis, have_same_f=are_alike(f, axis))
        elif name == "f_before_spawning":
            pooled = weighted_mean(values, f, axis)
        else:
            # A weight in the catch, landings or discards is a mean over those fish, or else over F.
            fish = parts.get(f"{name.removesuffix('_weight')}_numbers", numbers)
            pooled = weighted_mean(values, np.where(np.isnan(fish), f, fish), axis)
        joined[name] = np.expand_dims(pooled, axis)
    return joined


def catch_of_fleets(catches: Floats, axis: int, *, have_same_f: bool) -> Floats:
    """Sum catches over the fleets, but count once a year's catch that was copied into each.

    Fleets that differ in F cannot all catch the same, so such a catch is the whole stock's.
    """
    summed = total(catches, axis)
    if have_same_f:
        return summed
    is_copied = np.array([are_alike(of_year, axis - 1) for of_year in catches])
    summed[is_copied] = np.moveaxis(catches, axis, 0)[0, is_copied]
    return summed
