"""The biomass and catch of a stock to which a production curve is fitted."""

import pandas as pd

from fishref.errors import InputError, choose
from fishref.stock import Stock

BASES = {"biomass": "total biomass", "ssb": "SSB"}


def production_series(stock: Stock, basis: str | None = None) -> tuple[pd.Series, pd.Series]:
    """Return the stock's biomass and catch by year.

    The `basis` says which biomass is used, "biomass" (the total) or "ssb", and becomes the name of that
    series. By default it is total biomass, if that is known.
    """
    summary = stock.summary()
    if basis is None:
        basis = _default_basis(summary, stock.name)
    choose("basis", basis, BASES)
    years = stock.complete("a production fit", basis, "catch").years
    biomass = summary[basis].loc[years[0] : years[-1] + 1].dropna()
    if not biomass.all():
        raise InputError(
            f"a production fit needs a positive {BASES[basis]}, but it is zero in {biomass.idxmin()}"
        )
    return biomass, summary["catch"].loc[years]


def _default_basis(summary: pd.DataFrame, stock_name: str) -> str:
    """Choose total biomass, unless it is missing or SSB is known for over two years more."""
    years_known = summary.reindex(columns=list(BASES)).count()
    if not years_known.any():
        message = f"a production fit needs SSB or total biomass, which {stock_name} lacks"
        if "biomass_index" in summary:
            message += "; it has only an index, which has no absolute scale"
        raise InputError(message)
    # An SSB is often given for one year more, which is no reason to prefer it.
    years_needed = max(years_known["ssb"] - 2, 1)
    return "biomass" if years_known["biomass"] >= years_needed else "ssb"
