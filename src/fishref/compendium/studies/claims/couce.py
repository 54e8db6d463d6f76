"""Couce (2024), on the case stock."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, extremes, one_row
from fishref.compendium.verdicts import Condition, ratio
from fishref.core.tidy import where
from fishref.output.labels import label

MODELS = ("beverton-holt", "ricker")
RATES, SIZES = ["fmsy", "fcrash"], ["msy", "ssb_msy", "ssb_virgin"]
PROPORTIONAL = 0.2  # how far from exact proportion still counts


def _parameters(results: Results) -> Iterator[Condition]:
    table = results.own("varied_points")
    rises = [(model, "a", point, {"above": 0}) for model, point in product(MODELS, ["msy", "fcrash"])]
    for model, parameter, point, bound in [
        *rises,
        *(("ricker", "b", point, {"below": 0}) for point in SIZES),
    ]:
        step = table["change"].max()
        fitted, moved = (one_row(table, model=model, parameter=parameter, change=x)[point] for x in (0, step))
        measure = f"change in {label(point)} as {label(model)}'s {parameter} rises {step:.0%}"
        yield Condition(measure, moved / fitted - 1, **bound)


def _thesis_statistics(results: Results) -> pd.DataFrame:
    return where(results.own("statistics"), rule="thesis", quantity=RATES + SIZES)


def _replicates(results: Results) -> Iterator[Condition]:
    orders, run = results.own("replicates_by_order"), results.own("discards")["replicates"].max()
    for model, rows in where(orders, band=orders["band"].max()).groupby("model", sort=False):
        needed = rows.pivot(index="order", columns="statistic", values="needed")
        share = needed.max(axis=1) / run
        yield Condition(
            f"share of {run:,} replicates needed to settle, {label(model)}",
            share.mean(),
            share.sem(),
            below=0.8,
        )
        extra = needed[["sd", "cv"]].max(axis=1) - needed.drop(columns=["sd", "cv"]).max(axis=1)
        yield Condition(
            f"extra replicates that SD and CV need, {label(model)}", extra.mean(), extra.sem(), above=0
        )


def _scaling(results: Results) -> Iterator[Condition]:
    table = where(_thesis_statistics(results), statistic="cv")
    (low, high), start = extremes(table["recruitment_cv"]), table["start_year"].min()
    for model, point in product(MODELS, RATES + SIZES):
        noisy, quiet = (
            one_row(table, start_year=start, model=model, quantity=point, recruitment_cv=cv)[["value", "se"]]
            / cv
            for cv in (high, low)
        )
        measure = f"growth of the CV of {label(point)} over that of the noise, {label(model)}"
        if model == "beverton-holt" and point in ("fcrash", "ssb_msy"):
            yield Condition(measure, *ratio(*noisy, *quiet), below=1 - PROPORTIONAL)
        else:
            yield Condition(measure, *ratio(*noisy, *quiet), above=1 - PROPORTIONAL, below=1 + PROPORTIONAL)


def _window_ratios(results: Results, model: str) -> pd.DataFrame:
    """The long window's CV over the short one's, with one truth, for points that nearly always exist."""
    table = where(results.own("choice_accuracy"), truth=model, model=model, rho=0)
    table = where(table, recruitment_cv=table["recruitment_cv"].quantile(0.5, interpolation="higher"))
    rows = {
        point: ratio(
            *(
                value
                for window in ("long", "short")
                for value in one_row(both, window=window)[["cv", "cv_se"]]
            )
        )
        for point, both in table.groupby("quantity", sort=False)
        if both["share_missing"].max() < 0.05
    }
    return pd.DataFrame(rows, ["value", "se"]).T


def _fewer_years(results: Results) -> Iterator[Condition]:
    for model in MODELS:
        for point, row in _window_ratios(results, model).iterrows():
            yield Condition(f"CV of {label(point)}, long window over short, {label(model)}", *row, below=1)


def _hurt_most(results: Results) -> Iterator[Condition]:
    for model, bound in {"ricker": {"below": 0}, "beverton-holt": {"above": 0}}.items():
        table = _window_ratios(results, model)
        rates, sizes = (table.reindex(points).mean() for points in (RATES, SIZES))
        measure = (
            f"the F points' ratio of CVs, long window over short, less the other points', {label(model)}"
        )
        yield Condition(measure, rates["value"] - sizes["value"], np.hypot(rates["se"], sizes["se"]), **bound)


def _ricker_steadier(results: Results) -> Iterator[Condition]:
    table = where(_thesis_statistics(results), statistic="cv").set_index(
        ["start_year", "recruitment_cv", "quantity"]
    )
    first, second = (where(table, model=model) for model in MODELS)
    z = ((first["value"] - second["value"]) / (first["se"] ** 2 + second["se"] ** 2) ** 0.5).dropna()
    se = np.sqrt((ndtr(z) * ndtr(-z)).mean() / max(len(z), 1))
    yield Condition("share of comparisons in which Ricker's CV is lower", (z > 0).mean(), se, above=0.5)


def _fmsy_range(results: Results) -> Iterator[Condition]:
    fmsy = results.own("recruitment_fits")["fmsy"]
    yield Condition(
        "highest Fmsy of his curves and windows, over the lowest", fmsy.max() / fmsy.min(), above=1.1
    )
    table = where(results.own("choice_consequences"), model="aicc", rho=0)
    for row in where(table, recruitment_cv=table["recruitment_cv"].max()).itertuples():
        measure = (
            f"share of AICc's estimates in the true range, {label(row.truth)} truth, {row.window} window"
        )
        yield Condition(measure, row.in_range, row.in_range_se, above=0.8)


CLAIMS = (
    Claim(
        "A higher a raises yield and Fcrash, and a higher Ricker b lowers every biomass point.", _parameters
    ),
    Claim("2,500 replicates are enough, and the SD and CV are the last to settle.", _replicates),
    Claim("CVs grow in step with the noise, but for Beverton-Holt's Fcrash and SSBmsy.", _scaling),
    Claim("A shorter series gives noisier estimates.", _fewer_years),
    Claim("Fewer years hurt Fmsy and Fcrash most under Ricker, and least under Beverton-Holt.", _hurt_most),
    Claim("On hake, Ricker gives steadier estimates than Beverton-Holt.", _ricker_steadier),
    Claim(
        "Fmsy depends on the curve and the years, and a range in place of one value would cover that.",
        _fmsy_range,
    ),
)
