"""Bootstrap intervals for a production fit."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fishref.arrays import Floats
from fishref.errors import InputError, choose, require_count, require_level
from fishref.resampling.gam_ar import gam_ar_resamples
from fishref.results import Result
from fishref.seeds import Seed, generator

QUANTITIES = ["r", "K", "p", "bmsy", "fmsy", "msy"]

# A scheme turns one series into (count, year) resamples.
SCHEMES = {"gam-ar": gam_ar_resamples}


def bootstrap_intervals(
    refit: Callable[[Floats, Floats], Result],
    biomass: Floats,
    catch: Floats,
    *,
    level: float,
    seed: Seed,
    method: str,
    resamples: int,
) -> pd.DataFrame:
    """Resample biomass and catch apart, `refit` each pair, and take percentiles of the estimates."""
    scheme, rng = choose("interval method", method, SCHEMES), generator(seed)
    require_level(level)
    require_count("resamples", resamples)
    if biomass.ndim > 1 or catch.ndim > 1:
        raise InputError("intervals need a fit to one series, not to a batch of replicates")
    fits = refit(scheme(biomass, resamples, rng), scheme(catch[: len(biomass) - 1], resamples, rng))
    return percentile_intervals(fits.to_frame(), level)


def percentile_intervals(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Each quantity's `lower` and `upper` percentile, and how many fits `failed` to give it a value."""
    estimates = fits[QUANTITIES].copy()
    # Bmsy and MSY grow without limit as K does. Leaving those fits out would pull the upper limits down.
    estimates.loc[np.isinf(estimates["K"]), ["bmsy", "msy"]] = np.inf
    tail = (1 - level) / 2
    limits = {
        "lower": estimates.quantile(tail, interpolation="lower"),
        "upper": estimates.quantile(1 - tail, interpolation="higher"),
    }
    return pd.DataFrame({**limits, "failed": estimates.isna().sum()}).rename_axis("quantity")
