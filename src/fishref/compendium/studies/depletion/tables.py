"""Maunder and others' four models on simulated seasons of a dorado-like stock."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishref.analyses.depletion.tables import analyse_depletion, fit_errors
from fishref.compendium.jobs import Outputs
from fishref.core.population import caught_fraction
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled
from fishref.methods.depletion.fitting import MODELS, fit_depletion
from fishref.methods.depletion.model import MONTHS, log_selectivity
from fishref.methods.recruitment.deviations import log_sd, mean_one

NATURAL_MORTALITY, CATCHABILITY = 1.0, 1e-6
FITTED = slice(3, 10)  # October to April
WEIGHT = 12 * (1 - np.exp(-0.13 * (MONTHS + 3))) ** 3  # kg
# The limbs of the true selectivity as (a50, a95 - a50), and the SD of the monthly deviations in ln F.
FISHERIES: dict[str, tuple[list[tuple[float, float]], float]] = {
    "steady": ([], 0.0),
    "seasonal": ([(4.0, 3.0)], 0.4),
    "domed": ([(4.0, 3.0), (10.0, 2.0)], 0.4),
}
FIT = ["cpue_rmse", "catch_rmse", "a50", "a95"]
VARIANTS: dict[str, dict[str, Any]] = {
    **{model: {"model": model} for model in MODELS},
    "f-deviations with a dome": {"model": "f-deviations", "dome": True},
}


def simulate(
    fishery: str, seasons: int, rng: np.random.Generator, noise: float = 1.0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A monthly table and the true quantities by season. `noise` scales the errors in CPUE and catch."""
    limbs, f_sd = FISHERIES[fishery]
    selectivity = np.exp(
        log_selectivity(np.reshape([(middle, np.log(width)) for middle, width in limbs], (-1, 2)))[0]
    )
    size, effort = mean_one(log_sd(np.array([[0.4], [0.2]])), rng.standard_normal((2, seasons)))
    deviations, cpue_error, catch_error = rng.standard_normal((3, seasons, 12))
    f, m = 0.3 * effort[:, None] * selectivity * np.exp(f_sd * deviations), NATURAL_MORTALITY / 12
    numbers = 2e7 * size[:, None] * np.exp(f + m - np.cumsum(f + m, axis=1))
    step = 2001 * 12 + 6 + np.arange(12 * seasons)
    monthly = {
        "catch": numbers * caught_fraction(f, m) * WEIGHT * np.exp(0.05 * noise * catch_error),
        "cpue": CATCHABILITY * numbers * np.exp(0.2 * noise * cpue_error),
        "weight": np.tile(WEIGHT, seasons),
    }
    table = pd.DataFrame(
        {"year": step // 12, "month": step % 12 + 1} | {name: np.ravel(x) for name, x in monthly.items()}
    )
    truth = {
        "initial_numbers": numbers[:, 0],
        "f": f[:, FITTED].mean(axis=1),
        "depletion": np.exp(-f.sum(axis=1)),
    }
    by_season = pd.DataFrame({"season": 2001 + np.arange(seasons), **truth})
    return table, by_season.melt("season", var_name="quantity", value_name="truth")


def example(seasons: int, seed: int) -> dict[str, pd.DataFrame]:
    """All four models on the first data set of the seasonal fishery, with the truth among the `estimates`."""
    table, truth = simulate("seasonal", seasons, stream(seed, "depletion", "seasonal", 0))
    tables = analyse_depletion(table, natural_mortality=NATURAL_MORTALITY).tables
    true = labelled(truth.rename(columns={"truth": "estimate"}), model="truth")
    return tables | {"estimates": pd.concat([tables["estimates"], true], ignore_index=True)}


def errors(
    fishery: str, variants: dict[str, dict[str, Any]], seasons: int, rows: range, seed: int
) -> pd.DataFrame:
    """Every season's estimates beside the truth, for each named variant of `fit_depletion`'s arguments.

    Each row repeats the FIT of its data set: the RMSE of both series, and the months of selection.
    """
    parts = []
    for dataset in rows:
        table, truth = simulate(fishery, seasons, stream(seed, "depletion", fishery, dataset))
        for name, settings in variants.items():
            fit = fit_depletion(table, **{"natural_mortality": NATURAL_MORTALITY, **settings})
            shared = pd.Series({**fit_errors(fit), **fit.shared}).reindex(FIT)
            found = fit.estimates.merge(truth).assign(**shared)
            parts.append(labelled(found, fishery=fishery, model=name, dataset=dataset))
    table = pd.concat(parts, ignore_index=True)
    return table[(table["model"] != "catch-rate") | (table["quantity"] != "initial_numbers")]


def varied(natural_mortalities: list[float], f_sds: list[float], **size: Any) -> pd.DataFrame:
    """The fourth model's `errors` in the seasonal fishery, as the assumed M or the penalty varies."""
    parts = []
    for setting, values in {"natural_mortality": natural_mortalities, "f_sd": f_sds}.items():
        for value in values:
            found = errors("seasonal", {"f-deviations": {"model": "f-deviations", setting: value}}, **size)
            parts.append(labelled(found, setting=setting, value=value))
    return pd.concat(parts, ignore_index=True)


def accuracy(found: pd.DataFrame, by: tuple[str, str] = ("fishery", "model")) -> pd.DataFrame:
    """Median relative bias and coverage. A season with no estimate has `failed`, and counts as a miss."""

    def summary(rows: pd.DataFrame) -> pd.Series:
        # Seasons share their catchability, so it is the data sets that are independent.
        held = rows["truth"].between(rows["lower"], rows["upper"]).groupby(rows["dataset"]).mean()
        bias = (rows["estimate"] / rows["truth"] - 1).groupby(rows["dataset"]).median()
        counts = {"seasons": len(rows), "failed": rows["estimate"].isna().sum()}
        return pd.Series(
            {
                "bias": bias.mean(),
                "bias_se": bias.sem(),
                "coverage": held.mean(),
                "coverage_se": held.sem(),
                **counts,
            }
        )

    return found.groupby([*by, "quantity"], sort=False).apply(summary).reset_index()


def fit_summary(found: pd.DataFrame) -> pd.DataFrame:
    """Return the mean of each measure of FIT over the data sets, with its error and any true value."""
    datasets = found.drop_duplicates(["fishery", "model", "dataset"]).melt(
        ["fishery", "model"], FIT, "quantity"
    )
    groups = datasets.dropna().groupby(["fishery", "model", "quantity"], sort=False)["value"]
    truth = [
        (fishery, name, value)
        for fishery, (limbs, _) in FISHERIES.items()
        for middle, width in limbs[:1]
        for name, value in {"a50": middle, "a95": middle + width}.items()
    ]
    table = groups.agg(mean="mean", se="sem").reset_index()
    return table.merge(pd.DataFrame(truth, columns=["fishery", "quantity", "truth"]), how="left")


def f_ratios(found: pd.DataFrame) -> pd.DataFrame:
    """Return each model's F over the fourth's: the mean of the data sets' medians, with its error."""
    f = found.query("quantity == 'f'").pivot(
        index=["fishery", "dataset", "season"], columns="model", values="estimate"
    )
    medians = f[list(MODELS[:3])].div(f["f-deviations"], axis=0).groupby(["fishery", "dataset"]).median()
    return medians.stack().groupby(["fishery", "model"], sort=False).agg(ratio="mean", se="sem").reset_index()


def claims(found: pd.DataFrame) -> pd.DataFrame:
    """By fishery, the figures that test the paper's two claims."""

    def summary(rows: pd.DataFrame) -> pd.Series:
        wide = rows.pivot(
            index=["quantity", "dataset", "season"], columns="model", values=["estimate", "truth"]
        )
        f, left = wide.loc["f", "estimate"], wide.loc["depletion"]
        shares = {
            f"{model}_overstates": (left["estimate", model] - left["truth", model]).dropna().lt(0).mean()
            for model in ("depletion", "selectivity")
        }
        ratios = {f"{model}_f_ratio": (f[model] / f["f-deviations"]).median() for model in MODELS[:3]}
        return pd.Series({**shares, **ratios})

    return found.groupby("fishery", sort=False).apply(summary).reset_index()


def fit_seasons(fishery: str, seasons: int, rows: range, seed: int) -> Outputs:
    """Return every model's `errors` in the data sets `rows` of one fishery."""
    return {"errors": errors(fishery, VARIANTS, seasons, rows, seed)}


def vary_depletion(rows: range, **settings: Any) -> Outputs:
    """Return the `errors` under other assumptions, in the data sets `rows`."""
    return {"errors": varied(rows=rows, **settings)}


def summarise_depletion(
    found: Sequence[pd.DataFrame], variants: Sequence[pd.DataFrame], seasons: int, seed: int
) -> Outputs:
    """Return the study's tables, and those of one example."""
    table, sensitivity = concatenated(found), accuracy(concatenated(variants), by=("setting", "value"))
    return example(seasons, seed) | {
        "accuracy": accuracy(table),
        "claims": claims(table),
        "fits": fit_summary(table),
        "f_ratios": f_ratios(table),
        "sensitivity": sensitivity,
    }
