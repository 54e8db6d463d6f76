"""A stock's fitted curves, and how they and its reference points move with a and b (Couce 2024, 2.2, 3.1)."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.tidy import concatenated, concatenated_by_name, labelled
from fishref.methods.equilibrium.reference_points import equilibrium_curves, reference_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.deviations import log_sd
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.stock import Stock

_SSB_REACH = 1.25  # curves are drawn to this multiple of the highest fitted SSB


def fit_table(windows: dict[str, Stock], models: list[str]) -> pd.DataFrame:
    """Return the parameters, reference points and warnings of every model in every named window."""
    rows = []
    for (window, stock), model in product(windows.items(), models):
        fit = fit_recruitment(stock, model)
        points = reference_points(stock, fit)
        rows.append(
            {
                "window": window,
                "start_year": stock.years[0],
                "end_year": stock.years[-1],
                "pairs": fit.ssb.size,
                "model": model,
                **fit.to_frame().iloc[0],
                **points.to_frame().iloc[0],
                "warnings": "; ".join(fit.warnings + points.warnings),
            }
        )
    return pd.DataFrame(rows)


def vary_parameters(stock: Stock, models: list[str], changes: list[float]) -> dict[str, pd.DataFrame]:
    """Return the recruitment `curves`, `equilibria` and reference `points` with a or b moved.

    Each of the `changes` is a fraction, by which one parameter at a time is moved both down and up. The rows
    with a `change` of zero are the curve as fitted.
    """
    falls = [-change for change in changes]
    signed_changes = sorted([*falls, 0, *changes])
    parts = []
    for model in models:
        fit = fit_recruitment(stock, model)
        ssb = np.linspace(0, _SSB_REACH * fit.ssb.max(), 201)
        for parameter, change in product(("a", "b"), signed_changes):
            tables = _curve_tables(stock, _with_parameter_moved(fit, parameter, change), ssb)
            labels = {"model": model, "parameter": parameter, "change": change}
            parts.append({name: labelled(table, **labels) for name, table in tables.items()})
    return concatenated_by_name(parts)


def _with_parameter_moved(fit: RecruitmentFit, parameter: str, change: float) -> RecruitmentFit:
    """Return the fit with one parameter of its curve multiplied by 1 + `change`."""
    value = getattr(fit, parameter) * (1 + change)
    curve = replace(fit.curve, **{parameter: value})
    return replace(fit, curve=curve)


def _curve_tables(stock: Stock, fit: RecruitmentFit, ssb: Floats) -> dict[str, pd.DataFrame]:
    """Return one fit's recruitment at each `ssb`, its equilibrium at each Fbar, and its reference points."""
    points = reference_points(stock, fit)
    return {
        "curves": pd.DataFrame({"ssb": ssb, "recruitment": fit.predict(ssb)}),
        "equilibria": equilibrium_curves(stock, fit, _fbar_axis(stock, points.fcrash)),
        "points": points.to_frame().assign(
            recruitment_msy=fit.predict(points.ssb_msy),
            recruitment_virgin=fit.predict(points.ssb_virgin),
        ),
    }


def _fbar_axis(stock: Stock, fcrash: float) -> Floats:
    """Return values of Fbar up to Fcrash, or up to twice the stock's highest if there is no Fcrash.

    They lie closer together near zero.
    """
    end = fcrash if np.isfinite(fcrash) else 2 * stock.summary()["fbar"].max()
    return end * np.linspace(0, 1, 101) ** 2


def per_recruit_table(stock: Stock) -> pd.DataFrame:
    """Return SSB and landings per recruit, from no fishing to the highest Fbar that the stock has seen."""
    fbar = np.linspace(0, stock.summary()["fbar"].max(), 101)
    schedule = yearly_schedules(stock).mean()
    ssb, landings = schedule.per_recruit(fbar)
    return pd.DataFrame({"fbar": fbar, "ssb_per_recruit": ssb, "yield_per_recruit": landings})


def noise_densities(cvs: list[float]) -> pd.DataFrame:
    """Return the density of the mean-one lognormal multiplier of recruitment at each CV."""
    from scipy.stats import lognorm

    multipliers = np.linspace(0, 3, 301)
    parts = []
    for cv in cvs:
        median = 1 / np.hypot(1, cv)  # a lognormal's mean is sqrt(1 + CV^2) times its median
        density = lognorm.pdf(multipliers, log_sd(cv), scale=median)
        parts.append(pd.DataFrame({"cv": cv, "multiplier": multipliers, "density": density}))
    return concatenated(parts)
