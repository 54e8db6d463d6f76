"""Projections of a production fit under catch, F and environmental scenarios."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Floats
from fishref.core.seeds import Seed, generator
from fishref.core.tidy import labelled
from fishref.errors import InputError, argument, require_count, require_level, require_size
from fishref.methods.production.dynamics import (
    CEILING,
    Fishing,
    fitted_dynamics,
    posterior_dynamics,
    simulate,
)
from fishref.methods.production.environment import EnvironmentalFit
from fishref.methods.production.fitting import ProductionFit
from fishref.methods.production.metrics import require_single_fit
from fishref.methods.production.model import observed_production

LONGEST_HORIZON = 100  # years
LARGEST_ANOMALY = 10  # SDs


def project_production(
    fit: ProductionFit,
    first_year: int,
    *,
    catch: Mapping[str, ArrayLike] | None = None,
    f: Mapping[str, ArrayLike] | None = None,
    horizon: int = 10,
    limit: float | None = None,
    environment: EnvironmentalFit | None = None,
    anomalies: Mapping[str, ArrayLike] | None = None,
    level: float = 0.95,
    seed: Seed = None,
    draws: int = 2000,
    known_catch: ArrayLike | None = None,
) -> pd.DataFrame:
    """Project a production fit from its last biomass, under named scenarios.

    Each year solves B' = B + SP(x) - C, where x = (B + B') / 2. A stock that cannot supply the catch is gone.

    Parameters
    ----------
    fit : ProductionFit
        A fit to one series.
    first_year : int
        The year of the first biomass.
    catch, f : mapping, optional
        Scenarios of catch, and of F = C / x, by name. Each is a number, or a value a year of which the last
        is held.
    horizon : int
        Years to project, those of `known_catch` included. It grows if a scenario would not fit.
    limit : float, optional
        The biomass against which risk is measured. By default, the lowest seen.
    environment : EnvironmentalFit, optional
        Each scenario is then crossed with `anomalies`.
    anomalies : mapping, optional
        The covariates in SDs from their means: a number, or by year or (year, covariate) of effect. They fill
        only the years that the data do not.
    level : float
        The nominal coverage of the intervals.
    seed : int or Generator, optional
        Makes the draws repeatable.
    draws : int
        How many posterior curves make the band.
    known_catch : float or array, optional
        Catches already taken, from the last biomass's year on. Scenarios begin after them. Without it they
        begin in that year, as in knobi, with a warning if the fit holds a catch for it.

    Returns
    -------
    DataFrame
        By scenario and year. `biomass` (on 1 January), `mean_biomass`, `production`, `catch` and `f` follow
        the fitted curve. `lower`, `median` and `upper` carry parameter and process error. `p_below` is the
        chance of being under `limit`, and `p_ever_below` of having been so since the start.

    Examples
    --------
    >>> fit = fishref.fit_production(stock.summary()["biomass"], stock.summary()["catch"])
    >>> path = fishref.project_production(fit, 1982, catch={"quota": 9000}, known_catch=9910, seed=1)
    >>> path["catch"][:3].tolist()
    [9910.0, 9000.0, 9000.0]
    """
    require_single_fit(fit)
    require_level(level)
    require_count("draws", draws)
    require_count("horizon", horizon, 1)
    if horizon > LONGEST_HORIZON:
        raise InputError(f"horizon is at most {LONGEST_HORIZON} years, not {horizon}")
    if limit is None:
        limit = fit.biomass.min()
    if not 0 < limit < np.inf:
        raise InputError(argument("limit"), f" must be a positive biomass, not {limit!r}")

    known = _known_catch(fit, known_catch)
    scenarios = _fishing_scenarios(catch or {}, f or {}, known, horizon)
    fished_years = max(fishing.catch.size for fishing in scenarios.values())
    last_biomass_year = first_year + fit.biomass.size - 1
    years = pd.RangeIndex(fished_years + 1) + last_biomass_year
    fitted = fitted_dynamics(fit, environment, years)
    posterior = posterior_dynamics(fit, environment, years, draws, generator(seed))

    tables = []
    for climate, covariates in _environment_scenarios(environment, anomalies, years[:-1]).items():
        for name, fishing in scenarios.items():
            biomass, catch_taken = simulate(fitted, fit.biomass, fishing, covariates)
            biomass_draws, _ = simulate(posterior, fit.biomass, fishing, covariates)
            path = _path_columns(biomass[:, 0], catch_taken[:, 0])
            risk = _risk_columns(biomass_draws, limit, level, fit.biomass.max())
            table = pd.DataFrame({"year": years, **path, **risk})
            tables.append(labelled(table, scenario=name, environment=climate))
    projections = pd.concat(tables, ignore_index=True)
    first_scenario_year = years[known.size]
    return projections.assign(limit=limit, catch_known=projections["year"] < first_scenario_year)


def _known_catch(fit: ProductionFit, known_catch: ArrayLike | None) -> Floats:
    """Return the catches already taken, by year. If there are none, warn of one that the fit holds."""
    if known_catch is not None:
        return np.array([require_size("known_catch", value) for value in np.ravel(known_catch).tolist()])
    last = fit.catch[fit.biomass.size - 1 :]
    if np.isfinite(last).any():
        warnings.warn(
            f"the scenarios replace the last year's catch of {last[0]:g}; pass it as known_catch to keep it",
            stacklevel=3,
        )
    return np.array([])


def _yearly_values(name: str, values: ArrayLike, horizon: int) -> Floats:
    """Return the values of the scenario `name` as an array with years first, after checking them."""
    try:
        yearly = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"scenario {name!r} must be a number, or one for each year") from None
    if not (0 < len(yearly) <= horizon and np.isfinite(yearly).all()):
        raise InputError(f"scenario {name!r} needs from 1 to {horizon} finite values, the horizon's years")
    return yearly


def _extended(values: Floats, years: int) -> Floats:
    """Return the yearly values, with the last repeated to fill `years`."""
    positions = np.minimum(np.arange(years), len(values) - 1)
    return values[positions]


def _fishing_scenarios(
    catch: Mapping[str, ArrayLike], f: Mapping[str, ArrayLike], known_catch: Floats, horizon: int
) -> dict[str, Fishing]:
    """Return each scenario's catch and F by year. All are equally long, and begin with the known catches."""
    shared_names = catch.keys() & f.keys()
    if not (catch or f) or shared_names:
        raise InputError("give at least one catch or f scenario, each with a name of its own")
    yearly = {name: _yearly_values(name, values, horizon) for name, values in {**catch, **f}.items()}
    longest = max(len(values) for values in yearly.values())
    years = max(horizon - known_catch.size, longest)

    scenarios = {}
    for name, values in yearly.items():
        if values.ndim > 1 or (values < 0).any():
            raise InputError(f"scenario {name!r} needs one value a year, of zero or more")
        if name in catch:
            future = Fishing(catch=_extended(values, years), f=np.zeros(years))
        else:
            future = Fishing(catch=np.zeros(years), f=_extended(values, years))
        scenarios[name] = Fishing(
            catch=np.concatenate([known_catch, future.catch]),
            f=np.concatenate([np.zeros(known_catch.size), future.f]),
        )
    return scenarios


