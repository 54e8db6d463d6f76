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


def score_production(ours: pd.DataFrame, published: pd.DataFrame) -> Outputs:
    """Return the `scores` of the production study, with each difference also `in_sds`, the published SDs."""
    keys = ["f_cv", "source", "quantity"]
    long = [table.melt(keys, PRODUCTION_STATISTICS, "statistic") for table in (ours, published)]
    table = beside(long[0], long[1], [*keys, "statistic"], "value").merge(published[[*keys, "sd"]], on=keys)
    return {"scores": table.assign(in_sds=table["difference"] / table["sd"]).drop(columns="sd")}


def score_recruitment(ours: pd.DataFrame, published: pd.DataFrame) -> Outputs:
    """Return a stock's `cvs`, and the `ratios` of its two windows, beside the published ones."""
    ratios = window_ratios(ours), window_ratios(published)
    return {
        "cvs": beside(ours, published, [*SCENARIO, "quantity"], "cv"),
        "ratios": beside(*ratios, ["model", "recruitment_cv", "quantity"], "ratio"),
    }
