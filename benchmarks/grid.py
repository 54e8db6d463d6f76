"""A full-size grid of harvest rules by the short cut, against its limits of time and memory."""

import time

import fishref
from benchmarks.cases import hake
from benchmarks.report import met, resident_megabytes, row

MOST_SECONDS = 60
MOST_MEGABYTES = 1000
TAC_CHANGE = 0.2
GRID = {
    "targets": [0.15, 0.2, 0.25, 0.3, 0.35, 0.4],
    "triggers": [7500, 9000, 11_000, 13_000, 15_000],
    "tac_change": TAC_CHANGE,
    "operating_models": {"Ricker": {"curves": "ricker"}},
    "low_recruitment": 0.7,
    "replicates": 1000,
    "years": 30,
}


def run() -> bool:
    """Time the grid on hake, and say whether its limit on the change in TAC held."""
    print("\nHarvest rules of hake: 30 rules by 3 operating models, 1,000 replicates of 30 years", flush=True)
    stock = hake()
    settings = fishref.AdviceSettings(blim=6011, strategies=GRID)
    start = time.perf_counter()
    grid = fishref.compare_strategies(stock, settings)
    seconds = time.perf_counter() - start
    megabytes = resident_megabytes()
    row("fishref", f"{seconds:.1f} s of wall time, once; {_verdict(seconds, MOST_SECONDS)}")
    row("peak memory", f"{megabytes:.0f} MB for the whole process; {_verdict(megabytes, MOST_MEGABYTES)}")

    largest_change = grid.performance["largest_tac_change"].max()
    holds = bool(largest_change <= TAC_CHANGE + 1e-12)
    text = f"largest change in TAC at or above a trigger: {largest_change:.6g} (at most {TAC_CHANGE})"
    row("limit held" if holds else "LIMIT BROKEN", text)
    return holds


def _verdict(measured: float, most: int) -> str:
    return f"target under {most:,} {met(measured < most)}"
