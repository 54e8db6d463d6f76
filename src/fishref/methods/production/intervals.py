"""Intervals for production fits.

Limits are arrays with a row for each of QUANTITIES and a column for each of COLUMNS. `failed` counts the
resamples that gave no estimate, and `stretched` is 1 where an interval was widened to hold the estimate.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.results import Result, outside
from fishref.methods.production.model import msy_points
from fishref.methods.production.posterior import Draws
from fishref.methods.resampling.schemes import SCHEMES
from fishref.methods.resampling.trend import THIN_PLATE

QUANTITIES = ["r", "K", "p", "bmsy", "fmsy", "msy"]
COLUMNS = ["lower", "upper", "failed", "stretched"]
DEFAULT = "posterior"
METHODS = (DEFAULT, *SCHEMES)
_K_COLUMN = QUANTITIES.index("K")
_GROWS_WITH_K = np.isin(QUANTITIES, ["bmsy", "msy"])


def estimates_of(fit: Result) -> Floats:
    """Return the estimates of a fit, as (..., quantity)."""
    return np.stack([getattr(fit, name) for name in QUANTITIES], axis=-1)


def posterior_limits(draws: Draws, estimates: Floats, level: float) -> Floats:
    """Return the shortest intervals that hold `level` of the draws.

    An interval that misses its least-squares estimate, in `estimates`, is stretched to it.
    """
    parameters = {"r": draws.r, "K": draws.K, "p": draws.p}
    with np.errstate(invalid="ignore"):
        by_name = parameters | msy_points(**parameters)
        samples = np.column_stack([by_name[name] for name in QUANTITIES])
        lower, upper = _shortest_intervals(_infinite_with_k(samples), level)

    estimates = _infinite_with_k(estimates)
    stretched = outside(estimates, lower, upper)
    lower = np.fmin(lower, estimates)
    upper = np.fmax(upper, estimates)
    # Draws with no limit to growth can put both ends at infinity, which would rule out every real stock.
    lower = np.where(np.isinf(lower), 0, lower)
    failed = np.zeros(len(QUANTITIES))
    return np.column_stack([lower, upper, failed, stretched])


def _shortest_intervals(samples: Floats, level: float) -> tuple[Floats, Floats]:
    """Return the ends of each quantity's shortest interval that holds `level` of (draw, quantity) samples.

    Each tail keeps at least a tenth of what is left out, so that no limit rests on the most extreme draws.
    """
    ordered = np.sort(samples, axis=0)
    left_out = int((1 - level) * len(ordered))
    smallest_tail = left_out // 10
    # There is one candidate interval for each way to share the draws left out between the two tails.
    draws_below = np.arange(smallest_tail, left_out - smallest_tail + 1)
    draws_above = left_out - draws_below
    lower = ordered[draws_below]
    upper = ordered[-1 - draws_above]
    widths = np.nan_to_num(upper - lower, nan=np.inf)
    shortest = np.argmin(widths, axis=0)
    quantities = range(len(QUANTITIES))
    return lower[shortest, quantities], upper[shortest, quantities]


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
    rows = zip(biomass_resamplers, catch_resamplers, streams, strict=True)
    for resample_biomass, resample_catch, rng in rows:
        fits = refit(resample_biomass(resamples, rng), resample_catch(resamples, rng))
        yield percentile_limits(estimates_of(fits), level)


def percentile_limits(fits: Floats, level: float) -> Floats:
    """Return equal-tailed percentiles of (resample, quantity) estimates, among those that are not NaN."""
    ordered = np.sort(_infinite_with_k(fits), axis=0)  # NaNs come last
    succeeded = np.sum(~np.isnan(ordered), axis=0)
    in_each_tail = ((succeeded - 1) * (1 - level) / 2).astype(int)
    quantities = range(len(QUANTITIES))
    lower = ordered[in_each_tail, quantities]
    upper = ordered[succeeded - 1 - in_each_tail, quantities]
    failed = len(fits) - succeeded
    stretched = np.zeros(len(QUANTITIES))
    return np.column_stack([lower, upper, failed, stretched])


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
