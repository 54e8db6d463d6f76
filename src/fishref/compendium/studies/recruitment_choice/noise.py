"""Aubone's correction of lognormal recruitment, and what assumptions about recruits do in the long term."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.core.tidy import labelled, quantile_table
from fishref.methods.equilibrium.reference_points import reference_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import STANDARD_CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import recruitment_deviations
from fishref.methods.recruitment.fitting import compare_recruitment, fit_recruitment
from fishref.methods.recruitment.history import replay
from fishref.methods.recruitment.posterior import recruitment_posterior
from fishref.stock import Stock

YEARS, SETTLED = 150, 50  # projected, and of those the last that are summarised


def mean_multipliers(rho: float, seed: int) -> pd.DataFrame:
    """The simulated and expected mean multiplier by year, while sigma rises from 0.2 to 1."""
    sigma, parts = np.linspace(0.2, 1, 30), []
    for corrected in (False, True):
        draws = recruitment_deviations(
            sigma, sigma.size, 20_000, rho=rho, bias_correct=corrected, seed=stream(seed, "aubone")
        )
        expected = np.ones_like(sigma) if corrected else np.exp(sigma**2 / 2)
        columns = {
            "year": np.arange(sigma.size) + 1,
            "sigma": sigma,
            "mean": draws.mean(axis=0),
            "expected": expected,
            "se": draws.std(axis=0) / np.sqrt(len(draws)),
        }
        parts.append(labelled(pd.DataFrame(columns), corrected=corrected))
    return pd.concat(parts, ignore_index=True)


def projected_ssb(
    stock: Stock, curve: Curve, fbar: float, multipliers: Floats, start: Floats | None = None
) -> Floats:
    """Return (replicate, year) SSB at a constant F, from the numbers `start` or else the last assessed."""
    schedule, years = yearly_schedules(stock, pooled=True).mean(), multipliers.shape[1]
    constant = {
        "numbers": stock.tables["numbers"][-1] if start is None else start,
        "fishing_mortality": fbar * schedule.selectivity,
        "natural_mortality": schedule.natural_mortality,
        "stock_weight": schedule.stock_weight,
        "maturity": schedule.maturity,
        "f_before_spawning": schedule.f_before_spawning,
        "m_before_spawning": schedule.m_before_spawning,
    }
    tables = {name: np.tile(values, (years, 1)) for name, values in constant.items()}
    future = replace(stock, years=np.arange(years), tables=tables, series={}, groups=(), error=None)
    return replay(future, curve, multipliers)[0]


def long_term_biomass(stock: Stock, sigmas: list[float], replicates: int, seed: int) -> pd.DataFrame:
    """Long-term SSB under each mean curve, by F and sigma, with and without the correction."""
    fbar = stock.summary()["fbar"]
    rates = {"none": 0.0, "recent": fbar.iloc[-3:].mean(), "mean": fbar.mean()}
    rows = []
    for model in STANDARD_CURVES:
        fit = fit_recruitment(stock, model, central="mean")
        for sigma in sigmas if fit.density_dependent else []:
            for corrected in (True, False):
                rng = stream(seed, "long-term", stock.name)
                noise = recruitment_deviations(sigma, YEARS, replicates, bias_correct=corrected, seed=rng)
                for fishing, rate in rates.items():
                    ssb = pd.Series(projected_ssb(stock, fit.curve, rate, noise)[:, -SETTLED:].mean(axis=1))
                    design = {
                        "model": model,
                        "fishing": fishing,
                        "fbar": rate,
                        "sigma": sigma,
                        "corrected": corrected,
                    }
                    rows.append({**design, "ssb": ssb.mean(), "ssb_se": ssb.sem()})
    return pd.DataFrame(rows, columns=["model", "fishing", "fbar", "sigma", "corrected", "ssb", "ssb_se"])


def four_curves(stock: Stock, seed: int) -> dict[str, pd.DataFrame]:
    """Every curve's AICc and reference points (`comparison`), its line (`curves`), and its `posterior`."""
    fits = [fit_recruitment(stock, model) for model in STANDARD_CURVES]
    ssb = np.linspace(0, 1.1 * fits[0].ssb.max(), 201)
    points, curves, posteriors = [], [], []
    for fit in fits:
        found = reference_points(stock, fit)
        mean = reference_points(stock, fit_recruitment(stock, fit.model, central="mean"))
        about = {"model": fit.model, "a": fit.a, "b": fit.b, "c": fit.c}
        more = {
            "fmsy_mean": mean.fmsy,
            "msy_mean": mean.msy,
            "warnings": "; ".join(fit.warnings + found.warnings),
        }
        points.append({**about, **found.to_frame().iloc[0], **more})
        curves.append(pd.DataFrame({"model": fit.model, "ssb": ssb, "recruitment": fit.predict(ssb)}))
        posterior = recruitment_posterior(
            stock, fit.model, seed=stream(seed, "posterior", stock.name, fit.model)
        )
        draws = reference_points(stock, posterior).to_frame()[["fmsy", "msy"]]
        size = {
            "effective_sample_size": posterior.effective_sample_size,
            "warnings": "; ".join(posterior.warnings),
        }
        posteriors.append(labelled(quantile_table(draws), model=fit.model).assign(**size))
    return {
        "comparison": pd.DataFrame(points).join(compare_recruitment(fits), on="model"),
        "curves": pd.concat(curves),
        "posterior": pd.concat(posteriors),
    }


def correct_deviations(rho: float, seed: int) -> Outputs:
    """Return the table of `mean_multipliers`."""
    return {"means": mean_multipliers(rho, seed)}
