"""What an assessment says about its own error."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Self

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints, scalar_or_array
from fishref.errors import InputError


def normal_limit(level: float) -> float:
    """Return how many SDs a central normal interval of this `level` reaches to each side."""
    return NormalDist().inv_cdf((1 + level) / 2)


Z95 = normal_limit(0.95)
USUAL_SIGMA = 0.2  # the SD of the last ln SSB that ICES assumes where an assessment gives none
_REPLICATES_AT_AGE = ("numbers", "fishing_mortality")  # all other replicates are by year
_LARGEST_LOG_SD = 100  # an SD of a log from here up is taken as unknown


@dataclass(frozen=True, kw_only=True, eq=False)
class AssessmentError:
    """The error of a stock's yearly series, and of its numbers and F at age in `last_year`.

    An assessment gives either `limits` or `replicates`.

    - `limits` holds, by quantity, the (2, year) 95% limits as multiples of the estimate. Beside them may
      stand the `correlation` of every year's ln SSB and then ln recruitment, and the `covariance` of the last
      year's ln numbers and then ln F at age.
    - `replicates` holds (replicate, year) values by quantity, and the last year's (replicate, age) values
      as "numbers" and "fishing_mortality".
    """

    source: str
    years: Ints
    limits: Mapping[str, Floats] = field(default_factory=dict)
    correlation: Floats | None = None
    covariance: Floats | None = None
    replicates: Mapping[str, Floats] = field(default_factory=dict)
    last_year: int | None = None

    def __post_init__(self) -> None:
        self._store("years", scalar_or_array(np.asarray(self.years, dtype=np.int64)))
        self._store("limits", _read_only_floats(self.limits))
        self._store("replicates", _read_only_floats(self.replicates))
        if self.correlation is not None:
            self._store("correlation", _checked_matrix("correlation", self.correlation))
        if self.covariance is not None:
            self._store("covariance", _checked_matrix("covariance", self.covariance))
        self._require_matching_years()

    def _store(self, name: str, value: object) -> None:
        """Replace a field by its checked value. The class is frozen, so plain assignment would fail."""
        object.__setattr__(self, name, value)

    def _require_matching_years(self) -> None:
        """Check that the limits, the correlation and the yearly replicates cover as many years as `years`."""
        year_count = len(self.years)
        limits_fit = all(np.shape(values) == (2, year_count) for values in self.limits.values())
        correlation_fits = self.correlation is None or len(self.correlation) == 2 * year_count
        if not (limits_fit and correlation_fits):
            raise InputError(f"the assessment's error does not fit its {year_count} years")

        for name, values in self.replicates.items():
            is_yearly = name not in _REPLICATES_AT_AGE
            if np.ndim(values) != 2 or (is_yearly and values.shape[1] != year_count):
                raise InputError(f"the replicates of {name} do not fit the assessment's {year_count} years")

    def intervals(self, estimates: pd.Series, level: float) -> pd.DataFrame:
        """Return `lower` and `upper` for yearly `estimates`, or NaN where the error is not known.

        The name of the series says which quantity it holds.
        """
        name = str(estimates.name)
        limits = pd.DataFrame(np.nan, index=self.years, columns=["lower", "upper"])
        if name in self.replicates:
            tails = [(1 - level) / 2, (1 + level) / 2]
            quantiles = pd.DataFrame(self.replicates[name]).quantile(tails)
            limits[:] = quantiles.to_numpy().T
        elif name in self.limits:
            # On the log scale, the distance to each limit is in proportion to the normal quantile.
            limits[:] = self.limits[name].T ** (normal_limit(level) / Z95)
            limits = limits.mul(estimates, axis=0)
        return limits.reindex(estimates.index)

    def log_sd(self, name: str) -> pd.Series:
        """Return the SD of the log of a quantity by year, or NaN where it is not known."""
        if name in self.replicates:
            values = self.replicates[name]
            with np.errstate(divide="ignore", invalid="ignore"):
                logs = np.log(np.where(values > 0, values, np.nan))
                return pd.DataFrame(logs, columns=self.years).std()

        unknown = np.full((2, len(self.years)), np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_lower, log_upper = np.log(self.limits.get(name, unknown))
        # A lower limit of zero says nothing about the spread of the log, so the upper one is used alone.
        half_width = np.where(np.isfinite(log_lower), (log_upper - log_lower) / 2, log_upper)
        return pd.Series(half_width / Z95, index=self.years)

    def without(self, name: str) -> Self:
        """Return the error of every quantity but one."""
        limits = {quantity: values for quantity, values in self.limits.items() if quantity != name}
        replicates = {quantity: values for quantity, values in self.replicates.items() if quantity != name}
        return replace(self, limits=limits, replicates=replicates)


def _read_only_floats(arrays: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return a read-only copy of each array, as floats."""
    return {name: scalar_or_array(np.asarray(values, dtype=float)) for name, values in arrays.items()}


def _checked_matrix(name: str, values: Floats) -> Floats:
    """Check that a matrix is square and finite, and return a read-only copy."""
    matrix = np.asarray(values, dtype=float)
    is_square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]
    if not (is_square and np.isfinite(matrix).all()):
        raise InputError(f"the {name} of the assessment's error is not a whole square matrix")
    return scalar_or_array(matrix)


def lognormal_limits(log_sd: Floats) -> Floats:
    """Return the (2, year) 95% limits, as multiples of the estimate, for these SDs of its log."""
    is_usable = (log_sd >= 0) & (log_sd < _LARGEST_LOG_SD)
    sd = np.where(is_usable, log_sd, np.nan)
    return np.exp(Z95 * np.stack([-sd, sd]))


def stated_limits(estimates: Floats, low: Floats, high: Floats, level: float = 0.95) -> Floats:
    """Return the (2, year) 95% limits, as multiples of the estimates, from a table's limits at `level`.

    They are NaN in a year whose estimate is not positive, or lies outside its limits.
    """
    is_valid = (estimates > 0) & (low <= estimates) & (estimates <= high)
    limits = np.stack([np.maximum(low, 0), high])
    ratios = limits / np.where(is_valid, estimates, np.nan)
    return ratios ** (Z95 / normal_limit(level))
