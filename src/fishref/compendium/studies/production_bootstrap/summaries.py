"""How the production study's estimates compare with the truth: their spread, and their coverage."""

import numpy as np
import pandas as pd

from fishref.methods.production.intervals import QUANTITIES, percentile_intervals

LEVEL = 0.95  # of each replicate's bootstrap interval


def summarise(fits: pd.DataFrame, truth: dict[str, float]) -> pd.DataFrame:
    """Return statistics of the estimates, with Monte Carlo errors, by `f_cv`, `source` and `quantity`.

    A fit with no finite value of a quantity is counted as `failed`, and is left out of its statistics.
    """
    quantities = [name for name in truth if name in QUANTITIES]
    rows = []
    for (f_cv, source), group in fits.groupby(["f_cv", "source"], sort=False):
        for quantity in quantities:
            finite = np.isfinite(group[quantity])
            estimates = group.loc[finite, quantity]
            rows.append(
                {
                    "f_cv": f_cv,
                    "source": source,
                    "quantity": quantity,
                    "truth": truth[quantity],
                    "mean": estimates.mean(),
                    "median": estimates.median(),
                    "sd": estimates.std(),
                    "q025": estimates.quantile(0.025),
                    "q975": estimates.quantile(0.975),
                    "fits": len(group),
                    "failed": len(group) - len(estimates),
                    "on_bound": group["on_bound"].sum(),
                    **_monte_carlo_errors(estimates, group.loc[finite, "replicate"]),
                }
            )
    return pd.DataFrame(rows).sort_values("f_cv", kind="stable", ignore_index=True)


def _monte_carlo_errors(estimates: pd.Series, replicate: pd.Series) -> dict[str, float]:
    """Return the errors of the mean and of two quantiles, with the resamples of a replicate as a cluster."""
    return {
        "mean_se": estimates.groupby(replicate).mean().sem(),
        "q025_se": _quantile_error(estimates, replicate, 0.025),
        "q975_se": _quantile_error(estimates, replicate, 0.975),
    }


def _quantile_error(estimates: pd.Series, replicate: pd.Series, share: float) -> float:
    """Return Woodruff's error of a quantile: that of the share below it, read back through the quantiles."""
    below = estimates <= estimates.quantile(share)
    share_se = np.nan_to_num(below.groupby(replicate).mean().sem())
    shares = np.clip([share - share_se, share + share_se], 0, 1)
    lower, upper = estimates.quantile(shares)
    return (upper - lower) / 2


def coverage(fits: pd.DataFrame, truth: dict[str, float]) -> pd.DataFrame:
    """Return the share of replicates whose bootstrap interval holds the truth, by `f_cv` and `quantity`."""
    resampled = fits[fits["source"] == "bootstrap"]
    by_replicate = resampled.groupby(["f_cv", "replicate"])[QUANTITIES]
    limits = by_replicate.apply(percentile_intervals, level=LEVEL).reset_index()
    true_values = limits["quantity"].map(truth)
    limits["holds"] = true_values.between(limits["lower"], limits["upper"])
    holds = limits.groupby(["f_cv", "quantity"], sort=False)["holds"]
    return holds.agg(coverage="mean", replicates="size").reset_index()
