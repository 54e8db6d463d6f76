"""Blim from the pairs of stock and recruitment, by ICES's stock types or by the empirical rule."""

import numpy as np

from fishref.core.arrays import Floats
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


def empirical_blim(ssb: Floats, recruits: Floats) -> Floats:
    """Return the mean of the three lowest of (..., pair) `ssb` whose `recruits` are above their median."""
    median = np.median(recruits, axis=-1, keepdims=True)
    # Where most recruitments are one assumed value, too few lie strictly above it.
    good = np.where(
        (recruits > median).sum(axis=-1, keepdims=True) < 3, recruits >= median, recruits > median
    )
    return np.sort(np.where(good, ssb, np.inf), axis=-1)[..., :3].mean(axis=-1)


def blim_of_type(stock: Stock, stock_type: int | None) -> tuple[float, str]:
    """Return Blim, which is NaN for types 4 and 6, and how it came about. With no type it is empirical."""
    fit = fit_recruitment(stock, "segmented")
    if stock_type is None:
        return float(empirical_blim(fit.ssb, fit.recruits)), EMPIRICAL
    large = fit.recruits >= np.quantile(fit.recruits, LARGE_YEAR_CLASS)
    values = {1: fit.ssb[large].min(), 2: fit.b, 3: fit.ssb.max(), 5: lowest_ssb(stock)}
    return float(values.get(stock_type, np.nan)), f"{STOCK_TYPES[stock_type]} (stock type {stock_type})"


def lowest_ssb(stock: Stock) -> float:
    """Return Bloss, the lowest positive SSB."""
    ssb = stock.summary()["ssb"]
    return float(ssb[ssb > 0].min())
