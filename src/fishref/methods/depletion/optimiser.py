"""Finding a depletion model's optimum from several starts."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from fishref.core.arrays import Floats
from fishref.methods.depletion.model import Model

# Monthly F, and the middles of selectivity's limbs. A middle outside the season makes that limb flat,
# so the first two starts are the simpler models.
_STARTS = [(0.15, -12.0, 25.0), (0.3, 5.0, 25.0), (0.05, 2.0, 9.0), (0.3, 5.0, 11.0)]
_LIMB_BOUNDS = np.array([[-12, np.log(0.2)], [25, np.log(12)]])
_LOG_F_BOUNDS = np.log([1e-6, 20])


class Optimum(NamedTuple):
    """Half the sum of squares, and where it is reached."""

    objective: float
    parameters: Floats
    converged: bool


def levenberg_marquardt(
    residuals: Callable[[Floats], tuple[Floats, Floats]], start: Floats, lower: Floats, upper: Floats
) -> Optimum:
    """Bounded least squares by damped Gauss-Newton steps.

    scipy's `least_squares` takes an SVD at every step, and is over ten times slower on 30 seasons.
    """
    x, damping = np.clip(start, lower, upper), 1.0
    values, jacobian = residuals(x)
    for _ in range(300):
        gradient, hessian = jacobian.T @ values, jacobian.T @ jacobian
        free = ~((x <= lower) & (gradient > 0) | (x >= upper) & (gradient < 0))
        hessian, trial = hessian[np.ix_(free, free)], x.copy()
        while True:
            damped = hessian + np.diag(damping + 1e-12 * hessian.diagonal())
            trial[free] = x[free] - cho_solve(cho_factor(damped, check_finite=False), gradient[free])
            trial = np.clip(trial, lower, upper)
            with np.errstate(all="ignore"):  # a wild step is simply refused
                reached, slopes = residuals(trial)
                gain = (values @ values - reached @ reached) / 2
            if gain >= 0 or damping > 1e12:
                break
            damping *= 6
        if gain > 0:
            x, values, jacobian, damping = trial, reached, slopes, max(damping / 4, 1e-9)
        if not gain > 1e-13 + 3e-8 * (values @ values):
            return Optimum(float(values @ values) / 2, x, True)
    return Optimum(float(values @ values) / 2, x, False)


def bounds(model: Model) -> tuple[Floats, Floats]:
    """The limits of the search. They keep a parameter that the data do not fix from overflowing."""
    limits = np.tile([[-np.inf], [np.inf]], model.parts["u"].stop)
    limits[:, model.parts["limbs"]] = np.tile(_LIMB_BOUNDS, model.limbs)
    limits[:, model.parts["f"]] = _LOG_F_BOUNDS[:, None]
    return limits[0], limits[1]


def starts(model: Model) -> Iterator[Floats]:
    """Starting points with high, low and middling F, each scaled to the mean catch and CPUE."""
    parts = model.parts
    for f, *middles in dict.fromkeys(start[: 1 + model.limbs] for start in _STARTS):
        x = np.zeros(parts["u"].stop)
        x[parts["limbs"]] = np.ravel([(middle, np.log(3)) for middle in middles])
        x[parts["f"]] = np.log(f)
        cpue, _, catch, _ = model.predictions(x)
        x[parts["numbers"]] = np.nanmean(model.log_catch - catch, axis=1)
        x[0] = np.nanmean(model.log_cpue - cpue - x[parts["numbers"], None])
        yield x


def optimise(model: Model) -> Optimum:
    """The best of the optima reached from each start, and among equals the one with flattest selectivity."""
    found = [levenberg_marquardt(model.residuals, start, *bounds(model)) for start in starts(model)]
    lowest = min(optimum.objective for optimum in found)
    return next(optimum for optimum in found if optimum.objective <= lowest * (1 + 1e-5) + 1e-7)
