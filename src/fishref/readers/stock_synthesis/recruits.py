"""When the recruits of a Stock Synthesis run are counted, and which of them it estimated."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.readers.checks import unfitted_years
from fishref.readers.collapse import ratio
from fishref.readers.stock_synthesis.run import Run
from fishref.stock import Stock

# A log deviation that is switched off, or that no data inform, is zero but for rounding.
NEGLIGIBLE_DEVIATION = 1e-5


def settles_next_year(run: Run) -> bool:
    """Return whether recruits settle at age 0 in a month before spawning, and so in the year after it."""
    settlements = run.settlements().dropna()
    if settlements.empty:
        return False
    is_before_spawning = settlements["settle_month"] < run.setup.spawning_month
    is_at_age_0 = settlements["age"] == 0
    return bool((is_before_spawning & is_at_age_0).all())


def recruitment_lag(recruits: Floats, youngest_fish: Floats, first_age: int, notes: list[str]) -> int | None:
    """Return 0 if the report counts recruits in the year they are spawned, though they settle later.

    Otherwise return None, which leaves the lag at the first age.
    """
    if np.allclose(recruits, youngest_fish, rtol=1e-3):
        return None
    if first_age > 0 and np.allclose(recruits[:-first_age], youngest_fish[first_age:], rtol=1e-3):
        return 0
    notes.append(f"the report's recruitment is not the same as its numbers at age {first_age}")
    return None


def unestimated_years(run: Run, stock: Stock, notes: list[str]) -> tuple[int, ...]:
    """Return the years whose recruitment has no deviation, and so lies on the model's own curve."""
    broods = run.recruitments().dropna(subset="yr").drop_duplicates("yr").set_index("yr")
    if broods.empty:
        return ()
    spawning_years = stock.years - _years_until_counted(broods["pred_recr"], stock)
    deviations = broods["dev"].reindex(spawning_years).fillna(0).to_numpy()
    # Fish spawned before the table's first year are of the initial equilibrium. Nothing is known of any
    # spawned after its last, since the report may have been cut short.
    is_fixed = (np.abs(deviations) < NEGLIGIBLE_DEVIATION) & (spawning_years <= broods.index.max())
    return unfitted_years(stock.years, is_fixed, stock.lag, notes)


def _years_until_counted(recruits_by_spawning_year: pd.Series, stock: Stock) -> int:
    """Return how many years after spawning a brood stands in the stock's series of recruitment.

    Recruits that settle after New Year stand in a later row, so the delay is the one that fits best.
    """

    def misfit(delay: int) -> float:
        spawned = recruits_by_spawning_year.reindex(stock.years - delay).to_numpy()
        gaps = np.abs(ratio(spawned, stock.series["recruitment"]) - 1)
        return np.inf if np.isnan(gaps).all() else float(np.nanmean(gaps))

    # The stock's lag comes first, so that it wins a tie, as when recruitment is constant.
    return min((stock.lag, 0, 1), key=misfit)
