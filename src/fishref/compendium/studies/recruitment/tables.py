"""How recruitment noise reaches the reference points (Couce 2024, 2.4 and 3.2 to 3.4).

A scenario is one window of years, one recruitment model and one CV of the noise. Each of its replicates
replays the stock's history with new recruits, and the model is then fitted to that history.
"""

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
from fishref.core.tidy import concatenated, labelled, where
from fishref.methods.equilibrium.intervals import usable
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.deviations import autocorrelated, log_sd, mean_one
from fishref.methods.recruitment.fitting import fit_pairs, fit_recruitment
from fishref.methods.recruitment.history import replay
from fishref.methods.recruitment.pairs import recruitment_pairs
from fishref.methods.resampling.convergence import (
    STATISTICS,
    replicates_needed,
    running_statistics,
    summary_with_errors,
)
from fishref.stock import Stock

SCENARIO = ["start_year", "model", "recruitment_cv"]  # the columns that identify one
POINTS = ["ssb_msy", "fmsy", "fcrash", "ssb_virgin", "msy"]
QUANTITIES = ["a", "b", *POINTS]  # the estimates that are summarised, which every curve has
ORDERS = 20  # shuffles of the replicates, to show how far convergence depends on their order
_FITS_AT_ONCE = 2500  # bounds memory
_BAND_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


def simulate(stock: Stock, model: str, cv: float, rows: range, seed: int, rho: float = 0.0) -> pd.DataFrame:
    """Simulate SSB and recruitment by year for the replicates `rows`, with the stock's fit as the truth.

    Recruits are the curve's value times a lognormal multiplier with a mean of one and this `cv`. Its log
    has the lag-one autocorrelation `rho`. Every `rho` uses the same draws, so that a comparison is paired.
    """
    first, last = stock.years[0], stock.years[-1]
    rng = stream(seed, "recruitment", stock.name, first, last, model, cv)
    normal = normal_rows(rng, rows, stock.years.size)
    curve = fit_recruitment(stock, model).curve
    multipliers = mean_one(log_sd(cv), autocorrelated(normal, rho))
    ssb, recruits = replay(stock, curve, multipliers)
    index = pd.MultiIndex.from_product([rows, stock.years], names=["replicate", "year"])
    return pd.DataFrame({"ssb": ssb.ravel(), "recruitment": recruits.ravel()}, index=index).reset_index()


def refit(stock: Stock, model: str, series: pd.DataFrame, keep_all: bool = False) -> pd.DataFrame:
    """Return each replicate's parameters and reference points, by the thesis's rule.

    Beverton-Holt's b may be negative. A replicate with b <= 0 is `discarded`: it keeps a and b, but has no
    reference points. One whose simulated stock died out or overflowed has `failed`, and has neither.
    With `keep_all`, b is held at zero or more instead, and nothing is discarded.
    """
    years = stock.years.size
    # Each year's SSB is paired with the recruits that it spawned, who appear `lag` years later.
    ssb = series["ssb"].to_numpy().reshape(-1, years)[:, : years - stock.lag]
    recruits = series["recruitment"].to_numpy().reshape(-1, years)[:, stock.lag :]
    alive = usable(ssb, recruits)
    alive_rows = np.flatnonzero(alive)

    schedule = yearly_schedules(stock).mean()
    options = {}
    if model == "beverton-holt" and not keep_all:
        options["negative_b"] = True

    replicates = pd.Index(series["replicate"].iloc[::years])
    parameters = CURVES[model].parameter_names()
    estimates = pd.DataFrame(np.nan, index=replicates, columns=[*parameters, *POINTS])
    for start in range(0, alive_rows.size, _FITS_AT_ONCE):
        rows = alive_rows[start : start + _FITS_AT_ONCE]
        fit = fit_pairs(ssb[rows], recruits[rows], model, "median", **options)
        density_dependent = fit.density_dependent
        if not keep_all:
            density_dependent = density_dependent & (fit.b > 0)
        points = solve(schedule, fit.curve, density_dependent)
        estimates.iloc[rows] = np.column_stack([*vars(fit.curve).values(), points.to_frame()[POINTS]])

    discarded = False if keep_all else estimates["b"] <= 0
    return estimates.assign(discarded=discarded, failed=~alive).reset_index()


