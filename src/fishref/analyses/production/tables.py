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


def known_catches(stock: Stock, biomass: pd.Series) -> pd.Series:
    """The catch from the first year of `biomass` up to its first gap, which may come after biomass ends."""
    catch = stock.summary()["catch"].loc[biomass.index[0] :]
    return catch[catch.notna().cummin()]


def analyse_production(
    stock: Stock,
    models: Sequence[str] = MODELS,
    basis: str | None = None,
    level: float = 0.95,
    seed: int = 1,
    method: str | None = None,
    outlook: Outlook | None = None,
) -> Findings:
    """Tables `fits`, `intervals`, `history`, `curves`, `residuals`, `status`, and `analyse_outlook`'s.

    F is catch over mean biomass. `method` is that of the intervals.
    """
    require_level(level)
    biomass, catch = production_series(stock, basis)
    checks, parts = data_checks(str(biomass.name), biomass.to_numpy()), []
    notes = [f"Fitted to {BASES[str(biomass.name)]}, {biomass.index[0]}-{biomass.index[-1]}."]
    for model in dict.fromkeys(models):
        fit = fit_production(biomass, catch, model)
        try:
            with warnings.catch_warnings(action="ignore", category=IntervalWarning):  # they become checks
                limits = fit.intervals(level, stream(seed, model), method)
        except InputError as lack:
            if method:
                raise
            notes.append(f"No intervals: {lack}.")
            limits = pd.DataFrame(columns=["lower", "upper"], dtype=float)
        further = analyse_outlook(fit, known_catches(stock, biomass), outlook or Outlook(), level, seed)
        tables = _tables(fit, biomass, limits) | further.tables
        parts.append({name: labelled(table, model=model) for name, table in tables.items()})
        notes += further.notes
        cautions = [text for text in limits.attrs.get("warnings", ()) if text not in fit.warnings]
        checks += [
            fit_check(model, fit.warnings),
            *reach_checks(model, "bmsy", fit.bmsy, fit.biomass),
            residual_check(model, tables["residuals"]["residual"].to_numpy()),
            *(Check(f"{label(model)} intervals", False, text) for text in cautions),
            *further.checks,
        ]
    return Findings(concatenated_by_name(parts), tuple(dict.fromkeys(checks)), tuple(dict.fromkeys(notes)))


def _tables(fit: ProductionFit, biomass: pd.Series, limits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    years, (mean, surplus, fitted) = biomass.index[:-1], fitted_production(fit)
    axis = np.linspace(0, min(max(fit.K, mean.max()), 2.5 * mean.max()), 201)[1:]
    intervals = fit.to_frame().iloc[0].drop("rss").to_frame("estimate").join(limits).rename_axis("quantity")
    f = pd.Series(fit.catch[: mean.size] / mean, years)
    return {
        "fits": fit.to_frame(),
        "intervals": intervals.reset_index(),
        "history": biomass.rename("biomass").rename_axis("year").reset_index(),
        "curves": pd.DataFrame({"biomass": axis, "production": production(axis, fit.r, fit.K, fit.p)}),
        "residuals": pd.DataFrame(
            {
                "year": years,
                "biomass": mean,
                "production": surplus,
                "fitted": fitted,
                "residual": surplus - fitted,
            }
        ),
        "status": status(biomass, f, intervals.loc["bmsy"], intervals.loc["fmsy"]),
    }


REQUIREMENTS = {"production model": lambda stock: require_years(production_series(stock)[0].size, MODELS[0])}
