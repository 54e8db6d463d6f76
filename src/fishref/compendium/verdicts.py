"""Verdicts that follow from a number and its Monte Carlo error."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from fishref.output.formatting import formatted, number

# From the worst to the best. A claim gets the worst verdict of its conditions.
FAILS, UNTESTED, UNDECIDED, HOLDS = VERDICTS = ("fails", "cannot be tested", "undecided", "holds")
CLEAR = 2  # standard errors
ENOUGH = 0.92  # the coverage that we ask of a 95% interval


@dataclass(frozen=True)
class Condition:
    """That the `value` of a `measure` lies `above` one bound and `below` another."""

    measure: str
    value: float
    se: float = 0.0
    _: KW_ONLY
    above: float = -math.inf
    below: float = math.inf

    @property
    def margin(self) -> float:
        """How far the value lies inside its nearer bound."""
        sides = ((self.above, 1), (self.below, -1))
        return min(sign * (self.value - bound) for bound, sign in sides if math.isfinite(bound))

    @property
    def verdict(self) -> str:
        """It holds or fails only if the value is over two standard errors from the bound."""
        if math.isnan(self.value):
            return UNTESTED
        if abs(self.margin) > CLEAR * self.se:
            return HOLDS if self.margin > 0 else FAILS
        return UNDECIDED

    @property
    def needed(self) -> str:
        """The bounds, in words."""
        bounds = {"over": self.above, "under": self.below}
        return " and ".join(
            f"{side} {bound:g}".replace("-", "−") for side, bound in bounds.items() if math.isfinite(bound)
        )

    @property
    def evidence(self) -> str:
        """The measure with its value, error and bounds."""
        return f"{self.measure}: {with_error(self.value, self.se)}, needed {self.needed}"


def deciding(conditions: Iterable[Condition]) -> Condition:
    """Return the first condition that fails or cannot be tested, or else the one nearest its bound in SEs."""

    def rank(each: Condition) -> tuple[int, float]:
        clearance = each.margin / each.se if each.se > 0 else math.inf
        return VERDICTS.index(each.verdict), clearance if each.verdict in (HOLDS, UNDECIDED) else 0

    return min(conditions, key=rank)


def with_error(value: float, se: float) -> str:
    """Return "value ± se" to the error's second figure, or the value alone if it has no error."""
    if not (1e-9 < se < math.inf and math.isfinite(value)):
        return number(value)
    spec = f"z,.{max(1 - math.floor(math.log10(se)), 0)}f"
    return f"{formatted(value, spec)} ± {formatted(se, spec)}"


def ratio(top: float, top_se: float, bottom: float, bottom_se: float) -> tuple[float, float]:
    """Return the ratio of two independent estimates, and its standard error."""
    if not (bottom and math.isfinite(top) and math.isfinite(bottom)):
        return math.nan, math.nan
    return top / bottom, math.hypot(top_se, top / bottom * bottom_se) / abs(bottom)


def compared(value: float, se: float, bound: float, over: str, under: str, unclear: str) -> str:
    """Return the words for a value that is clearly `over` the bound, clearly `under` it, or neither."""
    return {HOLDS: over, FAILS: under}.get(Condition("", value, se, above=bound).verdict, unclear)
