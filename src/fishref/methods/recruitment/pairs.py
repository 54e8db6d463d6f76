"""A stock's pairs of spawning biomass and the recruits that it gave, and which of them a curve may use."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.stock import Stock, span

FEWEST_PAIRS = 5


class Pairs(NamedTuple):
    """Positive `ssb` and the `recruits` that it gave, spawned in `years`.

    `unusable_years` are those that were left out for a missing or zero value.
    """

    ssb: Floats
    recruits: Floats
    years: Ints
    unusable_years: Ints


def recruitment_pairs(stock: Stock) -> pd.DataFrame:
    """Return `ssb` and the `recruitment` that it gave `stock.lag` years later, by year of spawning."""
    summary = stock.summary()
    absent = [name for name in ("ssb", "recruitment") if name not in summary]
    if absent:
        raise InputError(f"a stock-recruitment fit needs {' and '.join(absent)}, which {stock.name} lacks")
    later_recruitment = summary["recruitment"].shift(-stock.lag)
    pairs = summary[["ssb"]].assign(recruitment=later_recruitment)
    # The recruits of the last `lag` years' spawning have not been seen yet.
    pair_count = max(len(pairs) - stock.lag, 0)
    return pairs.iloc[:pair_count]


def usable_pairs(stock: Stock, years: tuple[int, int] | None = None) -> Pairs:
    """Return the pairs to which a curve is fitted, within `years`. Raise InputError if they cannot trace one.

    Recruitment that the assessment assumed, and did not estimate, is left out.
    """
    window = stock if years is None else stock.between(*span("years", years))
    pairs = recruitment_pairs(window)
    spawning_years = pairs.index.to_numpy()
    values = pairs.to_numpy()

    is_positive = (values > 0).all(axis=1)
    recruiting_years = spawning_years + stock.lag
    is_unfitted = np.isin(recruiting_years, stock.unfitted_recruitment)
    is_estimated = ~is_unfitted & (recruiting_years <= stock.last_catch_year)
    usable = is_positive & is_estimated
    if usable.sum() < FEWEST_PAIRS:
        raise InputError(
            f"a stock-recruitment fit needs {FEWEST_PAIRS} years with positive SSB and recruitment; "
            f"{stock.name} has {usable.sum()}"
        )
    ssb = values[usable, 0]
    if np.ptp(ssb) == 0:
        raise InputError(f"the SSB of {stock.name} never changes, so it cannot trace a curve")
    return Pairs(
        ssb=ssb,
        recruits=values[usable, 1],
        years=spawning_years[usable],
        unusable_years=spawning_years[is_estimated & ~is_positive],
    )
