"""The claims of de la Rosa (2023) about bootstrap intervals for a production model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, one_row, ratio_of_rows
from fishref.compendium.verdicts import ENOUGH, Condition
from fishref.core.tidy import where
from fishref.output.labels import label

REJECTED_METHODS = ("ar-sieve", "moving-blocks")  # the bootstraps that she dropped in favour of GAM+AR
NARROW = 0.1  # an interval is narrow if its width is under this share of the true value


def _truth_inside(summary: pd.DataFrame, interval_name: str) -> Iterator[Condition]:
    """Yield that each row's true value lies inside the nearer of its 2.5% and 97.5% quantiles."""
    for row in summary.itertuples():
        lower_side = (row.truth - row.q025, row.q025_se)
        upper_side = (row.q975 - row.truth, row.q975_se)
        margin, se = min(lower_side, upper_side)
        measure = (
            f"distance of the true {label(row.quantity)} inside {interval_name}, in SDs, at CV {row.f_cv:g}"
        )
        yield Condition(measure, margin / row.sd, se / row.sd, above=0)


def _intervals_hold_truth(results: Results) -> Iterator[Condition]:
    """Yield that the interval pooled over replicates holds the truth, as do enough of the single ones."""
    bootstrap = where(results.read("production_summary"), source="bootstrap")
    yield from _truth_inside(bootstrap, "the pooled interval")

    for row in results.read("production_coverage").itertuples():
        se = np.sqrt(row.coverage * (1 - row.coverage) / row.replicates)
        measure = f"coverage of {label(row.quantity)} in her design, CV {row.f_cv:g}"
        yield Condition(measure, row.coverage, se, above=ENOUGH)


def _only_r_and_p_widen(results: Results) -> Iterator[Condition]:
    """Yield that at the highest noise the intervals of r and p are wide, and that the others are narrow."""
    summary = results.read("production_summary")
    noisiest = where(summary, source="bootstrap", f_cv=summary["f_cv"].max())
    for row in noisiest.itertuples():
        width = (row.q975 - row.q025) / row.truth
        se = np.hypot(row.q025_se, row.q975_se) / row.truth
        measure = f"width of {label(row.quantity)}'s interval over its value, CV {row.f_cv:g}"
        if row.quantity in ("r", "p"):
            yield Condition(measure, width, se, above=NARROW)
        else:
            yield Condition(measure, width, se, below=NARROW)


def _more_replicates_hold_truth(results: Results) -> Iterator[Condition]:
    """Yield that the Monte Carlo intervals of a far longer run hold the true Bmsy and Fmsy."""
    summary = where(results.read("production_more_replicates"), quantity=["bmsy", "fmsy"])
    yield from _truth_inside(summary, f"the interval of {summary['fits'].max():,} replicates")


def _bootstrap_can_be_nearer(results: Results) -> Iterator[Condition]:
    """Yield that at the lowest noise the bootstrap has less bias than Monte Carlo, in its best quantity."""
    summary = results.read("production_summary")
    least_noisy = where(summary, f_cv=summary["f_cv"].min()).set_index("quantity")
    monte_carlo = where(least_noisy, source="monte_carlo")
    bootstrap = where(least_noisy, source="bootstrap")

    monte_carlo_bias = (monte_carlo["mean"] - monte_carlo["truth"]).abs()
    bootstrap_bias = (bootstrap["mean"] - bootstrap["truth"]).abs()
    gain = (monte_carlo_bias - bootstrap_bias) / monte_carlo["truth"]
    se = np.hypot(monte_carlo["mean_se"], bootstrap["mean_se"]) / monte_carlo["truth"]

    best = gain.idxmax()
    measure = f"relative bias of {label(best)} that the bootstrap removes"
    yield Condition(measure, gain[best], se[best], above=0)


def process_coverage(results: Results, method: str) -> tuple[float, float]:
    """Return a method's mean coverage under process error, and its Monte Carlo error.

    A scenario's three quantities share their data sets, and are taken as fully correlated.
    """
    table = where(results.read("production_coverage_study"), method=method, biomass_sd=0)
    by_scenario = table.query("process_sd > 0").groupby(["history", "years", "process_sd", "rho"])
    scenarios = by_scenario[["coverage", "coverage_se"]].mean()
    se = np.linalg.norm(scenarios["coverage_se"]) / len(scenarios)
    return scenarios["coverage"].mean(), float(se)


def _other_bootstraps_suit_less(results: Results) -> Iterator[Condition]:
    """Yield that each rejected bootstrap covers less than GAM+AR, and keeps less of the autocorrelation."""
    memory = where(results.read("production_memory"), series="biomass")
    memory = memory.assign(loss=(memory["resampled"] - memory["original"]).abs())
    her_design = where(results.read("production_coverage_study"), history="thesis")
    coverage = her_design.groupby("method")["coverage"].mean()
    coverage_se = her_design.groupby("method")["coverage_se"].mean()

    for method in REJECTED_METHODS:
        gain = coverage["gam-ar"] - coverage[method]
        se = np.hypot(coverage_se["gam-ar"], coverage_se[method])
        yield Condition(f"coverage that GAM+AR gains over {label(method)} in her design", gain, se, above=0)

        for row in where(memory, method=method).itertuples():
            gam_ar = one_row(memory, method="gam-ar", f_cv=row.f_cv)
            extra_loss = row.loss - gam_ar["loss"]
            measure = (
                f"autocorrelation that {label(method)} loses beyond what GAM+AR does, at CV {row.f_cv:g}"
            )
            yield Condition(measure, extra_loss, np.hypot(row.se, gam_ar["se"]), above=0)


def _ready_for_real_stocks(results: Results) -> Iterator[Condition]:
    """Yield that GAM+AR covers under process error, and is not much narrower than the posterior."""
    coverage, se = process_coverage(results, "gam-ar")
    yield Condition("coverage under process error", coverage, se, above=ENOUGH)

    methods = results.own("surplus_methods")
    gam_ar = one_row(methods, method="gam-ar")
    posterior = one_row(methods, method="posterior")
    width_ratio, se = ratio_of_rows(gam_ar, posterior, "width", "width_se")
    measure = "width of the real stock's MSY interval, over the posterior's"
    yield Condition(measure, width_ratio, se, above=0.8)


CLAIMS = (
    Claim(
        "In her design, GAM+AR intervals hold the true values at every level of noise.", _intervals_hold_truth
    ),
    Claim(
        "Noise widens the intervals of r and p; the others stay within a tenth of the value.",
        _only_r_and_p_widen,
    ),
    Claim(
        "More replicates would bring the true Bmsy and Fmsy inside the Monte Carlo intervals.",
        _more_replicates_hold_truth,
    ),
    Claim(
        "With little noise, the bootstrap can be nearer the truth than Monte Carlo.", _bootstrap_can_be_nearer
    ),
    Claim("The AR sieve and moving blocks suit these series less than GAM+AR.", _other_bootstraps_suit_less),
    Claim("GAM+AR is ready for real stocks.", _ready_for_real_stocks),
)