def _environment_scenarios(
    fit: EnvironmentalFit | None, anomalies: Mapping[str, ArrayLike] | None, years: pd.Index
) -> dict[str, Floats]:
    """Return each scenario's standardised covariates, as (year, covariate). Observed values take priority."""
    if fit is None:
        if anomalies:
            raise InputError("anomalies need an environmental fit")
        return {"none": np.zeros((years.size, 0))}

    observed = fit.covariates.values.reindex(years).to_numpy()
    scenarios = {}
    for name, values in (anomalies or {"mean": 0.0}).items():
        yearly = _yearly_values(name, values, years.size)
        assumed = _extended(yearly, years.size).reshape(years.size, -1)
        if assumed.shape[1] not in (1, fit.c.size) or np.abs(assumed).max() > LARGEST_ANOMALY:
            raise InputError(
                f"scenario {name!r} needs up to {LARGEST_ANOMALY} SDs, for one covariate or all {fit.c.size}"
            )
        scenarios[name] = np.where(np.isnan(observed), assumed, observed)
    return scenarios


def _path_columns(biomass: Floats, catch: Floats) -> dict[str, Floats]:
    """Return the columns that describe one path of biomass and catch. The last year has only a biomass."""
    mean_biomass, surplus = observed_production(biomass, catch)
    f = np.divide(catch, mean_biomass, out=np.zeros_like(mean_biomass), where=mean_biomass > 0)
    return {
        "biomass": biomass,
        "mean_biomass": np.append(mean_biomass, np.nan),
        "production": np.append(surplus, np.nan),
        "catch": np.append(catch, np.nan),
        "f": np.append(f, np.nan),
    }


def _risk_columns(biomass: Floats, limit: float, level: float, largest_observed: float) -> dict[str, Floats]:
    """Return the band of (year, draw) biomass, and its chances of being under the `limit`."""
    quantiles = np.quantile(biomass, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=1)
    # A stock that is held at the ceiling has no limit to its growth.
    at_ceiling = quantiles > 0.99 * CEILING * largest_observed
    quantiles[at_ceiling] = np.inf
    lower, median, upper = quantiles
    below = biomass < limit
    ever_below = np.logical_or.accumulate(below[1:])  # the first year is observed, and does not count
    return {
        "lower": lower,
        "median": median,
        "upper": upper,
        "p_below": below.mean(axis=1),
        "p_ever_below": np.append(0, ever_below.mean(axis=1)),
    }
