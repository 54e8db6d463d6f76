"""Which covariate, at which lag, follows the residuals of a production fit."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishref.arrays import Floats
from fishref.diagnostics import autocorrelation
from fishref.errors import InputError

FEWEST_YEARS = 10


def lagged(covariates: pd.DataFrame, lags: Mapping[str, Sequence[int]], years: pd.Index) -> pd.DataFrame:
    """X(t - lag) by year t, with a column for each (variable, lag); NaN where it is not known."""
    columns = {
        (name, lag): covariates[name].reindex(years - lag).to_numpy(float)
        for name in lags
        for lag in lags[name]
    }
    return pd.DataFrame(columns, years).rename_axis(columns=["variable", "lag"])


def common_years(candidates: pd.DataFrame) -> pd.DataFrame:
    """The `lagged` columns over the years that all of them cover, so that they compete on equal terms."""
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


def variance_inflation(residuals: Floats, candidates: Floats) -> Floats:
    """(1 + q) / (1 - q), where q is the product of the two series' lag-1 autocorrelations, if positive.

    By Bartlett's formula, chance correlations of two AR(1) series have this many times the usual variance.
    """
    shared = np.maximum(autocorrelation(residuals) * autocorrelation(candidates), 0)
    return np.asarray((1 + shared) / (1 - shared))


def by_correlation(residuals: Floats, candidates: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Each candidate's `correlation`, and a loss that is lowest for the strongest."""
    found = pd.Series(correlations(residuals, candidates.to_numpy().T), candidates.columns)
    return found.to_frame("correlation"), -found.abs().fillna(0)


def by_ar_aic(residuals: Floats, candidates: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Also the `aic` of an AR model of the residuals with each candidate as a regressor, which is the loss.

    The order is the last lag whose partial autocorrelation reaches 1.96 / sqrt(n), up to n / 4.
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
