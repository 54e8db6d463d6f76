"""The figures of a stock's production chapter."""

import pandas as pd

from fishref.analyses.environment.figures import environment
from fishref.analyses.figures import fitted_curves
from fishref.analyses.production.figures import production_residuals, projections, retrospective
from fishref.compendium.jobs import Outputs
from fishref.output.units import showing_units_of
from fishref.stock import Stock


def draw_surplus(stock: Stock, **tables: pd.DataFrame) -> Outputs:
    """Draw the fit, its retrospective and projections, and the effect of a covariate."""
    with showing_units_of(stock):
        return {
            "curve": fitted_curves(tables["residuals"], tables["curves"], "biomass", "production"),
            "residuals": production_residuals(tables["residuals"]),
            "retrospective": retrospective(tables["retrospective"]),
            "projections": projections(tables["projections"], tables["history"], level=0.95),
            "environment": environment(tables["env_lags"], tables["env_environment"]),
            "env_retrospective": retrospective(tables["env_retrospective"]),
        }
