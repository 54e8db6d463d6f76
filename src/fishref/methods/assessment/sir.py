"""Sampling-importance-resampling over an age-structured population, fitted to catch and an index of SSB.

A proposal is one population drawn from the prior. As Aubone proposes, each draws its own recruitment
deviations, which are never estimated.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Floats, divide_or_zero
from fishref.core.population import next_year
from fishref.methods.per_recruit import Schedule
from fishref.methods.recruitment.curves.beverton_holt import BevertonHolt
from fishref.methods.recruitment.deviations import mean_one

HIGHEST_HARVEST_RATE = 0.9  # the share of the exploitable biomass that a year's catch may take


def log_uniform(low: float, high: float, count: int, rng: np.random.Generator) -> Floats:
    """Return `count` draws whose logs are uniform between those of `low` and `high`."""
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


@dataclass(frozen=True)
class PopulationPrior:
    """Virgin recruits are log-uniform, steepness is uniform, and ln recruitment has the SD `sigma`.

    `recruits` and `steepness` each hold a lower and an upper limit.
    """

    recruits: tuple[float, float]
    steepness: tuple[float, float]
    sigma: float

    def ssb(self, schedule: Schedule, catch: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` populations from this prior, and return their (population, year) SSB.

        Each starts unfished, and gives up the `catch` at the start of each year, after spawning. Recruits
        enter a year later, scattered about Beverton and Holt's mean curve. A population that is too small to
        yield the catch is NaN throughout. The highest selectivity must be one.
        """
        virgin_recruits = log_uniform(*self.recruits, count, rng)
        steepness = rng.uniform(*self.steepness, count)
        curve = BevertonHolt.from_steepness(steepness, virgin_recruits, schedule.ssb_per_recruit(0.0))
        spawning_weight = schedule.stock_weight * schedule.maturity
        exploitable_weight = schedule.selectivity * schedule.landings_weight

        numbers = virgin_recruits[:, None] * schedule.numbers(0.0)
        ssb = np.empty((count, catch.size))
        yields_catch = np.ones(count, dtype=bool)
        for year in range(catch.size):
            ssb[:, year] = np.vecdot(numbers, spawning_weight)

            harvest_rate = divide_or_zero(catch[year], np.vecdot(numbers, exploitable_weight))
            yields_catch &= harvest_rate <= HIGHEST_HARVEST_RATE
            harvest_rate = np.minimum(harvest_rate, HIGHEST_HARVEST_RATE)
            escapement = numbers * (1 - harvest_rate[:, None] * schedule.selectivity)
            numbers = next_year(escapement * np.exp(-schedule.natural_mortality), schedule.plus_group)

            deviations = mean_one(self.sigma, rng.standard_normal(count))
            numbers[:, 0] = curve.recruits(ssb[:, year]) * deviations
        return np.where(yields_catch[:, None], ssb, np.nan)


def importance_weights(ssb: Floats, indices: Floats, index_sd: float) -> Iterator[Floats]:
    """Yield the proposals' likelihoods, scaled to sum to one, for each data set in turn.

    `ssb` is (proposal, year) and `indices` is (data set, year). An index is lognormal about q x SSB. With a
    flat prior on ln q, integrating q out comes to centring both logs on their means. A NaN proposal has no
    weight.
    """
    log_ssb = _centred_logs(ssb)
    ssb_squares = np.vecdot(log_ssb, log_ssb)
    for log_index in _centred_logs(indices):
        # The index's own sum of squares is the same for every proposal, so it is left out.
        squares = ssb_squares - 2 * np.vecdot(log_ssb, log_index)
        misfit = np.nan_to_num(squares / (2 * index_sd**2), nan=np.inf)
        weights = np.exp(misfit.min() - misfit)
        yield weights / weights.sum()


def _centred_logs(values: Floats) -> Floats:
    """Return the logs of (row, year) values, less the mean log of their row."""
    logs = np.log(values)
    return logs - logs.mean(axis=1, keepdims=True)
