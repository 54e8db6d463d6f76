"""The spans of years over which a stock is studied."""

from fishref.errors import InputError, argument
from fishref.stock import DYNAMICS, Stock

SHORT_SHARE = 29 / 41  # the years in Couce's short series, over those in his long one


def both_windows(stock: Stock, short_start: int | None) -> dict[str, Stock]:
    """Return the stock in its "long" and its "short" window.

    The long window has every year in which the population can be replayed. The short one is its end.
    """
    long = stock.complete("the simulation study", "numbers", *DYNAMICS)
    return {"long": long, "short": short_window(long, short_start)}


def short_window(long: Stock, start: int | None) -> Stock:
    """Return the end of the `long` window from the year `start`, or else the same share as in the thesis."""
    first, last = long.years[0], long.years[-1]
    if start is None:
        length = round(SHORT_SHARE * long.years.size)
        start = last + 1 - length
    if not first < start < last:
        raise InputError(
            argument("short_start"),
            f" {start} must lie inside the long window of {long.name}, {first}-{last}",
        )
    return long.between(start, last)
