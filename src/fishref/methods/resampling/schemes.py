"""Bootstraps of a series with a trend. They differ only in how they redraw what the trend leaves."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.methods.resampling.gam_ar import decompose
from fishref.methods.resampling.trend import FEWEST_YEARS, smoother

# Given a count and a Generator, (count, year) resamples of one series.
Resampler = Callable[[int, np.random.Generator], Floats]
_BURN_IN = 30


def moving_blocks(residuals: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Runs of n^(1/3) successive residuals, drawn with replacement and joined (Künsch's scheme)."""
    years = residuals.size
    length = round(years ** (1 / 3))
    starts = rng.integers(years - length + 1, size=(count, -(-years // length), 1))
    return residuals[(starts + np.arange(length)).reshape(count, -1)[:, :years]]


def yule_walker(residuals: Floats) -> Floats:
    """The coefficients of the Yule-Walker AR model with the lowest AIC, up to order min(10, n / 4)."""
    years = residuals.size
    covariance = np.correlate(residuals, residuals, "full")[years - 1 :]
    if not covariance[0]:
        return np.empty(0)
    # Levinson's recursion gives each order from the last, several times faster than solving each afresh.
    best = phi = np.empty(0)
    variance, lowest = covariance[0], years * np.log(covariance[0])
    for order in range(1, min(10, years // 4) + 1):
        reflection = (covariance[order] - phi @ covariance[order - 1 : 0 : -1]) / variance
        phi = np.concatenate([phi - reflection * phi[::-1], [reflection]])
        variance *= 1 - reflection**2
        if (aic := years * np.log(variance) + 2 * order) < lowest:
            best, lowest = phi, aic
    return best


def ar_sieve(residuals: Floats, count: int, rng: np.random.Generator) -> Floats:
    """New runs of a fitted AR model, driven by its own innovations drawn with replacement."""
    from scipy.signal import lfilter

    whitening = np.r_[1, -yule_walker(residuals - residuals.mean())]
    innovations = np.convolve(residuals, whitening, "valid")
    drawn = rng.choice(innovations - innovations.mean(), (count, _BURN_IN + residuals.size))
    return lfilter([1], whitening, drawn)[:, _BURN_IN:]


def _about_trend(redraw: Callable[..., Floats], series: Floats, engine: str, trend: str) -> list[Resampler]:
    if series.shape[-1] < FEWEST_YEARS:
        raise InputError(
            f"a bootstrap about a trend needs {FEWEST_YEARS} years; there are {series.shape[-1]}"
        )

    def resample(fitted: Floats, residuals: Floats, count: int, rng: np.random.Generator) -> Floats:
        return fitted + redraw(residuals, count, rng)

    return [
        partial(resample, fitted, row - fitted)
        for row, fitted in zip(series, smoother(trend, "batched")(series), strict=True)
    ]


# From (replicate, year) series, an engine and a trend, each makes a Resampler for every row.
SCHEMES: dict[str, Callable[[Floats, str, str], list[Resampler]]] = {
    "gam-ar": lambda *arguments: [part.resample for part in decompose(*arguments)],
    "ar-sieve": partial(_about_trend, ar_sieve),
    "moving-blocks": partial(_about_trend, moving_blocks),
}
