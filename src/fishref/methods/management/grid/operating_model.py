"""An operating model: what the simulated stocks are truly like, whatever the managers believe."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints, divide_or_zero
from fishref.core.population import next_year, survival
from fishref.errors import InputError
from fishref.methods.equilibrium.long_term import CEILING, TRIM, Simulation
from fishref.methods.management.fishery import Fishery
from fishref.methods.management.grid.start import Start
from fishref.methods.recruitment.averaging import grouped_curves
from fishref.methods.recruitment.curves.base import FEWEST_RECRUITS, Curve
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.recruitment.history import same_year_recruits
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.stock import Stock

RECENT_RECRUITS = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class OperatingModel:
    """True stocks that go on from `start`. Step 0 is the intermediate year, and a rule first acts in step 1.

    `future` has each replicate's recruitment curve, and the past years whose biology and fishing pattern it
    takes in each step, as in ICES's long-term simulations. `deviations` are the (replicate, step)
    multipliers of the curve. Numbers and F are (replicate, age).
    """

    start: Start
    future: Simulation
    deviations: Floats
    max_f: float

    @cached_property
    def _curves(self) -> list[tuple[Ints, Curve]]:
        return grouped_curves(self.future.draws)

    def fishery(self, step: int) -> Fishery:
        """Return each replicate's biology and fishing pattern in one step."""
        future = self.future
        biology_rows = future.biology_year[:, step]
        fishery_rows = future.fishery_year[:, step]
        schedule = replace(
            future.biology.mapped(lambda table: table.take(biology_rows, axis=0)),
            selectivity=future.fishery.selectivity.take(fishery_rows, axis=0),
            landed_fraction=future.fishery.landed_fraction.take(fishery_rows, axis=0),
        )
        return Fishery(schedule, future.catch_weight.take(biology_rows, axis=0), self.max_f)

    def by_group(self, at_age: Floats) -> Floats:
        """Split the ages of each sex or morph apart, into a (replicate, group, age) array."""
        return at_age.reshape(len(at_age), len(self.future.biology.shares), -1)

    def survivors(self, fishery: Fishery, numbers: Floats, f: Floats) -> Floats:
        """Return next year's numbers, as yet without recruits."""
        surviving = numbers * survival(f, fishery.schedule.natural_mortality)
        older = next_year(self.by_group(surviving), fishery.schedule.plus_group)
        return older.reshape(numbers.shape)

    def recruited(
        self, step: int, fishery: Fishery, survivors: Floats, last_f: Floats, past_ssb: list[Floats]
    ) -> Floats:
        """Return the `survivors` with this step's recruits. `past_ssb` ends in the year before."""
        one_recruit = np.zeros_like(self.by_group(survivors)[0])
        one_recruit[:, 0] = self.future.biology.shares
        one_recruit = one_recruit.ravel()

        lag = self.future.lag
        if lag > 0:
            older_ssb = past_ssb[-lag]
            ssb_of_one_recruit = np.zeros(len(survivors))
        else:
            # This year's F depends on the recruits, so last year's stands in for any F before spawning.
            weights = fishery.spawning_weights(last_f)
            older_ssb = np.vecdot(survivors, weights)
            ssb_of_one_recruit = weights @ one_recruit

        recruits = np.empty(len(survivors))
        for rows, curve in self._curves:
            deviations = self.deviations[rows, step]
            recruits[rows] = same_year_recruits(curve, older_ssb[rows], ssb_of_one_recruit[rows], deviations)
        recruits = np.minimum(recruits, CEILING * self.future.first_recruits)
        return survivors + recruits[:, None] * one_recruit

    def intermediate_catches(self, fbar: float) -> Floats:
        """Return each replicate's catch at this Fbar in the intermediate year."""
        start = self.start
        fishery = self.fishery(0)
        numbers = self.recruited(0, fishery, start.numbers, start.last_f, list(start.past_ssb.T))
        return fishery.catch(numbers, fbar * fishery.schedule.selectivity)


def log_residuals(stock: Stock, draws: pd.DataFrame) -> pd.DataFrame:
    """Return ln(recruits / curve), by row of `draws` and by year of recruitment."""
    pairs = usable_pairs(stock)
    predicted = np.empty((len(draws), pairs.ssb.size))
    for rows, curve in grouped_curves(draws):
        predicted[rows] = curve[:, None].recruits(pairs.ssb)
    residuals = np.log(pairs.recruits / np.maximum(predicted, FEWEST_RECRUITS))
    return pd.DataFrame(residuals, columns=pairs.years + stock.lag)


def regime_years(stock: Stock, years: tuple[int, int]) -> Ints:
    """Return those of the `years` whose recruitment was estimated, or raise InputError if there are none."""
    estimated = usable_pairs(stock).years + stock.lag
    first, last = years
    chosen = estimated[(estimated >= first) & (estimated <= last)]
    if not chosen.size:
        known = f"{estimated[0]}-{estimated[-1]}"
        raise InputError(f"recruitment was estimated in {known}, and in none of {first}-{last}")
    return chosen


def recent_regime(stock: Stock) -> tuple[int, int]:
    """Return the first and last of the last ten years whose recruitment was estimated."""
    recent = usable_pairs(stock).years[-RECENT_RECRUITS:] + stock.lag
    return int(recent[0]), int(recent[-1])


def regime_level(stock: Stock, draws: pd.DataFrame, years: tuple[int, int]) -> float:
    """Return the geometric mean of the recruits of `years` over the curve's, as a median over `draws`."""
    residuals = log_residuals(stock, draws)[regime_years(stock, years)]
    return float(np.exp(residuals.mean(axis=1).median()))


def continued_deviations(
    stock: Stock, draws: pd.DataFrame, years: range, level: float, rng: np.random.Generator
) -> Floats:
    """Draw the (replicate, year) multipliers of each curve in `years`: level x exp(sigma x).

    x is an AR(1) series of unit variance with the draw's `rho`, cut at three SDs as in EqSim. It goes on from
    the stock's last residual, so that a run of poor year classes does not end on the first simulated day.
    """
    residuals = log_residuals(stock, draws)
    last_year = residuals.columns[-1]
    sigma = draws["sigma"].to_numpy()
    last_residual = residuals[last_year].to_numpy() - np.log(level)

    years_to_draw = max(years[-1] - last_year, len(years))
    normal = rng.standard_normal((len(draws), 1 + years_to_draw))
    normal[:, 0] = np.clip(divide_or_zero(last_residual, sigma), -TRIM, TRIM)
    noise = autocorrelated(normal, draws["rho"].to_numpy())[:, -len(years) :]
    return level * np.exp(sigma[:, None] * np.clip(noise, -TRIM, TRIM))
