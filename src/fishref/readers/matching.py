"""Making tables at age agree with the yearly series that an assessment reports beside them."""

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import spawning_weight
from fishref.errors import InputError
from fishref.readers.checks import typical_ratio
from fishref.readers.collapse import cap_maturity, ratio


def match_ssb(tables: dict[str, Floats], ssb: Floats, notes: list[str]) -> None:
    """Scale each year's maturity to the file's SSB. What would take it above 1 goes into the weight."""
    names = ("stock_weight", "maturity", "fishing_mortality", "natural_mortality")
    per_fish = spawning_weight(*(tables[name] for name in (*names, "f_before_spawning", "m_before_spawning")))
    scale = ratio(ssb, np.nansum(tables["numbers"] * per_fish, axis=1))
    if np.isnan(scale[ssb > 0]).any():
        raise InputError("the file gives no fecundity at age, though its SSB is not zero")
    scale = np.nan_to_num(scale, nan=1)
    if (gap := np.abs(scale - 1).max()) > 0.01:
        notes.append(f"maturity is scaled by up to {gap:.0%} so that SSB at age adds up to the file's")
    tables["maturity"] = tables["maturity"] * scale[:, None]
    cap_maturity(tables, notes)


def matching_fbar_ages(f: Floats, ages: Ints, reported: Floats) -> tuple[tuple[int, int], float]:
    """Return the ages over which the mean of (year, age) `f` is nearest the `reported` Fbar, and the gap.

    The gap is the mean relative difference. Where ages share one F, the widest range that ties is taken.
    """
    known = (reported > 0) & ~np.isnan(f).all(axis=1)
    sums = np.c_[np.zeros(known.sum()), np.nan_to_num(f[known]).cumsum(axis=1)]
    first, last = np.triu_indices(ages.size)
    means = (sums[:, last + 1] - sums[:, first]) / (last + 1 - first)
    gaps = np.abs(means / reported[known, None] - 1).mean(axis=0) if known.any() else np.ones(first.size)
    best = np.argmax(np.where(gaps <= gaps.min() + 1e-9, last - first, -1))
    return (int(ages[first[best]]), int(ages[last[best]])), float(gaps[best])


def power_of_1000(top: Floats, bottom: Floats) -> float:
    """Return the power of 1000 nearest the typical ratio of `top` to `bottom`, or 1 if there is none."""
    typical = typical_ratio(top, bottom)
    return float(1000 ** np.round(np.log10(typical) / 3)) if 1e-12 < typical < 1e12 else 1.0
