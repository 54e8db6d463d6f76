"""Several depletion models on one monthly table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishref.analyses.findings import Check, Findings
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.methods.depletion.fitting import MODELS, DepletionFit, fit_depletion
from fishref.output.labels import label

_MODELS_WITH_SELECTIVITY = ("selectivity", "f-deviations")


def analyse_depletion(
    table: pd.DataFrame, models: Sequence[str] = MODELS, dome: bool = False, **settings: Any
) -> Findings:
    """Fit each model, and return the tables `estimates`, `monthly`, `selectivity` and `comparison`.

    `dome` applies only to the models that estimate selectivity. The `settings` go to `fit_depletion`.
    """
    fits = {}
    for model in models:
        has_dome = dome and model in _MODELS_WITH_SELECTIVITY
        fits[model] = fit_depletion(table, model, dome=has_dome, **settings)
    tables = concatenated_by_name(_model_tables(model, fit) for model, fit in fits.items())
    return Findings(tables, _warning_checks(fits))


def fit_errors(fit: DepletionFit) -> dict[str, float]:
    """Return the root mean square of the log residuals of CPUE and of catch, in the fitted months."""
    months = fit.monthly[fit.monthly["in_fit"]]
    errors = {}
    for quantity in ("cpue", "catch"):
        ratio = months[quantity] / months[f"fitted_{quantity}"]
        log_residuals = np.log(ratio[ratio > 0])
        errors[f"{quantity}_rmse"] = (log_residuals**2).mean() ** 0.5
    return errors


def _model_tables(model: str, fit: DepletionFit) -> dict[str, pd.DataFrame]:
    """Return one model's rows of each table. A season without an estimate is given the `reason`."""
    reasons = fit.estimates["season"].map(fit.missing)
    tables = {
        "estimates": fit.estimates.assign(reason=reasons),
        "monthly": fit.monthly,
        "selectivity": fit.selectivity.rename("selectivity").reset_index(),
        "comparison": _comparison_row(fit),
    }
    return {name: labelled(table, model=model) for name, table in tables.items()}


def _comparison_row(fit: DepletionFit) -> pd.DataFrame:
    """Return one row: the number of seasons that were estimated, their medians, and the fit's errors."""
    seasons = fit.to_frame().dropna()
    medians = seasons.quantile(0.5)
    return pd.DataFrame([{"seasons": len(seasons), **medians, **fit_errors(fit)}])


def _warning_checks(fits: Mapping[str, DepletionFit]) -> tuple[Check, ...]:
    """Return a failed check for each distinct warning, which names the models that gave it.

    Most warnings are about the data, and so are the same for several models.
    """
    models_by_warning = defaultdict(list)
    for model, fit in fits.items():
        for text in fit.warnings:
            models_by_warning[text].append(label(model))

    checks = []
    for text, model_labels in models_by_warning.items():
        is_shared_by_all = len(fits) > 1 and len(model_labels) == len(fits)
        topic = "All models" if is_shared_by_all else ", ".join(model_labels)
        checks.append(Check(topic, False, text))
    return tuple(checks)
