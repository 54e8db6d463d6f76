"""Aubone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.compendium.jobs import NotPossibleError
from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, extremes, one_row
from fishref.compendium.verdicts import ENOUGH, Condition, ratio
from fishref.core.tidy import where


def _simulated(results: Results, name: str) -> pd.DataFrame:
    if (table := results.own(name)).empty:
        raise NotPossibleError("the stock's fitted curve has no equilibrium")
    return table


def _mean_curve(results: Results) -> Iterator[Condition]:
    table = where(results.read("mean_multipliers"), corrected=True)
    for sigma in extremes(table["sigma"]):
        row = one_row(table, sigma=sigma)
        yield Condition(
            f"mean multiplier in a year with SD {sigma:g}", row["mean"], row["se"], above=0.95, below=1.05
        )


def _family(results: Results) -> Iterator[Condition]:
    table = where(_simulated(results, "long_term"), fishing="none", corrected=True)
    table = where(table, sigma=table["sigma"].min())
    low, high = (one_row(table, ssb=ssb)[["ssb", "ssb_se"]] for ssb in extremes(table["ssb"]))
    yield Condition("unfished SSB under the highest curve, over the lowest", *ratio(*high, *low), above=1.5)
    unsettled = results.read("ices_traits")["plausible_curves"] > 1
    yield Condition(
        "share of ICES stocks with a rival curve within 4 of AICc",
        unsettled.mean(),
        unsettled.sem(),
        above=0.5,
    )


def _depensation(results: Results) -> Iterator[Condition]:
    for start, rows in _simulated(results, "recovery").query("start < half_saturation / 2").groupby("start"):
        plain, steep = (one_row(rows, c=c) for c in extremes(rows["c"]))
        measure = f"extra years to rebuild from {start:.1%} of virgin SSB, with c = {steep['c']:g}"
        yield Condition(
            measure, steep["years"] - plain["years"], np.hypot(steep["years_se"], plain["years_se"]), above=0
        )


def _large_deviations(results: Results) -> Iterator[Condition]:
    table = where(_simulated(results, "deviation_errors"), pattern="independent")
    low, high = extremes(table["sigma"])
    for name in "ab":
        noisy, quiet = (one_row(table, sigma=sd)[[f"{name}_error", f"{name}_error_se"]] for sd in (high, low))
        yield Condition(
            f"error of Ricker's {name} at SD {high:g}, over that at {low:g}", *ratio(*noisy, *quiet), above=2
        )


def _too_simple(results: Results) -> Iterator[Condition]:
    table = _simulated(results, "deviation_errors")
    worst = min(
        (one_row(table, pattern=name) for name in ("autocorrelated", "spells")),
        key=lambda row: row["coverage"],
    )
    kind = "autocorrelation" if worst["pattern"] == "autocorrelated" else "a changing SD"
    yield Condition(
        f"coverage of the usual interval of a, under {kind}",
        worst["coverage"],
        worst["coverage_se"],
        below=ENOUGH,
    )


def _sir(results: Results) -> Iterator[Condition]:
    table = results.read("population_coverage")
    own, control = (one_row(table, recruits=name) for name in ("simulated", "on the curve"))
    yield Condition("coverage of the last SSB", own["coverage"], own["coverage_se"], above=ENOUGH)
    se = np.hypot(own["coverage_se"], control["coverage_se"])
    yield Condition(
        "coverage gained over recruits on the curve", own["coverage"] - control["coverage"], se, above=0
    )


CLAIMS = (
    Claim(
        "Subtracting half the variance from log deviations keeps mean recruitment on the curve.",
        _mean_curve,
    ),
    Claim("The family of curve drives the long term, and data seldom settle it.", _family),
    Claim("Depensation slows recovery, if SSB is well below the bend of the curve.", _depensation),
    Claim("Large deviations make the curve hard to estimate.", _large_deviations),
    Claim("Independent deviations with one SD can be too simple.", _too_simple),
    Claim("Recruits are best simulated inside the population model, by SIR.", _sir),
)
