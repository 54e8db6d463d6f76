"""Projections of a production fit under catch, F and environmental scenarios."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Estimate, Floats, divide_or_zero
from fishref.core.seeds import Seed, generator
from fishref.core.tidy import labelled
from fishref.errors import InputError, require_count, require_level, require_size
from fishref.methods.production.environment import FORMS, EnvironmentalFit
from fishref.methods.production.fitting import SHAPES, ProductionFit
from fishref.methods.production.metrics import fitted_production
from fishref.methods.production.model import observed_production, production
from fishref.methods.production.posterior import posterior_draws

LONGEST_HORIZON = 100
# Without density dependence a stock grows for ever. Past this multiple of its largest biomass it is held.
_CEILING = 1e4
# Distances in ln biomass at which to look for a change of sign. They reach a billionth of the start.
_STEPS = np.geomspace(0.05, 21, 22)


@dataclass(frozen=True)
class _Dynamics:
    """The fitted dynamics or posterior draws, with (draw, covariate) `c` and (year, draw) `errors`."""

    curve: Callable[[Floats], Floats]
    form: str
    c: Floats
    errors: Floats

    def surplus(self, mean: Floats, start: Floats, year: int, anomalies: Floats) -> Floats:
        environmental = FORMS[self.form](self.curve(mean), mean, self.c @ anomalies[year])
        return np.asarray(environmental + start * self.errors[year])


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
    fitted_production(fit)
    require_level(level)
    require_count("draws", draws)
    require_count("horizon", horizon, 1)
    if horizon > LONGEST_HORIZON:
        raise InputError(f"horizon is at most {LONGEST_HORIZON} years, not {horizon}")
    limit = fit.biomass.min() if limit is None else limit
    if not 0 < limit < np.inf:
        raise InputError(f"limit must be a positive biomass, not {limit!r}")
    known = _known_catch(fit, known_catch)
    fishing = _fishing(catch or {}, f or {}, known, horizon)
    years = pd.RangeIndex(next(iter(fishing.values()))[0].size + 1) + first_year + fit.biomass.size - 1
    central, posterior = _dynamics(fit, environment, years, draws, generator(seed))
    tables = []
    for climate, values in _environments(environment, anomalies, years[:-1]).items():
        for name, removals in fishing.items():
            path, caught = (part[:, 0] for part in _run(central, fit.biomass, *removals, values))
            paths, _ = _run(posterior, fit.biomass, *removals, values)
            table = pd.DataFrame(
                {
                    "year": years,
                    **_central_path(path, caught),
                    **_risk(paths, limit, level, fit.biomass.max()),
                }
            )
            tables.append(labelled(table, scenario=name, environment=climate))
    return pd.concat(tables, ignore_index=True).assign(
        limit=limit, catch_known=lambda rows: rows["year"] < years[known.size]
    )


def _known_catch(fit: ProductionFit, given: ArrayLike | None) -> Floats:
    last = fit.catch[fit.biomass.size - 1 :]
    if given is None and np.isfinite(last).any():
        text = (
            f"the scenarios replace the last year's catch of {last[0]:g}; pass it as known_catch to keep it"
        )
        warnings.warn(text, stacklevel=3)
    values = [] if given is None else np.ravel(given).tolist()
    return np.array([require_size("known_catch", value) for value in values])


def _yearly(name: str, values: ArrayLike, horizon: int) -> Floats:
    try:
        given = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"scenario {name!r} must be a number, or one for each year") from None
    if not (0 < len(given) <= horizon and np.isfinite(given).all()):
        raise InputError(f"scenario {name!r} needs from 1 to {horizon} finite values, the horizon's years")
    return given


def _held(values: Floats, years: int) -> Floats:
    """The yearly values, with the last repeated to fill `years`."""
    return values[np.minimum(np.arange(years), len(values) - 1)]


def _fishing(
    catch: Mapping[str, ArrayLike], f: Mapping[str, ArrayLike], known: Floats, horizon: int
) -> dict[str, tuple[Floats, Floats]]:
    """Each scenario's catch and F by year, of which one is zero. The `known` catches come first."""
    if not (catch or f) or catch.keys() & f.keys():
        raise InputError("give at least one catch or f scenario, each with a name of its own")
    given = {name: _yearly(name, values, horizon) for name, values in {**catch, **f}.items()}
    scenarios, years = {}, max(horizon - known.size, *map(len, given.values()))
    for name, values in given.items():
        if values.ndim > 1 or (values < 0).any():
            raise InputError(f"scenario {name!r} needs one value a year, of zero or more")
        held, none = _held(values, years), np.zeros(years)
        removals, rates = (held, none) if name in catch else (none, held)
        scenarios[name] = np.r_[known, removals], np.r_[np.zeros(known.size), rates]
    return scenarios


def _environments(
    fit: EnvironmentalFit | None, anomalies: Mapping[str, ArrayLike] | None, years: pd.Index
) -> dict[str, Floats]:
    """Each scenario's standardised covariates, by (year, covariate)."""
    if fit is None:
        if anomalies:
            raise InputError("anomalies need an environmental fit")
        return {"none": np.zeros((years.size, 0))}
    known, scenarios = fit.covariates.values.reindex(years).to_numpy(), {}
    for name, given in (anomalies or {"mean": 0.0}).items():
        values = _held(_yearly(name, given, years.size), years.size).reshape(years.size, -1)
        if values.shape[1] not in (1, fit.c.size) or np.abs(values).max() > 10:
            raise InputError(f"scenario {name!r} needs up to 10 SDs, for one covariate or all {fit.c.size}")
        scenarios[name] = np.where(np.isnan(known), values, known)
    return scenarios


