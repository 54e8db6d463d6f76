"""The biomass points of ICES's procedure: Blim, from the pairs of stock and recruitment, and Bpa."""

from typing import NamedTuple

import numpy as np

from fishref.assessment_error import USUAL_SIGMA
from fishref.core.arrays import Floats
from fishref.methods.conventions import ONE_IN_TWENTY
from fishref.methods.error_draws import stated_ssb_sd
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.stock import Stock

LARGE_YEAR_CLASS = 0.9  # the quantile of recruitment
STOCK_TYPES = {
    1: "the lowest SSB that gave a year class in the top tenth",
    2: "the break of the segmented curve",
    3: "the highest SSB, as recruitment rises throughout",
    4: "not defined, as recruitment rises when SSB falls",
    5: "the lowest SSB, as recruitment shows no trend",
    6: "not defined, as the range of SSB is too narrow to show a trend",
}
EMPIRICAL = "the mean of the three lowest SSBs that gave above-median recruitment"
AS_GIVEN = "as given"


class Step(NamedTuple):
    """A point's `value`, `how` it came about, and its Monte Carlo error `se`, which is 0 if it is exact."""

    value: float
    how: str
    se: float = 0.0


def empirical_blim(ssb: Floats, recruits: Floats) -> Floats:
    """Return the mean of the three lowest of (..., pair) `ssb` whose `recruits` are above their median."""
    median = np.median(recruits, axis=-1, keepdims=True)
    above_median = recruits > median
    # Where most recruitments are one assumed value, too few lie strictly above it.
    too_few = above_median.sum(axis=-1, keepdims=True) < 3
    good_recruitment = np.where(too_few, recruits >= median, above_median)
    candidates = np.sort(np.where(good_recruitment, ssb, np.inf), axis=-1)
    return candidates[..., :3].mean(axis=-1)


def blim_of_type(stock: Stock, stock_type: int | None, curve_years: tuple[int, int] | None = None) -> Step:
    """Return Blim from the pairs of `curve_years`. It is NaN for types 4 and 6, and empirical for no type."""
    fit = fit_recruitment(stock, "segmented", curve_years)
    if stock_type is None:
        return Step(float(empirical_blim(fit.ssb, fit.recruits)), EMPIRICAL)
    large_year_classes = fit.recruits >= np.quantile(fit.recruits, LARGE_YEAR_CLASS)
    blim_by_type = {
        1: fit.ssb[large_year_classes].min(),
        2: fit.b,
        3: fit.ssb.max(),
        5: lowest_ssb(stock, curve_years),
    }
    blim = blim_by_type.get(stock_type, np.nan)
    return Step(float(blim), f"{STOCK_TYPES[stock_type]} (stock type {stock_type})")


def default_sigma(stock: Stock) -> Step:
    """Return the SD of the last ln SSB: the latest that the assessment states, or else ICES's usual one."""
    stated = stated_ssb_sd(stock)
    if stated.empty:
        return Step(USUAL_SIGMA, "ICES's usual SD of ln SSB, as the file gives none")
    return Step(float(stated.iloc[-1]), f"the assessment's SD of ln SSB in {stated.index[-1]}")


def bpa_from(stock: Stock, blim: float, sigma_ssb: float, curve_years: tuple[int, int] | None = None) -> Step:
    """Return Bpa = Blim exp(1.645 sigma), or the lowest SSB for a stock with no Blim."""
    if np.isnan(blim):
        return Step(lowest_ssb(stock, curve_years), "the lowest SSB, as there is no Blim")
    return Step(float(blim * np.exp(ONE_IN_TWENTY * sigma_ssb)), f"Blim x exp({ONE_IN_TWENTY} sigma)")


def lowest_ssb(stock: Stock, years: tuple[int, int] | None = None) -> float:
    """Return Bloss, the lowest positive SSB in `years`, by default all."""
    if years is not None:
        stock = stock.between(*years)
    ssb = stock.summary()["ssb"]
    return float(ssb[ssb > 0].min())