def series_bands(chunks: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return yearly quantiles of one scenario's SSB and recruits, with its first replicate as `example`."""
    quantities = ["recruitment", "ssb"]
    arrays = []
    for series in chunks:
        years = series["year"].unique()
        arrays.append(series[quantities].to_numpy().reshape(-1, years.size, len(quantities)))
    values = np.concatenate(arrays)  # (replicate, year, quantity)

    quantiles = np.quantile(values, list(_BAND_QUANTILES.values()), axis=0)
    summaries = dict(zip(_BAND_QUANTILES, quantiles, strict=True))
    summaries["example"] = values[0]
    columns = {name: by_year.T.ravel() for name, by_year in summaries.items()}
    index = pd.MultiIndex.from_product([quantities, years], names=["quantity", "year"])
    return pd.DataFrame(columns, index=index).reset_index()


def cv_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return CV = SD / mean of each quantity in each scenario, and the number of replicates `used` for it."""
    stacked = estimates.melt(SCENARIO, QUANTITIES, var_name="quantity")
    values = stacked.groupby([*SCENARIO, "quantity"], sort=False)["value"]
    table = values.agg(mean="mean", sd="std", used="count")
    table.insert(0, "cv", table["sd"] / table["mean"])
    return table.reset_index()


def window_ratios(cvs: pd.DataFrame) -> pd.DataFrame:
    """Return the `ratio` of each CV in the long window to that in the short one."""
    by_start_year = cvs.set_index([*SCENARIO, "quantity"])["cv"]
    long = by_start_year.loc[cvs["start_year"].min()]
    short = by_start_year.loc[cvs["start_year"].max()]
    return (long / short).rename("ratio").reset_index()


def discard_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """Count the replicates of each scenario that were `discarded`, that `failed`, or that are `incomplete`.

    An incomplete replicate is any other that lacks some reference point.
    """
    lacks_a_point = estimates[POINTS].isna().any(axis=1)
    incomplete = lacks_a_point & ~estimates["discarded"] & ~estimates["failed"]
    by_scenario = estimates.assign(replicates=1, incomplete=incomplete).groupby(SCENARIO, sort=False)
    counts = by_scenario[["replicates", "discarded", "failed", "incomplete"]].sum()
    counts["share_discarded"] = counts["discarded"] / counts["replicates"]
    return counts.reset_index()


def convergence(estimates: pd.DataFrame, bands: list[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the running statistics at the highest CV, and the replicates `needed` in every scenario.

    A running statistic is that of the first n replicates, for each n. The number needed is the n from which
    it stays within a band, which is a fraction of its last value.
    """
    highest_cv = estimates["recruitment_cv"].max()
    running_tables = []
    needed_rows = []
    for (start_year, model, cv), scenario in estimates.groupby(SCENARIO, sort=False):
        window = scenario["window"].iloc[0]
        for quantity in POINTS:
            labels = {"start_year": start_year, "model": model, "recruitment_cv": cv, "quantity": quantity}
            running = running_statistics(scenario[quantity].to_numpy())
            if cv == highest_cv:
                running_tables.append(labelled(running.reset_index(), window=window, **labels))
            for statistic, band in product(running.columns, bands):
                needed = replicates_needed(running[statistic].to_numpy(), band)
                needed_rows.append({**labels, "statistic": statistic, "band": band, "needed": needed})
    return concatenated(running_tables), pd.DataFrame(needed_rows)


def needed_by_order(estimates: pd.DataFrame, bands: list[float], seed: int) -> pd.DataFrame:
    """Return the replicates that the slowest reference point needs, in several shuffled `order`s.

    This is for each model's hardest scenario, which is the short window at the highest CV.
    """
    hardest = where(estimates, window="short", recruitment_cv=estimates["recruitment_cv"].max())
    rows = []
    for model, scenario in hardest.groupby("model", sort=False):
        for order in range(ORDERS):
            shuffled = stream(seed, "order", order).permutation(scenario[POINTS].to_numpy())
            running_by_point = [running_statistics(values) for values in shuffled.T]
            for statistic, band in product(STATISTICS, bands):
                counts = [
                    replicates_needed(running[statistic].to_numpy(), band) for running in running_by_point
                ]
                # A point that never exists has a count of NaN, which pandas skips.
                rows.append((model, band, statistic, order, pd.Series(counts).max()))
    return pd.DataFrame(rows, columns=["model", "band", "statistic", "order", "needed"])


def statistics_table(estimates: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Return six statistics by scenario and quantity, with Monte Carlo errors and the count `used`."""
    parts = []
    for (start_year, model, cv), scenario in estimates.groupby(SCENARIO, sort=False):
        for quantity in QUANTITIES:
            rng = stream(seed, "errors", start_year, model, cv, quantity)
            table = summary_with_errors(scenario[quantity].to_numpy(), rng)
            table["used"] = scenario[quantity].count()
            parts.append(
                labelled(table, start_year=start_year, model=model, recruitment_cv=cv, quantity=quantity)
            )
    return concatenated(parts)


@if_data_allow
def simulate_recruitment(
    stock: Stock,
    short_start: int | None,
    models: list[str],
    cvs: list[float],
    rows: range,
    seed: int,
    rho: float = 0.0,
) -> Outputs:
    """Simulate and refit the replicates `rows` of every scenario.

    `series` has a table for each scenario. `estimates` follows the thesis's rule, which discards some fits,
    and `kept` has the estimates when every fit is kept.
    """
    windows = both_windows(stock, short_start)
    all_series = []
    thesis_estimates = []
    kept_estimates = []
    for (name, window), model, cv in product(windows.items(), models, cvs):
        scenario = {"window": name, "start_year": window.years[0], "model": model, "recruitment_cv": cv}
        series = simulate(window, model, cv, rows, seed, rho)
        all_series.append(series)
        thesis_estimates.append(labelled(refit(window, model, series), **scenario))
        kept_estimates.append(labelled(refit(window, model, series, keep_all=True), **scenario))
    return {
        "series": all_series,
        "estimates": concatenated(thesis_estimates),
        "kept": concatenated(kept_estimates),
    }


def _bands_by_scenario(
    series: Sequence[pd.DataFrame], windows: Iterable[str], models: list[str], cvs: list[float]
) -> pd.DataFrame:
    """Return every scenario's `series_bands`. `series` runs through the scenarios for each chunk in turn."""
    scenarios = list(product(windows, models, cvs))
    parts = []
    for index, (window, model, cv) in enumerate(scenarios):
        chunks = series[index :: len(scenarios)]
        parts.append(labelled(series_bands(chunks), window=window, model=model, recruitment_cv=cv))
    return concatenated(parts)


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
    """Return every table of the study, from the outputs of `simulate_recruitment` for all chunks."""
    windows = both_windows(stock, short_start)
    models = settings["models"]
    thesis_estimates = concatenated(estimates)
    kept_estimates = concatenated(kept)
    cvs = cv_table(thesis_estimates)
    running, needed = convergence(thesis_estimates, settings["bands"])
    statistics = [
        labelled(statistics_table(thesis_estimates, seed), rule="thesis"),
        labelled(statistics_table(kept_estimates, seed), rule="kept"),
    ]
    return {
        "fits": fit_table(windows, models),
        "pairs": recruitment_pairs(windows["long"]).reset_index(),
        **vary_parameters(windows["long"], models, settings["changes"]),
        "bands": _bands_by_scenario(series, windows, models, settings["cvs"]),
        "running": running,
        "needed": needed,
        "by_order": needed_by_order(thesis_estimates, settings["bands"], seed),
        "per_recruit": per_recruit_table(windows["long"]),
        "cvs": cvs,
        "ratios": window_ratios(cvs),
        "discards": discard_table(thesis_estimates),
        "statistics": concatenated(statistics),
    }


def gather_recruitment(tables: Sequence[pd.DataFrame], stocks: list[str], cvs: list[float]) -> Outputs:
    """Return the CVs of every stock that allows the study, and the densities of the simulated `noise`."""
    parts = []
    for index, stock in enumerate(stocks):
        # Reading the table raises if the study was not possible. The stock's chapter gives the reason.
        with suppress(NotPossibleError):
            parts.append(labelled(tables[index], stock=stock))
    if not parts:
        parts.append(pd.DataFrame(columns=["stock", *SCENARIO, "quantity", "cv"]))
    return {"gathered": concatenated(parts), "noise": noise_densities(cvs)}
