"""The figures of a stock's chapter on stochastic reference points."""

import pandas as pd

from fishref.analyses.stochastic.figures import long_term_landings, ssb_and_risk
from fishref.compendium.jobs import Outputs
from fishref.output.units import showing_units_of
from fishref.stock import Stock


def draw_long_term(stock: Stock, curves: pd.DataFrame, points: pd.DataFrame) -> Outputs:
    """Draw yield and risk against the target F, with the answer's points."""
    estimates = points.set_index("point")["estimate"]
    with showing_units_of(stock):
        return {"landings": long_term_landings(curves, estimates), "risk": ssb_and_risk(curves, estimates)}
