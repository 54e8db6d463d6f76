"""Length at age, with lognormal error.

Both curves close the gap to their asymptote exponentially: von Bertalanffy's in length, and Gompertz's in log
length. The search uses that form, with the lengths at the first and last age as parameters (Schnute 1981).
Those are well fixed even when Linf is not, and no unit of length or age enters it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import chdtri

from fishref.core.arrays import Floats
from fishref.core.results import Result, flagged
from fishref.errors import InputError, choose, require_positive
from fishref.methods.biology.samples import measured, outlier_warning

PARAMETERS = {"von-bertalanffy": ("linf", "r", "t0"), "gompertz": ("linf", "r", "k")}
# The bend is the rate at which the gap closes, times the span of the ages.
LEAST_BEND, MOST_BEND = 0.02, 30.0
STARTING_BENDS = (0.3, 2.0, 10.0)
LEAST_RISE, MOST_RISE = 1e-6, 12.0  # in log length
TOLERANCES = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-13}
FAR_BEYOND = 1.5  # times the longest fish; a rule of thumb


def length_at_age(
    model: str, age: ArrayLike, linf: float, r: float, t0: float = np.nan, k: float = np.nan
) -> Floats:
    """Linf (1 - exp(-r (t - t0))) for von Bertalanffy, and Linf exp(-(r / k) exp(-k t)) for Gompertz."""
    t = np.asarray(age, dtype=float)
    return linf * (np.exp(-r / k * np.exp(-k * t)) if model == "gompertz" else -np.expm1(-r * (t - t0)))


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
        """The median length at each age."""
        return length_at_age(self.model, age, self.linf, self.r, self.t0, self.k)


class _Search(NamedTuple):
    """Mean log length at each distinct age, which with the `counts` is all that least squares needs.

    A point is (ln first length, ln of last over first length, ln bend), without the first if Linf is fixed.
    The rise is then measured up to Linf.
    """

    model: str
    ages: Floats
    counts: Floats
    means: Floats
    linf: float | None

    def curve(self, point: Floats) -> tuple[float, float, float]:
        """The asymptote, the gap to it at the first age, and the bend, on the model's own scale."""
        rise, bend = point[-2], np.exp(point[-1])
        first = point[0] if self.linf is None else np.log(self.linf) - rise
        if self.model != "gompertz":
            first, rise = np.exp(first), np.exp(first) * np.expm1(rise)
        gap = rise / -np.expm1(-bend) if self.linf is None else rise
        return first + gap, gap, bend

    def residuals(self, point: Floats) -> Floats:
        top, gap, bend = self.curve(point)
        fitted = top - gap * np.exp(-bend * (self.ages - self.ages[0]) / np.ptp(self.ages))
        return np.sqrt(self.counts) * (self.means - (fitted if self.model == "gompertz" else np.log(fitted)))

    def best(self, bends: tuple[float, ...], most_bend: float) -> tuple[float, Floats]:
        """The least sum of squares from each starting bend, and its point."""
        top = self.means.max() if self.linf is None else np.log(self.linf)
        size = 3 if self.linf is None else 2
        lower = np.array([self.means.min() - MOST_RISE, LEAST_RISE, np.log(LEAST_BEND)])[-size:]
        upper = np.array([self.means.max() + 1, MOST_RISE, np.log(most_bend)])[-size:]
        starts = [np.array([self.means[0], max(top - self.means[0], 0.1), np.log(b)])[-size:] for b in bends]
        found = [
            least_squares(self.residuals, start.clip(lower, upper), bounds=(lower, upper), **TOLERANCES)
            for start in starts
        ]
        winner = min(found, key=lambda result: result.cost)
        return 2 * winner.cost, winner.x

    def parameters(self, point: Floats) -> dict[str, float]:
        top, gap, bend = self.curve(point)
        rate, first = bend / np.ptp(self.ages), self.ages[0]
        with np.errstate(over="ignore"):
            if self.model == "gompertz":
                return {"linf": self.linf or np.exp(top), "r": rate * gap * np.exp(rate * first), "k": rate}
        return {"linf": self.linf or top, "r": rate, "t0": first + np.log(gap / top) / rate}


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

    Examples
    --------
    >>> age = np.arange(1, 11)
    >>> round(fishref.fit_growth(age, 80 * (1 - np.exp(-0.3 * age))).linf, 3)
    80.0
    """
    free = tuple(name for name in choose("growth model", model, PARAMETERS) if name != "linf" or linf is None)
    linf = None if linf is None else require_positive("linf", linf)
    (ages, lengths), left_out = measured(age=age, length=length)
    distinct, group, counts = np.unique(ages, return_inverse=True, return_counts=True)
    if distinct.size < len(free) or ages.size < len(free) + 2:
        raise InputError(
            f"a growth curve needs {len(free) + 2} fish of {len(free)} different ages, "
            f"not {ages.size} of {distinct.size}"
        )
    if linf is not None and not lengths.min() < linf < 1e4 * lengths.max():
        raise InputError(f"linf is {linf:g}, but lengths run from {lengths.min():g} to {lengths.max():g}")
    logs = np.log(lengths)
    search = _Search(model, distinct, counts.astype(float), np.bincount(group, logs) / counts, linf)
    misfit, point = search.best(STARTING_BENDS, MOST_BEND)
    if point[-2] < 100 * LEAST_RISE:
        raise InputError("length does not rise with age" + (" towards that linf" if linf else ""))
    values = search.parameters(point)
    if not np.isfinite(list(values.values())).all():
        raise InputError("the ages span too little of the fish's life to fix a curve")

    residuals = logs - np.log(length_at_age(model, ages, **values))
    variance = max(np.mean(residuals**2), 1e-24)
    on_bound = not 1.01 * LEAST_BEND < np.exp(point[-1]) < MOST_BEND / 1.01
    errors = {} if on_bound else _errors(search, values, free, variance * ages.size / (ages.size - len(free)))
    doubts: tuple[str, ...] = ()
    if linf is None:
        straight, _ = search.best((LEAST_BEND,), LEAST_BEND * 1.001)
        deviance = ages.size * np.log1p(max(straight - misfit, 0) / (variance * ages.size))
        doubts = _doubts(deviance, values["linf"] / lengths.max())
    bounded = "the fit is on a bound, so its parameters only describe the curve within the ages seen"
    return GrowthFit(
        model=model,
        **{name: float(value) for name, value in (values | errors).items()},
        sigma=float(np.sqrt(variance)),
        aic=float(ages.size * (np.log(2 * np.pi * variance) + 1) + 2 * (len(free) + 1)),
        n=ages.size,
        identified=not doubts,
        warnings=(*left_out, *doubts, *flagged({bounded: on_bound}), *outlier_warning(residuals)),
    )


def _doubts(deviance: float, beyond: float) -> tuple[str, ...]:
    """Why Linf is not identified, given the `deviance` of a curve with no bend and Linf / longest fish."""
    if deviance < chdtri(1, 0.05):
        reason = "a curve that never levels off fits about as well"
    elif beyond > FAR_BEYOND:
        reason = f"it is extrapolated to {beyond:.1f} times the longest fish"
    else:
        return ()
    return (f"Linf is not identified: {reason}; add older fish, or fix Linf",)


def _errors(
    search: _Search, values: dict[str, float], free: tuple[str, ...], variance: float
) -> dict[str, float]:
    """Standard errors, from the derivatives of log length with respect to the `free` parameters."""
    t, r = search.ages, values["r"]
    if search.model == "gompertz":
        k = values["k"]
        gap = r / k * np.exp(-k * t)
        slopes = {"r": -gap / r, "k": gap * (t + 1 / k)}
    else:
        odds = 1 / np.expm1(r * (t - values["t0"]))
        slopes = {"r": (t - values["t0"]) * odds, "t0": -r * odds}
    slopes["linf"] = np.full_like(t, 1 / values["linf"])
    jacobian = np.array([slopes[name] for name in free]) * np.sqrt(search.counts)
    scale = np.abs(jacobian).max(axis=1)  # so that units do not decide the rank
    spread = np.linalg.norm(np.linalg.pinv(jacobian / scale[:, None]), axis=0) / scale
    return {f"{name}_se": np.sqrt(variance) * value for name, value in zip(free, spread, strict=True)}
