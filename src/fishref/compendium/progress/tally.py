"""Which jobs of a run are done, running and waiting, and how long the rest may take."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

# The seconds that one job takes at the default size, on a fast machine. They serve only as a first guess,
# which the run's own times replace.
_TYPICAL_SECONDS = {
    "measure_stocks": 40,
    "judge_pairs": 40,
    "write_book": 25,
    "cover_production": 15,
    "run_strategies": 15,
    "run_strategy_controls": 15,
    "cover_total": 15,
    "fit_every_curve": 15,
    "vary_depletion": 12,
    "fit_seasons": 10,
    "draw_recruitment": 10,
    "cover_recruitment": 10,
    "cover_population": 8,
    "build_book": 8,
}
_OTHER_SECONDS = 2


class Job(NamedTuple):
    """A job that has started. Its `name` is its rule and its wildcards, and `start` is in seconds."""

    rule: str
    name: str
    start: float


class Tally:
    """The state of a run of so many jobs of each rule, of which `slots` can run at one time."""

    def __init__(self, jobs_by_rule: Mapping[str, int], slots: int) -> None:
        self.waiting = Counter(jobs_by_rule)
        self.total = self.waiting.total()
        self.slots = slots
        self.running: dict[int, Job] = {}
        self.seconds_by_rule: dict[str, list[float]] = defaultdict(list)

    @property
    def done(self) -> int:
        """Return how many jobs have finished."""
        return sum(map(len, self.seconds_by_rule.values()))

    def start(self, number: int, job: Job) -> None:
        """Note that a waiting job has started."""
        self.running[number] = job
        self.waiting[job.rule] -= 1

    def finish(self, number: int, now: float) -> Job:
        """Note that a running job has finished, and return it."""
        job = self.running.pop(number)
        self.seconds_by_rule[job.rule].append(now - job.start)
        return job

    def seconds_left(self, now: float) -> float | None:
        """Estimate the time until the run ends, or return None before any job has finished.

        The work that is left is shared among the slots, but cannot end before its longest job does.
        """
        if not self.done:
            return None
        left = [self._expected(rule) for rule in self.waiting.elements()]
        for job in self.running.values():
            left.append(max(self._expected(job.rule) - (now - job.start), 0))
        return max(sum(left) / self.slots, max(left, default=0))

    def _expected(self, rule: str) -> float:
        """Return the mean time of the rule's finished jobs, or else its typical time at this run's pace."""
        if seconds := self.seconds_by_rule.get(rule):
            return sum(seconds) / len(seconds)
        taken = 0.0
        typical = 0.0
        for finished_rule, seconds in self.seconds_by_rule.items():
            taken += sum(seconds)
            typical += len(seconds) * _TYPICAL_SECONDS.get(finished_rule, _OTHER_SECONDS)
        return _TYPICAL_SECONDS.get(rule, _OTHER_SECONDS) * taken / typical
