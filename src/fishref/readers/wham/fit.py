"""The arrays of a WHAM fit, on the same axes in every version.

A fit is an R list. It holds the inputs in `input$data` and the estimates in `rep`. Version 1 has one stock in
one region. Version 2 puts axes of stocks and regions before those of years and ages.
"""

from functools import cached_property

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.r.lists import NestedList
from fishref.readers.r.objects import strings
from fishref.readers.sizes import require_within_limit
from fishref.stock import consecutive


class Fit(NestedList):
    """A WHAM fit."""

    @cached_property
    def years(self) -> Ints:
        """Return the years that were fitted. Arrays may go on into those of a projection."""
        years = self["years"] if self["years"].size else self["input$years"]
        if not years.size or not np.isin(years, range(10_000)).all():
            raise InputError("the WHAM fit does not list its years")
        require_within_limit("years", years.size)
        return consecutive("year", years)

    @cached_property
    def ages(self) -> Ints:
        """Return the ages by their labels, such as "6+", or else from 1, as WHAM counts them."""
        count = self._shape_of_numbers[-1]
        require_within_limit("ages", count)
        labels = [label.removesuffix("+") for label in strings(self.part("ages.lab"))]
        youngest = int(labels[0]) if labels and labels[0].isdecimal() else 1
        return youngest + np.arange(count)

    @cached_property
    def _shape_of_numbers(self) -> tuple[int, ...]:
        """Return how many stocks, regions, years and ages the numbers have, with any projected years."""
        shape = self["rep$NAA"].shape
        if len(shape) not in (2, 4):
            raise InputError("rep$NAA of the WHAM fit is laid out as in neither version 1 nor version 2")
        return shape if len(shape) == 4 else (1, 1, *shape)

    @property
    def is_version_1(self) -> bool:
        """Return whether the arrays lack axes of stocks and regions."""
        return self["rep$NAA"].ndim == 2

    @property
    def stock_count(self) -> int:
        """Return the number of stocks."""
        return self._shape_of_numbers[0]

    @property
    def region_count(self) -> int:
        """Return the number of regions."""
        return self._shape_of_numbers[1]

    @property
    def reported_year_count(self) -> int:
        """Return the number of years in `rep`, with those of any projection."""
        return self._shape_of_numbers[2]

    @property
    def fleet_count(self) -> int:
        """Return the number of fishing fleets."""
        return self["input$data$waa_pointer_fleets"].size

    def shaped(self, path: str, stored: str, wanted: str) -> Floats:
        """Return the fitted years of the array at `path`, whose axes are `stored`, on the axes `wanted`.

        Axes are named in words, such as "stock year age". One that is wanted but not stored has length 1.
        """
        values = self[path]
        stored_axes = stored.split()
        if self.is_version_1:
            stored_axes = [axis for axis in stored_axes if axis not in ("stock", "region")]
        if "year" in stored_axes and values.ndim == len(stored_axes):
            fitted_years = np.arange(values.shape[stored_axes.index("year")])[: self.years.size]
            values = values.take(fitted_years, axis=stored_axes.index("year"))

        lengths = self._axis_lengths()
        expected_shape = tuple(lengths[axis] for axis in stored_axes)
        if values.shape != expected_shape or not values.size:
            raise InputError(f"the WHAM fit has no {path} by {', '.join(stored_axes)}, as fishref expects")
        wanted_axes = wanted.split()
        order = [stored_axes.index(axis) for axis in wanted_axes if axis in stored_axes]
        wanted_shape = [lengths[axis] if axis in stored_axes else 1 for axis in wanted_axes]
        return values.transpose(order).reshape(wanted_shape)

    def _axis_lengths(self) -> dict[str, int]:
        """Return the length of each axis. A fish's states are the regions, the fleets and other deaths."""
        state_count = self.region_count + self.fleet_count + 1
        return {
            "year": self.years.size,
            "age": self.ages.size,
            "stock": self.stock_count,
            "region": self.region_count,
            "fleet": self.fleet_count,
            "matrix": len(self["input$data$waa"]),
            "start": state_count,
            "end": state_count,
        }

    def by_fleet(self, path: str) -> Floats:
        """Return an estimate by (year, age, fleet)."""
        stored = "year fleet age" if self.is_version_1 else "fleet year age"
        return self.shaped(path, stored, "year age fleet")

    def weights(self, pointer: str, count: int) -> Floats:
        """Return the (year, age, `count`) weights of each stock or fleet, which `pointer` picks out."""
        matrices = self.shaped("input$data$waa", "matrix year age", "year age matrix")
        chosen = self[f"input$data${pointer}"].ravel() - 1  # R counts from 1
        if chosen.size != count or not np.isin(chosen, range(matrices.shape[-1])).all():
            raise InputError(f"{pointer} of the WHAM fit does not point to its weights at age")
        return matrices[..., chosen.astype(np.int64)]
