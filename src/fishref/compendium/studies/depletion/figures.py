"""The depletion models' fits to one simulated data set."""

import pandas as pd

from fishref.analyses.depletion.figures import model_comparison, season_fits
from fishref.compendium.jobs import Outputs

TITLE = "Simulated dorado-like stock"


def draw_depletion(estimates: pd.DataFrame, monthly: pd.DataFrame) -> Outputs:
    """Draw the fits to CPUE and catch, and the estimates."""
    fits = {quantity: season_fits(monthly, quantity, TITLE) for quantity in ("cpue", "catch")}
    return fits | {"comparison": model_comparison(estimates, TITLE)}
