"""How a stock's biology and selectivity may change over the years for which reference points are used."""

from dataclasses import replace

import numpy as np

from fishref.methods.per_recruit import BY_AGE, RECENT_YEARS, Schedule, yearly_schedules
from fishref.stock import DYNAMICS, FRACTIONS, Stock

AHEAD = 5  # years: the usual time between benchmarks
HISTORY = 15  # years whose changes count
_SMALL = (
    0.02  # of a quantity's largest value. Added to both sides, it steadies the ratio of values near zero.
)


def drifted_schedules(stock: Stock) -> Schedule:
    """Return (scenario, age) schedules: today's, times and divided by each five-year change of late.

    Today's is the mean of the last three years, and changes are between such means. A stock too short to show
    any change gives today's alone.
    """
    years = stock.complete("an equilibrium", *DYNAMICS).years[-HISTORY:]
    today, apart = yearly_schedules(stock).mean(), min(AHEAD, years.size - RECENT_YEARS)
    fished = stock.summary()["fbar"].loc[years].gt(0).any()
    if apart < 1 or not fished:
        return today.mapped(np.atleast_2d)
    past, scenarios = yearly_schedules(stock, (years[0], years[-1])), {}
    for name in BY_AGE:
        means = np.lib.stride_tricks.sliding_window_view(getattr(past, name), RECENT_YEARS, axis=0).mean(
            axis=-1
        )
        steadied = means + _SMALL * means.max() + 1e-300
        change = steadied[apart:] / steadied[:-apart]
        values = getattr(today, name) * np.r_[change, 1 / change]
        scenarios[name] = np.minimum(values, 1) if name in (*FRACTIONS, "landed_fraction") else values
    # Selectivity is F over Fbar, so its own mean over the Fbar ages must not drift.
    now, later = (
        stock.fbar(values.reshape(-1, len(today.shares), stock.ages.size)).mean(axis=1, keepdims=True)
        for values in (today.selectivity, scenarios["selectivity"])
    )
    return replace(today, **scenarios | {"selectivity": scenarios["selectivity"] * now / later})
