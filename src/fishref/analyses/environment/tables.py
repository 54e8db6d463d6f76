"""A stock's production model with covariates."""

from collections.abc import Callable

import pandas as pd

from fishref.analyses.findings import Findings
from fishref.analyses.production.outlook import Outlook, analyse_outlook
from fishref.analyses.production.tables import MODELS, known_catches, production_series
from fishref.methods.production.fitting import fit_production
from fishref.stock import Stock

REQUIREMENTS: dict[str, Callable[[Stock], object]] = {}  # none beyond those of the production model


def analyse_environment(stock: Stock, covariates: pd.DataFrame | None, level: float, seed: int) -> Findings:
    """Return the tables of `analyse_outlook`, with the covariate that best follows the residuals."""
    biomass, catch = production_series(stock)
    default_model = MODELS[0]
    fit = fit_production(biomass, catch, default_model)
    outlook = Outlook(covariates=covariates)
    return analyse_outlook(fit, known_catches(stock, biomass), outlook, level, seed)
