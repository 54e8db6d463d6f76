"""Estimates with standard errors, from the regression and from the population models."""

from dataclasses import dataclass, field

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats
from fishref.core.results import flagged
from fishref.methods.depletion.model import MONTHS, Model, log_selectivity
from fishref.methods.depletion.optimiser import bounds, optimise


@dataclass(frozen=True, eq=False)
class Estimates:
    """Each quantity's value by season with its standard error, and (season, month) fitted arrays.

    `f` is the mean monthly F of the fitted months. The errors of the others are those of their logs.
    """

    values: dict[str, tuple[Floats, Floats]]
    monthly: dict[str, Floats]
    objective: float
    shared: dict[str, float] = field(default_factory=dict)
    selectivity: Floats = field(default_factory=lambda: np.ones(12))
    warnings: tuple[str, ...] = ()


def months_fished(closed: Flags) -> Floats:
    """How many open months of its season came before each (season, month)."""
    return np.cumsum(np.pad(~closed[:, :-1], [(0, 0), (1, 0)]), axis=1, dtype=float)


def regressions(log_cpue: Floats, elapsed: Floats = MONTHS - 1) -> tuple[Floats, Floats, Floats]:
    """Each season's regression of ln CPUE on `elapsed` months: ln alpha, its rate of fall, unit variances."""
    seen = ~np.isnan(log_cpue)
    count, y = seen.sum(axis=1), np.nan_to_num(log_cpue)
    with np.errstate(divide="ignore", invalid="ignore"):
        middle = np.vecdot(seen, elapsed) / count
        centred = np.where(seen, elapsed - middle[:, None], 0)
        spread = np.vecdot(centred, centred)
        z = -np.vecdot(centred, y) / spread
        return y.sum(axis=1) / count + z * middle, z, np.stack([1 / count + middle**2 / spread, 1 / spread])


def _dispersion(residuals: Floats, parameters: int) -> float:
    """How much the variance of standardised residuals exceeds one. It never narrows an interval."""
    freedom = residuals.size - parameters
    return max(1.0, float(residuals @ residuals) / freedom) if freedom > 0 else 1.0


def _overdispersed(dispersion: float) -> dict[str, Estimate]:
    text = f"residuals are {np.sqrt(dispersion):.1f} times the stated SDs; the errors are widened to match"
    return {text: dispersion > 1.5}


def catch_rate(
    log_cpue: Floats, fitted: Flags, closed: Flags, natural_mortality: float, cpue_sd: float
) -> Estimates:
    """The first model: ln CPUE falls by M in every month, and by F in each that is not `closed`.

    As in the paper, depletion counts no fishing outside the `fitted` months.
    """
    natural, elapsed = natural_mortality * (MONTHS - 1), months_fished(closed)
    log_alpha, f, variances = regressions(log_cpue + natural, elapsed)
    line = log_alpha[:, None] - f[:, None] * elapsed - natural
    residuals = (log_cpue - line)[~np.isnan(log_cpue)] / cpue_sd
    dispersion = _dispersion(residuals, 2 * f.size)
    alpha_se, f_se = cpue_sd * np.sqrt(dispersion * variances)
    fished = fitted & ~closed
    months = fished.sum(axis=1)
    values = {
        "initial_numbers": (np.exp(log_alpha), alpha_se),
        "f": (f * months / fitted.sum(), f_se * months / fitted.sum()),
        "depletion": (np.exp(-f * months), f_se * months),
    }
    monthly = {
        "fitted_cpue": np.exp(line),
        "fitted_catch": np.full_like(line, np.nan),
        "numbers": np.full_like(line, np.nan),
        "f": np.where(fished, f[:, None], 0.0),
        "f_se": np.where(fished, f_se[:, None], 0.0),
    }
    cautions: dict[str, Estimate] = {
        "without catch, initial numbers are only relative, in the unit of CPUE": True,
        "where CPUE falls more slowly than M alone would make it, F is negative": (f < 0).any(),
    }
    return Estimates(
        values,
        monthly,
        float(residuals @ residuals) / 2,
        warnings=flagged(cautions | _overdispersed(dispersion)),
    )


def population(model: Model, fitted: Flags) -> Estimates:
    """Fit one of the three population models, with standard errors by the delta method."""
    objective, x, converged = optimise(model)
    residuals, jacobian = model.residuals(x)
    dispersion = _dispersion(residuals, x.size)
    # A limb of selectivity that the data do not see can still move only within its bounds.
    (lower, upper), limits = bounds(model), np.zeros(x.size)
    limits[model.parts["limbs"]] = 12 / (upper - lower)[model.parts["limbs"]] ** 2
    curvatures, axes = np.linalg.eigh(jacobian.T @ jacobian + np.diag(limits))
    # Any other parameter that nothing fixes gets a huge variance.
    root = axes * np.sqrt(dispersion / np.maximum(curvatures, 1e-8))

    def error(derivatives: Floats) -> Floats:
        return np.linalg.norm(derivatives @ root, axis=-1)

    log_f, d_log_f, log_numbers, d_log_numbers = model.state(x)
    f = np.where(model.closed, 0, np.exp(log_f))
    d_f, share = f[..., None] * d_log_f, fitted / fitted.sum()
    values = {
        "initial_numbers": (np.exp(np.minimum(log_numbers[:, 0], 700)), error(d_log_numbers[:, 0])),
        "f": (f @ share, error(share @ d_f)),
        "depletion": (np.exp(-f.sum(axis=1)), error(d_f.sum(axis=1))),
    }
    cpue, _, catch, _ = model.predictions(x)
    logs = {
        "fitted_cpue": cpue,
        "fitted_catch": np.where(model.closed, -np.inf, catch),
        "numbers": log_numbers[:, :12],
    }
    monthly = {name: np.exp(np.minimum(log, 700)) for name, log in logs.items()} | {
        "f": f,
        "f_se": error(d_f),
    }
    limbs = x[model.parts["limbs"]].reshape(-1, 2)
    shared = {"catchability": np.exp(x[0])}
    for (middle, log_width), letter, sign in zip(limbs, "ad", (1, -1), strict=False):
        shared |= {f"{letter}50": middle, f"{letter}95": middle + sign * np.exp(log_width)}
    cautions: dict[str, Estimate] = {
        "the search did not converge": not converged,
        "a limb of selectivity is on a bound: flat, or a step": ((x <= lower) | (x >= upper))[
            model.parts["limbs"]
        ].any(),
    }
    selectivity = np.exp(log_selectivity(limbs)[0])
    return Estimates(
        values, monthly, objective, shared, selectivity, flagged(cautions | _overdispersed(dispersion))
    )
