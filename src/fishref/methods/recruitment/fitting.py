"""Fitting a stock-recruitment curve to a stock, or to a batch of simulated ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats, Ints, estimate
from fishref.core.compiled import over_replicates
from fishref.core.diagnostics import residual_tests
from fishref.core.results import Result, flagged
from fishref.errors import InputError, choose, require_kind, require_positive
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.steepness import fit_at_steepness
from fishref.stock import Stock, require_stock, span

FEWEST_PAIRS = 5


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
        """The curve's parameters, sigma and AICc."""
        return (*vars(self.curve), "sigma", "aicc")

    @property
    def model(self) -> str:
        """The curve's name."""
        return self.curve.name

    @property
    def a(self) -> Estimate:
        """The curve's scale."""
        return self.curve.a

    @property
    def b(self) -> Estimate:
        """The curve's density dependence."""
        return self.curve.b

    @property
    def c(self) -> Estimate:
        """The power of SSB in a small stock's recruitment: 1, except in the generalised Beverton-Holt."""
        return getattr(self.curve, "c", 1.0)

    @property
    def free_parameters(self) -> int:
        """How many of the curve's parameters were estimated."""
        return len(vars(self.curve)) - len({"break_point", "steepness"} & self.constraints.keys())

    @property
    def median(self) -> Curve:
        """The median curve, which is the mean times exp(-sigma^2 / 2)."""
        return self.curve.scaled(np.exp(-(self.sigma**2) / 2)) if self.central == "mean" else self.curve

    @property
    def residuals(self) -> Floats:
        """ln(R / median curve) of each pair."""
        return np.log(self.recruits / self.median[..., None].recruits(self.ssb))

    @property
    def aicc(self) -> Estimate:
        """-2 ln L + 2 k n / (n - k - 1), for the normal likelihood of ln R; k counts sigma too."""
        n, k = self.ssb.shape[-1], self.free_parameters + 1
        variance = np.maximum(np.square(self.sigma), 1e-30)
        deviance = n * np.log(2 * np.pi * variance) + np.square(self.residuals).sum(axis=-1) / variance
        return estimate(deviance + (2 * k * n / (n - k - 1) if n > k + 1 else np.inf))

    def predict(self, ssb: Estimate) -> Estimate:
        """Recruits at each `ssb`; for a batch, of shape (replicate, ssb)."""
        curve = self.curve[..., None] if np.ndim(self.a) else self.curve
        return curve.recruits(np.asarray(ssb, dtype=float))

    def refit(self, ssb: Floats, recruits: Floats) -> "RecruitmentFit":
        """The same model, under the same constraints, fitted to other positive (..., pair) arrays."""
        return fit_pairs(ssb, recruits, self.model, self.central, **self.constraints)


def require_fit(fit: RecruitmentFit) -> None:
    """Check that an analysis was given a fitted curve, and not its name or another kind of fit."""
    require_kind("fit", fit, RecruitmentFit, "fit_recruitment")


def recruitment_pairs(stock: Stock) -> pd.DataFrame:
    """`ssb` and the `recruitment` it gave `stock.lag` years later, by year of spawning."""
    summary = stock.summary()
    if absent := [name for name in ("ssb", "recruitment") if name not in summary]:
        raise InputError(f"a stock-recruitment fit needs {' and '.join(absent)}, which {stock.name} lacks")
    pairs = summary[["ssb"]].assign(recruitment=summary["recruitment"].shift(-stock.lag))
    return pairs.iloc[: max(len(pairs) - stock.lag, 0)]


