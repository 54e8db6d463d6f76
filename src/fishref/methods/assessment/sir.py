"""Sampling-importance-resampling over an age-structured population, fitted to catch and an index of SSB.

As Aubone proposes, each proposal draws its own recruitment deviations, which are never estimated.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, divide_or_zero
from fishref.core.population import next_year
from fishref.methods.per_recruit import Schedule
from fishref.methods.recruitment.curves.base import log_uniform
from fishref.methods.recruitment.curves.beverton_holt import BevertonHolt
from fishref.methods.recruitment.deviations import mean_one

MOST_TAKEN = 0.9  # of the exploitable biomass in a year


@dataclass(frozen=True)
class PopulationPrior:
    """Virgin recruits are log-uniform, steepness is uniform, and ln recruitment has the SD `sigma`."""

    recruits: tuple[float, float]
    steepness: tuple[float, float]
    sigma: float

    def ssb(self, schedule: Schedule, catch: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Return the (count, year) SSB of populations from this prior, or NaN where the catch is too much.

        Each starts unfished, and gives up the `catch` at the start of each year, after spawning. Recruits
        enter a year later, about Beverton and Holt's mean curve. The highest selectivity must be one.
        """
        virgin = log_uniform(*self.recruits, count, rng)
        curve = BevertonHolt.from_steepness(
            rng.uniform(*self.steepness, count), virgin, schedule.ssb_per_recruit(0.0)
        )
        numbers = virgin[:, None] * schedule.numbers(0.0)
        ssb, possible = np.empty((count, catch.size)), np.ones(count, dtype=bool)
        for year, removed in enumerate(catch):
            ssb[:, year] = np.vecdot(numbers, schedule.stock_weight * schedule.maturity)
            taken = divide_or_zero(
                removed, np.vecdot(numbers, schedule.selectivity * schedule.landings_weight)
            )
            possible &= taken <= MOST_TAKEN
            left = numbers * (1 - np.minimum(taken, MOST_TAKEN)[:, None] * schedule.selectivity)
            numbers = next_year(left * np.exp(-schedule.natural_mortality), schedule.plus_group)
            numbers[:, 0] = curve.recruits(ssb[:, year]) * mean_one(self.sigma, rng.standard_normal(count))
        return np.where(possible[:, None], ssb, np.nan)


def importance_weights(ssb: Floats, indices: Floats, index_sd: float) -> Iterator[Floats]:
    """Yield, for each row of (data set, year) `indices`, the proposals' likelihoods scaled to sum to one.

    An index is lognormal about q x SSB. With a flat prior on ln q, integrating it out centres both logs. A
    NaN proposal has no weight.
    """
    proposed, observed = (logs - logs.mean(axis=1, keepdims=True) for logs in map(np.log, (ssb, indices)))
    squares = np.vecdot(proposed, proposed)
    for index in observed:
        misfit = np.nan_to_num((squares - 2 * np.vecdot(proposed, index)) / (2 * index_sd**2), nan=np.inf)
        weights = np.exp(misfit.min() - misfit)
        yield weights / weights.sum()
