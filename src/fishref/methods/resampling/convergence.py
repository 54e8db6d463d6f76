"""How many replicates a Monte Carlo summary needs."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats

STATISTICS = ["mean", "median", "q05", "q95", "sd", "cv"]


def running_statistics(values: Floats) -> pd.DataFrame:
    """Mean, median, 5% and 95% quantiles, SD and CV of the first n values, by n. NaNs are passed over."""
    so_far = pd.Series(values, index=pd.RangeIndex(1, len(values) + 1, name="replicates")).expanding()
    mean, sd = so_far.mean(), so_far.std()
    quantiles = {"median": so_far.median(), "q05": so_far.quantile(0.05), "q95": so_far.quantile(0.95)}
    return pd.DataFrame({"mean": mean, **quantiles, "sd": sd, "cv": sd / mean})


def replicates_needed(running: Floats, band: float) -> float:
    """The n from which a running statistic stays within the fraction `band` of its last value."""
    if np.isnan(running[-1]):
        return np.nan
    outside = np.flatnonzero(~(np.abs(running - running[-1]) <= band * abs(running[-1])))
    return int(outside[-1]) + 2 if outside.size else 1


def summary_with_errors(values: Floats, rng: np.random.Generator, resamples: int = 100) -> pd.DataFrame:
    """The six statistics of the values that are not NaN, with Monte Carlo errors `se` by bootstrap."""
    known = values[~np.isnan(values)]
    if known.size < 2:
        return pd.DataFrame({"statistic": STATISTICS, "value": np.nan, "se": np.nan})

    def statistics(sample: Floats) -> list[float]:
        mean, sd = sample.mean(), sample.std(ddof=1)
        return [mean, *np.quantile(sample, [0.5, 0.05, 0.95]), sd, sd / mean if mean else np.nan]

    errors = np.std([statistics(rng.choice(known, known.size)) for _ in range(resamples)], axis=0, ddof=1)
    return pd.DataFrame({"statistic": STATISTICS, "value": statistics(known), "se": errors})
