"""Weight at length."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from fishref.core.arrays import Floats
from fishref.core.results import Result
from fishref.errors import InputError
from fishref.methods.biology.samples import measured, outlier_warning

ISOMETRIC_B = 3  # the exponent of a fish that keeps its shape as it grows
SIGNIFICANCE = 0.05
LEAST_SIGMA = 1e-12  # so that rounding in exact data is no evidence against isometry


def weight_at_length(length: ArrayLike, a: float, b: float) -> Floats:
    """Return W = a L^b."""
    return a * np.asarray(length, dtype=float) ** b


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LengthWeightFit(Result):
    """W = a L^b, in the data's units. `sigma` is the SD of log weight, on n - 2 degrees of freedom.

    `p_isometry` is the two-sided p-value of the t-test that b is 3.
    """

    quantities = ("a", "log_a_se", "b", "b_se", "sigma", "p_isometry", "n")
    a: float
    log_a_se: float
    b: float
    b_se: float
    sigma: float
    p_isometry: float
    n: int

    @property
    def allometry(self) -> str:
        """Return the verdict at the 5% level: "positive" (b > 3), "negative" or "isometric"."""
        if self.p_isometry >= SIGNIFICANCE:
            return "isometric"
        return "positive" if self.b > ISOMETRIC_B else "negative"

    def predict(self, length: ArrayLike) -> Floats:
        """Return the median weight at each length. The mean is exp(sigma^2 / 2) times as much."""
        return weight_at_length(length, self.a, self.b)


def fit_length_weight(length: ArrayLike, weight: ArrayLike) -> LengthWeightFit:
    """Fit W = a L^b by regressing ln weight on ln length.

    Parameters
    ----------
    length, weight : array
        One of each a fish, in any units. Fish with a NaN are left out.

    Returns
    -------
    LengthWeightFit
        It includes a test that b is 3.

    Examples
    --------
    >>> round(fishref.fit_length_weight([10, 20, 40], [10, 80, 640]).b, 3)
    3.0
    """
    values, left_out_warning = measured(length=length, weight=weight)
    log_length, log_weight = np.log(values)
    n = log_length.size
    if n < 3 or np.ptp(log_length) == 0:
        raise InputError(f"a length-weight fit needs 3 fish, not all of one length; there are {n}")

    (b, log_a), unscaled_covariance = np.polyfit(log_length, log_weight, deg=1, cov="unscaled")
    residuals = log_weight - log_a - b * log_length
    degrees_of_freedom = n - 2
    sigma = max(np.sqrt(np.sum(residuals**2) / degrees_of_freedom), LEAST_SIGMA)
    b_se, log_a_se = sigma * np.sqrt(np.diag(unscaled_covariance))

    t_statistic = abs(b - ISOMETRIC_B) / b_se
    p_isometry = 2 * stdtr(degrees_of_freedom, -t_statistic)  # stdtr is Student's distribution function
    return LengthWeightFit(
        a=float(np.exp(log_a)),
        log_a_se=float(log_a_se),
        b=float(b),
        b_se=float(b_se),
        sigma=float(sigma),
        p_isometry=float(p_isometry),
        n=n,
        warnings=(*left_out_warning, *outlier_warning(residuals)),
    )
