"""A stock's fitted curves, and how they and its reference points move with a and b (Couce 2024, 2.2, 3.1)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.core.tidy import labelled
from fishref.methods.equilibrium.reference_points import equilibrium_curves, reference_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.deviations import log_sd
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.stock import Stock


def fit_table(windows: dict[str, Stock], models: list[str]) -> pd.DataFrame:
    """Parameters, reference points and warnings of every model in every named window."""
    rows = []
    for window, stock in windows.items():
        for model in models:
            fit = fit_recruitment(stock, model)
            points = reference_points(stock, fit)
            years = {"start_year": stock.years[0], "end_year": stock.years[-1], "pairs": fit.ssb.size}
            values = {**fit.to_frame().iloc[0], **points.to_frame().iloc[0]}
            warnings = "; ".join(fit.warnings + points.warnings)
            rows.append({"window": window, **years, "model": model, **values, "warnings": warnings})
    return pd.DataFrame(rows)


def vary_parameters(stock: Stock, models: list[str], changes: list[float]) -> dict[str, pd.DataFrame]:
    """Recruitment `curves`, `equilibria` and reference `points` with a or b moved by each +-change."""
    tables: dict[str, list[pd.DataFrame]] = {"curves": [], "equilibria": [], "points": []}
    steps = sorted([0, *changes, *(-change for change in changes)])
    for model in models:
        fit = fit_recruitment(stock, model)
        ssb = np.linspace(0, 1.25 * fit.ssb.max(), 201)
        for parameter in ("a", "b"):
            for change in steps:
                moved = _moved(fit, parameter, change)
                points = reference_points(stock, moved)
                found = {
                    "curves": pd.DataFrame({"ssb": ssb, "recruitment": moved.predict(ssb)}),
                    "equilibria": equilibrium_curves(stock, moved, _fbar_axis(stock, points.fcrash)),
                    "points": points.to_frame().assign(recruitment_msy=moved.predict(points.ssb_msy)),
                }
                found["points"]["recruitment_virgin"] = moved.predict(points.ssb_virgin)
                for name, table in found.items():
                    tables[name].append(labelled(table, model=model, parameter=parameter, change=change))
    return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}


def per_recruit_table(stock: Stock) -> pd.DataFrame:
    """Return SSB and landings per recruit, from no fishing to the highest Fbar that the stock has seen."""
    fbar = np.linspace(0, stock.summary()["fbar"].max(), 101)
    ssb, landings = yearly_schedules(stock).mean().per_recruit(fbar)
    return pd.DataFrame({"fbar": fbar, "ssb_per_recruit": ssb, "yield_per_recruit": landings})


def noise_densities(cvs: list[float]) -> pd.DataFrame:
    """The density of the mean-one lognormal multiplier at each CV."""
    from scipy.stats import lognorm

    x = np.linspace(0, 3, 301)
    densities = (lognorm.pdf(x, log_sd(cv), scale=1 / np.hypot(1, cv)) for cv in cvs)
    parts = (
        pd.DataFrame({"cv": cv, "multiplier": x, "density": y}) for cv, y in zip(cvs, densities, strict=True)
    )
    return pd.concat(parts, ignore_index=True)


def _moved(fit: RecruitmentFit, parameter: str, change: float) -> RecruitmentFit:
    return replace(fit, curve=replace(fit.curve, **{parameter: getattr(fit, parameter) * (1 + change)}))


def _fbar_axis(stock: Stock, fcrash: float) -> np.ndarray:
    """Up to collapse, or else to twice the highest F that the stock has seen; closer near zero."""
    end = fcrash if np.isfinite(fcrash) else 2 * stock.summary()["fbar"].max()
    return end * np.linspace(0, 1, 101) ** 2
