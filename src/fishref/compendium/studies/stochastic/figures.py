"""The figures of a stock's chapter on stochastic reference points."""

import pandas as pd

from fishref.analyses.stochastic.figures import long_term_landings, ssb_and_risk
from fishref.compendium.jobs import Outputs


def draw_long_term(curves: pd.DataFrame, points: pd.DataFrame) -> Outputs:
    """Draw yield and risk against the target F, with the answer's points."""
    estimates = points.set_index("point")["estimate"]
    return {"landings": long_term_landings(curves, estimates), "risk": ssb_and_risk(curves, estimates)}
