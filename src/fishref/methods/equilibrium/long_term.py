"""A stock fished for many years at a constant target F, under the random inputs that EqSim uses.

Inside a run, arrays are (age, F, replicate) in single precision. numpy then vectorises every step, including
exp, so nothing needs compiling. The rounding is far below the Monte Carlo error.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats, Ints
from fishref.core.population import next_year, spawning_weight
from fishref.methods.conventions import advice_rule
from fishref.methods.gaps import latest_complete
from fishref.methods.per_recruit import Schedule, separate_groups, yearly_schedules
from fishref.methods.recruitment.averaging import grouped_curves
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.recruitment.pairs import recruitment_pairs
from fishref.stock import DYNAMICS, Stock, require_stock, span

SERIES = ("recruitment", "ssb", "fbar", "catch", "landings")
RESAMPLED_YEARS = 5  # EqSim's default
TRIM = 3  # recruitment deviations stop at this many SDs
# Bounds on recruits, over their observed mean. They keep a lost stock, or one that nothing limits, in range.
EXTINCT = 1e-15
CEILING = 1e6
_SAME_YEAR_ITERATIONS = 5
_SMALLEST_M = 1e-30  # avoids 0 / 0 at an age where nothing dies
_TINY_CATCH = 1e-300  # gives equal weight to the years of an age that has no catch numbers


class _State(NamedTuple):
    """Numbers and F as (age, F, replicate) arrays, and SSB as an (F, replicate) array."""

    numbers: Estimate
    f: Estimate
    ssb: Estimate


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """Everything that a run needs but its F. Random inputs are (replicate, year), and serve every F.

    `draws` has each replicate's recruitment curve. `biology`, `catch_weight` and `fishery` hold the
    (year, age) tables of past years, and `biology_year` and `fishery_year` say which of their rows each
    simulated year takes. `deviations` multiply recruitment, `f_errors` the target F, and `ssb_errors` the SSB
    that the harvest rule sees. A `btrigger` of zero means that there is no such rule.
    """

    draws: pd.DataFrame
    biology: Schedule
    catch_weight: Floats
    fishery: Schedule
    biology_year: Ints
    fishery_year: Ints
    deviations: Floats
    f_errors: Floats
    ssb_errors: Floats
    first_recruits: float
    lag: int
    btrigger: float

    @property
    def weightless_landings(self) -> bool:
        """Return whether an age that is landed has a landings weight of zero in some year."""
        is_landed = (self.fishery.landed_fraction * self.fishery.selectivity).any(axis=0)
        is_weightless = (self.biology.landings_weight == 0) & (self.catch_weight > 0)
        return bool(is_weightless[:, is_landed].any())

    def head(self, replicates: int) -> Self:
        """Return the simulation of the first `replicates` alone."""
        return replace(
            self,
            draws=self.draws[:replicates],
            biology_year=self.biology_year[:replicates],
            fishery_year=self.fishery_year[:replicates],
            deviations=self.deviations[:replicates],
            f_errors=self.f_errors[:replicates],
            ssb_errors=self.ssb_errors[:replicates],
        )

    def run(self, targets: Floats, last_years: int) -> dict[str, Floats]:
        """Fish at each target Fbar, and return SERIES in the `last_years`, as (F, replicate, year) arrays."""
        replicates, years = self.deviations.shape
        first_recorded_year = years - last_years
        series = np.empty((len(SERIES), last_years, targets.size, replicates), dtype=np.float32)
        curves = grouped_curves(self.draws)

        numbers, f, starting_ssb = self._start(targets)
        shares = np.array(self.biology.shares, np.float32).reshape(-1, 1, 1)
        ages_per_group = len(numbers) // len(shares)
        youngest = slice(None, None, ages_per_group)  # the first age of each sex or morph
        recruits = numbers[youngest].sum(axis=0)
        numbers[youngest] = 0
        past_ssb = [starting_ssb] * self.lag  # the SSBs whose recruits are yet to come, oldest first

        for year in range(years):
            m = _drawn_rows(self.biology.natural_mortality, self.biology_year[:, year])
            # The rule needs SSB before it sets F, so last year's F stands for the fishing before spawning.
            spawning_weights = self._spawning_weights(year, f)
            older_ssb = _sum_over_ages(numbers, spawning_weights)
            ssb_of_one_recruit = _sum_over_ages(shares, spawning_weights[youngest])

            if self.lag > 0:
                recruits = self._recruits(curves, past_ssb.pop(0), year)
            else:
                # Mature recruits count in the SSB that spawns them, so iterate from last year's recruits.
                iterations = _SAME_YEAR_ITERATIONS if ssb_of_one_recruit.any() else 1
                for _ in range(iterations):
                    recruits = self._recruits(curves, older_ssb + recruits * ssb_of_one_recruit, year)
            numbers[youngest] = shares * recruits
            ssb = older_ssb + np.float32(recruits) * ssb_of_one_recruit
            past_ssb.append(ssb)

            fbar = self._realised_fbar(targets, ssb, year)
            f = np.float32(fbar) * _drawn_rows(self.fishery.selectivity, self.fishery_year[:, year])
            survivors = _survivors(numbers, f, m)
            if year >= first_recorded_year:
                # Fishing's share of the deaths is Baranov's catch, without the cost of a second exponential.
                caught = (numbers - survivors) * (f / (f + np.maximum(m, _SMALLEST_M)))
                catch, landings = self._catch_and_landings(year, caught)
                series[:, year - first_recorded_year] = recruits, ssb, fbar, catch, landings
            numbers = self._one_year_older(survivors)

        with_years_last = np.moveaxis(series, 1, -1)
        return dict(zip(SERIES, with_years_last, strict=True))

    def _start(self, targets: Floats) -> _State:
        """Return the equilibrium that the mean observed recruitment gives at each target Fbar."""
        schedule = replace(self.biology.mean(), selectivity=self.fishery.mean().selectivity)
        f = targets[:, None] * schedule.selectivity
        numbers = self.first_recruits * schedule.numbers(f)
        ssb = self.first_recruits * schedule.ssb_per_recruit(targets)

        def for_every_replicate(values: Floats) -> Estimate:
            return values[..., None].astype(np.float32).repeat(len(self.draws), axis=-1)

        return _State(for_every_replicate(numbers.T), for_every_replicate(f.T), for_every_replicate(ssb))

    def _spawning_weights(self, year: int, f: Estimate) -> Estimate:
        """Return the SSB per fish alive on 1 January. The timing of spawning is the mean of all years."""
        unfished_weights, f_before = self._spawning
        weights = _drawn_rows(unfished_weights, self.biology_year[:, year])
        if not f_before.any():
            return weights  # which spares an exponential for each target
        return _survivors(weights, f * f_before, 0)

    @cached_property
    def _spawning(self) -> tuple[Estimate, Estimate]:
        """Return the (year, age) SSB per unfished fish, and the (age, 1, 1) share of F before spawning."""
        biology = self.biology.mapped(lambda table: table.astype(np.float32))
        m_before = biology.m_before_spawning.mean(axis=0)
        weights = spawning_weight(
            biology.stock_weight, biology.maturity, 0, biology.natural_mortality, 0, m_before
        )
        return weights, biology.f_before_spawning.mean(axis=0)[:, None, None]

    def _recruits(self, curves: list[tuple[Ints, Curve]], ssb: Estimate, year: int) -> Floats:
        """Return the (F, replicate) recruits that `ssb` gives, with the deviations of `year`."""
        recruits = np.empty(ssb.shape)
        for replicates, curve in curves:
            # One model covers all replicates, and then a slice saves copying them.
            columns = replicates if len(curves) > 1 else slice(None)
            recruits[:, columns] = curve.recruits(ssb[:, columns].astype(float))
        recruits *= self.deviations[:, year]
        is_alive = recruits > EXTINCT * self.first_recruits
        return np.where(is_alive, np.minimum(recruits, CEILING * self.first_recruits), 0)

    def _realised_fbar(self, targets: Floats, ssb: Estimate, year: int) -> Floats:
        """Return the (F, replicate) Fbar: the target times its error, cut in proportion below Btrigger."""
        fbar = targets[:, None] * self.f_errors[:, year]
        if not self.btrigger:
            return fbar
        perceived_ssb = ssb * self.ssb_errors[:, year]
        return advice_rule(fbar, perceived_ssb, self.btrigger)

    def _catch_and_landings(self, year: int, caught: Estimate) -> tuple[Estimate, Estimate]:
        """Weigh the numbers `caught`. As in EqSim, they take the weights drawn for the next year."""
        horizon = self.deviations.shape[1]
        following_year = (year + 1) % horizon
        biology_rows = self.biology_year[:, following_year]
        catch_weight = _drawn_rows(self.catch_weight, biology_rows)
        landings_weight = _drawn_rows(self.biology.landings_weight, biology_rows)
        landed_fraction = _drawn_rows(self.fishery.landed_fraction, self.fishery_year[:, following_year])
        catch = _sum_over_ages(caught, catch_weight)
        landings = _sum_over_ages(caught, landed_fraction * landings_weight)
        return catch, landings

    def _one_year_older(self, survivors: Estimate) -> Estimate:
        """Move the survivors of each sex or morph up one age, and leave its first age empty."""
        group_count = len(self.biology.shares)
        by_group_and_age = survivors.reshape(group_count, -1, *survivors.shape[1:])
        with_ages_last = by_group_and_age.swapaxes(1, -1)  # as `next_year` needs them
        older = next_year(with_ages_last, self.biology.plus_group)
        return older.swapaxes(1, -1).reshape(survivors.shape)


def _drawn_rows(table: Floats, rows: Ints) -> Estimate:
    """Return each replicate's row of a (year, age) table, as an (age, 1, replicate) array."""
    # No row is out of range, and "clip" spares the check for one.
    by_age_and_replicate = table.T.astype(np.float32).take(rows, axis=-1, mode="clip")
    return by_age_and_replicate[:, None]


