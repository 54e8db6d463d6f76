"""The reference points that a stock's analyses share."""

from functools import lru_cache

import pandas as pd

from fishref.analyses.sections import Options
from fishref.methods.equilibrium.ices import IcesReferencePoints, ices_reference_points
from fishref.stock import Stock


@lru_cache(maxsize=1)
def reported_points(stock: Stock, options: Options) -> IcesReferencePoints:
    """ICES's points, which several sections of a report show but only one should have to simulate."""
    given = options.blim, options.stock_type, options.sigma_ssb, options.btrigger
    return ices_reference_points(stock, *given, options.seed, replicates=options.replicates)


def point_series(points: IcesReferencePoints) -> pd.Series:
    """The points by name, with the `basis` of Blim."""
    return pd.Series({**points.to_frame().iloc[0], "basis": points.steps["how"]["blim"]})
