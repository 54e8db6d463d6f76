"""A stock's production chapter, which tries the environmental method where the truth is known."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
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

MAX_LAG = 3  # the most years by which a covariate may lead production
PLANTED_LAG = 2  # the years by which the simulated driver leads it
_LEVEL = 0.95  # of every interval
_SIGNIFICANCE = 0.05  # of the tests whose false alarms are counted
_SURROGATES = 99  # enough for a test of exactly 5%
_COVARIATES = 2  # simulated side by side
_NOISE_AUTOCORRELATIONS = (0.0, 0.8)
_BURN_IN = 50  # years dropped from an AR(1) series, so that it forgets its start at zero
_RUNS = 5  # of each interval method, each with its own seed


class PlantedEffect(NamedTuple):
    """A `fit` to production with a known effect added, the `covariates` to search, and the effect's `c`."""

    fit: ProductionFit
    covariates: pd.DataFrame
    c: float


@if_data_allow
def analyse_surplus(stock: Stock, covariate_files: list[str], seed: int, trials: int) -> Outputs:
    """Return the tables of a stock's production chapter.

    Those whose names start with `env_` take covariates into account. A stock with no file of covariates gets
    simulated ones, and an effect of one of them is planted in its production.
    """
    biomass, catch = production_series(stock)
    covariates = read_covariates(covariate_files[0]) if covariate_files else None
    if biomass.size <= FEWEST_YEARS:
        raise InputError(f"the production chapter needs over {FEWEST_YEARS} years of biomass")
    fit = fit_production(biomass, catch, MODELS[0])

    findings = analyse_production(stock, seed=seed)
    tables = dict(findings.tables)
    tables["history"] = findings.tables["history"].assign(basis=biomass.name)
    tables["checks"] = pd.DataFrame(findings.checks)
    tables["false_alarms"] = false_alarms(fit, seed, trials)
    tables["methods"] = compare_methods(fit, seed)

    planted = {}
    if covariates is None:
        first_year = biomass.index[0]
        fit, covariates, c = planted_effect(fit, first_year, seed)
        planted = {"planted_c": c, "planted_lag": PLANTED_LAG, "planted_variable": covariates.columns[0]}
    catches = known_catches(stock, biomass)
    outlook = Outlook(covariates=covariates, max_lag=MAX_LAG)
    with_covariates = analyse_outlook(fit, catches, outlook, _LEVEL, seed)
    for name, table in with_covariates.tables.items():
        tables[f"env_{name}"] = table
    tables["env_effects"] = with_covariates.tables["effects"].assign(**planted)
    tables["env_checks"] = pd.DataFrame(with_covariates.checks)
    return tables


def compare_methods(fit: ProductionFit, seed: int) -> pd.DataFrame:
    """Return each method's 95% limits of MSY, as means over several seeds, and the error of their `width`.

    The bootstraps are left out of a series too short for their trend.
    """
    methods = METHODS if fit.biomass.size > TREND_YEARS else [DEFAULT]
    rows = []
    for method, run in product(methods, range(_RUNS)):
        limits = _interval_limits(fit, method, stream(seed, "methods", method, run))
        lower, upper = limits.loc["msy", ["lower", "upper"]]
        rows.append({"method": method, "lower": lower, "upper": upper, "width": upper - lower})
    by_method = pd.DataFrame(rows).groupby("method", sort=False)
    return by_method.mean().assign(width_se=by_method["width"].sem()).reset_index()


def _interval_limits(fit: ProductionFit, method: str, rng: np.random.Generator) -> pd.DataFrame:
    """Return the 95% limits of every quantity, from the posterior or from one of the bootstraps."""
    if method == DEFAULT:
        draws = posterior_draws(fit.biomass, fit.catch, SHAPES[fit.model], DRAWS, rng)
        return limits_table(posterior_limits(draws, estimates_of(fit), _LEVEL))
    # The bootstraps take a batch of series, so this one is given as a batch of one.
    [limits] = bootstrap_limits(
        partial(fit_unchecked, model=fit.model),
        fit.biomass[None],
        fit.catch[None],
        [rng],
        method=method,
        engine="batched",
        level=_LEVEL,
        resamples=DRAWS,
    )
    return limits_table(limits)


