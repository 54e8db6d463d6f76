"""The biomass and catch of a stock to which a production curve is fitted."""

import pandas as pd

from fishref.errors import InputError, choose
from fishref.stock import Stock

BASES = {"biomass": "total biomass", "ssb": "SSB"}


def production_series(stock: Stock, basis: str | None = None) -> tuple[pd.Series, pd.Series]:
    """Biomass, named by its `basis`, and catch by year. By default the basis is total biomass if known."""
    summary = stock.summary()
    if basis is None:
        known = summary.reindex(columns=list(BASES)).count()
        if not known.any():
            index = (
                "; it has only an index, which has no absolute scale" if "biomass_index" in summary else ""
            )
            raise InputError(f"a production fit needs SSB or total biomass, which {stock.name} lacks{index}")
        # An SSB is often given for one year more, which is no reason to prefer it.
        basis = "biomass" if known["biomass"] >= max(known["ssb"] - 2, 1) else "ssb"
    choose("basis", basis, BASES)
    years = stock.complete("a production fit", basis, "catch").years
    biomass = summary[basis].loc[years[0] : years[-1] + 1].dropna()
    if not biomass.all():
        raise InputError(
            f"a production fit needs a positive {BASES[basis]}, but it is zero in {biomass.idxmin()}"
        )
    return biomass, summary["catch"].loc[years]
