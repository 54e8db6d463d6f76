"""Length at age by von Bertalanffy's or Gompertz's curve, with lognormal error."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from fishref.core.arrays import Floats
from fishref.core.results import Result
from fishref.errors import InputError, choose, require_positive
from fishref.methods.biology.growth_search import BestPoint, GrowthSearch
from fishref.methods.biology.samples import measured, outlier_warning

PARAMETERS = {"von-bertalanffy": ("linf", "r", "t0"), "gompertz": ("linf", "r", "k")}
FAR_BEYOND = 1.5  # an Linf this many times the longest fish is an extrapolation; a rule of thumb
LARGEST_LINF = 1e4  # a fixed Linf must be under this many times the longest fish
LEAST_VARIANCE = 1e-24  # so that exact data have a finite AIC
CRITICAL_DEVIANCE = chdtri(1, 0.05)  # chi-squared on one degree of freedom exceeds it 5% of the time


def length_at_age(
    model: str, age: ArrayLike, linf: float, r: float, t0: float = np.nan, k: float = np.nan
) -> Floats:
    """Return the length at each age t.

    It is Linf (1 - exp(-r (t - t0))) for von Bertalanffy, and Linf exp(-(r / k) exp(-k t)) for Gompertz.
    So `r` is what is often called von Bertalanffy's K, and only Gompertz has a `k`.
    """
    t = np.asarray(age, dtype=float)
    if model == "gompertz":
        return linf * np.exp(-r / k * np.exp(-k * t))
    return linf * -np.expm1(-r * (t - t0))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GrowthFit(Result):
    """A growth curve. A parameter that the model lacks is NaN, and so is the SE of a fixed Linf.

    `sigma` is the maximum-likelihood SD of log length. `aic` is that of the log lengths, and counts sigma.
    `identified` says whether Linf was given, or else is pinned down by the data.
    """

    quantities = ("linf", "linf_se", "r", "r_se", "t0", "t0_se", "k", "k_se", "sigma", "aic", "n")
    model: str
    linf: float
    r: float
    t0: float = np.nan
    k: float = np.nan
    linf_se: float = np.nan
    r_se: float = np.nan
    t0_se: float = np.nan
    k_se: float = np.nan
    sigma: float
    aic: float
    n: int
    identified: bool

    def predict(self, age: ArrayLike) -> Floats:
        """Return the median length at each age."""
        return length_at_age(self.model, age, self.linf, self.r, self.t0, self.k)


def fit_growth(
    age: ArrayLike, length: ArrayLike, model: str = "von-bertalanffy", linf: float | None = None
) -> GrowthFit:
    """Fit length at age by maximum likelihood, with ln length normal about the curve.

    Parameters
    ----------
    age, length : array
        One of each a fish, in any units. Fish with a NaN are left out.
    model : {"von-bertalanffy", "gompertz"}
        The form of the curve.
    linf : float, optional
        Fixes the asymptote.

    Returns
    -------
    GrowthFit
        Its standard errors are those of the linearised model, on n - p degrees of freedom, as from R's nls.
        `identified` is false if a fitted Linf is over 1.5 times the longest fish, or if a curve that never
        levels off fits about as well.

    Examples
    --------
    >>> age = np.arange(1, 11)
    >>> round(fishref.fit_growth(age, 80 * (1 - np.exp(-0.3 * age))).linf, 3)
    80.0
    """
    free_parameters = list(choose("growth model", model, PARAMETERS))
    if linf is not None:
        linf = require_positive("linf", linf)
        free_parameters.remove("linf")
    p = len(free_parameters)
    (ages, lengths), left_out_warning = measured(age=age, length=length)
    n = ages.size
    _require_enough_fish(ages, p)
    if linf is not None and not lengths.min() < linf < LARGEST_LINF * lengths.max():
        raise InputError(f"linf is {linf:g}, but lengths run from {lengths.min():g} to {lengths.max():g}")

    log_lengths = np.log(lengths)
    distinct_ages, age_group, counts = np.unique(ages, return_inverse=True, return_counts=True)
    mean_log_lengths = np.bincount(age_group, weights=log_lengths) / counts
    search = GrowthSearch(model, distinct_ages, counts.astype(float), mean_log_lengths, linf)
    best = search.best_curve()
    if best.is_flat:
        raise InputError("length does not rise with age" + (" towards that linf" if linf else ""))
    parameters = search.parameters(best.point)
    if not np.isfinite(list(parameters.values())).all():
        raise InputError("the ages span too little of the fish's life to fix a curve")
    residuals = log_lengths - np.log(length_at_age(model, ages, **parameters))
    variance = max(np.mean(residuals**2), LEAST_VARIANCE)

    linf_warning: tuple[str, ...] = ()
    if linf is None:
        deviance = _deviance_of_straight_curve(search, best, variance, n)
        linf_warning = _linf_warning(deviance, times_longest=parameters["linf"] / lengths.max())

    warnings = [*left_out_warning, *linf_warning]
    if best.is_on_bound:
        standard_errors = {}
        warnings.append(
            "the fit is on a bound, so its parameters only describe the curve within the ages seen"
        )
    else:
        unbiased_variance = variance * n / (n - p)
        standard_errors = _standard_errors(search, parameters, free_parameters, unbiased_variance)
    warnings += outlier_warning(residuals)

    estimates = {**parameters, **standard_errors}
    return GrowthFit(
        model=model,
        **{name: float(value) for name, value in estimates.items()},
        sigma=float(np.sqrt(variance)),
        aic=float(n * (np.log(2 * np.pi * variance) + 1) + 2 * (p + 1)),
        n=n,
        identified=not linf_warning,
        warnings=tuple(warnings),
    )


def _require_enough_fish(ages: Floats, p: int) -> None:
    """Check that there are enough fish, of enough different ages, to fit `p` parameters."""
    different_ages = np.unique(ages).size
    if different_ages < p or ages.size < p + 2:
        raise InputError(
            f"a growth curve needs {p + 2} fish of {p} different ages, not {ages.size} of {different_ages}"
        )


def _deviance_of_straight_curve(search: GrowthSearch, best: BestPoint, variance: float, n: int) -> float:
    """Return twice the log-likelihood that is lost if the curve of `n` fish may not level off."""
    straight = search.best_straight_curve()
    extra_squares = max(straight.sum_of_squares - best.sum_of_squares, 0)
    return n * np.log1p(extra_squares / (variance * n))


def _linf_warning(deviance: float, times_longest: float) -> tuple[str, ...]:
    """Return a warning, with the reason, if the data do not identify Linf.

    `deviance` is that of a curve that does not level off. `times_longest` is Linf over the greatest length.
    """
    if deviance < CRITICAL_DEVIANCE:
        reason = "a curve that never levels off fits about as well"
    elif times_longest > FAR_BEYOND:
        reason = f"it is extrapolated to {times_longest:.1f} times the longest fish"
    else:
        return ()
    return (f"Linf is not identified: {reason}; add older fish, or fix Linf",)


def _standard_errors(
    search: GrowthSearch, parameters: dict[str, float], free_parameters: list[str], variance: float
) -> dict[str, float]:
    """Return the linearised model's standard error of each free parameter, under a name such as `r_se`."""
    derivatives = _log_length_derivatives(search.model, search.ages, parameters)
    jacobian = np.array([derivatives[name] for name in free_parameters]) * np.sqrt(search.counts)
    scale = np.abs(jacobian).max(axis=1)  # so that units do not decide the rank
    pseudo_inverse = np.linalg.pinv(jacobian / scale[:, None])
    errors_per_sd = np.linalg.norm(pseudo_inverse, axis=0) / scale
    errors = np.sqrt(variance) * errors_per_sd
    return {f"{name}_se": error for name, error in zip(free_parameters, errors, strict=True)}


def _log_length_derivatives(model: str, t: Floats, parameters: dict[str, float]) -> dict[str, Floats]:
    """Return the derivative of log length with respect to each parameter, at the ages `t`."""
    r = parameters["r"]
    derivatives = {"linf": np.full_like(t, 1 / parameters["linf"])}
    if model == "gompertz":
        k = parameters["k"]
        log_gap = r / k * np.exp(-k * t)  # ln(Linf / L)
        derivatives["r"] = -log_gap / r
        derivatives["k"] = log_gap * (t + 1 / k)
    else:
        time_growing = t - parameters["t0"]
        relative_gap = 1 / np.expm1(r * time_growing)  # (Linf - L) / L
        derivatives["r"] = time_growing * relative_gap
        derivatives["t0"] = -r * relative_gap
    return derivatives
