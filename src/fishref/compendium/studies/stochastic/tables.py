"""A stock's stochastic reference points, as the tables of its chapter."""

from typing import Any

import pandas as pd

from fishref.analyses.stochastic.tables import analyse_stochastic
from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.stock import Stock


@if_data_allow
def simulate_long_term(stock: Stock, seed: int, **settings: Any) -> Outputs:
    """Return the analysis's tables, with its `checks` and `notes`."""
    findings = analyse_stochastic(stock, seed=seed, **settings)
    return findings.tables | {
        "checks": pd.DataFrame(findings.checks),
        "notes": pd.DataFrame({"text": findings.notes}),
    }
