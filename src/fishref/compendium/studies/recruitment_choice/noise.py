"""Aubone's correction of lognormal recruitment, and what assumptions about recruits do in the long term.

A multiplier exp(sigma x), with x standard normal, has a mean of exp(sigma^2 / 2). The correction divides by
that, so that mean recruitment follows the curve.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled, quantile_table
from fishref.methods.equilibrium.reference_points import reference_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import STANDARD_CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import recruitment_deviations
from fishref.methods.recruitment.fitting import (
    RecruitmentFit,
    compare_recruitment,
    curve_line,
    fit_recruitment,
)
from fishref.methods.recruitment.history import replay
from fishref.methods.recruitment.posterior import recruitment_posterior
from fishref.stock import Stock

PROJECTED_YEARS = 150
SETTLED_YEARS = 50  # the last of the projected years, over which SSB is averaged
_RECENT_YEARS = 3  # the last of the assessed years, whose mean is the recent F
_MULTIPLIER_REPLICATES = 20_000


def mean_multipliers(rho: float, seed: int) -> pd.DataFrame:
    """Return the simulated and the expected mean multiplier by year, while sigma rises from 0.2 to 1."""
    sigma = np.linspace(0.2, 1, 30)
    years = sigma.size
    parts = []
    for corrected in (False, True):
        rng = stream(seed, "aubone")
        draws = recruitment_deviations(
            sigma, years, _MULTIPLIER_REPLICATES, rho=rho, bias_correct=corrected, seed=rng
        )
        expected = np.ones_like(sigma) if corrected else np.exp(sigma**2 / 2)
        columns = {
            "corrected": corrected,
            "year": np.arange(years) + 1,
            "sigma": sigma,
            "mean": draws.mean(axis=0),
            "expected": expected,
            "se": draws.std(axis=0) / np.sqrt(len(draws)),
        }
        parts.append(pd.DataFrame(columns))
    return concatenated(parts)


def projected_ssb(
    stock: Stock, curve: Curve, fbar: float, multipliers: Floats, start: Floats | None = None
) -> Floats:
    """Return (replicate, year) SSB at a constant `fbar`, with the stock's mean biology and selectivity.

    Recruits are the `curve` times the (replicate, year) `multipliers`. The projection begins with the numbers
    at age `start`, or else with the last that were assessed.
    """
    schedule = yearly_schedules(stock, pooled=True).mean()
    years = multipliers.shape[1]
    if start is None:
        start = stock.tables["numbers"][-1]
    at_age = {
        "numbers": start,
        "fishing_mortality": fbar * schedule.selectivity,
        "natural_mortality": schedule.natural_mortality,
        "stock_weight": schedule.stock_weight,
        "maturity": schedule.maturity,
        "f_before_spawning": schedule.f_before_spawning,
        "m_before_spawning": schedule.m_before_spawning,
    }
    # The future is a stock whose years are all alike, so that it can be replayed as a history is.
    tables = {name: np.tile(values, (years, 1)) for name, values in at_age.items()}
    future = replace(stock, years=np.arange(years), tables=tables, series={}, groups=(), error=None)
    ssb, _ = replay(future, curve, multipliers)
    return ssb


def long_term_biomass(stock: Stock, sigmas: list[float], replicates: int, seed: int) -> pd.DataFrame:
    """Return the long-term SSB under each mean curve, by F and sigma, with and without the correction.

    A curve with no density dependence has no long-term level, and is left out.
    """
    assessed_f = stock.summary()["fbar"]
    fishing_levels = {
        "none": 0.0,
        "recent": assessed_f.iloc[-_RECENT_YEARS:].mean(),
        "mean": assessed_f.mean(),
    }
    rows = []
    for model in STANDARD_CURVES:
        fit = fit_recruitment(stock, model, central="mean")
        if not fit.density_dependent:
            continue
        for sigma, corrected in product(sigmas, (True, False)):
            rng = stream(seed, "long-term", stock.name)
            multipliers = recruitment_deviations(
                sigma, PROJECTED_YEARS, replicates, bias_correct=corrected, seed=rng
            )
            for fishing, fbar in fishing_levels.items():
                ssb = projected_ssb(stock, fit.curve, fbar, multipliers)
                settled = pd.Series(ssb[:, -SETTLED_YEARS:].mean(axis=1))
                rows.append((model, fishing, fbar, sigma, corrected, settled.mean(), settled.sem()))
    return pd.DataFrame(rows, columns=["model", "fishing", "fbar", "sigma", "corrected", "ssb", "ssb_se"])


def four_curves(stock: Stock, seed: int) -> dict[str, pd.DataFrame]:
    """Fit the four standard curves, and return three tables.

    `comparison` has each curve's reference points and AICc, `curves` has its recruitment against SSB, and
    `posterior` has the quantiles of its Fmsy and MSY.
    """
    fits = [fit_recruitment(stock, model) for model in STANDARD_CURVES]
    points = []
    curves = []
    posteriors = []
    for fit in fits:
        points.append(_parameters_and_points(stock, fit))
        curves.append(labelled(curve_line(fit), model=fit.model))
        posteriors.append(_posterior_quantiles(stock, fit.model, seed))
    return {
        "comparison": pd.DataFrame(points).join(compare_recruitment(fits), on="model"),
        "curves": pd.concat(curves),
        "posterior": pd.concat(posteriors),
    }


def _parameters_and_points(stock: Stock, fit: RecruitmentFit) -> dict[str, object]:
    """Return a median curve's parameters and reference points, with the Fmsy and MSY of the mean curve."""
    median_points = reference_points(stock, fit)
    mean_fit = fit_recruitment(stock, fit.model, central="mean")
    mean_points = reference_points(stock, mean_fit)
    return {
        "model": fit.model,
        "a": fit.a,
        "b": fit.b,
        "c": fit.c,
        **median_points.to_frame().iloc[0],
        "fmsy_mean": mean_points.fmsy,
        "msy_mean": mean_points.msy,
        "warnings": "; ".join(fit.warnings + median_points.warnings),
    }


def _posterior_quantiles(stock: Stock, model: str, seed: int) -> pd.DataFrame:
    """Return the posterior median and 95% limits of Fmsy and MSY under one model."""
    rng = stream(seed, "posterior", stock.name, model)
    posterior = recruitment_posterior(stock, model, seed=rng)
    draws = reference_points(stock, posterior).to_frame()[["fmsy", "msy"]]
    table = labelled(quantile_table(draws), model=model)
    return table.assign(
        effective_sample_size=posterior.effective_sample_size, warnings="; ".join(posterior.warnings)
    )


def correct_deviations(rho: float, seed: int) -> Outputs:
    """Return the table of `mean_multipliers`."""
    return {"means": mean_multipliers(rho, seed)}
