"""The depletion models' fits to one simulated data set."""

import pandas as pd

from fishref.analyses.depletion.figures import model_comparison, season_fits
from fishref.compendium.jobs import Outputs

TITLE = "Simulated dorado-like stock"


def draw_depletion(estimates: pd.DataFrame, monthly: pd.DataFrame) -> Outputs:
    """Draw the fits to CPUE and catch, and the estimates."""
    return {
        "cpue": season_fits(monthly, "cpue", TITLE),
        "catch": season_fits(monthly, "catch", TITLE),
        "comparison": model_comparison(estimates, TITLE),
    }
