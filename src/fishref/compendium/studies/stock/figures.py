"""A configured stock's series."""

import pandas as pd

from fishref.analyses.figures import stock_series
from fishref.compendium.jobs import Outputs
from fishref.output.units import showing_units_of
from fishref.stock import Stock


def draw_stock(stock: Stock, series: pd.DataFrame) -> Outputs:
    """Draw the stock as assessed."""
    with showing_units_of(stock):
        return {"series": stock_series(series)}
