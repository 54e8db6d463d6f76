"""Maunder and others' four models on simulated seasons of a dorado-like stock.

A season runs from July to June. Three quantities are estimated for each: the `initial_numbers`, the mean
monthly `f` from October to April, and `depletion`, the numbers left at its end over those without fishing.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishref.analyses.depletion.tables import analyse_depletion, fit_errors
from fishref.compendium.jobs import Outputs
from fishref.core.arrays import Floats
from fishref.core.population import caught_fraction
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled, where
from fishref.methods.depletion.fitting import MODELS, fit_depletion
from fishref.methods.depletion.model import MONTHS, log_selectivity
from fishref.methods.recruitment.deviations import log_sd, mean_one

FIRST_SEASON = 2001
FITTED_MONTHS = slice(3, 10)  # October to April
NATURAL_MORTALITY = 1.0  # a year
CATCHABILITY = 1e-6
WEIGHT = 12 * (1 - np.exp(-0.13 * (MONTHS + 3))) ** 3  # kg, by month

# The means of two quantities, and their CVs from season to season.
INITIAL_NUMBERS = 2e7
INITIAL_NUMBERS_CV = 0.4
FULL_F = 0.3  # a month, at full selection
FULL_F_CV = 0.2

# The SDs of the log-scale errors of observation.
CPUE_SD = 0.2
CATCH_SD = 0.05


class Limb(NamedTuple):
    """One logistic side of a selectivity curve, in months from the season's start."""

    a50: float
    width: float  # a95 - a50


class Fishery(NamedTuple):
    """How the true F varies within a season."""

    limbs: list[Limb]  # none for a flat selectivity; or a rising limb, and then perhaps a falling one
    f_sd: float  # of the monthly deviations in ln F


FISHERIES = {
    "steady": Fishery(limbs=[], f_sd=0.0),
    "seasonal": Fishery(limbs=[Limb(a50=4.0, width=3.0)], f_sd=0.4),
    "domed": Fishery(limbs=[Limb(a50=4.0, width=3.0), Limb(a50=10.0, width=2.0)], f_sd=0.4),
}

# The arguments of `fit_depletion` for each model, and for the fourth with a domed selectivity.
VARIANTS: dict[str, dict[str, Any]] = {model: {"model": model} for model in MODELS}
VARIANTS["f-deviations with a dome"] = {"model": "f-deviations", "dome": True}
FIRST_THREE_MODELS = list(MODELS[:3])
# What describes a whole fit: the RMSE of both series, and the months of 50% and 95% selection.
FIT_MEASURES = ["cpue_rmse", "catch_rmse", "a50", "a95"]


