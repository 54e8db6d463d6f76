"""Fitting a stock-recruitment curve to a stock, or to a batch of simulated ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats, Ints, scalar_or_array
from fishref.core.compiled import over_replicates
from fishref.core.diagnostics import residual_tests
from fishref.core.results import Result, flagged
from fishref.errors import InputError, argument, choose, either_name, require_kind, require_positive
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.methods.recruitment.steepness import fit_at_steepness
from fishref.stock import Stock, require_stock

_BLOCK = 1024  # the replicates that one thread fits at a time
_SMALLEST_VARIANCE = 1e-30  # keeps the AICc of a perfect fit finite


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RecruitmentFit(Result):
    """A curve fitted with lognormal error. `central` says whether it is recruitment's median or its mean.

    `sigma` is the maximum-likelihood SD of the log residuals. `on_bound` is true where the optimum is a
    limiting case of the curve. `ssb` and `recruits` are the fitted pairs, spawned in `years`.
    """

    curve: Curve
    central: str
    sigma: Estimate
    on_bound: Estimate
    density_dependent: Estimate
    ssb: Floats
    recruits: Floats
    years: Ints
    constraints: Mapping[str, Any]

    @property
    def quantities(self) -> tuple[str, ...]:  # type: ignore[override]
        """Name the estimates: the curve's parameters, sigma and AICc."""
        return (*self.curve.parameter_names(), "sigma", "aicc")

    @property
    def model(self) -> str:
        """Return the curve's name."""
        return self.curve.name

    @property
    def a(self) -> Estimate:
        """Return the parameter that sets the curve's scale."""
        return self.curve.a

    @property
    def b(self) -> Estimate:
        """Return the parameter that sets the curve's density dependence."""
        return self.curve.b

    @property
    def c(self) -> Estimate:
        """Return the power of SSB in the generalised Beverton-Holt curve, or 1 for any other curve."""
        return getattr(self.curve, "c", 1.0)

    @property
    def free_parameters(self) -> int:
        """Count the curve's estimated parameters. A fixed break point or steepness takes one away."""
        fixed = [name for name in ("break_point", "steepness") if name in self.constraints]
        return len(self.curve.parameter_names()) - len(fixed)

    @property
    def median(self) -> Curve:
        """Return the median curve, which is the mean curve times exp(-sigma^2 / 2)."""
        if self.central == "mean":
            return self.curve.scaled(np.exp(-(self.sigma**2) / 2))
        return self.curve

    @property
    def residuals(self) -> Floats:
        """Return ln(R / median curve) for each pair, as a (..., pair) array."""
        return np.log(self.recruits / self.median[..., None].recruits(self.ssb))

    @property
    def aicc(self) -> Estimate:
        """Return AICc = -2 ln L + 2 k n / (n - k - 1), which is infinite if there are too few pairs.

        L is the normal likelihood of ln R, n counts the pairs, and k the estimated parameters with sigma.
        """
        n = self.ssb.shape[-1]
        k = self.free_parameters + 1
        variance = np.maximum(np.square(self.sigma), _SMALLEST_VARIANCE)
        sum_of_squares = np.square(self.residuals).sum(axis=-1)
        deviance = n * np.log(2 * np.pi * variance) + sum_of_squares / variance
        penalty = 2 * k * n / (n - k - 1) if n > k + 1 else np.inf
        return scalar_or_array(deviance + penalty)

    def predict(self, ssb: Estimate) -> Estimate:
        """Return the recruits at each `ssb`. For a batch of fits, the shape is (replicate, ssb)."""
        is_batch = np.ndim(self.a) > 0
        curve = self.curve[..., None] if is_batch else self.curve
        return curve.recruits(np.asarray(ssb, dtype=float))

    def refit(self, ssb: Floats, recruits: Floats) -> "RecruitmentFit":
        """Fit the same model, under the same constraints, to other positive (..., pair) arrays."""
        return fit_pairs(ssb, recruits, self.model, self.central, **self.constraints)


