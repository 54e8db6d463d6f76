"""The managers' side of the loop: the assessment, and the forecast that turns a rule into a TAC."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishref.arrays import Estimate, Floats
from fishref.assessment.xsa import XsaControl, XsaRun, run_xsa
from fishref.errors import InputError
from fishref.management.fishery import Fishery
from fishref.management.rules import Perception, Rule

ASSESSED_YEARS = 25  # XSA works backwards and its taper spans 20, so older data would not change the advice
_RECRUIT_YEARS, _SELECTIVITY_YEARS = 10, 3


@dataclass(frozen=True, eq=False)
class Data:
    """Observed (replicate, year, age) catches and 1 January survey indices, with (year, age) M."""

    catch: Floats
    index: Floats
    natural_mortality: Floats

    def with_year(self, catch: Floats, index: Floats, natural_mortality: Floats) -> "Data":
        """The data one year on."""
        added = zip(vars(self).values(), (catch, index, natural_mortality), strict=True)
        joined = (np.concatenate([old, new[..., None, :]], axis=-2) for old, new in added)
        return Data(*(values[..., -ASSESSED_YEARS:, :] for values in joined))

    def assess(self, first_age: int, control: XsaControl) -> XsaRun:
        """Each replicate's XSA."""
        return run_xsa(
            self.catch, self.natural_mortality, self.index[:, None], np.zeros((1, 2)), first_age, control
        )


@dataclass(frozen=True, eq=False)
class Advice:
    """Each replicate's advised Fbar and its TAC, for one year."""

    f: Floats
    tac: Floats


def apply_rule(rule: Rule, seen: Perception) -> Floats:
    """The rule's Fbar, checked."""
    advised = np.asarray(rule(seen), dtype=float)
    if advised.shape not in ((), seen.ssb.shape) or not np.all(advised >= 0):
        raise InputError(
            f"a rule must give an F of zero or more, as one value or one a replicate; "
            f"in {seen.year} it gave {advised}"
        )
    return np.broadcast_to(advised, seen.ssb.shape)


class Forecast:
    """The short-term forecast from an assessment whose last year of data has just ended.

    Recruitment is the geometric mean of the last ten estimates, and selectivity the mean of the last three.
    """

    def __init__(self, run: XsaRun, fishery: Fishery, fbar: Callable[[Floats], Floats]) -> None:
        numbers, f = run.numbers, run.fishing_mortality
        self.failed: Estimate = ~np.isfinite(numbers[:, -_RECRUIT_YEARS:] + f[:, -_RECRUIT_YEARS:]).all(
            axis=(1, 2)
        )
        numbers, f = (np.where(np.reshape(self.failed, (-1, 1, 1)), 0, values) for values in (numbers, f))
        self.fishery, self.fbar = fishery, fbar(f[:, -1])
        recent = f[:, -_SELECTIVITY_YEARS:].mean(axis=1)
        level = fbar(recent)[:, None]
        # After a closure there is no recent selectivity to estimate.
        self.selectivity = np.where(level > 0, recent / (level + (level == 0)), fishery.schedule.selectivity)
        with np.errstate(divide="ignore"):
            self.recruits = np.exp(np.log(numbers[:, -_RECRUIT_YEARS:, 0]).mean(axis=1))
        self.numbers = self._next(numbers[:, -1], f[:, -1])

    def _next(self, numbers: Floats, f: Floats) -> Floats:
        numbers = self.fishery.survivors(numbers, f)
        numbers[:, 0] = self.recruits
        return numbers

    def status_quo(self) -> Advice:
        """The coming year's catch at the last estimated F."""
        return Advice(self.fbar, self.fishery.catch(self.numbers, self.fbar[:, None] * self.selectivity))

    def advise(self, rule: Rule, year: int, standing: Advice) -> Advice:
        """Advice for `year`, once the `standing` TAC is taken the year before. A failed fit renews it."""
        fishery = self.fishery
        f = fishery.fbar_for(standing.tac, self.numbers, self.selectivity)[:, None] * self.selectivity
        numbers = self._next(self.numbers, f)
        ssb = np.vecdot(numbers, fishery.spawning_weights(f))
        advised = apply_rule(rule, Perception(year, ssb, self.fbar, standing.f, standing.tac))
        tac = fishery.catch(numbers, np.minimum(advised, fishery.max_f)[:, None] * self.selectivity)
        return Advice(np.where(self.failed, standing.f, advised), np.where(self.failed, standing.tac, tac))
