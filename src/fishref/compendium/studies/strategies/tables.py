"""García's evaluation of management strategies, on a configured stock."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from fishref.analyses.strategies.tables import operating_fit, paper_rules
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.compendium.studies.strategies.conclusions import conclusions, contrasts
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, concatenated_by_name, labelled
from fishref.methods.management.evaluation import evaluable, evaluate_strategies
from fishref.methods.management.performance import performance, yearly_quantiles
from fishref.stock import Stock

TRUE_CURVES = ("segmented", "ricker")
AGREED_RULES = ("Fmsy", "1.2 Fmsy", "Fpa")


def evaluate(
    stock: Stock,
    model: str,
    points: pd.Series,
    max_change: float,
    seed: int,
    only: Collection[str] = (),
    **settings: Any,
) -> pd.DataFrame:
    """Return the simulated series of every rule, or `only` some, and of each one's control.

    `model` is the true curve. A control is the same rule with the stock "known exactly".
    """
    rules = {name: rule for name, rule in paper_rules(points, max_change).items() if name in only or not only}
    controls = {f"{name}, known exactly": rule for name, rule in rules.items()}
    fit, parts = operating_fit(stock, model, points["blim"]), []
    for perfect, chosen in ((False, rules), (True, controls)):
        # One stream for all rules and both curves.
        rng = stream(seed, "strategies", stock.name)
        result = evaluate_strategies(
            stock, fit, chosen, blim=points["blim"], perfect=perfect, seed=rng, **settings
        )
        parts.append(result.series)
    return labelled(concatenated(parts), model=model)


def summarise(series: pd.DataFrame, points: pd.Series, agreed_blim: float | None) -> dict[str, pd.DataFrame]:
    """Return the `performance`, `quantiles` and `contrasts` of the series of one true curve."""
    limits = {"bpa_": points["bpa"], "agreed_": agreed_blim}
    other_risks = [
        performance(series, limit)[["risk", "risk_se"]].add_prefix(name)
        for name, limit in limits.items()
        if limit
    ]
    tables = {
        "performance": performance(series, points["blim"]).join(other_risks),
        "quantiles": yearly_quantiles(series),
        "contrasts": contrasts(series),
    }
    return {name: labelled(table, model=series["model"].iloc[0]) for name, table in tables.items()}


@if_data_allow
def run_strategies(stock: Stock, ices: pd.DataFrame, rows: range, **settings: Any) -> Outputs:
    """Return the `series` of the replicates `rows` for each true curve.

    Those at the `agreed` points, and of Fpa under other things `assumed`, use the segmented curve.
    """
    stock, points, settings = evaluable(stock), ices.iloc[0], {**settings, "replicates": rows}
    agreed = pd.DataFrame(columns=["rule"])
    if {"fmsy", "fpa", "blim"} <= stock.agreed.keys():
        agreed = evaluate(
            stock, "segmented", pd.Series({**points, **stock.agreed}), only=AGREED_RULES, **settings
        )
    assumptions = {
        "half the cap on F": {"max_f": settings["max_f"] / 2},
        "no sampling error": {"index_cv": 0, "catch_cv": 0},
    }
    assumed = (
        evaluate(stock, "segmented", points, only=["Fpa"], **settings | change)
        .query("rule == 'Fpa'")
        .assign(rule=name)
        for name, change in assumptions.items()
    )
    series = [evaluate(stock, model, points, **settings) for model in TRUE_CURVES]
    return {"series": series, "agreed": agreed, "assumed": concatenated(assumed)}


@if_data_allow
def summarise_strategies(
    stock: Stock,
    ices: pd.DataFrame,
    series: Sequence[pd.DataFrame],
    agreed: Sequence[pd.DataFrame],
    assumed: Sequence[pd.DataFrame],
) -> Outputs:
    """Return the study's tables. `series` runs through the true curves for each chunk in turn."""
    points, curves, at_agreed = ices.iloc[0], len(TRUE_CURVES), concatenated(agreed)
    tables = concatenated_by_name(
        summarise(concatenated(series[index::curves]), points, stock.agreed.get("blim"))
        for index in range(curves)
    )
    return tables | {
        "agreed": at_agreed if at_agreed.empty else performance(at_agreed, stock.agreed["blim"]),
        "assumed": performance(concatenated(assumed), points["blim"]),
        "conclusions": conclusions(tables["performance"], tables["contrasts"]),
        "points": ices,
    }
