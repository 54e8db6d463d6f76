"""The parts of a SAM fit, as arrays whose shapes have been checked."""

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.r.lists import NestedList
from fishref.readers.r.objects import attributes, strings

ANY_LENGTH = -1
FLEET_AXIS = 2  # arrays by fleet are (year, age, fleet)
CATCH_FLEET = 0  # SAM's code for a fleet that catches fish, and so has an F


class Fit(NestedList):
    """A SAM fit."""

    def shaped(self, path: str, *shape: int) -> Floats:
        """Return the numbers at `path`, which must have this `shape`."""
        values = self[path]
        fits = values.ndim == len(shape) and all(
            expected in (ANY_LENGTH, actual) for expected, actual in zip(shape, values.shape, strict=True)
        )
        if not fits or not values.size:
            raise InputError(f"the SAM fit has no {path}, or one that does not fit its years and ages")
        return values

    def labels(self, path: str, count: int) -> Ints:
        """Return the `count` years or ages at `path`."""
        values = self.shaped(path, count)
        if not np.isin(values, range(10_000)).all():
            raise InputError(f"{path} of the SAM fit does not hold years or ages")
        return values.astype(np.int64)

    def by_fleet(self, path: str, year_count: int, age_count: int) -> Floats:
        """Return a (year, age, fleet) array, cut or padded with NaN to `year_count` years."""
        if self[path].ndim == 3:
            values = self.shaped(path, ANY_LENGTH, age_count, ANY_LENGTH)
        else:  # older versions have no axis of fleets
            values = np.atleast_3d(self.shaped(path, ANY_LENGTH, age_count))
        values = values[:year_count]
        missing_years = year_count - len(values)
        return np.pad(values, [(0, missing_years), (0, 0), (0, 0)], constant_values=np.nan)

    def reported_labels(self) -> list[str]:
        """Return the label of each value in `sdrep$value`."""
        if not self["sdrep$value"].size:
            return []
        return strings(attributes(self.part("sdrep$value")).get("names"))
