"""The closed loop: a true stock is sampled, assessed and advised on, and the advice is taken from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishref.arrays import Floats
from fishref.assessment.xsa import XsaControl
from fishref.errors import InputError
from fishref.management.fishery import Fishery
from fishref.management.procedure import ASSESSED_YEARS, Advice, Data, Forecast, apply_rule
from fishref.management.rules import Perception, Rule
from fishref.population import caught_fraction
from fishref.recruitment.curves import Curve
from fishref.recruitment.history import same_year_recruits
from fishref.stock import Stock


@dataclass(frozen=True, eq=False)
class Noise:
    """Every random multiplier, drawn once so that all rules meet the same luck.

    `recruits` is (replicate, year). The others are (replicate, year, age).
    """

    recruits: Floats
    catch: Floats
    index: Floats
    past_index: Floats


class Loop:
    """An operating model, started from XSA fits to the stock's catches and a perturbed survey of it."""

    def __init__(
        self, stock: Stock, fishery: Fishery, curve: Curve, control: XsaControl, noise: Noise
    ) -> None:
        self.stock, self.fishery, self.curve, self.control, self.noise = stock, fishery, curve, control, noise
        numbers, f, m = (
            stock.tables[name][-ASSESSED_YEARS:]
            for name in ("numbers", "fishing_mortality", "natural_mortality")
        )
        index = numbers * noise.past_index
        self.data = Data(np.broadcast_to(numbers * caught_fraction(f, m), index.shape), index, m)
        self.start = self.data.assess(int(stock.ages[0]), control)
        if not np.isfinite(self.start.numbers).all():
            raise InputError(f"XSA cannot reconstruct {stock.name}, so there is no population to start from")

    def run(self, rule: Rule, perfect: bool) -> pd.DataFrame:
        """What happens under `rule`, by replicate and year.

        With `perfect` knowledge there is no assessment and no lag: the rule sees the true stock of its year.
        """
        fishery, data, selectivity = self.fishery, self.data, self.fishery.schedule.selectivity
        numbers, f = self.start.numbers[:, -1], self.start.fishing_mortality[:, -1]
        ssb = list(np.vecdot(self.start.numbers, self.stock.spawning_weights()[-ASSESSED_YEARS:]).T)
        forecast = Forecast(self.start, fishery, self.stock.fbar)
        advice, records = forecast.status_quo(), []
        years = self.stock.years[-1] + 1 + np.arange(self.noise.recruits.shape[1])
        for step, year in enumerate(years.tolist()):
            numbers = self._recruited(fishery.survivors(numbers, f), f, ssb, step)
            if perfect:
                advice = self._perfect_advice(rule if step else _unchanged, year, numbers, f, advice)
            fbar = fishery.fbar_for(advice.tac, numbers, selectivity)
            f = fbar[:, None] * selectivity
            ssb.append(np.vecdot(numbers, fishery.spawning_weights(f)))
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
                "unconverged": False,
                "failed": False,
            }
            if not perfect:
                # Next year's TAC is set during this year, from the data up to last year.
                advice = forecast.advise(rule, year + 1, advice)
                sampled = fishery.catch_numbers(numbers, f) * self.noise.catch[:, step]
                data = data.with_year(
                    sampled, numbers * self.noise.index[:, step], fishery.schedule.natural_mortality
                )
                run = data.assess(int(self.stock.ages[0]), self.control)
                forecast = Forecast(run, fishery, self.stock.fbar)
                perceived = np.where(forecast.failed, np.nan, forecast.fbar)
                record |= {"perceived_f": perceived, "unconverged": ~run.converged, "failed": forecast.failed}
            records.append(pd.DataFrame(record))
        return (
            pd.concat(records, keys=years, names=["year", "replicate"]).swaplevel().sort_index().reset_index()
        )

    def _recruited(self, numbers: Floats, last_f: Floats, ssb: list[Floats], step: int) -> Floats:
        lag, luck = self.stock.lag, self.noise.recruits[:, step]
        if lag:
            numbers[:, 0] = self.curve.recruits(ssb[-lag]) * luck
        else:
            # This year's F depends on the recruits, so last year's stands in for any F before spawning.
            weights = self.fishery.spawning_weights(last_f)
            numbers[:, 0] = same_year_recruits(self.curve, np.vecdot(numbers, weights), weights[:, 0], luck)
        return numbers

    def _perfect_advice(self, rule: Rule, year: int, numbers: Floats, last_f: Floats, last: Advice) -> Advice:
        fishery = self.fishery
        ssb = np.vecdot(numbers, fishery.spawning_weights(last_f))
        advised = apply_rule(rule, Perception(year, ssb, self.stock.fbar(last_f), last.f, last.tac))
        f = np.minimum(advised, fishery.max_f)[:, None] * fishery.schedule.selectivity
        return Advice(advised, fishery.catch(numbers, f))


def _unchanged(seen: Perception) -> Floats:
    return seen.previous_f
