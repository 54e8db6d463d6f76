"""Estimates with standard errors, from the regression and from the population models.

`fitted` says which of a season's twelve months have their CPUE fitted. `closed` says which (season, month)
had no fishing. Rates are monthly.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.methods.depletion.model import LIMB_DIRECTIONS, LOG_Q, MONTHS, Model, log_selectivity
from fishref.methods.depletion.optimiser import bounds, optimise

_NOTABLE_DISPERSION = 1.5  # a larger one earns a warning
_LEAST_CURVATURE = 1e-8  # a parameter that nothing fixes gets a huge variance, and not an infinite one
_LARGEST_LOG = 700  # a little more would overflow


class Seasonal(NamedTuple):
    """One quantity's value in each season, and its standard error."""

    value: Floats
    se: Floats


@dataclass(frozen=True, eq=False)
class Estimates:
    """What one model estimates.

    `seasonal` holds `initial_numbers`, `f` and `depletion`. `f` is the mean monthly F of the fitted months.
    The standard errors of the other two are those of their logs. `monthly` holds (season, month) arrays, and
    `shared` the parameters that all seasons have in common.
    """

    seasonal: dict[str, Seasonal]
    monthly: dict[str, Floats]
    objective: float
    shared: dict[str, float] = field(default_factory=dict)
    selectivity: Floats = field(default_factory=lambda: np.ones(12))
    warnings: tuple[str, ...] = ()


class Regressions(NamedTuple):
    """Each season's line, ln CPUE = intercept - decline x months.

    The variances are those of the two estimates if the residuals have a variance of one.
    """

    intercept: Floats
    decline: Floats
    intercept_variance: Floats
    decline_variance: Floats


def months_fished(closed: Flags) -> Floats:
    """Return how many open months of its season came before each (season, month)."""
    earlier_months = np.zeros(closed.shape)
    earlier_months[:, 1:] = np.cumsum(~closed[:, :-1], axis=1)
    return earlier_months


def regressions(log_cpue: Floats, elapsed: Floats = MONTHS - 1) -> Regressions:
    """Regress each season's ln CPUE on the `elapsed` months, leaving out the months in which it is NaN."""
    has_cpue = ~np.isnan(log_cpue)
    count = has_cpue.sum(axis=1)
    log_cpue = np.nan_to_num(log_cpue)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_elapsed = np.vecdot(has_cpue, elapsed) / count
        centred = np.where(has_cpue, elapsed - mean_elapsed[:, None], 0)
        sum_of_squares = np.vecdot(centred, centred)
        decline = -np.vecdot(centred, log_cpue) / sum_of_squares
        return Regressions(
            intercept=log_cpue.sum(axis=1) / count + decline * mean_elapsed,
            decline=decline,
            intercept_variance=1 / count + mean_elapsed**2 / sum_of_squares,
            decline_variance=1 / sum_of_squares,
        )


def catch_rate(
    log_cpue: Floats, fitted: Flags, closed: Flags, natural_mortality: float, cpue_sd: float
) -> Estimates:
    """Fit the first model, in which ln CPUE falls by M in every month, and by F in each that is open.

    As in the paper, depletion counts no fishing outside the `fitted` months.
    """
    cumulative_m = natural_mortality * (MONTHS - 1)
    elapsed = months_fished(closed)
    lines = regressions(log_cpue + cumulative_m, elapsed)
    f = lines.decline
    fitted_log_cpue = lines.intercept[:, None] - f[:, None] * elapsed - cumulative_m

    residuals = (log_cpue - fitted_log_cpue)[~np.isnan(log_cpue)] / cpue_sd
    dispersion = _dispersion(residuals, parameter_count=2 * f.size)
    intercept_se = cpue_sd * np.sqrt(dispersion * lines.intercept_variance)
    f_se = cpue_sd * np.sqrt(dispersion * lines.decline_variance)

    fished = fitted & ~closed
    open_months = fished.sum(axis=1)
    total_f = f * open_months
    total_f_se = f_se * open_months
    seasonal = {
        "initial_numbers": Seasonal(np.exp(lines.intercept), intercept_se),
        "f": Seasonal(total_f / fitted.sum(), total_f_se / fitted.sum()),
        "depletion": Seasonal(np.exp(-total_f), total_f_se),
    }
    monthly = {
        "fitted_cpue": np.exp(fitted_log_cpue),
        "fitted_catch": np.full_like(fitted_log_cpue, np.nan),
        "numbers": np.full_like(fitted_log_cpue, np.nan),
        "f": np.where(fished, f[:, None], 0.0),
        "f_se": np.where(fished, f_se[:, None], 0.0),
    }

    warnings = ["without catch, initial numbers are only relative, in the unit of CPUE"]
    if (f < 0).any():
        warnings.append("where CPUE falls more slowly than M alone would make it, F is negative")
    warnings += _dispersion_warning(dispersion)
    return Estimates(seasonal, monthly, objective=float(residuals @ residuals) / 2, warnings=tuple(warnings))


