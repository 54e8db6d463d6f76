"""Fitting a stock-recruitment curve to a stock, or to a batch of simulated ones."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from fishref.arrays import Estimate, Floats, Ints, estimate
from fishref.errors import InputError, choose
from fishref.recruitment.curves import Curve
from fishref.recruitment.least_squares import SOLVERS
from fishref.results import Result, flagged
from fishref.stock import Stock, span

FEWEST_PAIRS = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RecruitmentFit(Result):
    """A curve fitted by least squares on ln R, and so the median of recruitment.

    `sigma` is the maximum-likelihood SD of the log residuals, sqrt(RSS / n). `on_bound` is true where the
    optimum is a limiting case of the curve. `ssb` and `recruits` are the fitted pairs, and `years` their
    years of spawning.
    """

    quantities: ClassVar = ("a", "b", "sigma")
    curve: Curve
    sigma: Estimate
    on_bound: Estimate
    density_dependent: Estimate
    ssb: Floats
    recruits: Floats
    years: Ints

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

    def predict(self, ssb: Estimate) -> Estimate:
        """Recruits at each `ssb`; for a batch, of shape (replicate, ssb)."""
        curve = self.curve[..., None] if np.ndim(self.a) else self.curve
        return curve.recruits(np.asarray(ssb, dtype=float))

    @property
    def residuals(self) -> Floats:
        """ln(R / curve) of each pair."""
        return np.log(self.recruits / self.predict(self.ssb))

    def refit(self, ssb: Floats, recruits: Floats) -> "RecruitmentFit":
        """The same model fitted to other positive (..., pair) arrays."""
        return fit_pairs(ssb, recruits, self.model)


def recruitment_pairs(stock: Stock) -> pd.DataFrame:
    """`ssb` and the `recruitment` it gave `stock.lag` years later, by year of spawning."""
    summary = stock.summary()
    if absent := [name for name in ("ssb", "recruitment") if name not in summary]:
        raise InputError(f"a stock-recruitment fit needs {' and '.join(absent)}, which {stock.name} lacks")
    pairs = summary[["ssb"]].assign(recruitment=summary["recruitment"].shift(-stock.lag))
    return pairs.iloc[: max(len(pairs) - stock.lag, 0)]


def fit_recruitment(
    stock: Stock, model: str = "ricker", years: tuple[int, int] | None = None
) -> RecruitmentFit:
    """Fit "ricker", R = a S exp(-b S), or "beverton-holt", R = a S / (b + S), by least squares on ln R.

    Recruits pair with the SSB of `stock.lag` years before. `years` (first, last) cuts the stock first.
    """
    choose("recruitment model", model, SOLVERS)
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
    fit = fit_pairs(ssb, recruits, model)
    left_out = ", ".join(map(str, pairs.index[~usable]))
    notes = flagged({f"left out for a missing or zero SSB or recruitment: {left_out}": bool(left_out)})
    return replace(fit, years=estimate(pairs.index[usable]), warnings=fit.warnings + notes)


def fit_pairs(ssb: Floats, recruits: Floats, model: str, **options: bool) -> RecruitmentFit:
    """Fit positive (..., pair) arrays, each replicate on its own."""
    rows = ssb.reshape(-1, ssb.shape[-1]), recruits.reshape(-1, ssb.shape[-1])
    curve, proportional, flat = SOLVERS[model](*rows, **options)
    residuals = np.log(rows[1] / curve[:, None].recruits(rows[0]))

    def shaped(values: Estimate) -> Estimate:
        return estimate(values.reshape(ssb.shape[:-1]))

    return RecruitmentFit(
        curve=type(curve)(*map(shaped, vars(curve).values())),
        sigma=shaped(np.sqrt(np.mean(residuals**2, axis=-1))),
        on_bound=shaped(proportional | flat),
        density_dependent=shaped(~proportional),
        ssb=estimate(ssb),
        recruits=estimate(recruits),
        years=np.arange(ssb.shape[-1]),
        warnings=flagged(
            {
                "no density dependence: recruits per spawner do not fall as SSB rises": shaped(proportional),
                "b is on its bound: recruitment does not rise with SSB in these data": shaped(flat),
            }
        ),
    )