def _dynamics(
    fit: ProductionFit,
    environmental: EnvironmentalFit | None,
    years: pd.Index,
    count: int,
    rng: np.random.Generator,
) -> tuple[_Dynamics, _Dynamics]:
    """Return the point estimate's dynamics and `count` posterior draws of them."""
    best = environmental or fit
    curve = partial(production, r=best.r, K=best.K, p=best.p)
    biomass, catch, form, gap = fit.biomass, fit.catch, "additive", 0
    c, c_draws = np.zeros((1, 0)), np.zeros((count, 0))
    if environmental:
        # The curve is drawn from the history with the fitted effect taken out, and the effect apart from it.
        mean = fitted_production(environmental.base)[0]
        biomass, catch = (
            environmental.base.biomass,
            environmental.base.catch - (environmental.fitted - curve(mean)),
        )
        form, gap = environmental.form, years[0] - 1 - environmental.covariates.years[-1]
        c, c_draws = (
            environmental.c[None],
            rng.multivariate_normal(environmental.c, environmental.covariance, count),
        )
    drawn = posterior_draws(biomass, catch, SHAPES[fit.model], count, rng)
    errors = [drawn.last_error]
    for shock in rng.standard_normal((gap + years.size - 1, count)):
        errors.append(drawn.rho * errors[-1] + drawn.sigma * np.sqrt(1 - drawn.rho**2) * shock)
    return (
        _Dynamics(curve, form, c, np.zeros((years.size - 1, 1))),
        _Dynamics(drawn.production, form, c_draws, np.array(errors[gap + 1 :])),
    )


def _run(
    dynamics: _Dynamics, history: Floats, catch: Floats, f: Floats, anomalies: Floats
) -> tuple[Floats, Floats]:
    """Biomass and the catch taken, by (year, draw)."""
    biomass, taken = [np.full(len(dynamics.c), history[-1])], []
    for year in range(catch.size):
        alive = biomass[-1] > 0
        start = np.where(alive, biomass[-1], history[-1])  # a stand-in, since no curve is defined at zero
        surplus = partial(dynamics.surplus, start=start, year=year, anomalies=anomalies)
        end, caught = _step(surplus, start, catch[year], f[year], _CEILING * history.max())
        biomass.append(np.where(alive, end, 0))
        taken.append(np.where(alive, caught, 0))
    return np.array(biomass), np.array(taken)


def _step(
    surplus: Callable[[Floats], Floats], start: Floats, catch: float, f: float, ceiling: float
) -> tuple[Floats, Floats]:
    """Next year's biomass and this year's catch, for all draws in step.

    A curve that bends upwards can balance again at a huge biomass. So the search steps away from `start`, in
    the direction in which the stock moves, and solves in the first bracket that it meets.
    """

    def excess(end: Estimate) -> Floats:
        mean = (start + end) / 2
        return start + surplus(mean) - catch - f * mean - end

    at_near = at_far = excess(start)
    rising, near, far, searching = at_near > 0, start, start, np.ones(start.shape, dtype=bool)
    for step in _STEPS:
        near, at_near = np.where(searching, far, near), np.where(searching, at_far, at_near)
        far = np.where(searching, np.minimum(start * np.exp(np.where(rising, step, -step)), ceiling), far)
        at_far = excess(far)
        searching &= (at_far > 0) == rising
        if not (searching & (far < ceiling)).any():
            break
    # The Illinois method: secants that keep the bracket. scipy's solver costs more than the steps themselves.
    for _ in range(60):
        shift = np.where(searching, 0, divide_or_zero(at_far * (near - far), at_far - at_near))
        if np.all(np.abs(shift) <= 1e-12 * far):
            break
        at_trial = excess(far + shift)
        crossed = (at_trial > 0) != (at_far > 0)
        near, at_near = np.where(crossed, far, near), np.where(crossed, at_far, at_near / 2)
        far, at_far = far + shift, at_trial
    collapsed, everything = searching & ~rising, np.maximum(start + surplus(start / 2), 0)
    return np.where(collapsed, 0, far), np.where(collapsed, everything, catch + f * (start + far) / 2)


def _central_path(biomass: Floats, catch: Floats) -> dict[str, Floats]:
    mean, surplus = observed_production(biomass, catch)
    f = np.divide(catch, mean, out=np.zeros_like(mean), where=mean > 0)
    yearly = {"mean_biomass": mean, "production": surplus, "catch": catch, "f": f}
    return {"biomass": biomass} | {name: np.append(values, np.nan) for name, values in yearly.items()}


def _risk(paths: Floats, limit: float, level: float, largest: float) -> dict[str, Floats]:
    quantiles = np.quantile(paths, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=1)
    quantiles[quantiles > 0.99 * _CEILING * largest] = np.inf
    below = paths < limit
    ever = np.logical_or.accumulate(below[1:]).mean(axis=1)
    bands = dict(zip(("lower", "median", "upper"), quantiles, strict=True))
    return bands | {"p_below": below.mean(axis=1), "p_ever_below": np.append(0, ever)}
