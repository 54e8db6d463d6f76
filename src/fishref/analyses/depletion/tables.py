"""Several depletion models on one monthly table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.methods.depletion.fitting import MODELS, DepletionFit, fit_depletion
from fishref.output.labels import label


def analyse_depletion(
    table: pd.DataFrame, models: Sequence[str] = MODELS, dome: bool = False, **settings: Any
) -> Findings:
    """Tables `estimates`, `monthly` and `selectivity` of each model, and their `comparison`."""
    fits = {
        model: fit_depletion(table, model, dome=dome and model in MODELS[2:], **settings) for model in models
    }
    parts = [
        {
            "estimates": labelled(
                fit.estimates.assign(reason=fit.estimates["season"].map(fit.missing)), model=model
            ),
            "monthly": labelled(fit.monthly, model=model),
            "selectivity": labelled(fit.selectivity.rename("selectivity").reset_index(), model=model),
            "comparison": labelled(_overview(fit), model=model),
        }
        for model, fit in fits.items()
    ]
    # Most warnings are about the data, and so the same for several models.
    models_by_warning: dict[str, list[str]] = {}
    for model, fit in fits.items():
        for text in fit.warnings:
            models_by_warning.setdefault(text, []).append(label(model))
    checks = [
        Check("All models" if len(names) == len(fits) > 1 else ", ".join(names), False, text)
        for text, names in models_by_warning.items()
    ]
    return Findings(concatenated_by_name(parts), tuple(checks))


def fit_errors(fit: DepletionFit) -> dict[str, float]:
    """Return the root mean square of the log residuals of CPUE and of catch, in the fitted months."""
    months = fit.monthly[fit.monthly["in_fit"]]
    ratios = {f"{name}_rmse": months[name] / months[f"fitted_{name}"] for name in ("cpue", "catch")}
    return {name: (np.log(ratio[ratio > 0]) ** 2).mean() ** 0.5 for name, ratio in ratios.items()}


def _overview(fit: DepletionFit) -> pd.DataFrame:
    seasons = fit.to_frame().dropna()
    return pd.DataFrame([{"seasons": len(seasons), **seasons.quantile(0.5), **fit_errors(fit)}])
