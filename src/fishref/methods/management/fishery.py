"""One year of fishing, as both the operating model and the managers' forecast take it."""

from dataclasses import dataclass, replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.population import caught_fraction, next_year, spawning_weight, survival
from fishref.core.search import first_zero
from fishref.methods.per_recruit import Schedule


@dataclass(frozen=True, eq=False)
class Fishery:
    """Constant biology. Numbers and F are (replicate, age) arrays, and Fbar never exceeds `max_f`."""

    schedule: Schedule
    catch_weight: Floats
    max_f: float

    def without_selectivity(self) -> "Fishery":
        """The same biology, with NaN for the selectivity that managers have to estimate."""
        unknown = np.full_like(self.schedule.selectivity, np.nan)
        return replace(self, schedule=replace(self.schedule, selectivity=unknown))

    def catch_numbers(self, numbers: Floats, f: Floats) -> Floats:
        """Baranov's catch at age."""
        return numbers * caught_fraction(f, self.schedule.natural_mortality)

    def catch(self, numbers: Floats, f: Floats) -> Floats:
        """The weight caught, discards included. This is what a TAC limits."""
        return np.vecdot(self.catch_numbers(numbers, f), self.catch_weight)

    def landings(self, numbers: Floats, f: Floats) -> Floats:
        """The weight landed."""
        landed_weight = self.schedule.landed_fraction * self.schedule.landings_weight
        return np.vecdot(self.catch_numbers(numbers, f), landed_weight)

    def spawning_weights(self, f: Floats) -> Floats:
        """SSB per fish alive on 1 January."""
        at_age = self.schedule
        return spawning_weight(
            at_age.stock_weight,
            at_age.maturity,
            f,
            at_age.natural_mortality,
            at_age.f_before_spawning,
            at_age.m_before_spawning,
        )

    def survivors(self, numbers: Floats, f: Floats) -> Floats:
        """Next year's numbers, as yet without recruits."""
        return next_year(numbers * survival(f, self.schedule.natural_mortality), self.schedule.plus_group)

    def fbar_for(self, tac: Floats, numbers: Floats, selectivity: Floats) -> Floats:
        """Return the Fbar that catches each replicate's TAC, or `max_f` if that is not enough."""
        selectivity = np.broadcast_to(selectivity, numbers.shape)

        def shortfall(fbar: Floats, rows: Ints | slice) -> Floats:
            return tac[rows] - self.catch(numbers[rows], fbar[..., None] * selectivity[rows])

        ends = np.array([0, self.max_f])
        fbar = first_zero(shortfall, ends, np.column_stack([shortfall(end, slice(None)) for end in ends]))
        return np.where(tac > 0, np.nan_to_num(fbar, nan=self.max_f), 0)
