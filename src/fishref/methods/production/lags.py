"""Which covariate, at which lag, follows the residuals of a production fit."""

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
    """X(t - lag) by year t, with a column for each (variable, lag); NaN where it is not known."""
    columns = {
        (name, lag): covariates[name].reindex(years - lag).to_numpy(float)
        for name in lags
        for lag in lags[name]
    }
    return pd.DataFrame(columns, years).rename_axis(columns=["variable", "lag"])


def common_years(candidates: pd.DataFrame) -> pd.DataFrame:
    """Cut the lagged covariates to the years that all of them cover, so that they can be compared."""
    known = candidates.index[np.isfinite(candidates).all(axis=1)]
    if known.size < FEWEST_YEARS:
        raise InputError(
            f"the covariates, at every lag tried, cover {known.size} of the fitted years "
            f"{candidates.index[0]}-{candidates.index[-1]}; {FEWEST_YEARS} are needed"
        )
    candidates = candidates.loc[known[0] : known[-1]]
    for name, lag in list(candidates.columns):
        values = candidates[name, lag]
        if (gaps := values.index[~np.isfinite(values)]).size:
            raise InputError(f"covariate {name} has no value in {gaps[0] - lag}")
        if values.nunique() == 1:
            raise InputError(f"covariate {name} does not vary in {known[0] - lag}-{known[-1] - lag}")
    return candidates


def correlations(residuals: Floats, candidates: Floats) -> Floats:
    """Pearson's correlation of the residuals with each of the (..., year) candidates."""
    x, y = (values - values.mean(axis=-1, keepdims=True) for values in (candidates, residuals))
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))


def surrogates(series: Floats, phases: Floats) -> Floats:
    """(surrogate, year) series with the spectrum of `series`, its Fourier terms turned by random `phases`."""
    terms = np.fft.rfft(series)
    turns = np.exp(1j * phases[:, : terms.size])
    if series.size % 2 == 0:  # the highest frequency has a sign, but no phase
        turns[:, -1] = np.sign(turns[:, -1].real)
    return np.fft.irfft(terms * turns, series.size)


def surrogate_p_value(
    residuals: Floats,
    searched: Sequence[Floats],
    found: float,
    together: bool,
    rng: np.random.Generator,
    count: int = SURROGATES,
) -> float:
    """How often the same search does at least as well on covariates that have no effect.

    Each `searched` series spans the years of `residuals` at all its lags. The score, `found` for the real
    covariates, is the best squared correlation or, if they are used `together`, the sum of each one's best.
    Surrogates keep each spectrum (Ebisuzaki 1997), and share their phases to keep the cross-correlations.
    """
    phases = rng.uniform(0, 2 * np.pi, (count, max(map(len, searched)) // 2 + 1))
    lagged_surrogates = (
        sliding_window_view(surrogates(each, phases), residuals.size, axis=-1) for each in searched
    )
    best = np.array([np.square(correlations(residuals, each)).max(axis=-1) for each in lagged_surrogates])
    scores = best.sum(axis=0) if together else best.max(axis=0)
    return (1 + np.count_nonzero(~(scores < found))) / (1 + count)


def by_correlation(residuals: Floats, candidates: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Each candidate's `correlation`, and a loss that is lowest for the strongest."""
    found = pd.Series(correlations(residuals, candidates.to_numpy().T), candidates.columns)
    return found.to_frame("correlation"), -found.abs().fillna(0)


def by_ar_aic(residuals: Floats, candidates: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Return each candidate's correlation and the AIC of an AR model that has it as a regressor.

    The AR order is the last lag whose partial autocorrelation reaches 1.96 / sqrt(n), up to n / 4.
    """
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.stattools import pacf

    partial = pacf(residuals, residuals.size // 4, method="ywm")
    order = int(np.flatnonzero(np.abs(partial) >= 1.96 / np.sqrt(residuals.size))[-1])

    def aic(regressor: pd.Series | None) -> float:
        scaled = None if regressor is None else ((regressor - regressor.mean()) / regressor.std()).to_numpy()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about starting values
            model = ARIMA(residuals, scaled, order=(order, 0, 0), trend="c")
            return float(model.fit(method_kwargs={"maxiter": 500}, cov_type="none").aic)

    table = by_correlation(residuals, candidates)[0]
    table = table.assign(ar_order=order, aic=candidates.apply(aic), aic_without=aic(None))
    return table, table["aic"]


SELECTIONS = {"correlation": by_correlation, "ar-aic": by_ar_aic}
