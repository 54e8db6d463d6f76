"""A configured stock's series."""

import pandas as pd

from fishref.analyses.figures import stock_series
from fishref.compendium.jobs import Outputs


def draw_stock(series: pd.DataFrame) -> Outputs:
    """Draw the stock as assessed."""
    return {"series": stock_series(series)}
