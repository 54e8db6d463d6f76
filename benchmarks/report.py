"""Measuring one case, and printing what was found."""

import os
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from unittest.mock import patch

from benchmarks import gam_ar, production, recruitment, stochastic, xsa
from benchmarks.cases import Case, timed
from fishref.core.compiled import threads

SCALE = 10


def run(name: str) -> bool:
    """Measure the kernel of this name, and say whether its checks hold."""
    modules = {"production": production, "gam-ar": gam_ar, "xsa": xsa, "stochastic": stochastic}
    return report(modules[name].case() if name in modules else recruitment.case(name))


def report(case: Case) -> bool:
    """Print the times, ratios, memory and checks, and say whether the checks hold."""
    print(f"\n{case.title}", flush=True)
    call = case.prepare(case.replicates)
    call()  # compiles
    seconds, answer = timed(call, runs=7)
    ours, resident = seconds * case.unit / case.replicates, resident_megabytes()
    row("fishref", f"{_duration(ours)}, in a batch of {case.replicates:,} replicates")
    working = _working_memory(call)
    row("peak memory", f"{working:.0f} MB in the call; {resident:.0f} MB for the whole process")
    _scaling(case, seconds)

    baseline = case.baseline(answer)
    verdict = f"; {_verdict(baseline.seconds / ours, case.target)}" if baseline.is_peer else ""
    row("baseline", f"{_duration(baseline.seconds)}: {baseline.name}")
    row("ratio", f"{baseline.seconds / ours:,.0f} times{verdict}")
    if not baseline.is_peer:
        quoted = f"{case.quoted / ours:,.0f} times; {_verdict(case.quoted / ours, case.target)}"
        row("quoted peer", f"{_duration(case.quoted)} for {case.peer}, not measured in this run: {quoted}")
    for check in baseline.checks:
        outcome = "same answer" if check.holds else "DIFFERENT"
        row(outcome, f"{check.label}: {check.gap:.2g} (at most {check.tolerance:g})")
    return all(check.holds for check in baseline.checks)


def _scaling(case: Case, seconds: float) -> None:
    call = case.prepare(SCALE * case.replicates)
    # Each run gives its wall time, and its CPU time as the answer.
    runs = [timed(lambda: timed(call, runs=1)[0], 1, time.perf_counter) for _ in range(2)]
    alone, longer = map(min, zip(*runs, strict=True))
    memory = _working_memory(call)
    row(f"{SCALE}x replicates", f"{longer / seconds:.1f} times the time; {memory:.0f} MB in the call")
    with patch.dict(os.environ, OMP_NUM_THREADS=""):
        cores, together = threads(), timed(call, 2, time.perf_counter)[0]
    row(f"{cores} cores", f"{alone / together:.2f} times as fast as one, in wall time at {SCALE}x")


def _working_memory(call: Callable[[], object]) -> float:
    """Return the most megabytes that a call holds at once, with its answer but without its inputs."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def resident_megabytes() -> float:
    """Return the process's peak resident megabytes so far."""
    return peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))


def peak_megabytes(usage: resource.struct_rusage) -> float:
    """Return the peak resident megabytes in a record of usage. macOS counts bytes, and Linux kibibytes."""
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * bytes_per_unit / 1e6


def met(is_met: bool) -> str:
    """Return the word for a target that was met or missed."""
    return "met" if is_met else "MISSED"


def _verdict(ratio: float, target: int) -> str:
    return f"target {target:,} {met(ratio >= target)}"


def _duration(seconds: float) -> str:
    scale, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{seconds * scale:.3g} {unit}"


def row(label: str, text: str) -> None:
    """Print one labelled line of a case's findings."""
    print(f"  {label:<15} {text}", flush=True)
