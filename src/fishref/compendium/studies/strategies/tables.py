"""García's evaluation of management strategies, on a configured stock."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fishref.analyses.strategies.tables import operating_fit, paper_rules
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.core.seeds import stream
from fishref.core.tidy import joined, labelled, stacked
from fishref.methods.management.evaluation import evaluable, evaluate_strategies
from fishref.methods.management.performance import performance, yearly_quantiles
from fishref.stock import Stock

CONTROL = "Fmsy, known exactly"
SUSTAINABLE, SIMILAR = 0.05, 0.1  # ICES's limit on risk, and our reading of the paper's "similar" catches
TRUE_CURVES = ("segmented", "ricker")
_TARGETS = ["0.8 Fmsy", "Fmsy", "1.2 Fmsy"]


def evaluate(
    stock: Stock, model: str, points: pd.Series, max_change: float, seed: int, **settings: Any
) -> pd.DataFrame:
    """The simulated series of every rule and of the control, with `model` as the true curve."""
    rules, fit = paper_rules(points, max_change), operating_fit(stock, model, points["blim"])
    parts = []
    for perfect, chosen in ((False, rules), (True, {CONTROL: rules["Fmsy"]})):
        # One stream for all rules and both curves.
        rng = stream(seed, "strategies", stock.name)
        result = evaluate_strategies(
            stock, fit, chosen, blim=points["blim"], perfect=perfect, seed=rng, **settings
        )
        parts.append(result.series)
    return labelled(pd.concat(parts, ignore_index=True), model=model)


def summarise(series: pd.DataFrame, blim: float) -> dict[str, pd.DataFrame]:
    """The `performance` and `quantiles` of the series of one true curve."""
    tables = {"performance": performance(series, blim), "quantiles": yearly_quantiles(series)}
    return {name: labelled(table, model=series["model"].iloc[0]) for name, table in tables.items()}


def conclusions(performed: pd.DataFrame) -> pd.DataFrame:
    """Return whether each of the paper's six conclusions `holds`, with the figures that decide it."""
    table = performed.set_index(["period", "model", "rule"]).sort_index()
    robust = table.loc["long"].xs("Fmsy", level="rule")["risk"].max()
    long, medium = (table.loc[period, "segmented"].loc[[*_TARGETS, "Fpa"]] for period in ("long", "medium"))
    risk, catch = long["risk"][_TARGETS].max(), long["catch"][_TARGETS]
    gap, loss = 1 - catch.min() / catch.max(), 1 - medium["catch"].iloc[0] / medium["catch"].iloc[1:3].min()
    rows = [
        (
            "Fmsy is robust to both recruitment curves",
            robust <= SUSTAINABLE,
            f"long-term risk at most {robust:.0%}",
        ),
        (
            "Fpa is not sustainable",
            long["risk"]["Fpa"] > SUSTAINABLE,
            f"long-term risk {long['risk']['Fpa']:.0%}",
        ),
        (
            "0.8, 1 and 1.2 Fmsy are all sustainable",
            risk <= SUSTAINABLE,
            f"long-term risk at most {risk:.0%}",
        ),
        (
            "Those three give similar long-term catches",
            gap <= SIMILAR,
            f"the lowest is {gap:.1%} below the highest",
        ),
        (
            "The strictest loses catch in the medium term",
            loss > 0,
            f"{abs(loss):.1%} {'below' if loss > 0 else 'above'} the lower of the other two",
        ),
        (
            "A stricter rule gives a higher SSB",
            long["ssb"][_TARGETS].is_monotonic_decreasing,
            "long-term SSB of " + ", ".join(f"{ssb:,.0f}" for ssb in long["ssb"][_TARGETS]) + " t",
        ),
    ]
    return pd.DataFrame(rows, columns=["conclusion", "holds", "evidence"])


@if_data_allow
def run_strategies(stock: Stock, ices: pd.DataFrame, rows: range, **settings: Any) -> Outputs:
    """Return the `series` of the replicates `rows`, as one table for each true curve."""
    return {
        "series": [
            evaluate(evaluable(stock), model, ices.iloc[0], replicates=rows, **settings)
            for model in TRUE_CURVES
        ]
    }


@if_data_allow
def summarise_strategies(ices: pd.DataFrame, series: Sequence[pd.DataFrame]) -> Outputs:
    """Return the study's tables. `series` runs through the true curves for each chunk in turn."""
    points, curves = ices.iloc[0], len(TRUE_CURVES)
    tables = stacked(summarise(joined(series[index::curves]), points["blim"]) for index in range(curves))
    return tables | {
        "conclusions": conclusions(tables["performance"]),
        "points": ices,
    }