def fit_recruitment(
    stock: Stock,
    model: str = "ricker",
    years: tuple[int, int] | None = None,
    *,
    central: str = "median",
    break_point: float | None = None,
    steepness: float | None = None,
    spr0: float | None = None,
) -> RecruitmentFit:
    """Fit a stock-recruitment curve by least squares on ln R.

    Recruits are paired with the SSB of `stock.lag` years before.

    Parameters
    ----------
    stock : Stock
        It needs SSB and recruitment in at least five years.
    model : str
        "ricker", a S exp(-b S); "beverton-holt", a S / (b + S); "segmented", a min(S, b);
        "generalised-beverton-holt", a S^c / (b^c + S^c); or "cushing", a S^b.
    years : tuple of int, optional
        The first and last year to use.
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
    constraints = {}
    if break_point is not None:
        if model != "segmented" or steepness is not None:
            raise InputError("break_point applies only to a segmented curve whose steepness is free")
        constraints["break_point"] = require_positive("break_point", break_point)
    if steepness is not None:
        spr0 = yearly_schedules(stock).mean().per_recruit(0.0)[0] if spr0 is None else spr0
        constraints = {
            "steepness": require_positive("steepness", steepness),
            "spr0": require_positive("spr0", spr0),
        }
    pairs = recruitment_pairs(stock if years is None else stock.between(*span("years", years)))
    usable = (pairs > 0).all(axis=1)
    if usable.sum() < FEWEST_PAIRS:
        raise InputError(
            f"a stock-recruitment fit needs {FEWEST_PAIRS} years with positive SSB and recruitment; "
            f"{stock.name} has {usable.sum()}"
        )
    ssb, recruits = pairs[usable].to_numpy().T
    if np.ptp(ssb) == 0:
        raise InputError(f"the SSB of {stock.name} never changes, so it cannot trace a curve")
    fit = fit_pairs(ssb, recruits, model, central, **constraints)
    left_out = ", ".join(map(str, pairs.index[~usable]))
    notes = flagged({f"left out for a missing or zero SSB or recruitment: {left_out}": bool(left_out)})
    return replace(fit, years=estimate(pairs.index[usable]), warnings=fit.warnings + notes)


def fit_pairs(
    ssb: Floats, recruits: Floats, model: str, central: str = "median", **constraints: Any
) -> RecruitmentFit:
    """Fit positive (..., pair) arrays, each replicate on its own."""
    rows = (np.ascontiguousarray(array, float).reshape(-1, ssb.shape[-1]) for array in (ssb, recruits))
    columns = over_replicates(partial(_fit_rows, model, central, constraints), *rows, block=1024)
    found = {name: values.reshape(ssb.shape[:-1]) for name, values in columns.items()}
    limits = {
        "no density dependence: recruits per spawner do not fall as SSB rises": found["proportional"],
        "b is on its bound: recruitment does not rise with SSB in these data": found["flat"],
        "b or c is on a bound: the data do not fix all three parameters": found["extreme"],
    }
    return RecruitmentFit(
        curve=CURVES[model](*(estimate(found[name]) for name in CURVES[model].__match_args__)),
        central=central,
        sigma=estimate(found["sigma"]),
        on_bound=estimate(np.any(list(limits.values()), axis=0)),
        density_dependent=estimate(~found["proportional"]),
        ssb=estimate(ssb),
        recruits=estimate(recruits),
        years=np.arange(ssb.shape[-1]),
        constraints=constraints,
        warnings=flagged(limits),
    )


def _fit_rows(
    model: str, central: str, constraints: Mapping[str, Any], ssb: Floats, recruits: Floats
) -> dict[str, np.ndarray]:
    """The curve's parameters, sigma and the flags of `Optimum`, each with one value a replicate."""
    if "steepness" in constraints:
        best, sigma = fit_at_steepness(ssb, recruits, model, mean=central == "mean", **constraints)
        curve = best.curve
    else:
        best = CURVES[model].fit(ssb, recruits, **constraints)
        sigma = np.log(recruits / best.curve[:, None].recruits(ssb)).std(axis=-1)
        curve = best.curve.scaled(np.exp(sigma**2 / 2)) if central == "mean" else best.curve
    flags = {"proportional": best.proportional, "flat": best.flat, "extreme": best.extreme}
    columns = {**vars(curve), **flags, "sigma": sigma}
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
    if not fits or any(
        fit.ssb.ndim > 1 or not np.array_equal(fit.recruits, fits[0].recruits) for fit in fits
    ):
        raise InputError("AICc compares only single fits to the same pairs of stock and recruitment")
    table = pd.DataFrame([{"model": fit.model, "sigma": fit.sigma, "aicc": fit.aicc} for fit in fits])
    # With too few pairs every AICc is infinite, and the fits tie.
    table["delta"] = (table["aicc"] - table["aicc"].min()).fillna(0.0)
    table["weight"] = np.exp(-table["delta"] / 2) / np.exp(-table["delta"] / 2).sum()
    tests = pd.DataFrame(
        [residual_tests(fit.residuals)["p_value"].add_prefix("p_") for fit in fits], table.index
    )
    return table.join(tests).sort_values("aicc", kind="stable").set_index("model")
