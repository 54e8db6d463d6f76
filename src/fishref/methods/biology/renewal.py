"""Continuous age and time: the Sharpe-Lotka-McKendrick model, and Gurtin and MacCamy's form of it.

    dn/dt + dn/da = -mu n,    n(0, t) = integral of beta n da,    N(t) = integral of n da

Here n is the density at age a and time t, mu is mortality and beta is fertility. In Gurtin and MacCamy's form
these rates also depend on the total number N. Age and time share one step, so each cohort moves along a
characteristic from one node of the grid to the next.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson, simpson
from scipy.optimize import elementwise

from fishref.core.arrays import Floats, scalar_or_array
from fishref.core.results import Result
from fishref.errors import InputError, require_positive

Schedule = Callable[..., ArrayLike]  # a function of an array of ages, and perhaps of the total number
MOST_NODES = 50_000_000
MOST_ITERATIONS = 100  # within one step, to find the total on which the rates depend
TOTAL_TOLERANCE = 1e-12  # as a share of that total
STEP_TOLERANCE = 1e-9  # the relative error allowed in a whole number of steps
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
    age_steps = _count_steps("max_age", max_age, step)
    time_steps = _count_steps("horizon", horizon, step)
    if age_steps * time_steps > MOST_NODES:
        raise InputError(f"the grid would have over {MOST_NODES:,} nodes; take a longer step")
    age = np.linspace(0, step * age_steps, age_steps + 1)
    time = np.linspace(0, step * time_steps, time_steps + 1)
    # By the trapezoid rule, `weights @ values` is the integral of the values over age.
    weights = np.r_[0.5, np.ones(age.size - 2), 0.5] * step
    dynamics = _Dynamics(mortality, fertility, density_dependent, step, age, weights)

    density = np.empty((time.size, age.size))
    density[0] = _evaluate("initial", initial, age)
    first_fertility = dynamics.birth_rates(total=weights @ density[0])
    first_births = weights @ (first_fertility * density[0])

    # The density jumps along a = t unless the start agrees with its own births. Carrying the middle of the
    # jump keeps the trapezoid rule at second order.
    current = density[0].copy()
    current[0] = (density[0, 0] + first_births) / 2
    with np.errstate(over="ignore", invalid="ignore"):
        for row in range(1, time.size):
            current = dynamics.advance(current, total=weights @ density[row - 1])
            density[row] = current

    return RenewalSolution(
        time=scalar_or_array(time),
        age=scalar_or_array(age),
        density=scalar_or_array(density),
        births=scalar_or_array(np.r_[first_births, density[1:, 0]]),
        total=scalar_or_array(density @ weights),
    )


@dataclass(frozen=True, eq=False)
class _Dynamics:
    """The rates of death and birth on a grid of `age`, with the trapezoid rule's `weights` for that grid."""

    mortality: Schedule
    fertility: Schedule
    density_dependent: bool
    step: float
    age: Floats
    weights: Floats

    def death_rates(self, total: float) -> Floats:
        """Return the mortality midway between each node and the next, in a population of this `total`."""
        midpoints = self.age[1:] - self.step / 2
        return self._rates("mortality", self.mortality, midpoints, total)

    def birth_rates(self, total: float) -> Floats:
        """Return the fertility at each node, in a population of this `total`."""
        return self._rates("fertility", self.fertility, self.age, total)

    def _rates(self, name: str, schedule: Schedule, ages: Floats, total: float) -> Floats:
        """Evaluate a schedule, which is told the `total` only if the rates depend on density."""
        if self.density_dependent:
            return _evaluate(name, schedule, ages, total)
        return _evaluate(name, schedule, ages)

    def advance(self, density: Floats, total: float) -> Floats:
        """Return the density at age one step later.

        The rates may depend on the next total, so that is guessed, and the step is repeated until it settles.
        """
        guessed_total = total
        for _ in range(MOST_ITERATIONS):
            death_rates = self.death_rates((total + guessed_total) / 2)
            survivors = density[:-1] * np.exp(-self.step * death_rates)

            # The newborn count among the parents, so the births B solve B = offspring[0] B + the others'.
            offspring = self.weights * self.birth_rates(guessed_total)
            if offspring[0] >= 1:
                break
            births = offspring[1:] @ survivors / (1 - offspring[0])

            next_density = np.r_[births, survivors]
            next_total = self.weights @ next_density
            if not np.isfinite(next_total):
                raise InputError("the population grows beyond any number; take a shorter horizon")
            if not self.density_dependent or abs(next_total - guessed_total) <= TOTAL_TOLERANCE * next_total:
                return next_density
            guessed_total = next_total
        raise InputError(f"the rates are too fast for a step of {self.step:g}; take a shorter one")


def euler_lotka_rate(mortality: Schedule, fertility: Schedule, max_age: float) -> float:
    """Find the long-run growth rate r, the root of 1 = integral of fertility x survival x exp(-r a) da.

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
    cumulative_mortality = cumulative_simpson(_evaluate("mortality", mortality, age), x=age, initial=0)
    with np.errstate(divide="ignore"):
        log_offspring = np.log(_evaluate("fertility", fertility, age)) - cumulative_mortality
    if np.isneginf(log_offspring).all():
        raise InputError("fertility is zero at every age, so there is no growth rate")

    def log_integral(r: Floats) -> Floats:
        """Return ln of the integral at each r. It is zero at the growth rate."""
        log_terms = log_offspring - r[..., None] * age
        largest = log_terms.max(axis=-1)  # taken out of the integral, so that nothing overflows
        return largest + np.log(simpson(np.exp(log_terms - largest[..., None]), x=age))

    bracket = elementwise.bracket_root(log_integral, -1 / max_age, 1 / max_age, maxiter=60).bracket
    root = elementwise.find_root(log_integral, bracket)
    if not root.success:
        raise InputError("these rates have no finite growth rate")
    return float(root.x)


def _count_steps(name: str, span: float, step: float) -> int:
    """Return the number of steps in the `span`, which must be a whole number."""
    count = require_positive(name, span) / require_positive("step", step)
    if abs(count - round(count)) > STEP_TOLERANCE * count:
        raise InputError(f"{name} must be a whole number of steps of {step:g}, not {span:g}")
    return round(count)


def _evaluate(name: str, schedule: Schedule, ages: Floats, *total: float) -> Floats:
    """Call a user's function of age, and return its values after checking them, one for each age."""
    if not callable(schedule):
        raise InputError(f"{name} must be a function of age, such as lambda age: 0.2")
    values = np.asarray(schedule(ages, *total), dtype=float)
    fits_ages = values.ndim == 0 or values.shape == ages.shape
    if not fits_ages or not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError(f"{name} must give one finite value, from zero up, for each age")
    return np.broadcast_to(values, ages.shape)
