"""Draws of the reference points of a stock that has only biomass and catch."""

import numpy as np
import pandas as pd

from fishref.core.wording import only_if
from fishref.methods.error_draws import ErrorDraws
from fishref.methods.production.fitting import require_years
from fishref.methods.production.model import msy_points
from fishref.methods.production.posterior import posterior_draws
from fishref.methods.production.series import production_series
from fishref.methods.uncertainty.budget import Inputs
from fishref.methods.uncertainty.curves import PROPORTIONAL
from fishref.methods.uncertainty.models import Model, picked
from fishref.stock import Stock

_DATA_SETS, _DRAWS = 40, 2000


class ProductionModel(Model):
    """A Pella-Tomlinson curve of SSB, or else of total biomass. F is catch over that biomass."""

    def __init__(self, stock: Stock, errors: ErrorDraws | None, rng: np.random.Generator) -> None:
        self.basis = "ssb" if "ssb" in stock.summary() else "biomass"
        biomass, catch = production_series(stock, self.basis)
        require_years(biomass.size, "pella-tomlinson")
        scales = np.ones((1, biomass.size))
        if errors and self.basis == "ssb":
            scales = errors.ssb[:_DATA_SETS, biomass.index - stock.years[0]]
        # One seed for every data set makes the same row stand for the same random numbers in each.
        seed, tables = rng.integers(2**32), []
        for scale in scales:
            series = biomass.to_numpy() * scale, catch.to_numpy()
            curves = posterior_draws(*series, np.nan, _DRAWS, np.random.default_rng(seed))
            with np.errstate(invalid="ignore"):
                points = msy_points(curves.r, curves.K, curves.p)
            tables.append(np.where(curves.K > 0, [points["fmsy"], points["msy"], points["bmsy"]], 0).T)
        self.points, self.data_sets = np.nan_to_num(tables, nan=np.inf, posinf=np.inf), len(scales)
        self.largest = biomass.max()
        self.sources = ["parameters", *only_if(self.data_sets > 1, "assessment")]

    def draws(self, uniform: Inputs) -> pd.DataFrame:
        """Return each draw's points, with infinite MSY where growth has no limit."""
        cell = picked(uniform["assessment"], self.data_sets), picked(uniform["parameters"], _DRAWS)
        size = "ssb_msy" if self.basis == "ssb" else "bmsy"
        table = pd.DataFrame(self.points[cell], columns=["fmsy", "msy", size])
        return table.assign(
            model=np.where(np.isinf(table[size]), PROPORTIONAL, "pella-tomlinson"),
            beyond_data=table[size] > self.largest,
        )
