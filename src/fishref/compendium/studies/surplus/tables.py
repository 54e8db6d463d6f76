"""A stock's production chapter, which tries the environmental method where the truth is known."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import fdtrc

from fishref.analyses.production.outlook import Outlook, analyse_outlook
from fishref.analyses.production.tables import MODELS, analyse_production, known_catches, production_series
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.errors import InputError
from fishref.methods.production.fitting import SHAPES, ProductionFit, fit_production, fit_unchecked
from fishref.methods.production.intervals import (
    DEFAULT,
    METHODS,
    bootstrap_limits,
    estimates_of,
    limits_table,
    posterior_limits,
)
from fishref.methods.production.lags import FEWEST_YEARS, correlations, surrogate_p_value
from fishref.methods.production.metrics import fitted_production
from fishref.methods.production.posterior import DRAWS, posterior_draws
from fishref.methods.resampling.trend import FEWEST_YEARS as TREND_YEARS
from fishref.readers.covariates import read_covariates
from fishref.stock import Stock

MAX_LAG = 3
PLANTED_LAG = 2
_SURROGATES = 99  # enough for a test of exactly 5%
_BURN_IN = 50
_RUNS = 5


@if_data_allow
def analyse_surplus(stock: Stock, covariate_files: list[str], seed: int, trials: int) -> Outputs:
    """The stock's own findings, and as `env_` tables those with its covariates, or with a planted effect."""
    (biomass, catch), covariates = production_series(stock), next(map(read_covariates, covariate_files), None)
    if biomass.size <= FEWEST_YEARS:
        raise InputError(f"the production chapter needs over {FEWEST_YEARS} years of biomass")
    fit, first_year = fit_production(biomass, catch, MODELS[0]), biomass.index[0]
    own, alarms, planted = analyse_production(stock, seed=seed), false_alarms(fit, seed, trials), {}
    methods = compare_methods(fit, seed)
    if covariates is None:
        fit, covariates, c = planted_effect(fit, first_year, seed)
        planted = {"planted_c": c, "planted_lag": PLANTED_LAG, "planted_variable": covariates.columns[0]}
    moved = analyse_outlook(
        fit, known_catches(stock, biomass), Outlook(covariates=covariates, max_lag=MAX_LAG), 0.95, seed
    )
    return {
        **own.tables,
        "history": own.tables["history"].assign(basis=biomass.name),
        "checks": pd.DataFrame(own.checks),
        "false_alarms": alarms,
        "methods": methods,
        **{f"env_{name}": table for name, table in moved.tables.items()},
        "env_effects": moved.tables["effects"].assign(**planted),
        "env_checks": pd.DataFrame(moved.checks),
    }


def compare_methods(fit: ProductionFit, seed: int) -> pd.DataFrame:
    """Return each method's 95% limits of MSY, as means over several seeds, and the error of their `width`.

    The bootstraps are left out of a series too short for their trend.
    """
    rows, refit = [], partial(fit_unchecked, model=fit.model)
    for method, run in product(METHODS if fit.biomass.size > TREND_YEARS else [DEFAULT], range(_RUNS)):
        rng = stream(seed, "methods", method, run)
        if method == DEFAULT:
            draws = posterior_draws(fit.biomass, fit.catch, SHAPES[fit.model], DRAWS, rng)
            limits = posterior_limits(draws, estimates_of(fit), 0.95)
        else:
            [limits] = bootstrap_limits(
                refit,
                fit.biomass[None],
                fit.catch[None],
                [rng],
                method=method,
                engine="batched",
                level=0.95,
                resamples=DRAWS,
            )
        rows.append({"method": method, **limits_table(limits).loc["msy", ["lower", "upper"]]})
    groups = pd.DataFrame(rows).eval("width = upper - lower").groupby("method", sort=False)
    return groups.mean().assign(width_se=groups["width"].sem()).reset_index()


def _noise(rng: np.random.Generator, rho: float, *shape: int) -> Floats:
    """AR(1) series of unit variance, with years last."""
    shocks = rng.standard_normal((*shape[:-1], shape[-1] + _BURN_IN))
    return np.asarray(lfilter([np.sqrt(1 - rho**2)], [1, -rho], shocks))[..., _BURN_IN:]


def false_alarms(fit: ProductionFit, seed: int, trials: int = 2000) -> pd.DataFrame:
    """How often covariates of pure noise correlate with the residuals at the 5% level, by way of choosing."""
    _, surplus, fitted = fitted_production(fit)
    n, rows = surplus.size, []
    for rho in (0.0, 0.8):
        rng = stream(seed, "false alarms", rho)
        noise = _noise(rng, rho, trials, 2, n + MAX_LAG)
        candidates = np.lib.stride_tricks.sliding_window_view(noise, n, axis=-1).reshape(trials, -1, n)
        squared = correlations(surplus - fitted, candidates) ** 2
        p, tries = fdtrc(1, n - 2, (n - 2) * squared / (1 - squared)), squared.shape[1]
        adjusted = [
            surrogate_p_value(surplus - fitted, pair, best, False, rng, _SURROGATES)
            for pair, best in zip(noise, squared.max(axis=1), strict=True)
        ]
        ways = {
            "fixed": p[:, 0],
            "best": p.min(axis=1),
            "bonferroni": tries * p.min(axis=1),
            "adjusted": adjusted,
        }
        shares = {way: np.mean(np.array(values) <= 0.05) for way, values in ways.items()}
        error = np.sqrt(shares["adjusted"] * (1 - shares["adjusted"]) / trials)
        rows.append(
            {"autocorrelation": rho, "trials": trials, "tries": tries, **shares, "adjusted_se": error}
        )
    return pd.DataFrame(rows)


def planted_effect(
    fit: ProductionFit, first_year: int, seed: int
) -> tuple[ProductionFit, pd.DataFrame, float]:
    """The stock refitted with a known additive effect in its production, two covariates, and that effect's c.

    One covariate acts at PLANTED_LAG, as strongly as all that the curve leaves out. The other is noise.
    """
    mean, surplus, fitted = fitted_production(fit)
    years = pd.RangeIndex(first_year - MAX_LAG, first_year + mean.size + 1, name="year")
    noise = _noise(stream(seed, "planted effect"), 0.0, 2, years.size)
    covariates = pd.DataFrame(noise.T, years, ["Simulated driver", "Simulated noise"])
    driver = noise[0, MAX_LAG - PLANTED_LAG :][: mean.size]
    c = float(np.linalg.norm(surplus - fitted) / np.linalg.norm(mean))
    # Production is the change in biomass plus the catch, so the catch can carry the effect.
    catch = fit.catch[: mean.size] + c * mean * (driver - driver.mean()) / driver.std(ddof=1)
    return fit_unchecked(fit.biomass, catch, fit.model), covariates, c
