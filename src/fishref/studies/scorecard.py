"""Our figures beside the published ones."""

import pandas as pd

PRODUCTION_STATISTICS = ["mean", "median", "sd", "q025", "q975"]


def beside(ours: pd.DataFrame, published: pd.DataFrame, keys: list[str], value: str) -> pd.DataFrame:
    """Every published `value` with ours, NaN if it was not run, and their difference."""
    table = published[[*keys, value]].rename(columns={value: "published"})
    table = table.merge(ours[[*keys, value]].rename(columns={value: "ours"}), on=keys, how="left")
    difference = table["ours"] - table["published"]
    return table.assign(difference=difference, relative_difference=difference / table["published"])


def score_production(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Each statistic of the production study, with its difference also `in_sds`, the published SDs."""
    keys = ["f_cv", "source", "quantity"]
    long = [table.melt(keys, PRODUCTION_STATISTICS, "statistic") for table in (ours, published)]
    table = beside(long[0], long[1], [*keys, "statistic"], "value").merge(published[[*keys, "sd"]], on=keys)
    return table.assign(in_sds=table["difference"] / table["sd"]).drop(columns="sd")
