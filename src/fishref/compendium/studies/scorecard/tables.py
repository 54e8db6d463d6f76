"""Our figures beside the published ones."""

import pandas as pd

from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.recruitment.tables import SCENARIO, window_ratios

PRODUCTION_STATISTICS = ["mean", "median", "sd", "q025", "q975"]


def beside(ours: pd.DataFrame, published: pd.DataFrame, keys: list[str], value: str) -> pd.DataFrame:
    """Every published `value` with ours, NaN if it was not run, and their difference."""
    table = published[[*keys, value]].rename(columns={value: "published"})
    table = table.merge(ours[[*keys, value]].rename(columns={value: "ours"}), on=keys, how="left")
    difference = table["ours"] - table["published"]
    return table.assign(difference=difference, relative_difference=difference / table["published"])


def _production_scores(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    keys = ["f_cv", "source", "quantity"]
    long = [table.melt(keys, PRODUCTION_STATISTICS, "statistic") for table in (ours, published)]
    table = beside(long[0], long[1], [*keys, "statistic"], "value").merge(published[[*keys, "sd"]], on=keys)
    return table.assign(in_sds=table["difference"] / table["sd"]).drop(columns="sd")


def score_production(ours: pd.DataFrame, other_trend: pd.DataFrame, published: pd.DataFrame) -> Outputs:
    """Return the `scores` of the production study, and the bootstrap's under the `other_trend`.

    Each difference is also given `in_sds`, the published SDs.
    """
    other = _production_scores(other_trend, published.query("source == 'bootstrap'"))
    return {
        "scores": _production_scores(ours, published),
        "other_trend": other.assign(trend=other_trend["trend"].iloc[0]),
    }


def score_recruitment(ours: pd.DataFrame, statistics: pd.DataFrame, published: pd.DataFrame) -> Outputs:
    """Return a stock's `cvs`, and the `ratios` of its two windows, beside the published ones.

    `in_ses` is the difference over its Monte Carlo error, if the published error equals ours.
    """
    keys, ratios = [*SCENARIO, "quantity"], (window_ratios(ours), window_ratios(published))
    errors = statistics.query("rule == 'thesis' and statistic == 'cv'")[[*keys, "se"]]
    cvs = beside(ours, published, keys, "cv").merge(errors, on=keys, how="left")
    return {
        "cvs": cvs.eval("in_ses = difference / (2 ** 0.5 * se)"),
        "ratios": beside(*ratios, ["model", "recruitment_cv", "quantity"], "ratio"),
    }
