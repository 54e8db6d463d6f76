"""How recruitment noise reaches the reference points (Couce 2024, 2.4 and 3.2 to 3.4)."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fishref.compendium.jobs import NotPossibleError, Outputs, if_data_allow
from fishref.compendium.studies.recruitment.curves import (
    fit_table,
    noise_densities,
    per_recruit_table,
    vary_parameters,
)
from fishref.compendium.studies.recruitment.windows import both_windows
from fishref.core.chunks import normal_rows
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled
from fishref.methods.equilibrium.intervals import usable
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.deviations import log_sd, mean_one
from fishref.methods.recruitment.fitting import fit_pairs, fit_recruitment, recruitment_pairs
from fishref.methods.recruitment.history import replay
from fishref.methods.resampling.convergence import (
    STATISTICS,
    replicates_needed,
    running_statistics,
    summary_with_errors,
)
from fishref.stock import Stock

SCENARIO = ["start_year", "model", "recruitment_cv"]
POINTS = ["ssb_msy", "fmsy", "fcrash", "ssb_virgin", "msy"]
ORDERS = 20
BLOCK = 2500  # replicates fitted at once, which bounds memory


def simulate(stock: Stock, model: str, cv: float, rows: range, seed: int) -> pd.DataFrame:
    """Simulated SSB and recruitment of the replicates `rows`, with the stock's own fit as the truth."""
    first, last = stock.years[[0, -1]]
    normal = normal_rows(
        stream(seed, "recruitment", stock.name, first, last, model, cv), rows, stock.years.size
    )
    ssb, recruits = replay(stock, fit_recruitment(stock, model).curve, mean_one(log_sd(cv), normal))
    index = pd.MultiIndex.from_product([rows, stock.years], names=["replicate", "year"])
    return pd.DataFrame({"ssb": ssb.ravel(), "recruitment": recruits.ravel()}, index=index).reset_index()


def refit(stock: Stock, model: str, series: pd.DataFrame, keep_all: bool = False) -> pd.DataFrame:
    """Each replicate's parameters and reference points, by the thesis's rule.

    Beverton-Holt's b may be negative. A replicate with b <= 0 is `discarded`: it keeps a and b, but has no
    reference points. One whose simulated stock died out or overflowed has `failed`, and has neither.
    With `keep_all`, b is held at zero or more instead, and nothing is discarded.
    """
    years = stock.years.size
    ssb = series["ssb"].to_numpy().reshape(-1, years)[:, : years - stock.lag]
    recruits = series["recruitment"].to_numpy().reshape(-1, years)[:, stock.lag :]
    alive = usable(ssb, recruits)
    schedule = yearly_schedules(stock).mean()
    options = {"negative_b": True} if model == "beverton-holt" and not keep_all else {}
    estimates = pd.DataFrame(np.nan, pd.Index(series["replicate"][::years]), ["a", "b", *POINTS])
    for start in range(0, alive.sum(), BLOCK):
        rows = np.flatnonzero(alive)[start : start + BLOCK]
        fit = fit_pairs(ssb[rows], recruits[rows], model, "median", **options)
        points = solve(schedule, fit.curve, fit.density_dependent & (keep_all | (fit.b > 0)))
        estimates.iloc[rows] = np.column_stack([fit.a, fit.b, points.to_frame()[POINTS]])
    return estimates.assign(discarded=(estimates["b"] <= 0) & (not keep_all), failed=~alive).reset_index()


