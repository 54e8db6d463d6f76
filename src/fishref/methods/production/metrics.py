"""How well a production curve fits."""

import numpy as np
from scipy.special import fdtrc

from fishref.core.arrays import Floats
from fishref.errors import InputError, require_kind
from fishref.methods.production.fitting import SHAPES, ProductionFit
from fishref.methods.production.model import observed_production, production


def curve_parameters(model: str) -> int:
    """How many of r, K and p a model estimates."""
    return 3 if np.isnan(SHAPES[model]) else 2


def fitted_production(fit: ProductionFit) -> tuple[Floats, Floats, Floats]:
    """Each year's mean biomass, surplus production and fitted production, for a fit to one series."""
    require_kind("fit", fit, ProductionFit, "fit_production")
    if np.ndim(fit.rss):
        raise InputError("this needs a fit to one series, not to a batch of replicates")
    mean, surplus = observed_production(fit.biomass, fit.catch)
    return mean, surplus, production(mean, fit.r, fit.K, fit.p)


def fit_metrics(observed: Floats, fitted: Floats, parameters: int) -> dict[str, float]:
    """The measures of a least-squares fit.

    With n points and k parameters: ser = sqrt(RSS / (n - k)), rmse = sqrt(RSS / n), r2, adjusted_r2,
    aic = n ln(RSS / n) + 2k, and mape = mean |residual / observed|, a fraction.
    """
    n, residuals = observed.size, observed - fitted
    rss = residuals @ residuals
    with np.errstate(divide="ignore", invalid="ignore"):
        unexplained = rss / (n * observed.var())
        return {
            "ser": np.sqrt(rss / (n - parameters)),
            "rmse": np.sqrt(rss / n),
            "r2": 1 - unexplained,
            "adjusted_r2": 1 - unexplained * (n - 1) / (n - parameters),
            "aic": n * np.log(rss / n) + 2 * parameters,
            "mape": np.abs(residuals / observed).mean(),
        }


def production_metrics(fit: ProductionFit) -> dict[str, float]:
    """Measure how well a production curve fits.

    Parameters
    ----------
    fit : ProductionFit
        A fit to one series.

    Returns
    -------
    dict
        `ser`, `rmse`, `r2`, `adjusted_r2`, `aic`, and `mape` as a fraction.

    Examples
    --------
    >>> fit = fishref.fit_production(stock.summary()["biomass"], stock.summary()["catch"])
    >>> list(fishref.production_metrics(fit))
    ['ser', 'rmse', 'r2', 'adjusted_r2', 'aic', 'mape']
    """
    _, surplus, fitted = fitted_production(fit)
    return fit_metrics(surplus, fitted, curve_parameters(fit.model))


def f_test(rss_smaller: float, rss_larger: float, added: int, freedom: int) -> tuple[float, float]:
    """F and its p-value for `added` parameters, against the larger model's mean square RSS / `freedom`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        statistic = np.maximum(rss_smaller - rss_larger, 0) / added / np.divide(rss_larger, freedom)
    return float(statistic), float(fdtrc(added, freedom, statistic))
