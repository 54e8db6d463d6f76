"""A stock fished for many years at a constant target F, under the random inputs that EqSim uses.

Inside a run, arrays are (age, F, replicate) in single precision. numpy then vectorises every step, including
exp, so nothing needs compiling. The rounding is far below the Monte Carlo error.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats, Ints
from fishref.core.population import next_year, spawning_weight, survival
from fishref.methods.per_recruit import Schedule, separate_groups, yearly_schedules
from fishref.methods.recruitment.averaging import grouped_curves
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.recruitment.fitting import recruitment_pairs
from fishref.stock import DYNAMICS, Stock, require_stock, span

SERIES = ("recruitment", "ssb", "fbar", "catch", "landings")
RECENT_YEARS = 5
TRIM = 3  # recruitment deviations stop at this many SDs
# Bounds on recruits, over their observed mean. They keep a lost stock, or one that nothing limits, in range.
EXTINCT, CEILING = 1e-15, 1e6


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """Everything that a run needs but its F. Random inputs are (replicate, year), and serve every F."""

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
        """Whether an age that is landed has a landings weight of zero in some year."""
        landed = (self.fishery.landed_fraction * self.fishery.selectivity).any(axis=0)
        return bool(((self.biology.landings_weight == 0) & (self.catch_weight > 0))[:, landed].any())

    def head(self, replicates: int) -> Self:
        """The first replicates alone."""
        names = ("draws", "biology_year", "fishery_year", "deviations", "f_errors", "ssb_errors")
        return replace(self, **{name: getattr(self, name)[:replicates] for name in names})

    def run(self, targets: Floats, kept: int) -> dict[str, Floats]:
        """Each of SERIES in the last `kept` years, as (F, replicate, year) arrays."""
        (replicates, years), curves = self.deviations.shape, grouped_curves(self.draws)
        series = np.empty((len(SERIES), kept, targets.size, replicates), dtype=np.float32)
        numbers, f, first_ssb = self._start(targets)
        shares = np.array(self.biology.shares, np.float32).reshape(-1, 1, 1)
        youngest = slice(None, None, len(numbers) // len(shares))  # the first age of each sex or morph
        spawners, recruits = [first_ssb] * self.lag, numbers[youngest].sum(axis=0)
        numbers[youngest] = 0
        for year in range(years):
            m = _drawn(self.biology.natural_mortality, self.biology_year[:, year])
            # The rule needs SSB before it sets F, so last year's F stands for the fishing before spawning.
            spawning = self._spawning(year, f, m)
            older, per_recruit = _total(numbers, spawning), _total(shares, spawning[youngest])
            if self.lag:
                recruits = self._recruits(curves, spawners.pop(0), year)
            else:  # mature recruits count in the SSB that spawns them, so iterate from last year's
                for _ in range(5 if per_recruit.any() else 1):
                    recruits = self._recruits(curves, older + recruits * per_recruit, year)
            numbers[youngest] = shares * recruits
            ssb = older + np.float32(recruits) * per_recruit
            spawners.append(ssb)
            fbar = targets[:, None] * self.f_errors[:, year]
            if self.btrigger:
                fbar = fbar * np.minimum(ssb * self.ssb_errors[:, year] / self.btrigger, 1)
            f = np.float32(fbar) * _drawn(self.fishery.selectivity, self.fishery_year[:, year])
            survivors = numbers * survival(f, m)
            if (row := year - years + kept) >= 0:
                # Fishing's share of the deaths is Baranov's catch, without the cost of a second exponential.
                caught = (numbers - survivors) * (f / (f + np.maximum(m, 1e-30)))
                series[:, row] = recruits, ssb, fbar, *self._yields(year, caught)
            by_group = survivors.reshape(len(shares), -1, *ssb.shape).swapaxes(1, -1)
            numbers = next_year(by_group, self.biology.plus_group).swapaxes(1, -1).reshape(numbers.shape)
        return dict(zip(SERIES, np.moveaxis(series, 1, -1), strict=True))

    def _start(self, targets: Floats) -> list[Estimate]:
        """Numbers, F at age and SSB in the equilibrium that the mean observed recruitment gives."""
        mean = replace(self.biology.mean(), selectivity=self.fishery.mean().selectivity)
        f = targets[:, None] * mean.selectivity
        state = self.first_recruits * mean.numbers(f), f, self.first_recruits * mean.per_recruit(targets)[0]
        return [each.T[..., None].astype(np.float32).repeat(len(self.draws), axis=-1) for each in state]

    def _spawning(self, year: int, f: Estimate, m: Estimate) -> Estimate:
        biology, rows = self.biology, self.biology_year[:, year]
        f_before, m_before = (
            fractions.mean(axis=0, dtype=np.float32)[:, None, None]
            for fractions in (biology.f_before_spawning, biology.m_before_spawning)
        )
        weight, maturity = _drawn(biology.stock_weight, rows), _drawn(biology.maturity, rows)
        return spawning_weight(weight, maturity, f if f_before.any() else 0, m, f_before, m_before)

    def _recruits(self, curves: list[tuple[Ints, Curve]], ssb: Estimate, year: int) -> Floats:
        recruits = np.empty(ssb.shape)
        for rows, curve in curves:
            columns = rows if len(curves) > 1 else slice(None)
            recruits[:, columns] = curve.recruits(ssb[:, columns].astype(float))
        recruits *= self.deviations[:, year]
        return np.where(
            recruits > EXTINCT * self.first_recruits, np.minimum(recruits, CEILING * self.first_recruits), 0
        )

    def _yields(self, year: int, caught: Estimate) -> tuple[Estimate, Estimate]:
        """Return catch and landings. As in EqSim, they take the weights drawn for the next year."""
        other = (year + 1) % self.deviations.shape[1]
        rows = self.biology_year[:, other]
        landed = _drawn(self.fishery.landed_fraction, self.fishery_year[:, other])
        weights = _drawn(self.catch_weight, rows), landed * _drawn(self.biology.landings_weight, rows)
        return _total(caught, weights[0]), _total(caught, weights[1])


def _drawn(table: Floats, rows: Ints) -> Estimate:
    """Each replicate's row of a (year, age) table, as (age, 1, replicate)."""
    return table.T.astype(np.float32).take(rows, axis=-1)[:, None]