def _survivors(numbers: Estimate, f: Estimate, m: Estimate) -> Estimate:
    """Return N exp(-(F + M)). Working in one array takes half the time of `population.survival`."""
    result = np.subtract(-m, f)
    np.exp(result, out=result)
    result *= numbers
    return result


def _sum_over_ages(numbers: Estimate, weights: Estimate) -> Estimate:
    """Return the sum of numbers times weights over the first axis."""
    return np.einsum("a...,a...->...", numbers, weights)


def resampled_years(stock: Stock, years: tuple[int, int] | None) -> tuple[int, int]:
    """Return the first and last year with full data in `years`, by default the five before the last year."""
    require_stock(stock)
    analysis = "a stochastic equilibrium"
    if years is not None:
        complete_years = stock.between(*span("years", years)).complete(analysis, *DYNAMICS).years
        return int(complete_years[0]), int(complete_years[-1])
    complete_years = latest_complete(stock, analysis, *DYNAMICS, needed=RESAMPLED_YEARS + 1).years
    if complete_years.size > 1:
        complete_years = complete_years[complete_years < stock.last_catch_year]
    recent_years = complete_years[-RESAMPLED_YEARS:]
    return int(recent_years[0]), int(recent_years[-1])


def recruitment_multipliers(draws: pd.DataFrame, years: int, rng: np.random.Generator) -> Floats:
    """Draw (replicate, year) lognormal deviations of recruitment, with each draw's `sigma` and `rho`."""
    noise = autocorrelated(rng.standard_normal((len(draws), years)), draws["rho"].to_numpy())
    return np.exp(draws["sigma"].to_numpy()[:, None] * np.clip(noise, -TRIM, TRIM))


