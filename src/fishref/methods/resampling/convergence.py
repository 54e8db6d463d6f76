"""How many replicates a Monte Carlo summary needs."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats

STATISTICS = ["mean", "median", "q05", "q95", "sd", "cv"]


def running_statistics(values: Floats) -> pd.DataFrame:
    """Return the mean, median, 5% and 95% quantiles, SD and CV of the first n values, by n.

    NaNs are passed over.
    """
    replicates = pd.RangeIndex(1, len(values) + 1, name="replicates")
    so_far = pd.Series(values, index=replicates).expanding()
    mean = so_far.mean()
    sd = so_far.std()
    return pd.DataFrame(
        {
            "mean": mean,
            "median": so_far.median(),
            "q05": so_far.quantile(0.05),
            "q95": so_far.quantile(0.95),
            "sd": sd,
            "cv": sd / mean,
        }
    )


def replicates_needed(running: Floats, band: float) -> float:
    """Return the n from which a running statistic stays within the fraction `band` of its last value."""
    final = running[-1]
    if np.isnan(final):
        return np.nan
    inside = np.abs(running - final) <= band * abs(final)
    if inside.all():
        return 1
    last_n_outside = int(np.flatnonzero(~inside)[-1]) + 1  # n counts from 1
    return last_n_outside + 1


def summary_with_errors(values: Floats, rng: np.random.Generator, resamples: int = 100) -> pd.DataFrame:
    """Return the STATISTICS of the values that are not NaN, with Monte Carlo errors `se` by bootstrap."""
    sample = values[~np.isnan(values)]
    if sample.size < 2:
        return pd.DataFrame({"statistic": STATISTICS, "value": np.nan, "se": np.nan})
    resampled = rng.choice(sample, (resamples, sample.size))
    errors = _statistics(resampled).std(axis=1, ddof=1)
    return pd.DataFrame({"statistic": STATISTICS, "value": _statistics(sample), "se": errors})


def _statistics(samples: Floats) -> Floats:
    """Return the STATISTICS of (..., value) samples, as (statistic, ...)."""
    mean = samples.mean(axis=-1)
    median, q05, q95 = np.quantile(samples, [0.5, 0.05, 0.95], axis=-1)
    sd = samples.std(axis=-1, ddof=1)
    cv = sd / np.where(mean == 0, np.nan, mean)
    return np.stack([mean, median, q05, q95, sd, cv])
