"""The figures of a stock's production chapter."""

import pandas as pd

from fishref.analyses.environment.figures import environment
from fishref.analyses.figures import fitted_curves, residuals
from fishref.analyses.production.figures import projections, retrospective
from fishref.compendium.jobs import Outputs


def draw_surplus(**tables: pd.DataFrame) -> Outputs:
    """Draw the fit, its retrospective and projections, and the effect of a covariate."""
    return {
        "curve": fitted_curves(tables["residuals"], tables["curves"], "biomass", "production"),
        "residuals": residuals(tables["residuals"], "biomass", "Observed − fitted (t)"),
        "retrospective": retrospective(tables["retrospective"]),
        "projections": projections(tables["projections"], tables["history"], level=0.95),
        "environment": environment(tables["env_lags"], tables["env_environment"]),
        "env_retrospective": retrospective(tables["env_retrospective"]),
    }