def series_bands(chunks: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Quantiles across replicates of SSB and recruitment by year, with the first replicate as an example."""
    levels, quantities = (
        {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95},
        ["recruitment", "ssb"],
    )
    arrays = []
    for series in chunks:
        years = series["year"].unique()
        arrays.append(series[quantities].to_numpy().reshape(-1, years.size, len(quantities)))
    values = np.concatenate(arrays)
    columns = dict(
        zip(levels, np.quantile(values, list(levels.values()), axis=0), strict=True), example=values[0]
    )
    index = pd.MultiIndex.from_product([quantities, years], names=["quantity", "year"])
    return pd.DataFrame({name: column.T.ravel() for name, column in columns.items()}, index).reset_index()


def cv_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """CV = SD / mean of each quantity in each scenario, and the number of replicates `used` for it."""
    long = estimates.melt(SCENARIO, ["a", "b", *POINTS], "quantity")
    table = long.groupby([*SCENARIO, "quantity"], sort=False)["value"].agg(
        mean="mean", sd="std", used="count"
    )
    return table.assign(cv=table["sd"] / table["mean"])[["cv", "mean", "sd", "used"]].reset_index()


def window_ratios(cvs: pd.DataFrame) -> pd.DataFrame:
    """Each CV of the long window over that of the short one."""
    by_start = cvs.set_index([*SCENARIO, "quantity"])["cv"]
    ratio = by_start[cvs["start_year"].min()] / by_start[cvs["start_year"].max()]
    return ratio.rename("ratio").reset_index()


def discard_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """The replicates of each scenario that were discarded, that failed, or that lack some reference point."""
    lacking = estimates[POINTS].isna().any(axis=1) & ~estimates["discarded"] & ~estimates["failed"]
    counts = (
        estimates.assign(replicates=1, incomplete=lacking)
        .groupby(SCENARIO, sort=False)[["replicates", "discarded", "failed", "incomplete"]]
        .sum()
    )
    return counts.assign(share_discarded=counts["discarded"] / counts["replicates"]).reset_index()


def convergence(estimates: pd.DataFrame, bands: list[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The running statistics at the highest CV, and the replicates that each needs in every scenario."""
    paths, needs = [], []
    for key, scenario in estimates.groupby(SCENARIO, sort=False):
        for quantity in POINTS:
            labels = {**dict(zip(SCENARIO, key, strict=True)), "quantity": quantity}
            running = running_statistics(scenario[quantity].to_numpy())
            if labels["recruitment_cv"] == estimates["recruitment_cv"].max():
                paths.append(labelled(running.reset_index(), window=scenario["window"].iloc[0], **labels))
            needs += [
                {
                    **labels,
                    "statistic": name,
                    "band": band,
                    "needed": replicates_needed(path.to_numpy(), band),
                }
                for name, path in running.items()
                for band in bands
            ]
    return pd.concat(paths, ignore_index=True), pd.DataFrame(needs)


def needed_by_order(estimates: pd.DataFrame, bands: list[float], seed: int) -> pd.DataFrame:
    """Return the replicates that the slowest point needs in the hardest scenario, in several `order`s."""
    hardest = estimates.query("window == 'short' and recruitment_cv == recruitment_cv.max()")
    rows = []
    for (model, scenario), order in product(hardest.groupby("model", sort=False), range(ORDERS)):
        shuffled = stream(seed, "order", order).permutation(scenario[POINTS].to_numpy())
        paths = [running_statistics(values) for values in shuffled.T]
        for statistic, band in product(STATISTICS, bands):
            needed = pd.Series([replicates_needed(path[statistic].to_numpy(), band) for path in paths]).max()
            rows.append((model, band, statistic, order, needed))
    return pd.DataFrame(rows, columns=["model", "band", "statistic", "order", "needed"])


def statistics_table(estimates: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Six statistics of each quantity in each scenario with Monte Carlo errors, and the replicates `used`."""
    parts = []
    for key, scenario in estimates.groupby(SCENARIO, sort=False):
        for quantity in ["a", "b", *POINTS]:
            table = summary_with_errors(scenario[quantity].to_numpy(), stream(seed, "errors", *key, quantity))
            labels = dict(zip(SCENARIO, key, strict=True))
            parts.append(labelled(table, **labels, quantity=quantity).assign(used=scenario[quantity].count()))
    return pd.concat(parts, ignore_index=True)


@if_data_allow
def simulate_recruitment(
    stock: Stock, short_start: int | None, models: list[str], cvs: list[float], rows: range, seed: int
) -> Outputs:
    """Return each scenario's `series` for `rows`, their `estimates`, and those with every fit `kept`."""
    windows, series, estimates, kept = both_windows(stock, short_start), [], [], []
    for (name, window), model, cv in product(windows.items(), models, cvs):
        scenario = {"window": name, "start_year": window.years[0], "model": model, "recruitment_cv": cv}
        series.append(simulate(window, model, cv, rows, seed))
        estimates.append(labelled(refit(window, model, series[-1]), **scenario))
        kept.append(labelled(refit(window, model, series[-1], keep_all=True), **scenario))
    return {"series": series, "estimates": concatenated(estimates), "kept": concatenated(kept)}


@if_data_allow
def summarise_recruitment(
    stock: Stock,
    series: Sequence[pd.DataFrame],
    estimates: Sequence[pd.DataFrame],
    kept: Sequence[pd.DataFrame],
    short_start: int | None,
    settings: dict[str, Any],
    seed: int,
) -> Outputs:
    """Return every table of the study. `series` runs through all the scenarios for each chunk in turn."""
    windows, models = both_windows(stock, short_start), settings["models"]
    by_rule = {"thesis": concatenated(estimates), "kept": concatenated(kept)}
    scenarios, cvs = list(product(windows, models, settings["cvs"])), cv_table(by_rule["thesis"])
    running, needed = convergence(by_rule["thesis"], settings["bands"])
    return {
        "fits": fit_table(windows, models),
        "pairs": recruitment_pairs(windows["long"]).reset_index(),
        **vary_parameters(windows["long"], models, settings["changes"]),
        "bands": concatenated(
            labelled(
                series_bands(series[index :: len(scenarios)]), window=window, model=model, recruitment_cv=cv
            )
            for index, (window, model, cv) in enumerate(scenarios)
        ),
        "running": running,
        "needed": needed,
        "by_order": needed_by_order(by_rule["thesis"], settings["bands"], seed),
        "per_recruit": per_recruit_table(windows["long"]),
        "cvs": cvs,
        "ratios": window_ratios(cvs),
        "discards": discard_table(by_rule["thesis"]),
        "statistics": concatenated(
            labelled(statistics_table(table, seed), rule=rule) for rule, table in by_rule.items()
        ),
    }


def gather_recruitment(tables: Sequence[pd.DataFrame], stocks: list[str], cvs: list[float]) -> Outputs:
    """Return the CVs of every stock that allows the study, and the densities of the simulated `noise`."""
    parts = []
    for index, stock in enumerate(stocks):
        with suppress(NotPossibleError):  # the stock's chapter gives the reason
            parts.append(labelled(tables[index], stock=stock))
    empty = pd.DataFrame(columns=["stock", *SCENARIO, "quantity", "cv"])
    return {"gathered": concatenated(parts or [empty]), "noise": noise_densities(cvs)}
