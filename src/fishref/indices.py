"""A survey's or a fleet's abundance index, validated once."""

from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, Ints, estimate
from fishref.errors import InputError


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SurveyIndex:
    """Catch per unit of effort, as (year, age) `values` with NaN where there is no observation.

    Fishing runs from `start` to `end`, as fractions of the year. An index of biomass has no `ages`
    and one column of values.
    """

    name: str
    years: Ints
    ages: Ints
    values: Floats
    start: float = 0.0
    end: float = 1.0
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        settle = vars(self).update
        settle(years=self._labels("years", self.years), ages=self._labels("ages", self.ages))
        try:
            settle(values=np.asarray(self.values, dtype=float), start=float(self.start), end=float(self.end))
        except (TypeError, ValueError):
            raise InputError(f"{self.name}: values, start and end must be numbers") from None
        if not self.years.size:
            raise InputError(f"{self.name} has no years")
        if self.values.shape != (shape := (self.years.size, max(self.ages.size, 1))):
            raise InputError(f"{self.name} has shape {self.values.shape}, but its year x age is {shape}")
        if (faults := np.argwhere((self.values < 0) | np.isinf(self.values))).size:
            row, column = faults[0]
            age = f", age {self.ages[column]}" if self.ages.size else ""
            raise InputError(f"{self.name} is {self.values[row, column]:g} in year {self.years[row]}{age}")
        if not 0 <= self.start <= self.end <= 1:
            raise InputError(
                f"{self.name} runs from {self.start:g} to {self.end:g}; "
                "give its start, then its end, as fractions of the year"
            )
        settle(values=estimate(self.values))

    def _labels(self, axis: str, values: Ints) -> Ints:
        labels = np.asarray(values)
        whole = labels.ndim == 1 and labels.dtype.kind in "iuf" and np.isin(labels, range(10_000)).all()
        if not whole or np.any(np.diff(labels) != 1):
            raise InputError(f"the {axis} of {self.name} must be consecutive whole numbers")
        return estimate(labels.astype(np.int64))

    def __repr__(self) -> str:
        ages = f"ages {self.ages[0]}-{self.ages[-1]}" if self.ages.size else "biomass"
        timing = f"from {self.start:g} to {self.end:g} of the year"
        return f"SurveyIndex({self.name!r}, {self.years[0]}-{self.years[-1]}, {ages}, {timing})"
