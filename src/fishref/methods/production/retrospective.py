"""Refits on fewer years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishref.core.diagnostics import mohns_rho
from fishref.errors import InputError, require_count
from fishref.methods.production.environment import EnvironmentalFit, fit_window, refit_environment
from fishref.methods.production.fitting import ProductionFit
from fishref.methods.production.metrics import curve_parameters, fitted_production

POINTS = ["r", "K", "p", "bmsy", "fmsy", "msy"]


def most_peels(fit: ProductionFit | EnvironmentalFit) -> int:
    """How many years can go while a degree of freedom is left."""
    base, effects = (fit.base, fit.c.size) if isinstance(fit, EnvironmentalFit) else (fit, 0)
    return fitted_production(base)[0].size - curve_parameters(fit.model) - effects - 1


def production_retrospective(
    fit: ProductionFit | EnvironmentalFit,
    first_year: int,
    peels: int = 5,
    windows: Sequence[tuple[int, int]] = (),
) -> pd.DataFrame:
    """The full fit, refits without the last 1 to `peels` years, and refits on (first, last) `windows`.

    Years are those of production, and the stock's begin in `first_year`. `peel` is 0 for the full fit and
    missing for a window. An environmental fit keeps its lags and standardisation.
    """
    require_count("peels", peels, 0)
    spare = most_peels(fit)
    if peels > spare:
        raise InputError(f"this {fit.model} fit can lose {spare} years at most, not {peels}")
    if isinstance(fit, EnvironmentalFit):
        years = fit.covariates.years
    else:
        years = pd.RangeIndex(first_year, first_year + fit.biomass.size - 1)
    for first, last in windows:
        if first < years[0] or last > years[-1] or last - first + 1 < years.size - spare:
            raise InputError(
                f"window {first}-{last} must lie inside {years[0]}-{years[-1]} "
                f"and hold at least {years.size - spare} years"
            )
    rows = [_refit(fit, first_year, years[: years.size - peel]) | {"peel": peel} for peel in range(peels + 1)]
    rows += [_refit(fit, first_year, pd.RangeIndex(first, last + 1)) for first, last in windows]
    return pd.DataFrame(rows)


def _refit(fit: ProductionFit | EnvironmentalFit, first_year: int, years: pd.Index) -> dict[str, object]:
    effects = {}
    if isinstance(fit, EnvironmentalFit):
        moved = refit_environment(fit, years)
        effects = {f"c_{name}": c for (name, _), c in zip(list(fit.covariates.values), moved.c, strict=True)}
    refit = moved if isinstance(fit, EnvironmentalFit) else fit_window(fit, first_year, years)
    values = {name: float(getattr(refit, name)) for name in (*POINTS, "rss")}
    notes = "; ".join(refit.warnings)
    return {"first_year": years[0], "last_year": years[-1], **values, **effects, "warnings": notes}


def retrospective_rho(refits: pd.DataFrame) -> pd.Series:
    """Mohn's rho by quantity, from `production_retrospective`.

    Biomass and catch are data, the same in every peel, so B/Bmsy and F/Fmsy move only with their divisors.
    """
    with np.errstate(divide="ignore"):
        values = refits[POINTS].assign(b_ratio=1 / refits["bmsy"], f_ratio=1 / refits["fmsy"])
    peeled, full = values[refits["peel"] > 0], values[refits["peel"] == 0]
    rho = mohns_rho(peeled.to_numpy(), full.to_numpy()) if len(peeled) else np.nan
    return pd.Series(rho, values.columns, name="rho").rename_axis("quantity")
