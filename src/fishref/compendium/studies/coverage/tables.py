"""How often each method's interval for a production model holds the truth. All data are simulated.

A `truth` is a dict of the true Pella-Tomlinson parameters r, p and K.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.production_bootstrap import tables as production_bootstrap
from fishref.core.arrays import Flags, Floats
from fishref.core.chunks import normal_rows, split
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled, where
from fishref.methods.production.cautions import data_cautions
from fishref.methods.production.fitting import SHAPES, fit_unchecked
from fishref.methods.production.intervals import (
    COLUMNS,
    DEFAULT,
    METHODS,
    QUANTITIES,
    bootstrap_limits,
    estimates_of,
    shortest_limits,
    stretched_limits,
)
from fishref.methods.production.model import msy_points, production
from fishref.methods.production.posterior import DRAWS, posterior_draws
from fishref.methods.recruitment.deviations import autocorrelated, mean_one

LEVEL = 0.95
MODEL = "pella-tomlinson"
REPORTED_QUANTITIES = ["msy", "bmsy", "fmsy"]

F_SD = 0.15  # of the yearly noise in ln F
INITIAL_SHARE_OF_K = 0.95
LEAST_SURVIVING_SHARE = 0.01  # of the biomass, however negative its production is
MOST_CAUGHT_SHARE = 0.95  # of the biomass after growth
THESIS_F_CV = 0.1

EXAMPLE_DATASETS = 5
_NO_ESTIMATES = np.full(len(QUANTITIES), np.nan)  # to which no interval is stretched
_BLOCK_SIZE = 1000  # the number of data sets that are fitted at once


class History(NamedTuple):
    """A history of fishing: F over Fmsy at a few `times`, which are fractions of the series' length."""

    times: list[float]
    f_over_fmsy: list[float]


HISTORIES = {
    "contrast": History(times=[0, 0.3, 0.55, 0.7, 1], f_over_fmsy=[0.15, 1.6, 1.6, 0.4, 0.7]),
    "decline": History(times=[0, 1], f_over_fmsy=[0.15, 1.7]),
}


class Scenario(NamedTuple):
    """One design of the simulation."""

    history: str  # a key of HISTORIES, or "thesis" for de la Rosa's design
    years: int
    process_sd: float  # of the yearly shocks to ln biomass
    rho: float  # the autocorrelation of those shocks
    biomass_sd: float  # of the error with which ln biomass is observed


def simulate(
    scenario: Scenario, truth: dict[str, float], rows: range, seed: int, datasets: int = 0
) -> tuple[Floats, Floats]:
    """Return the observed biomass and the catch of the data sets `rows`, each as (dataset, year).

    B(t+1) = (B + P(B) - C) times a lognormal shock of mean one, where P is production and C is catch. Only
    the thesis's design needs the number of all `datasets`.
    """
    if scenario.history == "thesis":
        return _simulate_thesis(truth, rows, seed, datasets)

    years = scenario.years
    normal = normal_rows(stream(seed, "coverage", *scenario), rows, 3, years + 1)
    f_noise = mean_one(F_SD, normal[:, 0, :-1])
    shocks = mean_one(scenario.process_sd, autocorrelated(normal[:, 1], scenario.rho))
    observation_noise = mean_one(scenario.biomass_sd, normal[:, 2])

    history = HISTORIES[scenario.history]
    f_over_fmsy = np.interp(np.linspace(0, 1, years), history.times, history.f_over_fmsy)
    f = msy_points(**truth)["fmsy"] * f_over_fmsy * f_noise

    biomass = np.full((len(rows), years + 1), INITIAL_SHARE_OF_K * truth["K"])
    catch = np.empty((len(rows), years))
    for year in range(years):
        at_start = biomass[:, year]
        after_growth = np.maximum(at_start + production(at_start, **truth), LEAST_SURVIVING_SHARE * at_start)
        catch[:, year] = np.minimum(f[:, year] * at_start, MOST_CAUGHT_SHARE * after_growth)
        biomass[:, year + 1] = (after_growth - catch[:, year]) * shocks[:, year]
    return biomass * observation_noise, catch


