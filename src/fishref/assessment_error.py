"""What an assessment says about its own error."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Self

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints, estimate
from fishref.errors import InputError


def normal_limit(level: float) -> float:
    """Return how many SDs a central normal interval of this `level` reaches to each side."""
    return NormalDist().inv_cdf((1 + level) / 2)


Z95 = normal_limit(0.95)
USUAL_SIGMA = 0.2  # the SD of the last ln SSB that ICES assumes where an assessment gives none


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
        settle, count = vars(self).update, len(self.years)
        settle(years=estimate(np.asarray(self.years, dtype=np.int64)))
        for group in ("limits", "replicates"):
            arrays = getattr(self, group).items()
            settle({group: {name: estimate(np.asarray(values, dtype=float)) for name, values in arrays}})
        for name in ("correlation", "covariance"):
            if getattr(self, name) is not None:
                settle({name: (matrix := estimate(np.asarray(getattr(self, name), dtype=float)))})
                if np.ndim(matrix) != 2 or len(matrix) != len(matrix.T) or not np.isfinite(matrix).all():
                    raise InputError(f"the {name} of the assessment's error is not a whole square matrix")
        shapes = {np.shape(values) for values in self.limits.values()}
        if shapes - {(2, count)} or (self.correlation is not None and len(self.correlation) != 2 * count):
            raise InputError(f"the assessment's error does not fit its {count} years")
        for name, values in self.replicates.items():
            by_age = name in ("numbers", "fishing_mortality")
            if np.ndim(values) != 2 or not (by_age or values.shape[1] == count):
                raise InputError(f"the replicates of {name} do not fit the assessment's {count} years")

    def intervals(self, estimates: pd.Series, level: float) -> pd.DataFrame:
        """Return `lower` and `upper` for the yearly `estimates` of the quantity that they are named after."""
        name, limits = str(estimates.name), pd.DataFrame(np.nan, self.years, ["lower", "upper"])
        if name in self.replicates:
            tails = [(1 - level) / 2, (1 + level) / 2]
            limits[:] = pd.DataFrame(self.replicates[name]).quantile(tails).to_numpy().T
        elif name in self.limits:
            limits[:] = self.limits[name].T ** (normal_limit(level) / Z95)
            limits = limits.mul(estimates, axis=0)
        return limits.reindex(estimates.index)

    def log_sd(self, name: str) -> pd.Series:
        """Return the SD of the log of a quantity by year; NaN where it is not known."""
        with np.errstate(divide="ignore", invalid="ignore"):
            if name in self.replicates:
                values = self.replicates[name]
                return pd.DataFrame(np.log(np.where(values > 0, values, np.nan)), columns=self.years).std()
            lower, upper = np.log(self.limits.get(name, np.full((2, len(self.years)), np.nan)))
        # A lower limit of zero says nothing about the spread of the log.
        return pd.Series(np.where(np.isfinite(lower), (upper - lower) / 2, upper) / Z95, self.years)

    def without(self, name: str) -> Self:
        """Return the error of every quantity but one."""
        limits, replicates = (
            {key: values for key, values in group.items() if key != name}
            for group in (self.limits, self.replicates)
        )
        return replace(self, limits=limits, replicates=replicates)


def lognormal_limits(log_sd: Floats) -> Floats:
    """Return the (2, year) 95% limits, as multiples of the estimate, for these SDs of its log."""
    usable = np.where((log_sd >= 0) & (log_sd < 100), log_sd, np.nan)
    return np.exp(Z95 * np.stack([-usable, usable]))


def stated_limits(estimates: Floats, low: Floats, high: Floats, level: float = 0.95) -> Floats:
    """Return the (2, year) 95% limits, as multiples of the estimates, from a table's limits at `level`."""
    valid = (estimates > 0) & (low <= estimates) & (estimates <= high)
    ratios = np.stack([np.maximum(low, 0), high]) / np.where(valid, estimates, np.nan)
    return ratios ** (Z95 / normal_limit(level))
