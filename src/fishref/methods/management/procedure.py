"""The managers' side of the loop: the assessment, and the forecast that turns a rule into a TAC."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Estimate, Floats, divide_or_zero
from fishref.errors import InputError
from fishref.methods.assessment.xsa import XsaControl, XsaRun, run_xsa
from fishref.methods.management.fishery import Fishery
from fishref.methods.management.rules import Perception, Rule

ASSESSED_YEARS = 25  # XSA works backwards and its taper spans 20, so older data would not change the advice
_RECRUIT_YEARS, _SELECTIVITY_YEARS = 10, 3
_MOST_CAUGHT = 0.95  # of an age group: a noisy survey can show fewer fish than were caught


@dataclass(frozen=True, eq=False)
class Data:
    """Observed (replicate, year, age) catches and 1 January survey indices, with (year, age) M."""

    catch: Floats
    index: Floats
    natural_mortality: Floats

    def with_year(self, catch: Floats, index: Floats, natural_mortality: Floats) -> "Data":
        """Return the data with one more year added, keeping only the last ASSESSED_YEARS."""
        added = zip(vars(self).values(), (catch, index, natural_mortality), strict=True)
        joined = (np.concatenate([old, new[..., None, :]], axis=-2) for old, new in added)
        return Data(*(values[..., -ASSESSED_YEARS:, :] for values in joined))

    def assess(self, first_age: int, control: XsaControl) -> XsaRun:
        """Each replicate's XSA."""
        return run_xsa(
            self.catch, self.natural_mortality, self.index[:, None], np.zeros((1, 2)), first_age, control
        )

    def from_survey(self, catchability: Floats) -> tuple[Floats, Floats]:
        """N as the index over a (replicate, age) `catchability`, and F by Pope's approximation."""
        numbers = self.index / catchability[:, None]
        caught = divide_or_zero(self.catch * np.exp(self.natural_mortality / 2), numbers)
        return numbers, -np.log1p(-np.minimum(caught, _MOST_CAUGHT))


@dataclass(frozen=True, eq=False)
class Advice:
    """Each replicate's advised Fbar and its TAC, for one year."""

    f: Floats
    tac: Floats


def apply_rule(rule: Rule, seen: Perception) -> Floats:
    """Return the Fbar that the rule advises for each replicate, which must be zero or more."""
    advised = np.asarray(rule(seen), dtype=float)
    if advised.shape not in ((), seen.ssb.shape) or not np.all(advised >= 0):
        raise InputError(
            f"a rule must give an F of zero or more, as one value or one a replicate; "
            f"in {seen.year} it gave {advised}"
        )
    return np.broadcast_to(advised, seen.ssb.shape)


class Managers:
    """What the managers believe about each replicate, from their samples alone.

    They know M, weights and maturity, which `fishery` holds, but not its selectivity. Their forecast takes
    the geometric mean of the last ten recruitments, and the mean selectivity of the last three years, or
    after a closure the last that they could estimate.
    """

    def __init__(
        self,
        data: Data,
        fishery: Fishery,
        fbar: Callable[[Floats], Floats],
        first_age: int,
        control: XsaControl,
    ) -> None:
        self.fishery, self.mean_f, self.first_age, self.control = (
            fishery.without_selectivity(),
            fbar,
            first_age,
            control,
        )
        self.selectivity = np.ones_like(data.catch[:, -1])
        self.catchability = np.full_like(self.selectivity, np.nan)
        self.assess(data)

    def assess(self, data: Data) -> None:
        """Estimate the stock from `data`, whose last year has just ended."""
        self.data, run = data, data.assess(self.first_age, self.control)
        numbers, f = (values[:, -_RECRUIT_YEARS:] for values in (run.numbers, run.fishing_mortality))
        # After a long closure XSA loses the stock's scale, and the survey's last catchability supplies it.
        calibrated = ~np.isnan(self.catchability).any(axis=1)
        self.survey_only: Estimate = self.control.mostly_closed(data.catch) & calibrated
        self.unconverged = ~run.converged & ~self.survey_only
        surveyed, surveyed_f = data.from_survey(self.catchability)
        numbers = np.where(self.survey_only[:, None, None], surveyed[:, -_RECRUIT_YEARS:], numbers)
        f = np.where(self.survey_only[:, None, None], surveyed_f[:, -_RECRUIT_YEARS:], f)
        self.failed = np.asarray(~np.isfinite(numbers + f).all(axis=(1, 2)))
        numbers, f = (np.where(self.failed[:, None, None], 0, values) for values in (numbers, f))

        recent = f[:, -_SELECTIVITY_YEARS:].mean(axis=1)
        level = self.mean_f(recent)[:, None]
        self.selectivity = np.where(level > 0, divide_or_zero(recent, level), self.selectivity)
        ratios = _geometric_mean(divide_or_zero(data.index[:, -_RECRUIT_YEARS:], numbers))
        self.catchability = np.where(ratios > 0, ratios, self.catchability)
        self.fbar, self.recruits = self.mean_f(f[:, -1]), _geometric_mean(numbers[..., 0])
        self.numbers = self.fishery.recruited(numbers[:, -1], f[:, -1], self.recruits)

    def status_quo(self) -> Advice:
        """The coming year's catch at the last estimated F, or the last sampled catch if the fit failed."""
        catch = self.fishery.catch(self.numbers, self.fbar[:, None] * self.selectivity)
        sampled = np.vecdot(self.data.catch[:, -1], self.fishery.catch_weight)
        return Advice(self.fbar, np.where(self.failed, sampled, catch))

    def advise(self, rule: Rule, year: int, standing: Advice) -> Advice:
        """Return the advice for `year`, assuming that the `standing` TAC is caught in the year before.

        Where the assessment failed, the standing advice is renewed.
        """
        fishery = self.fishery
        f = fishery.fbar_for(standing.tac, self.numbers, self.selectivity)[:, None] * self.selectivity
        numbers = fishery.recruited(self.numbers, f, self.recruits)
        ssb = fishery.ssb(numbers, f)
        advised = apply_rule(rule, Perception(year, ssb, self.fbar, standing.f, standing.tac))
        tac = fishery.catch(numbers, np.minimum(advised, fishery.max_f)[:, None] * self.selectivity)
        return Advice(np.where(self.failed, standing.f, advised), np.where(self.failed, standing.tac, tac))


def _geometric_mean(values: Floats) -> Floats:
    """Over the years of (replicate, year, ...) values, leaving out zeros; zero if there is nothing else."""
    positive = values > 0
    logs = np.log(np.where(positive, values, 1)).sum(axis=1)
    return np.where(positive.any(axis=1), np.exp(divide_or_zero(logs, positive.sum(axis=1))), 0)
