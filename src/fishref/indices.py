"""A survey's or a fleet's abundance index, validated once."""

from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, Ints, scalar_or_array
from fishref.errors import InputError

_POSSIBLE_LABELS = range(10_000)  # of a year or an age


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
        self._store("years", self._checked_labels("years", self.years))
        self._store("ages", self._checked_labels("ages", self.ages))
        try:
            self._store("values", scalar_or_array(np.asarray(self.values, dtype=float)))
            self._store("start", float(self.start))
            self._store("end", float(self.end))
        except (TypeError, ValueError):
            raise InputError(f"{self.name}: values, start and end must be numbers") from None

        if not self.years.size:
            raise InputError(f"{self.name} has no years")
        self._require_valid_values()
        if not 0 <= self.start <= self.end <= 1:
            raise InputError(
                f"{self.name} runs from {self.start:g} to {self.end:g}; "
                "give its start, then its end, as fractions of the year"
            )

    def _store(self, name: str, value: object) -> None:
        """Replace a field by its checked value. The class is frozen, so plain assignment would fail."""
        object.__setattr__(self, name, value)

    def _checked_labels(self, axis: str, values: Ints) -> Ints:
        """Check that years or ages rise one at a time, and return them as read-only integers."""
        labels = np.asarray(values)
        is_numeric = labels.dtype.kind in "iuf"  # integer, unsigned integer or float
        is_whole = labels.ndim == 1 and is_numeric and np.isin(labels, _POSSIBLE_LABELS).all()
        if not is_whole or np.any(np.diff(labels) != 1):
            raise InputError(f"the {axis} of {self.name} must be consecutive whole numbers")
        return scalar_or_array(labels.astype(np.int64))

    def _require_valid_values(self) -> None:
        """Check that the values fit the years and ages, and that none is negative or infinite."""
        shape = np.shape(self.values)
        expected_shape = (self.years.size, max(self.ages.size, 1))
        if shape != expected_shape:
            raise InputError(f"{self.name} has shape {shape}, but its year x age is {expected_shape}")

        is_faulty = (self.values < 0) | np.isinf(self.values)
        if is_faulty.any():
            row, column = np.argwhere(is_faulty)[0]
            place = f"year {self.years[row]}"
            if self.ages.size:
                place += f", age {self.ages[column]}"
            raise InputError(f"{self.name} is {self.values[row, column]:g} in {place}")

    def __repr__(self) -> str:
        ages = f"ages {self.ages[0]}-{self.ages[-1]}" if self.ages.size else "biomass"
        timing = f"from {self.start:g} to {self.end:g} of the year"
        return f"SurveyIndex({self.name!r}, {self.years[0]}-{self.years[-1]}, {ages}, {timing})"
