"""Making tables at age agree with the yearly series that an assessment reports beside them."""

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import spawning_weight
from fishref.errors import InputError
from fishref.readers.checks import typical_ratio
from fishref.readers.collapse import cap_maturity, ratio

_NOTABLE_SCALING = 0.01  # a larger relative change to maturity gets a warning
_TIED_GAP = 1e-9


def match_ssb(tables: dict[str, Floats], ssb: Floats, notes: list[str]) -> None:
    """Scale each year's maturity to the file's SSB. What would take it above 1 goes into the weight."""
    ssb_per_fish = spawning_weight(
        tables["stock_weight"],
        tables["maturity"],
        tables["fishing_mortality"],
        tables["natural_mortality"],
        tables["f_before_spawning"],
        tables["m_before_spawning"],
    )
    summed_ssb = np.nansum(tables["numbers"] * ssb_per_fish, axis=1)
    scale = ratio(ssb, summed_ssb)
    if np.isnan(scale[ssb > 0]).any():
        raise InputError("the file gives no fecundity at age, though its SSB is not zero")
    scale = np.nan_to_num(scale, nan=1)
    largest_change = np.abs(scale - 1).max()
    if largest_change > _NOTABLE_SCALING:
        notes.append(
            f"maturity is scaled by up to {largest_change:.0%} so that SSB at age adds up to the file's"
        )
    tables["maturity"] = tables["maturity"] * scale[:, None]
    cap_maturity(tables, notes)


def matching_fbar_ages(f: Floats, ages: Ints, reported: Floats) -> tuple[tuple[int, int], float]:
    """Return the ages over which the mean of (year, age) `f` is nearest the `reported` Fbar, and the gap.

    The gap is the mean relative difference. Where ages share one F, the widest range that ties is taken.
    """
    usable_years = (reported > 0) & ~np.isnan(f).all(axis=1)
    first, last = np.triu_indices(ages.size)  # every range of ages, as a pair of columns of `f`

    # Column a holds the sum of F over the ages before a, so the sum over a range is a difference.
    running_sums = np.nan_to_num(f[usable_years]).cumsum(axis=1)
    running_sums = np.column_stack([np.zeros(usable_years.sum()), running_sums])
    means = (running_sums[:, last + 1] - running_sums[:, first]) / (last + 1 - first)  # (year, range)
    if usable_years.any():
        gaps = np.abs(means / reported[usable_years, None] - 1).mean(axis=0)
    else:
        gaps = np.ones(first.size)

    is_nearest = gaps <= gaps.min() + _TIED_GAP
    widest = np.argmax(np.where(is_nearest, last - first, -1))
    fbar_ages = (int(ages[first[widest]]), int(ages[last[widest]]))
    return fbar_ages, float(gaps[widest])


def power_of_1000(top: Floats, bottom: Floats) -> float:
    """Return the power of 1000 nearest the typical ratio of `top` to `bottom`, or 1 if there is none."""
    typical = typical_ratio(top, bottom)
    if not 1e-12 < typical < 1e12:
        return 1.0
    exponent = np.round(np.log10(typical) / 3)
    return float(1000**exponent)
