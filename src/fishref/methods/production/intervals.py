"""Intervals for production fits. Limits are arrays of (quantity, COLUMNS)."""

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
_K, _SIZES = QUANTITIES.index("K"), np.isin(QUANTITIES, ["bmsy", "msy"])


def estimates_of(fit: Result) -> Floats:
    """The (..., quantity) estimates of a fit."""
    return np.stack([getattr(fit, name) for name in QUANTITIES], axis=-1)


def posterior_limits(draws: Draws, estimates: Floats, level: float) -> Floats:
    """The shortest intervals that hold `level` of the draws, stretched to the least-squares `estimates`.

    Each tail keeps at least a tenth of what is left out, so that no limit rests on the most extreme draws.
    """
    values = {"r": draws.r, "K": draws.K, "p": draws.p}
    with np.errstate(invalid="ignore"):
        values |= msy_points(**values)
        ordered = np.sort(_unlimited(np.column_stack([values[name] for name in QUANTITIES])), axis=0)
        left_out = int((1 - level) * len(ordered))
        below = np.arange(left_out // 10, left_out - left_out // 10 + 1)
        lower, upper = ordered[below], ordered[below - left_out - 1]
        shortest = np.argmin(np.nan_to_num(upper - lower, nan=np.inf), axis=0), range(len(QUANTITIES))
    estimates, lower, upper = _unlimited(estimates), lower[shortest], upper[shortest]
    stretched = outside(estimates, lower, upper)
    lower, upper = np.fmin(lower, estimates), np.fmax(upper, estimates)
    # Draws with no limit to growth can put both ends at infinity, which would rule out every real stock.
    return np.column_stack([np.where(np.isinf(lower), 0, lower), upper, np.zeros(len(QUANTITIES)), stretched])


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
    """For each (replicate, year) row, resample biomass and catch apart, `refit`, and take percentiles."""
    resamplers = (
        SCHEMES[method](series, engine, trend) for series in (biomass, catch[:, : biomass.shape[1] - 1])
    )
    for stock, removed, rng in zip(*resamplers, streams, strict=True):
        yield percentile_limits(estimates_of(refit(stock(resamples, rng), removed(resamples, rng))), level)


def percentile_limits(fits: Floats, level: float) -> Floats:
    """Equal-tailed percentiles of (resample, quantity) estimates, among those that are not NaN."""
    ordered = np.sort(_unlimited(fits), axis=0)
    found = np.sum(~np.isnan(ordered), axis=0)
    below = ((found - 1) * (1 - level) / 2).astype(int)
    columns = range(len(QUANTITIES))
    lower, upper = ordered[below, columns], ordered[found - 1 - below, columns]
    return np.column_stack([lower, upper, len(fits) - found, np.zeros(len(QUANTITIES))])


def limits_table(limits: Floats) -> pd.DataFrame:
    """The limits of one series, by quantity."""
    index = pd.Index(QUANTITIES, name="quantity")
    return pd.DataFrame(limits, index, COLUMNS).astype({"failed": int, "stretched": bool})


def percentile_intervals(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """`percentile_limits` of a table of fits."""
    return limits_table(percentile_limits(fits[QUANTITIES].to_numpy(), level)).drop(columns="stretched")


def _unlimited(estimates: Floats) -> Floats:
    """Set Bmsy and MSY to infinity where K is. Dropping those fits would bias the upper limits down."""
    return np.where(np.isinf(estimates[..., _K, None]) & _SIZES, np.inf, estimates)