def _total(numbers: Estimate, weights: Estimate) -> Estimate:
    return np.einsum("a...,a...->...", numbers, weights)


def resampled_years(stock: Stock, years: tuple[int, int] | None) -> tuple[int, int]:
    """Return the first and last year with full data in `years`; by default the five before the last."""
    require_stock(stock)
    if years is not None:
        stock = stock.between(*span("years", years))
    full = stock.complete("a stochastic equilibrium", *DYNAMICS).years
    if years is None:
        full = (full[full < stock.years[-1]] if full.size > 1 else full)[-RECENT_YEARS:]
    return int(full[0]), int(full[-1])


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
    """Draw the random inputs of `horizon` years for each curve in `draws`, as `bootstrap_curves` gives."""
    biology, fishery = yearly_schedules(stock, years), yearly_schedules(stock, selectivity_years)
    groups = [group.between(*years).tables for group in separate_groups(stock)]
    catch_weight = np.hstack([group.get("catch_weight", np.nan * group["stock_weight"]) for group in groups])
    catch_weight = np.where(np.isnan(catch_weight), biology.landings_weight, catch_weight)
    # As in EqSim, a zero landings weight stands unless the catch weight is zero too.
    landings_weight = np.where(catch_weight > 0, biology.landings_weight, _filled(biology.landings_weight))
    biology = replace(biology, stock_weight=_filled(biology.stock_weight), landings_weight=landings_weight)
    catch_weight = _filled(catch_weight)
    if constant_biology:
        biology, catch_weight = biology.mean().mapped(np.atleast_2d), catch_weight.mean(axis=0, keepdims=True)
    if constant_selectivity:
        fishery = _constant_fishery(stock, fishery, selectivity_years)
    shape, recruits = (len(draws), horizon), recruitment_pairs(stock)["recruitment"]
    noise = np.clip(autocorrelated(rng.standard_normal(shape), draws["rho"].to_numpy()), -TRIM, TRIM)
    return Simulation(
        draws=draws,
        biology=biology,
        catch_weight=catch_weight,
        fishery=fishery,
        biology_year=rng.integers(len(biology.maturity), size=shape),
        fishery_year=rng.integers(len(fishery.selectivity), size=shape),
        deviations=np.exp(draws["sigma"].to_numpy()[:, None] * noise),
        f_errors=np.exp(f_cv / np.sqrt(1 - f_phi**2) * autocorrelated(rng.standard_normal(shape), f_phi)),
        ssb_errors=np.exp(ssb_cv * rng.standard_normal(shape)) if ssb_cv else np.ones(shape),
        first_recruits=float(recruits.mean()),
        lag=stock.lag,
        btrigger=btrigger,
    )


def _constant_fishery(stock: Stock, fishery: Schedule, years: tuple[int, int]) -> Schedule:
    """The mean selectivity. As in EqSim, the landed share is that of all the fish caught in those years."""
    groups = [group.between(*years).tables for group in separate_groups(stock)]
    caught = np.hstack([group.get("catch_numbers", np.nan * group["stock_weight"]) for group in groups])
    weights = np.nan_to_num(caught) + 1e-300
    landed = np.average(fishery.landed_fraction, axis=0, weights=weights)
    return replace(fishery.mean(), landed_fraction=landed).mapped(np.atleast_2d)


def _filled(weights: Floats) -> Floats:
    """Replace each zero weight, which means that no fish were weighed, by that age's mean."""
    known = weights > 0
    return np.where(known, weights, weights.sum(axis=0) / np.maximum(known.sum(axis=0), 1))
