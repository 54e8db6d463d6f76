"""The spans of years over which a stock is studied."""

from fishref.errors import InputError
from fishref.stock import DYNAMICS, Stock

SHORT_SHARE = 29 / 41  # Couce's short series over his long one


def both_windows(stock: Stock, short_start: int | None) -> dict[str, Stock]:
    """The "long" window, which has every year in which the population can be replayed, and the "short"."""
    long = stock.complete("the simulation study", "numbers", *DYNAMICS)
    return {"long": long, "short": short_window(long, short_start)}


def short_window(long: Stock, start: int | None) -> Stock:
    """The end of the `long` window: from `start`, or by default the same share of it as in the thesis."""
    first, last = long.years[[0, -1]]
    if start is None:
        start = last + 1 - round(SHORT_SHARE * long.years.size)
    if not first < start < last:
        raise InputError(
            f"short_start {start} must lie inside the long window of {long.name}, {first}-{last}"
        )
    return long.between(start, last)
