"""What a benchmark consists of, and the data and clock that all of them share."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import fishref

ROOT = Path(__file__).parents[1]
ORACLES = Path(os.environ.get("FISHREF_REFERENCE_DATA", ROOT.parent / "shared")) / "oracles"


class Check(NamedTuple):
    """How far our answer is from the baseline's, and how far it may be."""

    label: str
    gap: float
    tolerance: float

    @property
    def holds(self) -> bool:
        """Whether the gap is within the tolerance, which NaN is not."""
        return bool(self.gap <= self.tolerance)


class Baseline(NamedTuple):
    """CPU `seconds` for one unit of work. `is_peer` says whether the target is set against this baseline."""

    name: str
    is_peer: bool
    seconds: float
    checks: list[Check]


@dataclass(frozen=True, kw_only=True)
class Case:
    """A kernel, which should be `target` times as fast as its `peer`, whose quoted time is `quoted` seconds.

    `prepare(replicates)` makes the inputs and gives the call to time. Its answer at the usual `replicates`
    goes to `baseline`. One unit of work is `unit` replicates.
    """

    title: str
    peer: str
    quoted: float
    target: int
    replicates: int
    prepare: Callable[[int], Callable[[], Any]]
    baseline: Callable[[Any], Baseline]
    unit: int = 1


def timed(call: Callable[[], Any], runs: int = 3, clock: Callable[[], float] = time.process_time) -> tuple:
    """Return the least time that `call` takes in several runs, and its answer."""
    times = []
    for _ in range(runs):
        answer = None  # so that two answers never count towards the peak memory
        start = clock()
        answer = call()
        times.append(clock() - start)
    return min(times), answer


def relative_gaps(ours: ArrayLike, theirs: ArrayLike) -> np.ndarray:
    """|ours / theirs - 1|."""
    return np.abs(np.asarray(ours, dtype=float) / np.asarray(theirs, dtype=float) - 1)


def hake() -> fishref.Stock:
    """Return the stock that the repository holds."""
    return fishref.read_stock(ROOT / "data/southern-hake/at_age.csv", fbar_ages=(1, 7))