def _ar1_noise(rng: np.random.Generator, rho: float, shape: tuple[int, ...], years: int) -> Floats:
    """Draw (*shape, year) AR(1) series of unit variance: x(t) = rho x(t-1) + sqrt(1 - rho^2) z(t)."""
    shocks = rng.standard_normal((*shape, years + _BURN_IN))
    series = np.asarray(lfilter([np.sqrt(1 - rho**2)], [1, -rho], shocks))
    return series[..., _BURN_IN:]


def false_alarms(fit: ProductionFit, seed: int, trials: int = 2000) -> pd.DataFrame:
    """Return how often covariates of pure noise correlate with the fit's residuals at the 5% level.

    Each trial draws two covariates, and each covariate at each lag is one of the `tries`. There is a row for
    each autocorrelation of the noise, and a column for each of four tests:

    - `fixed` tests one try, which is chosen beforehand.
    - `best` tests the best try as if it had been the only one.
    - `bonferroni` multiplies the best try's p-value by the number of tries.
    - `adjusted` compares the best try with the same search among surrogate covariates.
    """
    _, surplus, fitted = fitted_production(fit)
    residuals = surplus - fitted
    tries = _COVARIATES * (MAX_LAG + 1)
    rows = []
    for rho in _NOISE_AUTOCORRELATIONS:
        rng = stream(seed, "false alarms", rho)
        noise = _ar1_noise(rng, rho, (trials, _COVARIATES), residuals.size + MAX_LAG)
        p_values = _p_values(residuals, noise, rng)
        shares = {test: np.mean(values <= _SIGNIFICANCE) for test, values in p_values.items()}
        se = np.sqrt(shares["adjusted"] * (1 - shares["adjusted"]) / trials)
        rows.append({"autocorrelation": rho, "trials": trials, "tries": tries, **shares, "adjusted_se": se})
    return pd.DataFrame(rows)


def _p_values(residuals: Floats, covariates: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """Return each trial's p-value by each test of `false_alarms`, for (trial, covariate, year) covariates."""
    years = residuals.size
    lagged = sliding_window_view(covariates, years, axis=-1)  # (trial, covariate, lag, year)
    candidates = lagged.reshape(len(covariates), -1, years)  # (trial, try, year)
    tries = candidates.shape[1]

    r_squared = correlations(residuals, candidates) ** 2
    freedom = years - 2
    f_statistic = freedom * r_squared / (1 - r_squared)
    p_values = fdtrc(1, freedom, f_statistic)
    lowest = p_values.min(axis=1)

    adjusted = []
    for searched, best in zip(covariates, r_squared.max(axis=1), strict=True):
        adjusted.append(surrogate_p_value(residuals, searched, best, False, rng, _SURROGATES))
    return {
        "fixed": p_values[:, 0],
        "best": lowest,
        "bonferroni": tries * lowest,
        "adjusted": np.array(adjusted),
    }


def planted_effect(fit: ProductionFit, first_year: int, seed: int) -> PlantedEffect:
    """Add a known effect of a simulated covariate to the stock's production, and fit the stock again.

    Production gains c B(t) x(t - PLANTED_LAG), where B is the year's mean biomass and x is the standardised
    driver. The size c makes this as strong as all that the curve leaves out. A second covariate is noise.
    """
    mean_biomass, surplus, fitted = fitted_production(fit)
    fitted_years = mean_biomass.size
    years = pd.RangeIndex(first_year - MAX_LAG, first_year + fitted_years + 1, name="year")
    noise = _ar1_noise(stream(seed, "planted effect"), 0.0, (_COVARIATES,), years.size)
    covariates = pd.DataFrame(noise.T, index=years, columns=["Simulated driver", "Simulated noise"])

    start = MAX_LAG - PLANTED_LAG
    driver = noise[0, start : start + fitted_years]
    c = float(np.linalg.norm(surplus - fitted) / np.linalg.norm(mean_biomass))
    effect = c * mean_biomass * (driver - driver.mean()) / driver.std(ddof=1)
    # Production is the change in biomass plus the catch, so the catch can carry the effect.
    catch = fit.catch[:fitted_years] + effect
    return PlantedEffect(fit_unchecked(fit.biomass, catch, fit.model), covariates, c)
