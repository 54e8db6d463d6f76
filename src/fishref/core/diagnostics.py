"""Tests of a fit's residuals, and of its stability."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats, divide_or_zero


def autocorrelation(residuals: Floats) -> Estimate:
    """The lag-1 autocorrelation of (..., year) residuals; zero where they do not vary."""
    centred = residuals - residuals.mean(axis=-1, keepdims=True)
    total = np.vecdot(centred, centred)
    return divide_or_zero(np.vecdot(centred[..., 1:], centred[..., :-1]), total)


def corrected_autocorrelation(observed: Floats, n: int, parameters: int) -> Floats:
    """The errors' autocorrelation, from 0 to 0.9. That of residuals falls short by about (k + 3 rho) / n."""
    return np.clip(observed + (parameters + 3 * observed) / n, 0, 0.9)


def residual_tests(residuals: Floats) -> pd.DataFrame:
    """`statistic` and `p_value` by test of one series of residuals.

    The tests are of lag-1 autocorrelation (Ljung-Box), of a trend in time (Kendall's tau), and of
    normality (Shapiro-Wilk).
    """
    from scipy import stats

    n, rho = residuals.size, autocorrelation(residuals)
    varied = np.ptp(residuals) > 0
    tests = {
        "autocorrelation": (rho, stats.chi2.sf(n * (n + 2) * rho**2 / (n - 1), 1)),
        "trend": tuple(stats.kendalltau(np.arange(n), residuals)) if varied else (0, 1),
        "normality": tuple(stats.shapiro(residuals / np.ptp(residuals))) if varied else (1, 1),
    }
    return pd.DataFrame(tests, index=["statistic", "p_value"], dtype=float).T.rename_axis("test")


def mohns_rho(peeled: Floats, full: Estimate) -> Estimate:
    """The mean of (peeled - full) / full over the first axis, which holds the peels.

    For a yearly quantity, `peeled` is each peel's last value and `full` the full fit's in that same year.
    It is NaN if any peel has no finite value.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        change = peeled / full - 1
    return np.where(np.isfinite(change) & np.isfinite(full), change, np.nan).mean(axis=0)