def population(model: Model, fitted: Flags) -> Estimates:
    """Fit one of the three population models, with standard errors by the delta method."""
    optimum = optimise(model)
    parameters = optimum.parameters
    residuals, jacobian = model.residuals(parameters)
    dispersion = _dispersion(residuals, parameters.size)
    covariance_root = _covariance_root(model, jacobian, dispersion)

    def standard_error(derivatives: Floats) -> Floats:
        """Return the standard error of a quantity from its (..., parameter) derivatives."""
        return np.linalg.norm(derivatives @ covariance_root, axis=-1)

    state = model.state(parameters)
    f = np.where(model.closed, 0, np.exp(state.log_f))
    d_f = f[..., None] * state.d_log_f
    month_weights = fitted / fitted.sum()
    initial_numbers = _capped_exp(state.log_numbers[:, 0])
    seasonal = {
        "initial_numbers": Seasonal(initial_numbers, standard_error(state.d_log_numbers[:, 0])),
        "f": Seasonal(f @ month_weights, standard_error(month_weights @ d_f)),
        "depletion": Seasonal(np.exp(-f.sum(axis=1)), standard_error(d_f.sum(axis=1))),
    }

    predicted = model.predictions(parameters)
    monthly = {
        "fitted_cpue": _capped_exp(predicted.log_cpue),
        "fitted_catch": np.where(model.closed, 0, _capped_exp(predicted.log_catch)),
        "numbers": _capped_exp(state.log_numbers[:, :12]),
        "f": f,
        "f_se": standard_error(d_f),
    }

    warnings = []
    if not optimum.converged:
        warnings.append("the search did not converge")
    if _has_limb_on_bound(model, parameters):
        warnings.append("a limb of selectivity is on a bound: flat, or a step")
    warnings += _dispersion_warning(dispersion)

    limbs = model.limb_parameters(parameters)
    log_s, _ = log_selectivity(limbs)
    return Estimates(
        seasonal,
        monthly,
        objective=optimum.objective,
        shared={"catchability": np.exp(parameters[LOG_Q]), **_selection_months(limbs)},
        selectivity=np.exp(log_s),
        warnings=tuple(warnings),
    )


def _covariance_root(model: Model, jacobian: Floats, dispersion: float) -> Floats:
    """Return a matrix R such that R R' is the covariance of the parameters."""
    # A limb of selectivity that the data do not see can still move only within its bounds. So it is given the
    # precision of a uniform distribution between them, which is 12 / range^2.
    lower, upper = bounds(model)
    limbs = model.parts["limbs"]
    prior_precision = np.zeros(model.parameter_count)
    prior_precision[limbs] = 12 / (upper[limbs] - lower[limbs]) ** 2

    curvatures, axes = np.linalg.eigh(jacobian.T @ jacobian + np.diag(prior_precision))
    return axes * np.sqrt(dispersion / np.maximum(curvatures, _LEAST_CURVATURE))


def _has_limb_on_bound(model: Model, parameters: Floats) -> bool:
    """Return whether any parameter of selectivity has reached a limit of the search."""
    lower, upper = bounds(model)
    on_bound = (parameters <= lower) | (parameters >= upper)
    return bool(on_bound[model.parts["limbs"]].any())


def _selection_months(limbs: Floats) -> dict[str, float]:
    """Return the months of 50% and 95% selection: a50 and a95 if ascending, and d50 and d95 if descending."""
    months = {}
    for (middle, log_width), letter, direction in zip(limbs, ("a", "d"), LIMB_DIRECTIONS, strict=False):
        months[f"{letter}50"] = middle
        months[f"{letter}95"] = middle + direction * np.exp(log_width)
    return months


def _capped_exp(logs: Floats) -> Floats:
    """Return exp of the logs, but never infinity."""
    return np.exp(np.minimum(logs, _LARGEST_LOG))


def _dispersion(residuals: Floats, parameter_count: int) -> float:
    """Return the variance of standardised residuals, but at least one, so that no interval is narrowed."""
    degrees_of_freedom = residuals.size - parameter_count
    if degrees_of_freedom <= 0:
        return 1.0
    return max(1.0, float(residuals @ residuals) / degrees_of_freedom)


def _dispersion_warning(dispersion: float) -> list[str]:
    """Return a warning if the residuals are clearly larger than the stated SDs allow."""
    if dispersion > _NOTABLE_DISPERSION:
        ratio = np.sqrt(dispersion)
        return [f"residuals are {ratio:.1f} times the stated SDs; the errors are widened to match"]
    return []
