"""One year of fishing, as both the operating model and the managers' forecast take it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints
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

    def ssb(self, numbers: Floats, f: Floats) -> Floats:
        """The spawning biomass."""
        return np.vecdot(numbers, self.spawning_weights(f))

    def recruited(self, numbers: Floats, f: Floats, recruits: Estimate) -> Floats:
        """Next year's numbers, with these `recruits`."""
        numbers = self.survivors(numbers, f)
        numbers[..., 0] = recruits
        return numbers

    def fbar_for(self, tac: Floats, numbers: Floats, selectivity: Floats) -> Floats:
        """Return the Fbar that catches each replicate's TAC, or `max_f` if that is not enough.

        Catch is concave in F, so Newton's steps rise from zero to the root. They take a tenth of the time of
        `fbar_where`, which would be half of a closed loop's.
        """
        m = np.maximum(self.schedule.natural_mortality, 1e-15)
        fbar, mass = np.zeros(len(numbers)), numbers * self.catch_weight
        moving = np.ones(len(numbers), dtype=bool)
        for _ in range(200):
            f = fbar[:, None] * selectivity
            z = f + m
            slope = np.vecdot(mass * selectivity, (f * np.exp(-z) - m * np.expm1(-z) / z) / z)
            short = tac - np.vecdot(mass, caught_fraction(f, m))
            step = np.clip(short / np.maximum(slope, 1e-300 + 1e-30 * np.abs(short)), 0, self.max_f - fbar)
            # A settled row stays as it is, so that its last digit does not depend on the others.
            fbar += np.where(moving, step, 0)
            moving &= step > 1e-13 * fbar
            if not moving.any():
                break
        return np.minimum(fbar, self.max_f)

    def fbar_where(
        self, room: Callable[[Floats, Floats, Ints], Floats], numbers: Floats, selectivity: Floats
    ) -> Floats:
        """Return the Fbar at which `room(numbers, f, rows)` falls to zero, between zero and `max_f`."""
        selectivity, every = np.broadcast_to(selectivity, numbers.shape), np.arange(len(numbers))

        def left(fbar: Floats, rows: Ints) -> Floats:
            return room(numbers[rows], fbar[..., None] * selectivity[rows], rows)

        ends = np.array([0, self.max_f])
        at_ends = np.column_stack([left(end, every) for end in ends])
        return np.where(at_ends[:, 0] > 0, np.nan_to_num(first_zero(left, ends, at_ends), nan=self.max_f), 0)
