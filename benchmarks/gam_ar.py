"""The GAM+AR model of a series, beside pygam and pmdarima."""

from functools import partial

import numpy as np

from benchmarks.cases import Baseline, Case, Check, timed
from benchmarks.production import YEARS, simulated
from fishref.methods.resampling.gam_ar import Decomposition, decompose

COMPARED = 8


def _baseline(parts: list[Decomposition]) -> Baseline:
    seconds, theirs = timed(partial(decompose, simulated(COMPARED)[0], "libraries", "pygam"), runs=2)
    pairs = list(zip(parts[:COMPARED], theirs, strict=True))
    gap = np.max([np.abs(a.innovations - b.innovations).max() / b.innovations.std() for a, b in pairs])
    checks = [
        Check("series with another AR order", sum(a.order != b.order for a, b in pairs), 0),
        Check("largest gap in the innovations, in SDs", gap, 1e-2),
    ]
    return Baseline("pygam + pmdarima, one series at a time", True, seconds / COMPARED, checks)


def case() -> Case:
    """Return the biomass series of the production benchmark."""
    return Case(
        title=f"GAM+AR model of {YEARS + 1} simulated years",
        peer="pygam + pmdarima at their fastest",
        quoted=0.2,
        target=100,
        replicates=500,
        prepare=lambda replicates: partial(decompose, simulated(replicates)[0], "batched", "pygam"),
        baseline=_baseline,
    )
