"""De la Rosa (2023)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, one_row
from fishref.compendium.verdicts import ENOUGH, Condition, ratio
from fishref.core.tidy import where
from fishref.output.labels import label

DROPPED = ("ar-sieve", "moving-blocks")


def _truth_inside(summary: pd.DataFrame, intervals: str) -> Iterator[Condition]:
    for row in summary.itertuples():
        margin, se = min((row.truth - row.q025, row.q025_se), (row.q975 - row.truth, row.q975_se))
        measure = f"distance of the true {label(row.quantity)} inside {intervals}, in SDs, at CV {row.f_cv:g}"
        yield Condition(measure, margin / row.sd, se / row.sd, above=0)


def _contains_truth(results: Results) -> Iterator[Condition]:
    yield from _truth_inside(
        where(results.read("production_summary"), source="bootstrap"), "the pooled interval"
    )
    for row in results.read("production_coverage").itertuples():
        se = np.sqrt(row.coverage * (1 - row.coverage) / row.replicates)
        measure = f"coverage of {label(row.quantity)} in her design, CV {row.f_cv:g}"
        yield Condition(measure, row.coverage, se, above=ENOUGH)


def _widths(results: Results) -> Iterator[Condition]:
    table = results.read("production_summary")
    for row in where(table, source="bootstrap", f_cv=table["f_cv"].max()).itertuples():
        width, se = (row.q975 - row.q025) / row.truth, np.hypot(row.q025_se, row.q975_se) / row.truth
        bound = {"above" if row.quantity in ("r", "p") else "below": 0.1}
        yield Condition(
            f"width of {label(row.quantity)}'s interval over its value, CV {row.f_cv:g}", width, se, **bound
        )


def _more_replicates(results: Results) -> Iterator[Condition]:
    table = where(results.read("production_more_replicates"), quantity=["bmsy", "fmsy"])
    return _truth_inside(table, f"the interval of {table['fits'].max():,} replicates")


def _nearer(results: Results) -> Iterator[Condition]:
    table = results.read("production_summary")
    lowest = where(table, f_cv=table["f_cv"].min()).set_index("quantity")
    direct, pooled = (where(lowest, source=source) for source in ("monte_carlo", "bootstrap"))
    gain = ((direct["mean"] - direct["truth"]).abs() - (pooled["mean"] - pooled["truth"]).abs()) / direct[
        "truth"
    ]
    se, best = np.hypot(direct["mean_se"], pooled["mean_se"]) / direct["truth"], gain.idxmax()
    yield Condition(
        f"relative bias of {label(best)} that the bootstrap removes", gain[best], se[best], above=0
    )


def process_coverage(results: Results, method: str) -> tuple[float, float]:
    """Return a method's mean coverage under process error, and its Monte Carlo error.

    A scenario's three quantities share their data sets, and are taken as fully correlated.
    """
    table = where(results.read("production_coverage_study"), method=method, biomass_sd=0).query(
        "process_sd > 0"
    )
    scenarios = table.groupby(["history", "years", "process_sd", "rho"])[["coverage", "coverage_se"]].mean()
    return scenarios["coverage"].mean(), float(np.linalg.norm(scenarios["coverage_se"]) / len(scenarios))


def _dropped(results: Results) -> Iterator[Condition]:
    memory = where(results.read("production_memory"), series="biomass").eval(
        "gap = abs(resampled - original)"
    )
    design = where(results.read("production_coverage_study"), history="thesis")
    covered = design.groupby("method")[["coverage", "coverage_se"]].mean()
    for method in DROPPED:
        gain, se = (
            covered["coverage"]["gam-ar"] - covered["coverage"][method],
            np.hypot(*covered["coverage_se"][["gam-ar", method]]),
        )
        yield Condition(f"coverage that GAM+AR gains over {label(method)} in her design", gain, se, above=0)
        for row in where(memory, method=method).itertuples():
            own = one_row(memory, method="gam-ar", f_cv=row.f_cv)
            measure = (
                f"autocorrelation that {label(method)} loses beyond what GAM+AR does, at CV {row.f_cv:g}"
            )
            yield Condition(measure, row.gap - own["gap"], np.hypot(row.se, own["se"]), above=0)


def _real_stocks(results: Results) -> Iterator[Condition]:
    yield Condition("coverage under process error", *process_coverage(results, "gam-ar"), above=ENOUGH)
    table = results.own("surplus_methods")
    hers, posterior = (
        one_row(table, method=method)[["width", "width_se"]] for method in ("gam-ar", "posterior")
    )
    yield Condition(
        "width of the real stock's MSY interval, over the posterior's", *ratio(*hers, *posterior), above=0.8
    )


CLAIMS = (
    Claim("In her design, GAM+AR intervals hold the true values at every level of noise.", _contains_truth),
    Claim("Noise widens the intervals of r and p; the others stay within a tenth of the value.", _widths),
    Claim(
        "More replicates would bring the true Bmsy and Fmsy inside the Monte Carlo intervals.",
        _more_replicates,
    ),
    Claim("With little noise, the bootstrap can be nearer the truth than Monte Carlo.", _nearer),
    Claim("The AR sieve and moving blocks suit these series less than GAM+AR.", _dropped),
    Claim("GAM+AR is ready for real stocks.", _real_stocks),
)
