"""Continuous age and time: the Sharpe-Lotka-McKendrick model, and Gurtin and MacCamy's form of it.

    dn/dt + dn/da = -mu n,    n(0, t) = integral of beta n da,    N(t) = integral of n da

Age and time share one step, so each cohort moves along a characteristic from node to node.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson, simpson
from scipy.optimize import elementwise

from fishref.core.arrays import Floats, estimate
from fishref.core.results import Result
from fishref.core.wording import only_if
from fishref.errors import InputError, require_positive

Schedule = Callable[..., ArrayLike]
MOST_NODES = 50_000_000
MOST_ITERATIONS = 100
EULER_LOTKA_NODES = 20_001


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RenewalSolution(Result):
    """The (time, age) `density`, with the birth rate and the total number at each `time`."""

    quantities = ("time", "births", "total")
    time: Floats
    age: Floats
    density: Floats
    births: Floats
    total: Floats

    def __repr__(self) -> str:
        return f"RenewalSolution\n{self.to_frame().to_string(index=False, max_rows=6)}"


def solve_renewal(
    initial: Schedule,
    mortality: Schedule,
    fertility: Schedule,
    max_age: float,
    horizon: float,
    step: float = 0.05,
    density_dependent: bool = False,
) -> RenewalSolution:
    """Follow a population's density at age through continuous time.

    Survival uses the midpoint rule and integrals the trapezoid rule, so the error falls as `step` squared.

    Parameters
    ----------
    initial : callable
        The density at time 0, as a function of an array of ages.
    mortality, fertility : callable
        Rates, as functions of an array of ages.
    max_age, horizon : float
        Nobody outlives `max_age`, and the run ends at time `horizon`.
    step : float
        The step in both age and time.
    density_dependent : bool
        Whether the rates also take the total number, as a second argument.

    Returns
    -------
    RenewalSolution
        The (time, age) `density`, and `births` and `total` at each `time`.

    Examples
    --------
    >>> run = fishref.solve_renewal(lambda age: np.exp(-age), lambda age: 1, lambda age: 1, 20, 5)
    >>> print(f"{run.total[-1]:.2f}")
    1.00
    """
    steps = [_steps("max_age", max_age, step), _steps("horizon", horizon, step)]
    if steps[0] * steps[1] > MOST_NODES:
        raise InputError(f"the grid would have over {MOST_NODES:,} nodes; take a longer step")
    age, time = (np.linspace(0, step * count, count + 1) for count in steps)
    weights = np.r_[0.5, np.ones(age.size - 2), 0.5] * step

    def rate(name: str, schedule: Schedule, at: Floats, total: float) -> Floats:
        return _values(name, schedule, at, *only_if(density_dependent, total))

    def advance(now: Floats, total: float) -> Floats:
        guess = total  # of the next total, on which the rates may depend
        for _ in range(MOST_ITERATIONS):
            deaths = rate("mortality", mortality, age[1:] - step / 2, (total + guess) / 2)
            survivors = now[:-1] * np.exp(-step * deaths)
            offspring = weights * rate("fertility", fertility, age, guess)
            if offspring[0] >= 1:
                break
            after = np.r_[offspring[1:] @ survivors / (1 - offspring[0]), survivors]
            previous, guess = guess, weights @ after
            if not np.isfinite(guess):
                raise InputError("the population grows beyond any number; take a shorter horizon")
            if not density_dependent or abs(guess - previous) <= 1e-12 * guess:
                return after
        raise InputError(f"the rates are too fast for a step of {step:g}; take a shorter one")

    density = np.empty((time.size, age.size))
    density[0] = _values("initial", initial, age)
    first_births = weights @ (rate("fertility", fertility, age, weights @ density[0]) * density[0])
    # The density jumps along a = t unless the start agrees with its own births. Carrying the middle of the
    # jump keeps the trapezoid rule at second order.
    now = np.r_[(density[0, 0] + first_births) / 2, density[0, 1:]]
    with np.errstate(over="ignore", invalid="ignore"):
        for row in range(1, time.size):
            now = density[row] = advance(now, weights @ density[row - 1])
    arrays = {"time": time, "age": age, "density": density, "total": density @ weights}
    arrays["births"] = np.r_[first_births, density[1:, 0]]
    return RenewalSolution(**{name: estimate(values) for name, values in arrays.items()})


def euler_lotka_rate(mortality: Schedule, fertility: Schedule, max_age: float) -> float:
    """Give the long-run growth rate r, the root of 1 = integral of fertility x survival x exp(-r a) da.

    Parameters
    ----------
    mortality, fertility : callable
        Rates, as functions of an array of ages.
    max_age : float
        The age that nobody outlives.

    Returns
    -------
    float
        Per unit of age.

    Examples
    --------
    >>> round(fishref.euler_lotka_rate(lambda age: 0.2, lambda age: 0.5, 100), 3)
    0.3
    """
    age = np.linspace(0, require_positive("max_age", max_age), EULER_LOTKA_NODES)
    hazard = cumulative_simpson(_values("mortality", mortality, age), x=age, initial=0)
    with np.errstate(divide="ignore"):
        log_offspring = np.log(_values("fertility", fertility, age)) - hazard
    if np.isneginf(log_offspring).all():
        raise InputError("fertility is zero at every age, so there is no growth rate")

    def log_replacement(r: Floats) -> Floats:
        terms = log_offspring - r[..., None] * age
        largest = terms.max(axis=-1)
        return largest + np.log(simpson(np.exp(terms - largest[..., None]), x=age))

    bracket = elementwise.bracket_root(log_replacement, -1 / max_age, 1 / max_age, maxiter=60).bracket
    root = elementwise.find_root(log_replacement, bracket)
    if not root.success:
        raise InputError("these rates have no finite growth rate")
    return float(root.x)


def _steps(name: str, span: float, step: float) -> int:
    count = require_positive(name, span) / require_positive("step", step)
    if abs(count - round(count)) > 1e-9 * count:
        raise InputError(f"{name} must be a whole number of steps of {step:g}, not {span:g}")
    return round(count)


def _values(name: str, schedule: Schedule, ages: Floats, *total: float) -> Floats:
    if not callable(schedule):
        raise InputError(f"{name} must be a function of age, such as lambda age: 0.2")
    values = np.asarray(schedule(ages, *total), dtype=float)
    if values.shape not in ((), ages.shape) or not np.all((values >= 0) & (values < np.inf)):
        raise InputError(f"{name} must give one finite value, from zero up, for each age")
    return np.broadcast_to(values, ages.shape)
