"""Intervals for production fits.

Limits are arrays with a row for each of QUANTITIES and a column for each of COLUMNS. `failed` counts the
resamples that gave no estimate, and `stretched` is 1 where an interval was widened to hold the estimate.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.chunks import split
from fishref.core.limits import Limits, draw_limits
from fishref.core.results import Result, outside
from fishref.methods.production.model import msy_points
from fishref.methods.production.posterior import Draws
from fishref.methods.resampling.schemes import SCHEMES
from fishref.methods.resampling.trend import THIN_PLATE

QUANTITIES = ["r", "K", "p", "bmsy", "fmsy", "msy"]
COLUMNS = ["lower", "upper", "failed", "stretched"]
DEFAULT = "posterior"
METHODS = (DEFAULT, *SCHEMES)
_FITS_AT_ONCE = 1000  # enough to spread the cost of a call, and few enough to stay in the processor's cache
_K_COLUMN = QUANTITIES.index("K")
_GROWS_WITH_K = np.isin(QUANTITIES, ["bmsy", "msy"])


def estimates_of(fit: Result) -> Floats:
    """Return the estimates of a fit, as (..., quantity)."""
    return np.stack([getattr(fit, name) for name in QUANTITIES], axis=-1)


def posterior_limits(draws: Draws, estimates: Floats, level: float) -> Floats:
    """Return the shortest intervals that hold `level` of the draws.

    An interval that misses its least-squares estimate, in `estimates`, is stretched to it.
    """
    return stretched_limits(shortest_limits(draws, level), estimates)


def shortest_limits(draws: Draws, level: float) -> Limits:
    """Return the ends of the shortest intervals that hold `level` of the draws, by quantity."""
    parameters = {"r": draws.r, "K": draws.K, "p": draws.p}
    with np.errstate(invalid="ignore"):
        by_name = parameters | msy_points(**parameters)
        samples = np.column_stack([by_name[name] for name in QUANTITIES])
    return draw_limits(_infinite_with_k(samples), level, "shortest")


def stretched_limits(limits: Limits, estimates: Floats) -> Floats:
    """Return the (quantity, COLUMNS) limits, each widened to hold its estimate unless that is NaN."""
    lower, upper = limits
    estimates = _infinite_with_k(estimates)
    stretched = outside(estimates, lower, upper)
    lower = np.fmin(lower, estimates)
    upper = np.fmax(upper, estimates)
    # Draws with no limit to growth can put both ends at infinity, which would rule out every real stock.
    lower = np.where(np.isinf(lower), 0, lower)
    failed = np.zeros(len(QUANTITIES))
    return np.column_stack([lower, upper, failed, stretched])


def bootstrap_limits(
    refit: Callable[[Floats, Floats], Result],
    biomass: Floats,
    catch: Floats,
    streams: Sequence[np.random.Generator],
    *,
    method: str,
    engine: str,
    level: float,
    resamples: int,
    trend: str = THIN_PLATE,
) -> Iterator[Floats]:
    """Yield percentile limits for each row of (replicate, year) biomass and catch.

    The two series are resampled apart from each other, and `refit` fits the curve to each resample.
    `streams` holds a random generator for each row.
    """
    scheme = SCHEMES[method]
    production_years = biomass.shape[1] - 1
    biomass_resamplers = scheme(biomass, engine, trend)
    catch_resamplers = scheme(catch[:, :production_years], engine, trend)
    for rows in split(range(len(biomass)), max(_FITS_AT_ONCE // resamples, 1)):
        resampled_biomass = [biomass_resamplers[row](resamples, streams[row]) for row in rows]
        resampled_catch = [catch_resamplers[row](resamples, streams[row]) for row in rows]
        fits = refit(np.concatenate(resampled_biomass), np.concatenate(resampled_catch))
        by_row = estimates_of(fits).reshape(len(rows), resamples, len(QUANTITIES))
        yield from percentile_limits(by_row.swapaxes(0, 1), level)


def percentile_limits(fits: Floats, level: float) -> Floats:
    """Return equal-tailed percentiles of (resample, ..., quantity) estimates, among those not NaN."""
    columns = _infinite_with_k(fits).reshape(len(fits), -1)
    lower, upper = draw_limits(columns, level, "percentile")
    failed = np.isnan(columns).sum(axis=0)
    stretched = np.zeros(failed.size)
    return np.column_stack([lower, upper, failed, stretched]).reshape(*fits.shape[1:], len(COLUMNS))


def limits_table(limits: Floats) -> pd.DataFrame:
    """Return the limits of one series as a table, by quantity."""
    index = pd.Index(QUANTITIES, name="quantity")
    return pd.DataFrame(limits, index, COLUMNS).astype({"failed": int, "stretched": bool})


def percentile_intervals(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Return the `percentile_limits` of a table of fits, as a table by quantity."""
    limits = percentile_limits(fits[QUANTITIES].to_numpy(), level)
    return limits_table(limits).drop(columns="stretched")


def _infinite_with_k(estimates: Floats) -> Floats:
    """Set Bmsy and MSY to infinity where K is infinite, in (..., quantity) estimates.

    Dropping those fits would bias the upper limits down.
    """
    infinite_k = np.isinf(estimates[..., _K_COLUMN, None])
    return np.where(infinite_k & _GROWS_WITH_K, np.inf, estimates)
