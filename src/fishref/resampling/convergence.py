"""How many replicates a Monte Carlo summary needs."""

import numpy as np
import pandas as pd

from fishref.arrays import Floats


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
