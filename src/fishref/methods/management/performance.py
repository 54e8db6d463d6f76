"""How a rule performed."""

import numpy as np
import pandas as pd

PERIODS = {"short": 5, "medium": 15, "long": np.inf}  # the last simulated year of each


def period_of(series: pd.DataFrame) -> pd.Series:
    """Return the period in which each row's year lies."""
    step = series["year"] - series["year"].min() + 1
    return pd.cut(step, [0, *PERIODS.values()], labels=list(PERIODS)).astype(str)


def performance(series: pd.DataFrame, blim: float) -> pd.DataFrame:
    """Statistics by rule and period.

    `risk` is the highest yearly share of replicates below Blim, and `ever_below` the share that were ever
    there. SSB, catch, landings and F are medians of each replicate's mean. `tac_change` is the mean yearly
    change in TAC over the mean TAC. The last four columns count simulated years.
    """
    table = series.assign(
        period=period_of(series),
        below=series["ssb"] < blim,
        tac_step=series.groupby(["rule", "replicate"])["tac"].diff().abs(),
    )
    return (
        table.groupby(["rule", "period"], sort=False).apply(_statistics, include_groups=False).reset_index()
    )


def _statistics(rows: pd.DataFrame) -> pd.Series:
    means = rows.groupby("replicate").mean(numeric_only=True)
    risk = rows.groupby("year")["below"].mean().max()
    error = (rows["perceived_f"] / rows["fbar"].where(rows["fbar"] > 0) - 1).dropna()
    return pd.Series(
        {
            "risk": risk,
            "risk_se": np.sqrt(risk * (1 - risk) / len(means)),
            "ever_below": (means["below"] > 0).mean(),
            **means[["ssb", "catch", "landings", "fbar", "perceived_f"]].quantile(0.5),
            "tac_change": (means["tac_step"] / means["tac"]).quantile(0.5),
            "f_bias": error.quantile(0.5),
            "f_error": error.abs().quantile(0.5),
            **rows.filter(["capped", "unconverged", "failed", "survey_only"]).sum(),
        }
    )


def yearly_quantiles(series: pd.DataFrame) -> pd.DataFrame:
    """Quantiles across replicates by rule, quantity and year."""
    levels = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
    long = series.melt(["rule", "year"], ["recruitment", "ssb", "fbar", "tac", "perceived_f"], "quantity")
    groups = long.groupby(["rule", "quantity", "year"], sort=False)["value"]
    return pd.DataFrame({name: groups.quantile(level) for name, level in levels.items()}).reset_index()
