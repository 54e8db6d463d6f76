"""How a stock with a production curve moves from one year to the next.

Each year solves B' = B + SP(x) - C for next year's biomass B', where x = (B + B') / 2 is the mean biomass.
A process error e adds B e to that year's growth.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats, divide_or_zero
from fishref.methods.production.environment import FORMS, EnvironmentalFit
from fishref.methods.production.fitting import SHAPES, ProductionFit
from fishref.methods.production.metrics import fitted_production
from fishref.methods.production.model import production
from fishref.methods.production.posterior import Draws, posterior_draws

# Without density dependence a stock grows for ever. Past this multiple of its largest biomass it is held.
CEILING = 1e4
# Distances in ln biomass at which to look for a change of sign. They reach a billionth of the start.
_DISTANCES = np.geomspace(0.05, 21, 22)
_MOST_SECANTS = 60
_TOLERANCE = 1e-12  # relative to the biomass


class Fishing(NamedTuple):
    """A scenario's catch and F = C / x, by year. In each year at least one of them is zero."""

    catch: Floats
    f: Floats


@dataclass(frozen=True)
class Dynamics:
    """What sets a stock's production, for each of a number of draws. The fitted dynamics are one draw.

    `curve` gives each draw's production at its mean biomass. The (draw, covariate) effects `c` move it as
    their `form` says. `errors` are (year, draw) process errors, per unit of biomass on 1 January.
    """

    curve: Callable[[Floats], Floats]
    form: str
    c: Floats
    errors: Floats

    def surplus(self, mean_biomass: Floats, start: Floats, year: int, anomalies: Floats) -> Floats:
        """Return each draw's surplus production in a `year`, counted from 0, that begins at biomass `start`.

        `anomalies` are the standardised covariates, as (year, covariate).
        """
        effect = self.c @ anomalies[year]
        expected = FORMS[self.form](self.curve(mean_biomass), mean_biomass, effect)
        return np.asarray(expected + start * self.errors[year])


def fitted_dynamics(fit: ProductionFit, environment: EnvironmentalFit | None, years: pd.Index) -> Dynamics:
    """Return the dynamics of the point estimates, with no process error, for biomass in `years`.

    The errors are (year, draw) shares of the biomass on 1 January. They are AR(1), and carry on from each
    curve's error in the last year that was fitted.
    """
    no_errors = np.zeros((years.size - 1, 1))
    if environment is None:
        curve = partial(production, r=fit.r, K=fit.K, p=fit.p)
        no_effects = np.zeros((1, 0))
        return Dynamics(curve, "additive", no_effects, no_errors)
    curve = partial(production, r=environment.r, K=environment.K, p=environment.p)
    return Dynamics(curve, environment.form, environment.c[None], no_errors)


def posterior_dynamics(
    fit: ProductionFit,
    environment: EnvironmentalFit | None,
    years: pd.Index,
    count: int,
    rng: np.random.Generator,
) -> Dynamics:
    """Draw `count` curves, each with its effects and process errors, for biomass in `years`."""
    shape = SHAPES[fit.model]
    if environment is None:
        form = "additive"
        c = np.zeros((count, 0))
        curves = posterior_draws(fit.biomass, fit.catch, shape, count, rng)
        years_skipped = 0
    else:
        # The curve is drawn from the history with the fitted effect taken out, and the effect apart from it.
        form = environment.form
        c = rng.multivariate_normal(environment.c, environment.covariance, count)
        catch = _catch_without_effect(environment)
        curves = posterior_draws(environment.base.biomass, catch, shape, count, rng)
        # Covariates may end before the biomass does, and the errors must then run through the years between.
        years_skipped = years[0] - 1 - environment.covariates.years[-1]
    errors = _future_errors(curves, years_skipped + years.size - 1, rng)
    return Dynamics(curves.production, form, c, errors[years_skipped:])


def _catch_without_effect(fit: EnvironmentalFit) -> Floats:
    """Return the catch less the covariates' fitted effect, which takes that effect out of production."""
    mean_biomass = fitted_production(fit.base).mean_biomass
    effect = fit.fitted - production(mean_biomass, fit.r, fit.K, fit.p)
    return fit.base.catch - effect