def advice_errors(f_cv: float, f_phi: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Draw (replicate, year) multipliers of the target F, with autocorrelation `f_phi`."""
    # `f_cv` is the SD of each year's innovation, so the error in ln F itself has a larger SD.
    log_f_sd = f_cv / np.sqrt(1 - f_phi**2)
    return np.exp(log_f_sd * autocorrelated(rng.standard_normal(shape), f_phi))


def simulation(
    stock: Stock,
    draws: pd.DataFrame,
    rng: np.random.Generator,
    *,
    years: tuple[int, int],
    selectivity_years: tuple[int, int],
    horizon: int = 200,
    f_cv: float = 0.0,
    f_phi: float = 0.0,
    btrigger: float = 0.0,
    ssb_cv: float = 0.0,
    constant_biology: bool = False,
    constant_selectivity: bool = False,
) -> Simulation:
    """Draw the random inputs of `horizon` years for each curve in `draws`, as `bootstrap_curves` gives.

    The settings are those of `stochastic_reference_points`.
    """
    biology, catch_weight = _biology_and_catch_weight(stock, years)
    if constant_biology:
        biology = biology.mean().mapped(np.atleast_2d)
        catch_weight = catch_weight.mean(axis=0, keepdims=True)
    fishery = yearly_schedules(stock, selectivity_years)
    if constant_selectivity:
        fishery = _constant_fishery(stock, fishery, selectivity_years)
    mean_recruitment = float(recruitment_pairs(stock)["recruitment"].mean())

    shape = (len(draws), horizon)
    deviations = recruitment_multipliers(draws, horizon, rng)
    biology_year = _drawn_years(len(biology.maturity), shape, rng)
    fishery_year = _drawn_years(len(fishery.selectivity), shape, rng)
    f_errors = advice_errors(f_cv, f_phi, shape, rng)
    ssb_errors = np.exp(ssb_cv * rng.standard_normal(shape)) if ssb_cv else np.ones(shape)

    return Simulation(
        draws=draws,
        biology=biology,
        catch_weight=catch_weight,
        fishery=fishery,
        biology_year=biology_year,
        fishery_year=fishery_year,
        deviations=deviations,
        f_errors=f_errors,
        ssb_errors=ssb_errors,
        first_recruits=mean_recruitment,
        lag=stock.lag,
        btrigger=btrigger,
    )


def _drawn_years(years: int, shape: tuple[int, int], rng: np.random.Generator) -> Ints:
    """Draw which of so many `years` each replicate takes in each simulated year."""
    # A choice of one would use up no random numbers, and so change the advice errors that are drawn next.
    return rng.integers(max(years, 2), size=shape) % years


def _biology_and_catch_weight(stock: Stock, years: tuple[int, int]) -> tuple[Schedule, Floats]:
    """Return the schedules of `years` and their (year, age) catch weights, with the weights' gaps filled."""
    biology = yearly_schedules(stock, years)
    catch_weight = _table_of_all_groups(stock, "catch_weight", years)
    catch_weight = np.where(np.isnan(catch_weight), biology.landings_weight, catch_weight)

    # As in EqSim, a zero landings weight stands unless the catch weight is zero too.
    filled_landings_weight = _fill_zero_weights(biology.landings_weight)
    landings_weight = np.where(catch_weight > 0, biology.landings_weight, filled_landings_weight)
    stock_weight = _fill_zero_weights(biology.stock_weight)
    biology = replace(biology, stock_weight=stock_weight, landings_weight=landings_weight)
    return biology, _fill_zero_weights(catch_weight)


def _constant_fishery(stock: Stock, fishery: Schedule, years: tuple[int, int]) -> Schedule:
    """Return the mean of the `fishery` as a table of one year.

    As in EqSim, the landed share is that of all the fish caught in those `years`.
    """
    catch_numbers = _table_of_all_groups(stock, "catch_numbers", years)
    weights = np.nan_to_num(catch_numbers) + _TINY_CATCH
    landed_fraction = np.average(fishery.landed_fraction, axis=0, weights=weights)
    return replace(fishery.mean(), landed_fraction=landed_fraction).mapped(np.atleast_2d)


def _table_of_all_groups(stock: Stock, name: str, years: tuple[int, int]) -> Floats:
    """Return a (year, age) table with the ages of each sex or morph in turn, and NaN where it is absent."""
    parts = []
    for group in separate_groups(stock):
        tables = group.between(*years).tables
        unknown = np.full_like(tables["stock_weight"], np.nan)
        parts.append(tables.get(name, unknown))
    return np.hstack(parts)


def _fill_zero_weights(weights: Floats) -> Floats:
    """Replace each zero in a (year, age) table, which means that no fish were weighed, by that age's mean."""
    is_known = weights > 0
    mean_at_age = weights.sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    return np.where(is_known, weights, mean_at_age)
