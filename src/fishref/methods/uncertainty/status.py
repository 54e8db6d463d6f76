"""Draws of a stock's last F and SSB, in step with the draws of its reference points."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.methods.equilibrium.blim import empirical_blim
from fishref.methods.error_draws import ErrorDraws, evenly_spread
from fishref.methods.gaps import assessed_fbar
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.methods.uncertainty.at_age import AgeModel, pairs_with_error
from fishref.methods.uncertainty.models import Model
from fishref.stock import Stock


class Status(NamedTuple):
    """The last F and size of the stock, and their years.

    `draws` has each draw's `f` and `size`, and the multipliers of the assessed size and Fbar, `size_error`
    and `fbar_error`.
    """

    draws: pd.DataFrame
    f_year: int
    size_year: int


def status_draws(
    stock: Stock,
    model: Model,
    errors: ErrorDraws | None,
    data_set: Ints,
    sigma_ssb: float,
    rng: np.random.Generator,
) -> Status:
    """Draw the last F and size. Without `errors`, ln size has the SD `sigma_ssb`, and F the opposite."""
    summary = stock.summary()
    size = summary[model.basis].dropna()
    size_year = int(size.index[-1])
    if errors is None:
        size_error = np.exp(sigma_ssb * evenly_spread(rng.standard_normal(data_set.size)))
        fbar_error = 1 / size_error
    else:
        size_error = errors.ssb[data_set, size_year - stock.years[0]]
        fbar_error = errors.fbar[data_set]

    if isinstance(model, AgeModel):
        f = assessed_fbar(stock)
        f_error = fbar_error
    else:
        f = harvest_rates(size, summary["catch"])
        f_error = 1 / size_error
    draws = {
        "f": f.iloc[-1] * f_error,
        "size": size.iloc[-1] * size_error,
        "size_error": size_error,
        "fbar_error": fbar_error,
    }
    return Status(pd.DataFrame(draws), int(f.index[-1]), size_year)


def assumed_errors(sigma_ssb: float, draws: int) -> pd.DataFrame:
    """Return evenly spread lognormal multipliers of the last SSB and of Fbar, for a stock with no draws."""
    size_error = np.exp(sigma_ssb * evenly_spread(np.arange(draws, dtype=float)))
    return pd.DataFrame({"size_error": size_error, "fbar_error": 1 / size_error, "scale": 1.0, "data_set": 0})


def harvest_rates(biomass: pd.Series, catch: pd.Series) -> pd.Series:
    """Return the F of a production model by year: catch over the year's mean biomass."""
    # The last year has no biomass at its end, so its first stands for the mean.
    mean_biomass = biomass.rolling(2).mean().shift(-1).fillna(biomass)
    return (catch / mean_biomass).dropna()


def empirical_blims(
    stock: Stock, errors: ErrorDraws | None, curve_years: tuple[int, int] | None
) -> tuple[float, Floats]:
    """Return the empirical Blim, and its value in each data set. They are NaN for a stock without pairs."""
    try:
        pairs = usable_pairs(stock, curve_years)
    except InputError:
        return np.nan, np.full(1 if errors is None else len(errors.ssb), np.nan)
    blim = float(empirical_blim(pairs.ssb, pairs.recruits))
    by_data_set = empirical_blim(*pairs_with_error(stock, pairs, errors))
    # Noise alone would lower a minimum, so the values are centred on the assessed one.
    return blim, blim * by_data_set / np.median(by_data_set)
