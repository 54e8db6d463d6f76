"""Aubone's claims about recruitment curves, and about the deviations from them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.compendium.jobs import NotPossibleError
from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, extremes, one_row, ratio_of_rows
from fishref.compendium.verdicts import ENOUGH, Condition
from fishref.core.tidy import where


def _simulation_table(results: Results, name: str) -> pd.DataFrame:
    """Return a table simulated from the case stock's curve. Raises NotPossibleError if it is empty."""
    table = results.own(name)
    if table.empty:
        raise NotPossibleError("the stock's fitted curve has no equilibrium")
    return table


def _mean_stays_on_curve(results: Results) -> Iterator[Condition]:
    """Yield that the corrected multiplier of recruitment has a mean near 1, at the lowest and highest SD."""
    corrected = where(results.read("mean_multipliers"), corrected=True)
    for sigma in extremes(corrected["sigma"]):
        row = one_row(corrected, sigma=sigma)
        measure = f"mean multiplier in a year with SD {sigma:g}"
        yield Condition(measure, row["mean"], row["se"], above=0.95, below=1.05)


def _family_of_curve_matters(results: Results) -> Iterator[Condition]:
    """Yield that the curves differ in unfished SSB, and that most stocks have several plausible curves."""
    unfished = where(_simulation_table(results, "long_term"), fishing="none", corrected=True)
    least_noisy = where(unfished, sigma=unfished["sigma"].min())
    lowest_ssb, highest_ssb = extremes(least_noisy["ssb"])
    lowest_curve = one_row(least_noisy, ssb=lowest_ssb)
    highest_curve = one_row(least_noisy, ssb=highest_ssb)
    ssb_ratio, se = ratio_of_rows(highest_curve, lowest_curve, "ssb", "ssb_se")
    yield Condition("unfished SSB under the highest curve, over the lowest", ssb_ratio, se, above=1.5)

    has_rival = results.read("ices_traits")["plausible_curves"] > 1
    measure = "share of ICES stocks with a rival curve within 4 of AICc"
    yield Condition(measure, has_rival.mean(), has_rival.sem(), above=0.5)


def _depensation_slows_recovery(results: Results) -> Iterator[Condition]:
    """Yield that the highest power c takes longer to rebuild than the lowest, from each very low start."""
    well_below_bend = _simulation_table(results, "recovery").query("start < half_saturation / 2")
    for start, rows in well_below_bend.groupby("start"):
        lowest_c, highest_c = extremes(rows["c"])
        plain = one_row(rows, c=lowest_c)
        depensatory = one_row(rows, c=highest_c)
        extra_years = depensatory["years"] - plain["years"]
        se = np.hypot(depensatory["years_se"], plain["years_se"])
        measure = f"extra years to rebuild from {start:.1%} of virgin SSB, with c = {highest_c:g}"
        yield Condition(measure, extra_years, se, above=0)


def _large_deviations_hide_curve(results: Results) -> Iterator[Condition]:
    """Yield that the errors of Ricker's a and b more than double from the lowest SD to the highest."""
    independent = where(_simulation_table(results, "deviation_errors"), pattern="independent")
    lowest_sd, highest_sd = extremes(independent["sigma"])
    noisy = one_row(independent, sigma=highest_sd)
    quiet = one_row(independent, sigma=lowest_sd)
    for parameter in ("a", "b"):
        error_ratio, se = ratio_of_rows(noisy, quiet, f"{parameter}_error", f"{parameter}_error_se")
        measure = f"error of Ricker's {parameter} at SD {highest_sd:g}, over that at {lowest_sd:g}"
        yield Condition(measure, error_ratio, se, above=2)


def _independence_is_too_simple(results: Results) -> Iterator[Condition]:
    """Yield that the usual interval of a covers too seldom, under the worse of two patterns of deviations."""
    table = _simulation_table(results, "deviation_errors")
    autocorrelated = one_row(table, pattern="autocorrelated")
    spells = one_row(table, pattern="spells")
    if spells["coverage"] < autocorrelated["coverage"]:
        worst = spells
        cause = "a changing SD"
    else:
        worst = autocorrelated
        cause = "autocorrelation"
    measure = f"coverage of the usual interval of a, under {cause}"
    yield Condition(measure, worst["coverage"], worst["coverage_se"], below=ENOUGH)


def _simulated_recruits_cover(results: Results) -> Iterator[Condition]:
    """Yield that SIR's intervals hold the last SSB, and more often than with recruits fixed on the curve."""
    table = results.read("population_coverage")
    simulated = one_row(table, recruits="simulated")
    control = one_row(table, recruits="on the curve")
    yield Condition("coverage of the last SSB", simulated["coverage"], simulated["coverage_se"], above=ENOUGH)

    gain = simulated["coverage"] - control["coverage"]
    se = np.hypot(simulated["coverage_se"], control["coverage_se"])
    yield Condition("coverage gained over recruits on the curve", gain, se, above=0)


CLAIMS = (
    Claim(
        "Subtracting half the variance from log deviations keeps mean recruitment on the curve.",
        _mean_stays_on_curve,
    ),
    Claim("The family of curve drives the long term, and data seldom settle it.", _family_of_curve_matters),
    Claim(
        "Depensation slows recovery, if SSB is well below the bend of the curve.", _depensation_slows_recovery
    ),
    Claim("Large deviations make the curve hard to estimate.", _large_deviations_hide_curve),
    Claim("Independent deviations with one SD can be too simple.", _independence_is_too_simple),
    Claim("Recruits are best simulated inside the population model, by SIR.", _simulated_recruits_cover),
)