def _simulate_thesis(truth: dict[str, float], rows: range, seed: int, datasets: int) -> tuple[Floats, Floats]:
    """Return the observed biomass and the catch of the data sets `rows`, in de la Rosa's design.

    It draws from R's stream a year at a time, so a data set depends on the number of all `datasets`.
    """
    r_seed = seed % 2**31  # R's seeds are 32-bit integers
    series = production_bootstrap.simulate(
        THESIS_F_CV, **truth, replicates=datasets, r_seed=r_seed, rows=slice(rows.start, rows.stop)
    )
    observed = production_bootstrap.observations(series)
    return observed["biomass"], observed["catch"]


def intervals(
    scenario: Scenario, truth: dict[str, float], rows: range, datasets: int, resamples: int, seed: int
) -> pd.DataFrame:
    """Return every method's intervals for the data sets `rows`, beside the estimate and the truth.

    `warned` says whether a user would have been warned about the fit.
    """
    biomass, catch = simulate(scenario, truth, rows, seed, datasets)
    blocks = split(range(len(rows)), _BLOCK_SIZE)
    parts = []
    for method, block in product(METHODS, blocks):
        streams = [stream(seed, method, *scenario, rows[position]) for position in block]
        part = _block_intervals(biomass[block], catch[block], method, resamples, streams)
        part["dataset"] = rows.start + np.repeat(block, len(QUANTITIES))
        parts.append(part)

    table = where(concatenated(parts), quantity=REPORTED_QUANTITIES)
    table = table.assign(truth=table["quantity"].map(msy_points(**truth)))
    return labelled(table, **scenario._asdict())


def _block_intervals(
    biomass: Floats, catch: Floats, method: str, resamples: int, streams: list[np.random.Generator]
) -> pd.DataFrame:
    """Return one method's intervals for a block of data sets, with a row for each data set and quantity."""
    fit_model = partial(fit_unchecked, model=MODEL)
    estimates = estimates_of(fit_model(biomass, catch))
    if method == DEFAULT:
        limits_by_dataset = []
        unstretched_by_dataset = []
        for dataset, rng in enumerate(streams):
            draws = posterior_draws(biomass[dataset], catch[dataset], SHAPES[MODEL], DRAWS, rng)
            shortest = shortest_limits(draws, LEVEL)
            limits_by_dataset.append(stretched_limits(shortest, estimates[dataset]))
            unstretched_by_dataset.append(stretched_limits(shortest, _NO_ESTIMATES))
    else:
        bootstraps = bootstrap_limits(
            fit_model,
            biomass,
            catch,
            streams,
            method=method,
            engine="batched",
            level=LEVEL,
            resamples=resamples,
        )
        limits_by_dataset = list(bootstraps)
        unstretched_by_dataset = limits_by_dataset
    limits = np.stack(limits_by_dataset)
    unstretched = np.concatenate(unstretched_by_dataset)

    table = pd.DataFrame(limits.reshape(-1, len(COLUMNS)), columns=COLUMNS)
    table = table.astype({"stretched": bool}).rename(columns={"failed": "failed_resamples"})
    return table.assign(
        method=method,
        quantity=np.tile(QUANTITIES, len(biomass)),
        estimate=estimates.ravel(),
        warned=np.repeat(_is_warned(biomass, catch, limits), len(QUANTITIES)),
        unstretched_lower=unstretched[:, COLUMNS.index("lower")],
        unstretched_upper=unstretched[:, COLUMNS.index("upper")],
    )


def _is_warned(biomass: Floats, catch: Floats, limits: Floats) -> Flags:
    """Return, by data set, whether a user would see a warning. `limits` is (dataset, quantity, COLUMNS)."""
    has_poor_data = np.any(list(data_cautions(biomass, catch).values()), axis=0)
    is_open_ended = np.isinf(limits[..., COLUMNS.index("upper")]).any(axis=1)
    is_stretched = limits[..., COLUMNS.index("stretched")].any(axis=1)
    return has_poor_data | is_open_ended | is_stretched


