"""The closed loop: a true stock is sampled, assessed and advised on, and the advice is taken from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.population import caught_fraction
from fishref.methods.assessment.xsa import XsaControl
from fishref.methods.management.fishery import Fishery
from fishref.methods.management.procedure import ASSESSED_YEARS, Advice, Data, Managers, apply_rule
from fishref.methods.management.rules import Perception, Rule
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.history import same_year_recruits
from fishref.stock import Stock

ASSESSMENT_FLAGS = ("unconverged", "failed", "survey_only")


@dataclass(frozen=True, eq=False)
class Noise:
    """Every random multiplier, drawn once so that all rules meet the same ones.

    `recruits` is (replicate, year). The others are (replicate, year, age).
    """

    recruits: Floats
    catch: Floats
    index: Floats
    past_index: Floats
    past_catch: Floats


@dataclass(frozen=True, eq=False)
class Loop:
    """An operating model that goes on from the stock as assessed, whatever the managers make of it."""

    stock: Stock
    fishery: Fishery
    curve: Curve
    control: XsaControl
    noise: Noise

    def run(self, rule: Rule, perfect: bool) -> pd.DataFrame:
        """What happens under `rule`, by replicate and year.

        With `perfect` knowledge there is no assessment and no lag: the rule sees the true stock of its year.
        """
        stock, fishery, noise = self.stock, self.fishery, self.noise
        selectivity, replicates = fishery.schedule.selectivity, len(noise.recruits)
        numbers, f = (
            np.tile(stock.tables[name][-1], (replicates, 1)) for name in ("numbers", "fishing_mortality")
        )
        ssb = list(np.vecdot(stock.tables["numbers"], stock.spawning_weights()))
        managers = None if perfect else self._managers()
        advice = managers.status_quo() if managers else Advice(stock.fbar(f), fishery.catch(numbers, f))
        years, records = stock.years[-1] + 1 + np.arange(noise.recruits.shape[1]), []
        for step, year in enumerate(years.tolist()):
            numbers = self._recruited(fishery.survivors(numbers, f), f, ssb, step)
            if perfect:
                advice = self._perfect_advice(rule if step else _unchanged, year, numbers, f, advice)
            fbar = fishery.fbar_for(advice.tac, numbers, selectivity)
            f = fbar[:, None] * selectivity
            ssb.append(fishery.ssb(numbers, f))
            record = {
                "recruitment": numbers[:, 0],
                "ssb": ssb[-1],
                "fbar": fbar,
                "advised_f": advice.f,
                "perceived_f": fbar,
                "tac": advice.tac,
                "catch": fishery.catch(numbers, f),
                "landings": fishery.landings(numbers, f),
                "capped": fbar >= fishery.max_f * (1 - 1e-9),
                **dict.fromkeys(ASSESSMENT_FLAGS, False),
            }
            if managers:
                # Next year's TAC is set during this year, from the data up to last year.
                advice = managers.advise(rule, year + 1, advice)
                catch = fishery.catch_numbers(numbers, f) * noise.catch[:, step]
                index = numbers * noise.index[:, step]
                managers.assess(managers.data.with_year(catch, index, fishery.schedule.natural_mortality))
                record["perceived_f"] = np.where(managers.failed, np.nan, managers.fbar)
                record |= {flag: getattr(managers, flag) for flag in ASSESSMENT_FLAGS}
            records.append({name: np.broadcast_to(values, replicates) for name, values in record.items()})
        columns = {name: np.column_stack([record[name] for record in records]).ravel() for name in records[0]}
        index = pd.MultiIndex.from_product([range(replicates), years], names=["replicate", "year"])
        return pd.DataFrame(columns, index).reset_index()

    def _managers(self) -> Managers:
        """The managers at the start, who have samples of the stock's past catches and numbers."""
        stock = self.stock
        numbers, f, m = (
            stock.tables[name][-ASSESSED_YEARS:]
            for name in ("numbers", "fishing_mortality", "natural_mortality")
        )
        data = Data(
            numbers * caught_fraction(f, m) * self.noise.past_catch, numbers * self.noise.past_index, m
        )
        return Managers(data, self.fishery, stock.fbar, int(stock.ages[0]), self.control)

    def _recruited(self, numbers: Floats, last_f: Floats, ssb: list[Floats], step: int) -> Floats:
        lag, deviations = self.stock.lag, self.noise.recruits[:, step]
        if lag:
            numbers[:, 0] = self.curve.recruits(ssb[-lag]) * deviations
        else:
            # This year's F depends on the recruits, so last year's stands in for any F before spawning.
            weights = self.fishery.spawning_weights(last_f)
            numbers[:, 0] = same_year_recruits(
                self.curve, np.vecdot(numbers, weights), weights[:, 0], deviations
            )
        return numbers

    def _perfect_advice(self, rule: Rule, year: int, numbers: Floats, last_f: Floats, last: Advice) -> Advice:
        fishery = self.fishery
        ssb = fishery.ssb(numbers, last_f)
        advised = apply_rule(rule, Perception(year, ssb, self.stock.fbar(last_f), last.f, last.tac))
        f = np.minimum(advised, fishery.max_f)[:, None] * fishery.schedule.selectivity
        return Advice(advised, fishery.catch(numbers, f))


def _unchanged(seen: Perception) -> Floats:
    return seen.previous_f
