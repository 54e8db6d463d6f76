"""How a stock's biology and selectivity may change over the years for which reference points are used."""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.methods.gaps import latest_complete
from fishref.methods.per_recruit import BY_AGE, RECENT_YEARS, Schedule, mean_schedule, yearly_schedules
from fishref.stock import DYNAMICS, FRACTIONS, Stock

AHEAD = 5  # years: the usual time between benchmarks
HISTORY = 15  # years whose changes count
# This share of a quantity's largest value is added to both sides of a ratio, to steady it near zero.
_SMALL = 0.02


def drift_years(stock: Stock) -> Ints:
    """Return the years whose changes count: the last 15, or those since the last gap in the data."""
    return latest_complete(stock, "an equilibrium", *DYNAMICS).years[-HISTORY:]


def drifted_schedules(
    stock: Stock,
    biology_years: tuple[int, int] | None = None,
    selectivity_years: tuple[int, int] | None = None,
) -> Schedule:
    """Return (scenario, age) schedules: today's, multiplied and divided by each recent five-year change.

    Today's schedule is the mean of the given years, by default the last three. A change is the ratio of two
    three-year means. A stock too short to show any change gives today's schedule alone.
    """
    today = mean_schedule(stock, biology_years, selectivity_years)
    years = drift_years(stock)
    years_apart = min(AHEAD, years.size - RECENT_YEARS)
    was_fished = stock.summary()["fbar"].loc[years].gt(0).any()
    if years_apart < 1 or not was_fished:
        return today.mapped(np.atleast_2d)

    past = yearly_schedules(stock, (years[0], years[-1]))
    scenarios = {}
    for name in BY_AGE:
        changes = _changes(getattr(past, name), years_apart)
        scenarios[name] = getattr(today, name) * np.r_[changes, 1 / changes]
        if name in (*FRACTIONS, "landed_fraction"):
            scenarios[name] = np.minimum(scenarios[name], 1)
    # Selectivity is F over Fbar, so its own mean over the Fbar ages must not drift.
    level_today = _mean_over_fbar_ages(stock, today.selectivity, len(today.shares))
    level_later = _mean_over_fbar_ages(stock, scenarios["selectivity"], len(today.shares))
    scenarios["selectivity"] = scenarios["selectivity"] * level_today / level_later
    return replace(today, **scenarios)


def _changes(yearly: Floats, years_apart: int) -> Floats:
    """Return each ratio of two three-year means of a (year, age) table that lie `years_apart`."""
    windows = np.lib.stride_tricks.sliding_window_view(yearly, RECENT_YEARS, axis=0)
    means = windows.mean(axis=-1)
    steadied = means + _SMALL * means.max() + 1e-300
    return steadied[years_apart:] / steadied[:-years_apart]


def _mean_over_fbar_ages(stock: Stock, selectivity: Floats, groups: int) -> Floats:
    """Return the (scenario, 1) mean selectivity, over the Fbar ages and over the sexes or morphs."""
    by_group = selectivity.reshape(-1, groups, stock.ages.size)
    return stock.fbar(by_group).mean(axis=1, keepdims=True)
