"""Statistics of how each harvest rule performed in a closed loop."""

import numpy as np
import pandas as pd

PERIODS = {"short": 5, "medium": 15, "long": np.inf}  # the last simulated year of each
_AVERAGED = ["ssb", "catch", "landings", "fbar", "perceived_f"]
_COUNTED = ["capped", "unconverged", "failed", "survey_only"]
_QUANTILE_LEVELS = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


def period_of(series: pd.DataFrame) -> pd.Series:
    """Return the period in which each row's year lies."""
    simulated_year = series["year"] - series["year"].min() + 1
    return pd.cut(simulated_year, bins=[0, *PERIODS.values()], labels=list(PERIODS)).astype(str)


def performance(series: pd.DataFrame, blim: float) -> pd.DataFrame:
    """Return statistics by rule and period.

    `risk` is the highest yearly share of replicates below Blim, and `ever_below` the share that were ever
    there. SSB, catch, landings and F are medians of each replicate's mean. `tac_change` is the mean yearly
    change in TAC over the mean TAC. `f_bias` is the median relative error of the perceived F, and `f_error`
    the median size of that error. The last four columns count simulated years.
    """
    table = series.assign(
        period=period_of(series),
        below=series["ssb"] < blim,
        tac_step=series.groupby(["rule", "replicate"])["tac"].diff().abs(),
    )
    groups = table.groupby(["rule", "period"], sort=False)
    return groups.apply(_statistics, include_groups=False).reset_index()


def _statistics(rows: pd.DataFrame) -> pd.Series:
    """Return the statistics of `performance` for the rows of one rule and period."""
    replicate_means = rows.groupby("replicate").mean(numeric_only=True)
    risk = rows.groupby("year")["below"].mean().max()
    tac_change = replicate_means["tac_step"] / replicate_means["tac"]
    # A year with no fishing has no relative error.
    true_f = rows["fbar"].where(rows["fbar"] > 0)
    relative_error = (rows["perceived_f"] / true_f - 1).dropna()
    return pd.Series(
        {
            "risk": risk,
            "risk_se": np.sqrt(risk * (1 - risk) / len(replicate_means)),
            "ever_below": (replicate_means["below"] > 0).mean(),
            **replicate_means[_AVERAGED].quantile(0.5),
            "tac_change": tac_change.quantile(0.5),
            "f_bias": relative_error.quantile(0.5),
            "f_error": relative_error.abs().quantile(0.5),
            **rows.filter(_COUNTED).sum(),
        }
    )


def yearly_quantiles(series: pd.DataFrame) -> pd.DataFrame:
    """Return quantiles across replicates by rule, quantity and year."""
    long_table = series.melt(
        id_vars=["rule", "year"],
        value_vars=["recruitment", "ssb", "fbar", "tac", "perceived_f"],
        var_name="quantity",
    )
    groups = long_table.groupby(["rule", "quantity", "year"], sort=False)["value"]
    quantiles = {name: groups.quantile(level) for name, level in _QUANTILE_LEVELS.items()}
    return pd.DataFrame(quantiles).reset_index()