def simulate(
    fishery: str, seasons: int, rng: np.random.Generator, noise: float = 1.0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a monthly table of catch, CPUE and weight, and a table of the true quantities by season.

    `fishery` is a key of FISHERIES. `noise` scales the errors in CPUE and catch.
    """
    design = FISHERIES[fishery]
    cvs = np.array([[INITIAL_NUMBERS_CV], [FULL_F_CV]])
    relative_size, relative_effort = mean_one(log_sd(cvs), rng.standard_normal((2, seasons)))
    f_deviations, cpue_errors, catch_errors = rng.standard_normal((3, seasons, 12))

    # From here on the arrays are (season, month), and the rates are monthly.
    m = NATURAL_MORTALITY / 12
    f = FULL_F * relative_effort[:, None] * _selectivity(design.limbs) * np.exp(design.f_sd * f_deviations)
    z = f + m
    z_of_earlier_months = np.cumsum(z, axis=1) - z
    numbers = INITIAL_NUMBERS * relative_size[:, None] * np.exp(-z_of_earlier_months)
    catch = numbers * caught_fraction(f, m) * WEIGHT * np.exp(CATCH_SD * noise * catch_errors)
    cpue = CATCHABILITY * numbers * np.exp(CPUE_SD * noise * cpue_errors)

    months_since_january = 6 + np.arange(12 * seasons)  # the first season starts in July
    monthly = pd.DataFrame(
        {
            "year": FIRST_SEASON + months_since_january // 12,
            "month": months_since_january % 12 + 1,
            "catch": catch.ravel(),
            "cpue": cpue.ravel(),
            "weight": np.tile(WEIGHT, seasons),
        }
    )
    truth = pd.DataFrame(
        {
            "season": FIRST_SEASON + np.arange(seasons),
            "initial_numbers": numbers[:, 0],
            "f": f[:, FITTED_MONTHS].mean(axis=1),
            "depletion": np.exp(-f.sum(axis=1)),
        }
    )
    return monthly, truth.melt("season", var_name="quantity", value_name="truth")


def _selectivity(limbs: list[Limb]) -> Floats:
    """Return the selectivity in each month of the season."""
    parameters = [(limb.a50, np.log(limb.width)) for limb in limbs]
    log_values, _ = log_selectivity(np.reshape(parameters, (-1, 2)))
    return np.exp(log_values)


def example(seasons: int, seed: int) -> dict[str, pd.DataFrame]:
    """Fit all four models to the seasonal fishery's first data set, and add the truth to the `estimates`."""
    monthly, truth = simulate("seasonal", seasons, stream(seed, "depletion", "seasonal", 0))
    tables = analyse_depletion(monthly, natural_mortality=NATURAL_MORTALITY).tables
    true_rows = labelled(truth.rename(columns={"truth": "estimate"}), model="truth")
    return {**tables, "estimates": concatenated([tables["estimates"], true_rows])}


def errors(
    fishery: str, variants: dict[str, dict[str, Any]], seasons: int, rows: range, seed: int
) -> pd.DataFrame:
    """Return every season's estimates beside the truth, in the data sets `rows`.

    `variants` maps a name to arguments of `fit_depletion`. Each row repeats the FIT_MEASURES of its fit.
    """
    parts = []
    for dataset in rows:
        monthly, truth = simulate(fishery, seasons, stream(seed, "depletion", fishery, dataset))
        for name, variant in variants.items():
            arguments = {"natural_mortality": NATURAL_MORTALITY, **variant}
            fit = fit_depletion(monthly, **arguments)
            fit_measures = pd.Series({**fit_errors(fit), **fit.shared}).reindex(FIT_MEASURES)
            estimates = fit.estimates.merge(truth).assign(**fit_measures)
            parts.append(labelled(estimates, fishery=fishery, model=name, dataset=dataset))

    table = concatenated(parts)
    # The catch-rate model uses no catch, and so cannot size the stock.
    not_estimated = (table["model"] == "catch-rate") & (table["quantity"] == "initial_numbers")
    return table[~not_estimated]


def accuracy(estimates: pd.DataFrame, by: tuple[str, str] = ("fishery", "model")) -> pd.DataFrame:
    """Return the relative bias and the coverage of each quantity, from a table of `errors`.

    The bias is the mean over data sets of their seasons' median. A season with no estimate has `failed`, and
    counts as a miss.
    """
    return estimates.groupby([*by, "quantity"], sort=False).apply(_bias_and_coverage).reset_index()


def _bias_and_coverage(rows: pd.DataFrame) -> pd.Series:
    """Return one row of `accuracy`."""
    held = rows["truth"].between(rows["lower"], rows["upper"])
    relative_error = rows["estimate"] / rows["truth"] - 1
    # Seasons share their catchability, so it is the data sets that are independent.
    coverage = held.groupby(rows["dataset"]).mean()
    bias = relative_error.groupby(rows["dataset"]).median()
    return pd.Series(
        {
            "bias": bias.mean(),
            "bias_se": bias.sem(),
            "coverage": coverage.mean(),
            "coverage_se": coverage.sem(),
            "seasons": len(rows),
            "failed": rows["estimate"].isna().sum(),
        }
    )


def fit_summary(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return the mean of each of FIT_MEASURES over the data sets, with its error and any true value."""
    fits = estimates.drop_duplicates(["fishery", "model", "dataset"])
    measures = fits.melt(id_vars=["fishery", "model"], value_vars=FIT_MEASURES, var_name="quantity").dropna()
    groups = measures.groupby(["fishery", "model", "quantity"], sort=False)
    summary = groups["value"].agg(mean="mean", se="sem").reset_index()
    return summary.merge(_true_selection(), how="left")


def _true_selection() -> pd.DataFrame:
    """Return the true a50 and a95 of each fishery that has a rising limb."""
    rows = []
    for name, fishery in FISHERIES.items():
        if fishery.limbs:
            rising = fishery.limbs[0]
            rows.append((name, "a50", rising.a50))
            rows.append((name, "a95", rising.a50 + rising.width))
    return pd.DataFrame(rows, columns=["fishery", "quantity", "truth"])


def f_ratios(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return each model's F over the fourth's: the mean of the data sets' medians, with its error."""
    f_rows = where(estimates, quantity="f")
    f = f_rows.pivot(index=["fishery", "dataset", "season"], columns="model", values="estimate")
    ratios = f[FIRST_THREE_MODELS].div(f["f-deviations"], axis=0)
    medians = ratios.groupby(["fishery", "dataset"]).median().stack()
    return medians.groupby(["fishery", "model"], sort=False).agg(ratio="mean", se="sem").reset_index()


def claims(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return, by fishery, the numbers that test the paper's claims about depletion and about F.

    A model's `_overstates` column is the share of seasons in which it puts the fraction left too low. Its
    `_f_ratio` column is the median of its F over the fourth model's.
    """
    return estimates.groupby("fishery", sort=False).apply(_claim_measures).reset_index()


def _claim_measures(rows: pd.DataFrame) -> pd.Series:
    """Return one row of `claims`."""
    keys = ["quantity", "dataset", "season"]
    by_model = rows.pivot(index=keys, columns="model", values=["estimate", "truth"])
    fraction_left = by_model.loc["depletion"]
    f = by_model.loc["f", "estimate"]

    measures = {}
    for model in ("depletion", "selectivity"):
        error = (fraction_left["estimate", model] - fraction_left["truth", model]).dropna()
        measures[f"{model}_overstates"] = (error < 0).mean()
    for model in FIRST_THREE_MODELS:
        measures[f"{model}_f_ratio"] = (f[model] / f["f-deviations"]).median()
    return pd.Series(measures)


def fit_seasons(fishery: str, seasons: int, rows: range, seed: int) -> Outputs:
    """Return every model's `errors` in the data sets `rows` of one fishery."""
    return {"errors": errors(fishery, VARIANTS, seasons, rows, seed)}


def vary_depletion(
    rows: range, natural_mortalities: list[float], f_sds: list[float], seasons: int, seed: int
) -> Outputs:
    """Return the fourth model's `errors` in the seasonal fishery's data sets `rows`, under other assumptions.

    The fit assumes in turn each of the `natural_mortalities`, and each of the `f_sds` in its penalty on the
    deviations of F.
    """
    assumptions = {"natural_mortality": natural_mortalities, "f_sd": f_sds}
    parts = []
    for setting, values in assumptions.items():
        for value in values:
            variants = {"f-deviations": {"model": "f-deviations", setting: value}}
            estimates = errors("seasonal", variants, seasons, rows, seed)
            parts.append(labelled(estimates, setting=setting, value=value))
    return {"errors": concatenated(parts)}


def summarise_depletion(
    found: Sequence[pd.DataFrame], variants: Sequence[pd.DataFrame], seasons: int, seed: int
) -> Outputs:
    """Return the study's tables, and those of one example.

    `found` holds the tables from `fit_seasons`, and `variants` those from `vary_depletion`.
    """
    estimates = concatenated(found)
    return {
        **example(seasons, seed),
        "accuracy": accuracy(estimates),
        "claims": claims(estimates),
        "fits": fit_summary(estimates),
        "f_ratios": f_ratios(estimates),
        "sensitivity": accuracy(concatenated(variants), by=("setting", "value")),
    }
