"""Which covariate, at which lag, follows the residuals of a production fit.

A candidate is one variable at one lag. A surrogate is a random series with the same spectrum as a variable,
and so with the same autocorrelation, but with no effect on the stock.
"""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from fishref.core.arrays import Floats
from fishref.errors import InputError

FEWEST_YEARS = 10
SURROGATES = 4999


def lagged(covariates: pd.DataFrame, lags: Mapping[str, Sequence[int]], years: pd.Index) -> pd.DataFrame:
    """Return X(t - lag) by year t, with a column for each (variable, lag). It is NaN where X is not known."""
    columns = {}
    for name in lags:
        for lag in lags[name]:
            columns[name, lag] = covariates[name].reindex(years - lag).to_numpy(float)
    return pd.DataFrame(columns, years).rename_axis(columns=["variable", "lag"])


def common_years(candidates: pd.DataFrame) -> pd.DataFrame:
    """Cut the lagged covariates to the years that all of them cover, so that they can be compared."""
    covered = candidates.index[np.isfinite(candidates).all(axis=1)]
    if covered.size < FEWEST_YEARS:
        raise InputError(
            f"the covariates, at every lag tried, cover {covered.size} of the fitted years "
            f"{candidates.index[0]}-{candidates.index[-1]}; {FEWEST_YEARS} are needed"
        )
    first, last = covered[0], covered[-1]
    candidates = candidates.loc[first:last]
    for name, lag in list(candidates.columns):
        values = candidates[name, lag]
        gaps = values.index[~np.isfinite(values)]
        if gaps.size:
            raise InputError(f"covariate {name} has no value in {gaps[0] - lag}")
        if values.nunique() == 1:
            raise InputError(f"covariate {name} does not vary in {first - lag}-{last - lag}")
    return candidates


def correlations(residuals: Floats, candidates: Floats) -> Floats:
    """Return Pearson's correlation of the residuals with each of the (..., year) candidates."""
    x = candidates - candidates.mean(axis=-1, keepdims=True)
    y = residuals - residuals.mean(axis=-1, keepdims=True)
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))


def surrogates(series: Floats, phases: Floats) -> Floats:
    """Return (surrogate, year) series with the spectrum of `series`.

    Each has the Fourier terms of `series`, turned by a row of the (surrogate, frequency) random `phases`.
    """
    terms = np.fft.rfft(series)
    turns = np.exp(1j * phases[:, : terms.size])
    if series.size % 2 == 0:  # the highest frequency has a sign, but no phase
        turns[:, -1] = np.sign(turns[:, -1].real)
    return np.fft.irfft(terms * turns, series.size)


def surrogate_p_value(
    residuals: Floats,
    searched: Sequence[Floats],
    observed_score: float,
    together: bool,
    rng: np.random.Generator,
    count: int = SURROGATES,
) -> float:
    """Return how often the same search does at least as well on covariates that have no effect.

    A search's score is the best squared correlation with the residuals or, if the variables are used
    `together`, the sum of each one's best. `observed_score` is that of the real covariates. Each `searched`
    series spans the years of `residuals` at all its lags.

    The surrogates keep each series' spectrum (Ebisuzaki 1997). They share their phases, which keeps the
    correlations between the series too.
    """
    longest = max(len(series) for series in searched)
    frequencies = longest // 2 + 1
    phases = rng.uniform(0, 2 * np.pi, (count, frequencies))
    best_by_variable = []
    for series in searched:
        at_every_lag = sliding_window_view(surrogates(series, phases), residuals.size, axis=-1)
        squared_correlations = np.square(correlations(residuals, at_every_lag))  # (surrogate, lag)
        best_by_variable.append(squared_correlations.max(axis=-1))
    scores = np.sum(best_by_variable, axis=0) if together else np.max(best_by_variable, axis=0)
    # Written as "not worse", so that a score of NaN counts against the real covariates.
    at_least_as_good = np.count_nonzero(~(scores < observed_score))
    return (1 + at_least_as_good) / (1 + count)


def by_correlation(residuals: Floats, candidates: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Return a table of each candidate's `correlation`, and a loss that is lowest for the strongest."""
    correlation = pd.Series(correlations(residuals, candidates.to_numpy().T), candidates.columns)
    loss = -correlation.abs().fillna(0)
    return correlation.to_frame("correlation"), loss


def by_ar_aic(residuals: Floats, candidates: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Return a table of each candidate's correlation and AIC, and that AIC as the loss.

    The AIC is that of an AR model of the residuals that has the candidate as a regressor. The AR order is
    the last lag whose partial autocorrelation reaches 1.96 / sqrt(n), up to n / 4.
    """
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.stattools import pacf

    partial_autocorrelation = pacf(residuals, residuals.size // 4, method="ywm")
    significant = np.abs(partial_autocorrelation) >= 1.96 / np.sqrt(residuals.size)
    order = int(np.flatnonzero(significant)[-1])

    def aic(regressor: pd.Series | None) -> float:
        standardised = None
        if regressor is not None:
            standardised = ((regressor - regressor.mean()) / regressor.std()).to_numpy()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about starting values
            model = ARIMA(residuals, standardised, order=(order, 0, 0), trend="c")
            return float(model.fit(method_kwargs={"maxiter": 500}, cov_type="none").aic)

    table, _ = by_correlation(residuals, candidates)
    table = table.assign(ar_order=order, aic=candidates.apply(aic), aic_without=aic(None))
    return table, table["aic"]


SELECTIONS = {"correlation": by_correlation, "ar-aic": by_ar_aic}
