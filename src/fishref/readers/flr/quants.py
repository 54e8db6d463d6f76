"""FLR's labelled arrays, called FLQuants, and the slots of an FLStock that hold them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit

# A "unit" is a group of fish, such as a sex. It has nothing to do with a slot's `units` of measure.
DIMENSIONS = ("age", "year", "unit", "season", "area", "iter")
AGE_AXIS = 0
YEAR_AXIS = 1
UNIT_AXIS = 2
SEASON_AXIS = 3
AREA_AXIS = 4
ITERATION_AXIS = 5

# fishref's name for each slot at age.
QUANTITIES = {
    "stock.n": "numbers",
    "harvest": "fishing_mortality",
    "m": "natural_mortality",
    "stock.wt": "stock_weight",
    "mat": "maturity",
    "m.spwn": "m_before_spawning",
    "harvest.spwn": "f_before_spawning",
    "catch.n": "catch_numbers",
    "catch.wt": "catch_weight",
    "landings.n": "landings_numbers",
    "landings.wt": "landings_weight",
    "discards.n": "discards_numbers",
    "discards.wt": "discards_weight",
}
# The slots that SSB, recruitment and Fbar come from.
POPULATION = ("stock.n", "harvest", "m", "stock.wt", "mat", "m.spwn", "harvest.spwn")
# The slots that hold a weight summed over ages.
TOTALS = ("catch", "landings", "discards", "stock")

_WHOLE_NUMBER = re.compile(r"\s*(-?\d{1,4})(\.0*)?\+?\s*")  # as in "7", "7.0" or "7+"


@dataclass(frozen=True)
class Slot:
    """An FLQuant: `values` by age, year, unit, season, area and iter, with `labels` for each of the six."""

    values: Floats
    labels: Sequence[Sequence[str]]
    units: str = ""

    @property
    def iterations(self) -> int:
        """Return the number of iterations."""
        return self.values.shape[ITERATION_AXIS]


def has_ages(slot: Slot) -> bool:
    """Return whether a slot is by age, and not a total."""
    age_labels = slot.labels[AGE_AXIS]
    return len(age_labels) > 1 or str(age_labels[0]).isdecimal()


def numbered(key: str, slot: Slot, dimension: str) -> Ints:
    """Return a slot's ages or years as numbers."""
    numbers: list[int] = []
    for label in slot.labels[DIMENSIONS.index(dimension)]:
        match = _WHOLE_NUMBER.fullmatch(str(label))
        if not match:
            raise InputError(f"{key} has the {dimension} {label!r}, which is not a whole number")
        number = int(match[1])
        if number in numbers:
            raise InputError(f"{dimension} {match[1]} is repeated in {key}")
        numbers.append(number)
    return np.array(numbers, dtype=np.int64)


def every_label(slots: Mapping[str, Slot], dimension: str) -> Ints:
    """Return the ages or years that any of the slots has, in order."""
    labels: set[int] = set()
    for key, slot in slots.items():
        labels.update(numbered(key, slot, dimension))
    require_within_limit(f"{dimension}s", len(labels))
    return np.array(sorted(labels), dtype=np.int64)


def longest_labels(slots: Mapping[str, Slot], axis: int) -> Sequence[str]:
    """Return the labels along `axis` of the slot that has the most there."""
    return max((slot.labels[axis] for slot in slots.values()), key=len, default=())
