"""A stock's production curves, and the reference points and status that follow from them."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishref.analyses.findings import (
    Check,
    Findings,
    data_checks,
    fit_check,
    reach_checks,
    residual_check,
    status,
)
from fishref.analyses.production.outlook import Outlook, analyse_outlook
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated_by_name, labelled
from fishref.errors import InputError, IntervalWarning, require_level
from fishref.methods.production.fitting import ProductionFit, fit_production, require_years
from fishref.methods.production.metrics import fitted_production
from fishref.methods.production.model import production
from fishref.methods.production.series import BASES, production_series
from fishref.output.labels import label
from fishref.stock import Stock

MODELS = ("pella-tomlinson",)
_CURVE_POINTS = 200
_FARTHEST_BIOMASS = 2.5  # a curve is traced to at most this multiple of the largest mean biomass


def known_catches(stock: Stock, biomass: pd.Series) -> pd.Series:
    """Return the catch from the first year of `biomass` up to the first year with no catch.

    That may come after the biomass ends.
    """
    catch = stock.summary()["catch"].loc[biomass.index[0] :]
    before_first_gap = catch.notna().cummin()
    return catch[before_first_gap]


def analyse_production(
    stock: Stock,
    models: Sequence[str] = MODELS,
    basis: str | None = None,
    level: float = 0.95,
    seed: int = 1,
    method: str | None = None,
    outlook: Outlook | None = None,
) -> Findings:
    """Fit each of the `models` to the stock, and return tables by model, with checks and notes.

    The tables are `fits`, `intervals`, `history`, `curves`, `residuals`, `status`, and those of
    `analyse_outlook`. F is catch over mean biomass. `method` is that of the intervals.
    """
    require_level(level)
    biomass, catch = production_series(stock, basis)
    basis = str(biomass.name)
    checks = data_checks(basis, biomass.to_numpy())
    notes = [f"Fitted to {BASES[basis]}, {biomass.index[0]}-{biomass.index[-1]}."]
    tables_by_model = []
    for model in dict.fromkeys(models):
        fit = fit_production(biomass, catch, model)
        try:
            with warnings.catch_warnings(action="ignore", category=IntervalWarning):  # they become checks
                limits = fit.intervals(level, stream(seed, model), method)
        except InputError as error:
            if method:
                raise
            notes.append(f"No intervals: {error}.")
            limits = pd.DataFrame(columns=["lower", "upper"], dtype=float)

        ahead = analyse_outlook(fit, known_catches(stock, biomass), outlook or Outlook(), level, seed)
        tables = _fit_tables(fit, biomass, limits) | ahead.tables
        tables_by_model.append({name: labelled(table, model=model) for name, table in tables.items()})
        checks += _fit_checks(fit, limits)
        checks += ahead.checks
        notes += ahead.notes

    distinct_checks = tuple(dict.fromkeys(checks))
    distinct_notes = tuple(dict.fromkeys(notes))
    return Findings(concatenated_by_name(tables_by_model), distinct_checks, distinct_notes)


def _fit_checks(fit: ProductionFit, limits: pd.DataFrame) -> list[Check]:
    """Return the checks of a fit, and a failed one for each further warning about its intervals."""
    checks = [
        fit_check(fit.model, fit.warnings),
        *reach_checks(fit.model, "bmsy", fit.bmsy, fit.biomass),
        residual_check(fit.model, fitted_production(fit).residuals),
    ]
    for warning in limits.attrs.get("warnings", ()):
        if warning not in fit.warnings:
            checks.append(Check(f"{label(fit.model)} intervals", False, warning))
    return checks


def _fit_tables(fit: ProductionFit, biomass: pd.Series, limits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the tables that describe one fit to `biomass`, given the `limits` of its intervals."""
    years = biomass.index[:-1]
    yearly = fitted_production(fit)
    estimates = fit.to_frame().iloc[0].drop("rss")
    intervals = estimates.to_frame("estimate").join(limits).rename_axis("quantity")
    residuals = pd.DataFrame(
        {
            "year": years,
            "biomass": yearly.mean_biomass,
            "production": yearly.surplus,
            "fitted": yearly.fitted,
            "residual": yearly.residuals,
        }
    )
    f = pd.Series(fit.catch[: years.size] / yearly.mean_biomass, years)
    return {
        "fits": fit.to_frame(),
        "intervals": intervals.reset_index(),
        "history": biomass.rename("biomass").rename_axis("year").reset_index(),
        "curves": _curve_table(fit, yearly.mean_biomass.max()),
        "residuals": residuals,
        "status": status(biomass, f, intervals.loc["bmsy"], intervals.loc["fmsy"]),
    }


def _curve_table(fit: ProductionFit, largest_biomass: float) -> pd.DataFrame:
    """Trace the fitted curve over all the data, and on towards K."""
    end = min(max(fit.K, largest_biomass), _FARTHEST_BIOMASS * largest_biomass)
    biomass = np.linspace(0, end, _CURVE_POINTS + 1)[1:]  # Fox's curve is not defined at zero
    return pd.DataFrame({"biomass": biomass, "production": production(biomass, fit.r, fit.K, fit.p)})


def _require_production_data(stock: Stock) -> None:
    """Check that the stock has enough years of biomass and catch for the default model."""
    biomass, _ = production_series(stock)
    require_years(biomass.size, MODELS[0])


REQUIREMENTS = {"production model": _require_production_data}
