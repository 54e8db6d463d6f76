"""Cautions on reference points that lie in an impossible order, or beyond the stock's history."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fishref.core.cautions import Caution, Weight
from fishref.stock import Stock

FAR_UNDER = 0.5  # of the lowest SSB. Working groups do set Blim a little under it, from Bpa.


class Order(NamedTuple):
    """A point that should not be above another, and what to say if it is."""

    lower: str
    higher: str
    weight: Weight
    text: str


ORDERS = (
    Order("fmsy", "flim", Weight.SERIOUS, "Fmsy is above Flim, so fishing at it takes SSB down to Blim"),
    Order("blim", "btrigger", Weight.SERIOUS, "MSY Btrigger is under Blim, so F is cut too late"),
    Order("blim", "bpa", Weight.SERIOUS, "Bpa is under Blim, though it should be a margin above it"),
    Order("fmsy", "fpa", Weight.MODERATE, "Fmsy is above Fpa, so it is not precautionary"),
    Order("fpa", "flim", Weight.MODERATE, "Fpa is above Flim, so it is safe only under the advice rule"),
    Order("bpa", "btrigger", Weight.MODERATE, "MSY Btrigger is under Bpa, which ICES does not allow"),
    Order("fmsy_lower", "fmsy", Weight.MODERATE, "the lower end of the Fmsy range is above Fmsy"),
    Order("fmsy", "fmsy_upper", Weight.MODERATE, "the upper end of the Fmsy range is under Fmsy"),
    Order("fmsy_upper", "flim", Weight.MODERATE, "the upper end of the Fmsy range is above Flim"),
)


def order_cautions(points: Mapping[str, float], stock: Stock) -> Iterator[Caution]:
    """Yield a caution for each pair of `points` that is out of order. A NaN point is in order."""
    for order in ORDERS:
        # Points that were rounded before they were given may overlap by a hair.
        if points[order.lower] > 1.001 * points[order.higher]:
            yield Caution(order.text, f"{order.lower}-above-{order.higher}".replace("_", "-"), order.weight)
    summary = stock.summary()
    if "ssb" not in summary:
        return
    observed_ssb = summary["ssb"][summary["ssb"] > 0]
    if points["blim"] > observed_ssb.max():
        text = f"Blim is above the highest SSB seen, {observed_ssb.max():,.0f}; check it and its unit"
        yield Caution(text, "blim-beyond-data", Weight.SERIOUS)
    elif points["blim"] < observed_ssb.min():
        text = f"Blim is under the lowest SSB seen, {observed_ssb.min():,.0f}, where recruitment is unknown"
        is_far = points["blim"] < FAR_UNDER * observed_ssb.min()
        yield Caution(text, "blim-beyond-data", Weight.SERIOUS if is_far else Weight.NOTE)