def summarise(all_intervals: pd.DataFrame) -> pd.DataFrame:
    """Return the coverage, width, bias and failures of the intervals, by scenario, method and quantity."""
    groups = all_intervals.groupby([*Scenario._fields, "method", "quantity"], sort=False)
    return groups.apply(_summary).reset_index()


def _summary(rows: pd.DataFrame) -> pd.Series:
    """Summarise one method's intervals of one quantity over the data sets. A failed fit counts as a miss.

    `width` is the median width over the truth, and `width_ratio` is that width over the central 95% range of
    the estimates. `silent_misses` is the share of intervals that miss with no warning.

    `covered_before_stretching` is the coverage of the intervals as they were before any was stretched to
    hold its estimate. `covered_unstretched` is harsher, and counts each stretched interval as a miss.
    `covered_unbiased` is the coverage once the estimates' median error is taken out of each interval.
    """
    truth = rows["truth"].iloc[0]
    estimates = rows["estimate"]
    lower, upper = rows["lower"], rows["upper"]

    failed = rows[["estimate", "lower", "upper"]].isna().any(axis=1)
    covered = (lower <= truth) & (truth <= upper) & ~failed
    covered_before_stretching = (
        (rows["unstretched_lower"] <= truth) & (truth <= rows["unstretched_upper"]) & ~failed
    )
    median_error = estimates.median() - truth
    covered_unbiased = (lower - median_error <= truth) & (truth <= upper - median_error)

    median_width = (upper - lower).fillna(np.inf).quantile(0.5, interpolation="higher")
    low_estimate, high_estimate = estimates.quantile([0.025, 0.975])
    width_ratio = median_width / (high_estimate - low_estimate) if high_estimate > low_estimate else np.nan

    return pd.Series(
        {
            "datasets": len(rows),
            "coverage": covered.mean(),
            "coverage_se": covered.std(ddof=0) / np.sqrt(len(rows)),
            "width": median_width / truth,
            "width_ratio": width_ratio,
            "bias": estimates.median() / truth - 1,
            "failed": failed.sum(),
            "failed_resamples": rows["failed_resamples"].sum(),
            "open_ended": np.isinf(upper).mean(),
            "warned": rows["warned"].mean(),
            "silent_misses": (~covered & ~rows["warned"]).mean(),
            "stretched": rows["stretched"].mean(),
            "covered_unstretched": (covered & ~rows["stretched"]).mean(),
            "covered_unbiased": covered_unbiased.mean(),
            "covered_before_stretching": covered_before_stretching.mean(),
            "covered_before_stretching_se": covered_before_stretching.std(ddof=0) / np.sqrt(len(rows)),
        }
    )


def examples(scenarios: list[Scenario], truth: dict[str, float], seed: int) -> pd.DataFrame:
    """Return the `depletion`, which is biomass over K, of the first few data sets of each scenario."""
    parts = []
    for scenario in scenarios:
        biomass, _ = simulate(scenario, truth, range(EXAMPLE_DATASETS), seed)
        depletion = pd.DataFrame(biomass / truth["K"]).rename_axis(index="dataset", columns="year")
        table = depletion.stack().rename("depletion").reset_index()
        parts.append(labelled(table, **scenario._asdict()))
    return concatenated(parts)


def cover_production(scenarios: list[tuple], rows: range, **settings: Any) -> Outputs:
    """Return the `intervals` of the data sets `rows`, in each of the scenarios."""
    tables = [intervals(Scenario(*scenario), rows=rows, **settings) for scenario in scenarios]
    return {"intervals": concatenated(tables)}


def summarise_coverage(
    found: Sequence[pd.DataFrame], groups: int, shown: list[tuple], truth: dict[str, float], seed: int
) -> Outputs:
    """Return the `summary` of every scenario, and `examples` of the scenarios `shown`.

    `found` holds tables of intervals: the first chunk of each of the `groups` of scenarios, then the second
    chunk of each, and so on.
    """
    summaries = []
    for index in range(groups):
        chunks = found[index::groups]
        summaries.append(summarise(concatenated(chunks)))
    shown_scenarios = [Scenario(*design) for design in shown]
    return {"summary": concatenated(summaries), "examples": examples(shown_scenarios, truth, seed)}
