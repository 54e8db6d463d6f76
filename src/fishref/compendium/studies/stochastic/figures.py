"""The figures of a stock's chapter on stochastic reference points."""

import pandas as pd

from fishref.analyses.stochastic.figures import stochastic_risk, stochastic_yield
from fishref.compendium.jobs import Outputs


def draw_long_term(curves: pd.DataFrame, points: pd.DataFrame) -> Outputs:
    """Draw yield and risk against the target F."""
    return {"landings": stochastic_yield(curves, points), "risk": stochastic_risk(curves, points)}
