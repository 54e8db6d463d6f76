"""Refits of a production model on fewer years. A peel is a refit without one or more of the last years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishref.core.diagnostics import mohns_rho
from fishref.errors import InputError, require_count
from fishref.methods.production.environment import EnvironmentalFit, refit_environment
from fishref.methods.production.fitting import ProductionFit, fit_window
from fishref.methods.production.metrics import curve_parameters, fitted_production

POINTS = ["r", "K", "p", "bmsy", "fmsy", "msy"]


def most_peels(fit: ProductionFit | EnvironmentalFit) -> int:
    """Return the most years that can be removed while the fit keeps a degree of freedom."""
    if isinstance(fit, EnvironmentalFit):
        base = fit.base
        effects = fit.c.size
    else:
        base = fit
        effects = 0
    years = fitted_production(base).mean_biomass.size
    return years - curve_parameters(fit.model) - effects - 1


def production_retrospective(
    fit: ProductionFit | EnvironmentalFit,
    first_year: int,
    peels: int = 5,
    windows: Sequence[tuple[int, int]] = (),
) -> pd.DataFrame:
    """Refit a production model without its last years, and on other windows.

    Parameters
    ----------
    fit : ProductionFit or EnvironmentalFit
        An environmental fit keeps its lags and standardisation.
    first_year : int
        The year of the first biomass.
    peels : int
        How many years to remove, one by one.
    windows : sequence of tuple of int
        Further spans of production years, as (first, last).

    Returns
    -------
    DataFrame
        One row a fit. `peel` is 0 for the full fit, and missing for a window.

    Examples
    --------
    >>> fit = fishref.fit_production(stock.summary()["biomass"], stock.summary()["catch"])
    >>> fishref.production_retrospective(fit, 1982, peels=2)["last_year"].tolist()
    [2022, 2021, 2020]
    """
    require_count("peels", peels, 0)
    spare_years = most_peels(fit)
    if peels > spare_years:
        raise InputError(f"this {fit.model} fit can lose {spare_years} years at most, not {peels}")
    if isinstance(fit, EnvironmentalFit):
        years = fit.covariates.years
    else:
        years = pd.RangeIndex(first_year, first_year + fit.biomass.size - 1)
    fewest_years = years.size - spare_years
    for first, last in windows:
        if first < years[0] or last > years[-1] or last - first + 1 < fewest_years:
            raise InputError(
                f"window {first}-{last} must lie inside {years[0]}-{years[-1]} "
                f"and hold at least {fewest_years} years"
            )

    rows = []
    for peel in range(peels + 1):
        row = _refit_row(fit, first_year, years[: years.size - peel])
        row["peel"] = peel
        rows.append(row)
    for first, last in windows:
        rows.append(_refit_row(fit, first_year, pd.RangeIndex(first, last + 1)))
    return pd.DataFrame(rows)


def _refit_row(fit: ProductionFit | EnvironmentalFit, first_year: int, years: pd.Index) -> dict[str, object]:
    """Refit the model to `years`, and return its estimates and warnings as a row of the table."""
    refit: ProductionFit | EnvironmentalFit
    effects = {}
    if isinstance(fit, EnvironmentalFit):
        refit = refit_environment(fit, years)
        variables = fit.covariates.values.columns.get_level_values("variable")
        effects = {f"c_{variable}": c for variable, c in zip(variables, refit.c, strict=True)}
    else:
        refit = fit_window(fit, first_year, years)
    estimates = {name: float(getattr(refit, name)) for name in (*POINTS, "rss")}
    return {
        "first_year": years[0],
        "last_year": years[-1],
        **estimates,
        **effects,
        "warnings": "; ".join(refit.warnings),
    }


def retrospective_rho(refits: pd.DataFrame) -> pd.Series:
    """Give Mohn's rho, the mean relative change of the peels from the full fit.

    Biomass and catch are the same in every peel, so B/Bmsy and F/Fmsy move only with their divisors.

    Parameters
    ----------
    refits : DataFrame
        As `production_retrospective` gives.

    Returns
    -------
    Series
        By quantity. It is NaN if any peel lacks the quantity.

    Examples
    --------
    >>> fit = fishref.fit_production(stock.summary()["biomass"], stock.summary()["catch"])
    >>> print(f"{fishref.retrospective_rho(fishref.production_retrospective(fit, 1982))['msy']:.2f}")
    0.02
    """
    with np.errstate(divide="ignore"):
        values = refits[POINTS].assign(b_ratio=1 / refits["bmsy"], f_ratio=1 / refits["fmsy"])
    peeled = values[refits["peel"] > 0]
    full = values[refits["peel"] == 0]
    rho = mohns_rho(peeled.to_numpy(), full.to_numpy()) if len(peeled) else np.nan
    return pd.Series(rho, values.columns, name="rho").rename_axis("quantity")
