"""A stock's stochastic reference points, as the tables of its chapter."""

from typing import Any

import pandas as pd

from fishref.analyses.stochastic.tables import analyse_stochastic
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.stock import Stock


@if_data_allow
def simulate_long_term(stock: Stock, ices: pd.DataFrame, seed: int, **settings: Any) -> Outputs:
    """Return the analysis's tables, with its `checks` and `notes`."""
    points = ices.iloc[0]
    # A stock type with no Blim has its risk counted against Bpa.
    blim = points[["blim", "bpa"]].dropna().iloc[0]
    findings = analyse_stochastic(stock, seed=seed, blim=blim, btrigger=points["btrigger"], **settings)
    return findings.tables | {
        "limits": ices[["blim", "bpa", "flim", "fpa"]],
        "checks": pd.DataFrame([check for check in findings.checks if check.topic != "Limit points"]),
        "notes": pd.DataFrame({"text": findings.notes}),
    }