def require_fit(fit: RecruitmentFit) -> None:
    """Check that an analysis was given a fitted curve, and not its name or another kind of fit."""
    require_kind("fit", fit, RecruitmentFit, "fit_recruitment")


def curve_line(fit: RecruitmentFit) -> pd.DataFrame:
    """Return a single fit's `recruitment` at evenly spaced `ssb`, to a little beyond the pairs."""
    ssb = np.linspace(0, 1.1 * fit.ssb.max(), 201)
    return pd.DataFrame({"ssb": ssb, "recruitment": fit.predict(ssb)})


def fit_recruitment(
    stock: Stock,
    model: str = "ricker",
    years: tuple[int, int] | None = None,
    *,
    central: str = "median",
    break_point: float | None = None,
    steepness: float | None = None,
    spr0: float | None = None,
    curve_years: tuple[int, int] | None = None,
) -> RecruitmentFit:
    """Fit a stock-recruitment curve by least squares on ln R.

    Recruits are paired with the SSB of `stock.lag` years before. Those of the years in
    `stock.unfitted_recruitment`, and those after the last catch, are left out.

    Parameters
    ----------
    stock : Stock
        It needs SSB and recruitment in at least five years.
    model : str
        "ricker", a S exp(-b S); "beverton-holt", a S / (b + S); "segmented", a min(S, b);
        "generalised-beverton-holt", a S^c / (b^c + S^c); or "cushing", a S^b.
    years, curve_years : tuple of int, optional
        Two names for the first and last year to fit.
    central : {"median", "mean"}
        The mean curve is the median one times exp(sigma^2 / 2).
    break_point : float, optional
        Fixes the break of a segmented curve, for example at Blim.
    steepness : float, optional
        Fixes the share of virgin recruitment that a fifth of virgin SSB gives.
    spr0 : float, optional
        Unfished SSB per recruit, for `steepness`. By default it comes from the last three years.

    Returns
    -------
    RecruitmentFit
        The global optimum.

    Examples
    --------
    >>> print(f"{fishref.fit_recruitment(stock, 'beverton-holt').b:.0f}")
    1525
    """
    require_stock(stock)
    choose("recruitment model", model, CURVES)
    choose("central value", central, dict.fromkeys(["median", "mean"]))
    constraints = _checked_constraints(stock, model, break_point, steepness, spr0)

    years = either_name(curve_years=curve_years, years=years)
    pairs = usable_pairs(stock, years)

    fit = fit_pairs(pairs.ssb, pairs.recruits, model, central, **constraints)
    warnings = fit.warnings
    if pairs.unusable_years.size:
        years_left_out = ", ".join(map(str, pairs.unusable_years))
        warnings += (f"left out for a missing or zero SSB or recruitment: {years_left_out}",)
    return replace(fit, years=scalar_or_array(pairs.years), warnings=warnings)


def _checked_constraints(
    stock: Stock, model: str, break_point: float | None, steepness: float | None, spr0: float | None
) -> dict[str, float]:
    """Check what the user has fixed, and return it as keyword arguments for `fit_pairs`."""
    if break_point is not None:
        if model != "segmented" or steepness is not None:
            raise InputError(
                argument("break_point"), " applies only to a segmented curve whose steepness is free"
            )
        return {"break_point": require_positive("break_point", break_point)}
    if steepness is not None:
        if spr0 is None:
            spr0, _ = yearly_schedules(stock).mean().per_recruit(0.0)
        return {
            "steepness": require_positive("steepness", steepness),
            "spr0": require_positive("spr0", spr0),
        }
    return {}


