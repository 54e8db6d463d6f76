"""Controls on de la Rosa's design: the other trend, more replicates, and the bootstraps that she dropped."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.production_bootstrap.tables import (
    bootstrap_production,
    fit_replicates,
    observations,
    simulate,
    summarise,
    true_values,
)
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled
from fishref.methods.resampling.schemes import SCHEMES
from fishref.methods.resampling.trend import TRENDS

_RESAMPLES = 20


def _autocorrelation(residuals: Floats) -> Floats:
    centred = residuals - residuals.mean(axis=-1, keepdims=True)
    return np.vecdot(centred[..., 1:], centred[..., :-1]) / np.vecdot(centred, centred)


def resampled_memory(series: pd.DataFrame, trend: str, seed: int) -> pd.DataFrame:
    """Return the lag-one autocorrelation about the trend, in the `original` series and the `resampled`."""
    rows = []
    for name, observed in observations(series).items():
        fitted = TRENDS[trend](observed)
        original = _autocorrelation(observed - fitted)
        for method, scheme in SCHEMES.items():
            rng = stream(seed, "memory", name, method)
            drawn = np.stack([resample(_RESAMPLES, rng) for resample in scheme(observed, "batched", trend)])
            resampled = _autocorrelation(drawn - fitted[:, None]).mean(axis=1)
            rows.append(
                (name, method, original.mean(), resampled.mean(), pd.Series(resampled - original).sem())
            )
    table = pd.DataFrame(rows, columns=["series", "method", "original", "resampled", "se"])
    return labelled(table, f_cv=series["f_cv"].iloc[0])


def control_production(
    series: pd.DataFrame,
    truth: dict[str, Any],
    trend: str,
    resamples: int,
    more_replicates: int,
    r_seed: int,
    seed: int,
) -> Outputs:
    """Return one scenario's summaries with the `other_trend` and with `more_replicates`, and its `memory`."""
    [other], true = set(TRENDS) - {trend}, true_values(**truth)
    every = range(series["replicate"].max())
    fits = bootstrap_production(series, every, resamples=resamples, engine="batched", seed=seed, trend=other)[
        "fits"
    ]
    more = fit_replicates(
        simulate(series["f_cv"].iloc[0], **truth, replicates=more_replicates, r_seed=r_seed)
    )
    return {
        "other_trend": summarise(fits, true).assign(trend=other),
        "more_replicates": summarise(more.query("source == 'monte_carlo'"), true),
        "memory": resampled_memory(series, trend, seed),
    }


def gather_controls(**tables: Sequence[pd.DataFrame]) -> Outputs:
    """Return each control's table of all scenarios."""
    return {name: concatenated(parts) for name, parts in tables.items()}
