"""Tests of a fit's residuals, and of its stability."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats, divide_or_zero

_HIGHEST_AUTOCORRELATION = 0.9


def autocorrelation(residuals: Floats) -> Estimate:
    """Return the lag-1 autocorrelation of residuals of shape (..., year), or zero where they do not vary."""
    centred = residuals - residuals.mean(axis=-1, keepdims=True)
    sum_of_squares = np.vecdot(centred, centred)
    sum_of_lagged_products = np.vecdot(centred[..., 1:], centred[..., :-1])
    return divide_or_zero(sum_of_lagged_products, sum_of_squares)


def corrected_autocorrelation(observed: Floats, n: int, parameters: int) -> Floats:
    """Estimate the autocorrelation of the true errors from the `observed` one of a fit's residuals.

    With n residuals and k fitted `parameters`, the observed autocorrelation rho falls short by about
    (k + 3 rho) / n. That much is added, and the result is kept between 0 and 0.9.
    """
    shortfall = (parameters + 3 * observed) / n
    return np.clip(observed + shortfall, 0, _HIGHEST_AUTOCORRELATION)


def residual_tests(residuals: Floats) -> pd.DataFrame:
    """Test one series of residuals, and return each test's `statistic` and `p_value`.

    The tests are of lag-1 autocorrelation (Ljung-Box), of a trend in time (Kendall's tau), and of
    normality (Shapiro-Wilk). Residuals that do not vary pass all three.
    """
    from scipy import stats

    n = residuals.size
    rho = autocorrelation(residuals)
    ljung_box = n * (n + 2) * rho**2 / (n - 1)
    tests = {"autocorrelation": (rho, stats.chi2.sf(ljung_box, df=1))}

    residual_range = np.ptp(residuals)
    if residual_range > 0:
        tests["trend"] = tuple(stats.kendalltau(np.arange(n), residuals))
        tests["normality"] = tuple(stats.shapiro(residuals / residual_range))
    else:
        tests["trend"] = (0, 1)
        tests["normality"] = (1, 1)

    table = pd.DataFrame(tests, index=["statistic", "p_value"], dtype=float)
    return table.T.rename_axis("test")


def mohns_rho(peeled: Floats, full: Estimate) -> Estimate:
    """Return Mohn's rho: the mean of (peeled - full) / full over the peels, which are the first axis.

    A peel is the fit repeated without its last years. For a yearly quantity, `peeled` is each peel's last
    value, and `full` is the full fit's value in that same year. Rho is NaN if any peel has no finite value.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        relative_change = peeled / full - 1
    is_usable = np.isfinite(relative_change) & np.isfinite(full)
    return np.where(is_usable, relative_change, np.nan).mean(axis=0)
