"""Tests of a fit's residuals."""

import numpy as np
import pandas as pd

from fishref.arrays import Estimate, Floats


def autocorrelation(residuals: Floats) -> Estimate:
    """The lag-1 autocorrelation of (..., year) residuals; zero where they do not vary."""
    centred = residuals - residuals.mean(axis=-1, keepdims=True)
    total = np.vecdot(centred, centred)
    return np.vecdot(centred[..., 1:], centred[..., :-1]) / (total + (total == 0))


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