def fit_pairs(
    ssb: Floats, recruits: Floats, model: str, central: str = "median", **constraints: Any
) -> RecruitmentFit:
    """Fit a curve to positive (..., pair) arrays of SSB and recruits, each replicate on its own."""
    batch_shape = ssb.shape[:-1]
    pair_count = ssb.shape[-1]
    ssb_rows = np.ascontiguousarray(ssb, float).reshape(-1, pair_count)
    recruit_rows = np.ascontiguousarray(recruits, float).reshape(-1, pair_count)

    fit_block = partial(_fit_rows, model, central, constraints)
    columns = over_replicates(fit_block, ssb_rows, recruit_rows, block=_BLOCK)
    fitted = {name: values.reshape(batch_shape) for name, values in columns.items()}

    curve_class = CURVES[model]
    parameters = [scalar_or_array(fitted[name]) for name in curve_class.parameter_names()]
    limiting_cases = {
        "no density dependence: recruits per spawner do not fall as SSB rises": fitted["proportional"],
        "b is on its bound: recruitment does not rise with SSB in these data": fitted["flat"],
        "b or c is on a bound: the data do not fix all three parameters": fitted["extreme"],
    }
    on_bound = np.any(list(limiting_cases.values()), axis=0)
    return RecruitmentFit(
        curve=curve_class(*parameters),
        central=central,
        sigma=scalar_or_array(fitted["sigma"]),
        on_bound=scalar_or_array(on_bound),
        density_dependent=scalar_or_array(~fitted["proportional"]),
        ssb=scalar_or_array(ssb),
        recruits=scalar_or_array(recruits),
        years=np.arange(pair_count),
        constraints=constraints,
        warnings=flagged(limiting_cases),
    )


def _fit_rows(
    model: str, central: str, constraints: Mapping[str, Any], ssb: Floats, recruits: Floats
) -> dict[str, np.ndarray]:
    """Fit each row of (replicate, pair) arrays.

    The result holds the curve's parameters, the flags of `Optimum` and sigma, each as a (replicate,) array.
    """
    if "steepness" in constraints:
        optimum, sigma = fit_at_steepness(ssb, recruits, model, mean=central == "mean", **constraints)
        curve = optimum.curve
    else:
        optimum = CURVES[model].fit(ssb, recruits, **constraints)
        curve = optimum.curve
        residuals = np.log(recruits / curve[:, None].recruits(ssb))
        sigma = residuals.std(axis=-1)
        if central == "mean":
            curve = curve.scaled(np.exp(sigma**2 / 2))

    columns = {
        **vars(curve),
        "proportional": optimum.proportional,
        "flat": optimum.flat,
        "extreme": optimum.extreme,
        "sigma": sigma,
    }
    return {name: np.broadcast_to(values, len(ssb)) for name, values in columns.items()}


def compare_recruitment(fits: Sequence[RecruitmentFit]) -> pd.DataFrame:
    """Rank fits to the same stock and recruitment by AICc.

    Parameters
    ----------
    fits : sequence of RecruitmentFit
        Single fits, not batches.

    Returns
    -------
    DataFrame
        By model, best first: `sigma`, `aicc`, its `delta` and Akaike `weight`, and the p-values of tests of
        the residuals for autocorrelation, trend and normality.

    Examples
    --------
    >>> fits = [fishref.fit_recruitment(stock, model) for model in ("ricker", "beverton-holt")]
    >>> fishref.compare_recruitment(fits).index[0]
    'beverton-holt'
    """
    if not fits or not all(_is_comparable(fit, fits[0]) for fit in fits):
        raise InputError("AICc compares only single fits to the same pairs of stock and recruitment")

    table = pd.DataFrame([{"model": fit.model, "sigma": fit.sigma, "aicc": fit.aicc} for fit in fits])
    # With too few pairs every AICc is infinite, and the fits tie.
    table["delta"] = (table["aicc"] - table["aicc"].min()).fillna(0.0)
    relative_likelihood = np.exp(-table["delta"] / 2)
    table["weight"] = relative_likelihood / relative_likelihood.sum()

    p_values = [residual_tests(fit.residuals)["p_value"].add_prefix("p_") for fit in fits]
    table = table.join(pd.DataFrame(p_values, index=table.index))
    return table.sort_values("aicc", kind="stable").set_index("model")


def _is_comparable(fit: RecruitmentFit, first_fit: RecruitmentFit) -> bool:
    """Return whether `fit` is a single fit to the same recruits as `first_fit`."""
    is_batch = fit.ssb.ndim > 1
    return not is_batch and np.array_equal(fit.recruits, first_fit.recruits)