def _future_errors(curves: Draws, years: int, rng: np.random.Generator) -> Floats:
    """Draw (year, draw) AR(1) process errors that carry on from each curve's last error."""
    innovation_sd = curves.sigma * np.sqrt(1 - curves.rho**2)
    error = curves.last_error
    errors = []
    for shock in rng.standard_normal((years, error.size)):
        error = curves.rho * error + innovation_sd * shock
        errors.append(error)
    return np.array(errors)


def simulate(
    dynamics: Dynamics, history: Floats, fishing: Fishing, anomalies: Floats
) -> tuple[Floats, Floats]:
    """Run the stock on from the last biomass of its `history`, and return its biomass and the catch taken.

    Both are (year, draw), and biomass has one year more. `anomalies` are (year, covariate).
    """
    draws = len(dynamics.c)
    ceiling = CEILING * history.max()
    biomass = [np.full(draws, history[-1])]
    catch_taken = []
    for year in range(fishing.catch.size):
        alive = biomass[-1] > 0
        start = np.where(alive, biomass[-1], history[-1])  # a stand-in, since no curve is defined at zero
        surplus = partial(dynamics.surplus, start=start, year=year, anomalies=anomalies)
        end, catch = _step(surplus, start, fishing.catch[year], fishing.f[year], ceiling)
        biomass.append(np.where(alive, end, 0))
        catch_taken.append(np.where(alive, catch, 0))
    return np.array(biomass), np.array(catch_taken)


class _Bracket(NamedTuple):
    """For each draw, two biomasses and the imbalance at each. Where `has_root`, it is zero between them."""

    near: Floats
    far: Floats
    at_near: Floats
    at_far: Floats
    has_root: Flags


def _step(
    surplus: Callable[[Floats], Floats], start: Floats, catch: float, f: float, ceiling: float
) -> tuple[Floats, Floats]:
    """Return next year's biomass and this year's catch, for all draws at once.

    `surplus` gives production at a mean biomass. A stock that cannot supply the catch collapses to zero, and
    the fishery takes all of it.
    """

    def imbalance(end: Floats) -> Floats:
        """Return the biomass that the year would leave if it ended at `end`, less `end`."""
        mean_biomass = (start + end) / 2
        return start + surplus(mean_biomass) - catch - f * mean_biomass - end

    at_start = imbalance(start)
    bracket = _first_bracket(imbalance, start, at_start, ceiling)
    end = _root(imbalance, bracket)
    catch_taken = catch + f * (start + end) / 2

    rising = at_start > 0
    collapsed = ~bracket.has_root & ~rising
    whole_stock = np.maximum(start + surplus(start / 2), 0)
    return np.where(collapsed, 0, end), np.where(collapsed, whole_stock, catch_taken)


def _first_bracket(
    imbalance: Callable[[Floats], Floats], start: Floats, at_start: Floats, ceiling: float
) -> _Bracket:
    """Step away from `start`, in the direction in which the stock moves, until the imbalance changes sign.

    The nearest root is wanted, because a curve that bends upwards can balance again at a huge biomass.
    """
    rising = at_start > 0
    near = far = start
    at_near = at_far = at_start
    searching = np.ones(start.shape, dtype=bool)
    for distance in _DISTANCES:
        near = np.where(searching, far, near)
        at_near = np.where(searching, at_far, at_near)
        farther = start * np.exp(np.where(rising, distance, -distance))
        far = np.where(searching, np.minimum(farther, ceiling), far)
        at_far = imbalance(far)
        same_sign = (at_far > 0) == rising
        searching &= same_sign
        if not (searching & (far < ceiling)).any():
            break
    return _Bracket(near, far, at_near, at_far, has_root=~searching)


def _root(imbalance: Callable[[Floats], Floats], bracket: _Bracket) -> Floats:
    """Return the biomass at which the imbalance is zero, or the far end of a bracket that has no root.

    This is the Illinois method: secants that keep the bracket. scipy's solver costs more than the steps
    themselves.
    """
    near, far, at_near, at_far, has_root = bracket
    for _ in range(_MOST_SECANTS):
        secant_step = divide_or_zero(at_far * (near - far), at_far - at_near)
        step = np.where(has_root, secant_step, 0)
        if np.all(np.abs(step) <= _TOLERANCE * far):
            break
        trial = far + step
        at_trial = imbalance(trial)
        crossed = (at_trial > 0) != (at_far > 0)
        near = np.where(crossed, far, near)
        at_near = np.where(crossed, at_far, at_near / 2)
        far = trial
        at_far = at_trial
    return far
