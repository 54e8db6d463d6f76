"""One year of fishing, as both the operating model and the managers' forecast take it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints
from fishref.core.population import caught_fraction, spawning_weight, survivors
from fishref.core.search import first_zero
from fishref.methods.per_recruit import Schedule

_MOST_NEWTON_STEPS = 200
_F_TOLERANCE = 1e-13  # relative to Fbar
_SMALLEST_M = 1e-15  # keeps Z above zero, so that it can divide


@dataclass(frozen=True, eq=False)
class Fishery:
    """A stock's constant biology and fishing pattern, in which Fbar never exceeds `max_f`.

    The methods take `numbers` on 1 January and the year's fishing mortality `f` as (replicate, age) arrays.
    """

    schedule: Schedule
    catch_weight: Floats
    max_f: float

    def without_selectivity(self) -> "Fishery":
        """Return the same biology, with NaN for the selectivity that managers have to estimate."""
        unknown = np.full_like(self.schedule.selectivity, np.nan)
        return replace(self, schedule=replace(self.schedule, selectivity=unknown))

    def catch_numbers(self, numbers: Floats, f: Floats) -> Floats:
        """Return the numbers caught at each age, by Baranov's equation."""
        return numbers * caught_fraction(f, self.schedule.natural_mortality)

    def catch(self, numbers: Floats, f: Floats) -> Floats:
        """Return the weight caught, discards included. This is what a TAC limits."""
        return np.vecdot(self.catch_numbers(numbers, f), self.catch_weight)

    def landings(self, numbers: Floats, f: Floats) -> Floats:
        """Return the weight landed."""
        landed_weight = self.schedule.landed_fraction * self.schedule.landings_weight
        return np.vecdot(self.catch_numbers(numbers, f), landed_weight)

    def spawning_weights(self, f: Floats) -> Floats:
        """Return the SSB per fish alive on 1 January, at each age."""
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
        """Return next year's numbers, as yet without recruits."""
        return survivors(numbers, f, self.schedule.natural_mortality, self.schedule.plus_group)

    def ssb(self, numbers: Floats, f: Floats) -> Floats:
        """Return the spawning stock biomass."""
        return np.vecdot(numbers, self.spawning_weights(f))

    def recruited(self, numbers: Floats, f: Floats, recruits: Estimate) -> Floats:
        """Return next year's numbers, with these `recruits`."""
        numbers = self.survivors(numbers, f)
        numbers[..., 0] = recruits
        return numbers

    def fbar_for(self, tac: Floats, numbers: Floats, selectivity: Floats) -> Floats:
        """Return the Fbar that catches each replicate's TAC, or `max_f` if that is not enough.

        Catch is concave in F, so Newton's steps rise from zero to the root. They take a tenth of the time of
        `fbar_where`, which would take half of a closed loop's time.
        """
        m = np.maximum(self.schedule.natural_mortality, _SMALLEST_M)
        biomass = numbers * self.catch_weight
        fbar = np.zeros(len(numbers))
        unsettled = np.ones(len(numbers), dtype=bool)
        for _ in range(_MOST_NEWTON_STEPS):
            f = fbar[:, None] * selectivity
            shortfall = tac - np.vecdot(biomass, caught_fraction(f, m))
            slope = np.vecdot(biomass * selectivity, _caught_fraction_slope(f, m))
            # With no fish left to catch the slope is zero, and this floor keeps the step finite.
            slope = np.maximum(slope, 1e-300 + 1e-30 * np.abs(shortfall))
            step = np.clip(shortfall / slope, 0, self.max_f - fbar)
            # A settled row stays as it is, so that its last digit does not depend on the others.
            fbar += np.where(unsettled, step, 0)
            unsettled &= step > _F_TOLERANCE * fbar
            if not unsettled.any():
                break
        return np.minimum(fbar, self.max_f)

    def fbar_where(
        self, gap_to_target: Callable[[Floats, Floats, Ints], Floats], numbers: Floats, selectivity: Floats
    ) -> Floats:
        """Return each replicate's Fbar at which `gap_to_target(numbers, f, rows)` falls to zero.

        The function is given the numbers and F at age of the replicates numbered `rows`, and must be positive
        while F is too low. The result is zero if there is no gap even without fishing, and `max_f` if there
        is still one at `max_f`.
        """
        selectivity = np.broadcast_to(selectivity, numbers.shape)

        def gap_at(fbar: Floats, rows: Ints) -> Floats:
            f = fbar[..., None] * selectivity[rows]
            return gap_to_target(numbers[rows], f, rows)

        all_rows = np.arange(len(numbers))
        bounds = np.array([0, self.max_f])
        gap_at_bounds = np.column_stack([gap_at(bound, all_rows) for bound in bounds])
        root = first_zero(gap_at, bounds, gap_at_bounds)
        needs_fishing = gap_at_bounds[:, 0] > 0
        return np.where(needs_fishing, np.nan_to_num(root, nan=self.max_f), 0)


def _caught_fraction_slope(f: Floats, m: Floats) -> Floats:
    """Return the derivative in F of Baranov's F / Z (1 - exp(-Z)), where Z = F + M."""
    z = f + m
    return (f * np.exp(-z) - m * np.expm1(-z) / z) / z
