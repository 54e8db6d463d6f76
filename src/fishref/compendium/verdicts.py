"""Verdicts that follow from a number and its Monte Carlo error."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from fishref.output.formatting import formatted, number

FAILS = "fails"
UNTESTED = "cannot be tested"
UNDECIDED = "undecided"
HOLDS = "holds"
# These run from the worst to the best. A claim gets the worst verdict of its conditions.
VERDICTS = (FAILS, UNTESTED, UNDECIDED, HOLDS)

CLEAR = 2  # a value is clearly on one side of a bound if it is over this many standard errors from it
ENOUGH = 0.92  # the coverage that we ask of a 95% interval
_NEGLIGIBLE_SE = 1e-9


@dataclass(frozen=True)
class Condition:
    """A requirement that the `value` of a `measure` lies `above` one bound and `below` another.

    `se` is the value's standard error. One of the two bounds may be left out.
    """

    measure: str
    value: float
    se: float = 0.0
    _: KW_ONLY
    above: float = -math.inf
    below: float = math.inf

    @property
    def margin(self) -> float:
        """Return how far the value lies inside its nearer bound. This is negative if it lies outside."""
        margins = []
        if math.isfinite(self.above):
            margins.append(self.value - self.above)
        if math.isfinite(self.below):
            margins.append(-(self.value - self.below))
        return min(margins)

    @property
    def verdict(self) -> str:
        """Return the verdict. It is undecided unless the value is over two standard errors from the bound."""
        if math.isnan(self.value):
            return UNTESTED
        if abs(self.margin) > CLEAR * self.se:
            return HOLDS if self.margin > 0 else FAILS
        return UNDECIDED

    @property
    def needed(self) -> str:
        """Return the bounds in words, such as "over 0.9 and under 1.1"."""
        bounds = []
        if math.isfinite(self.above):
            bounds.append(f"over {self.above:g}")
        if math.isfinite(self.below):
            bounds.append(f"under {self.below:g}")
        return " and ".join(bounds).replace("-", "−")

    @property
    def evidence(self) -> str:
        """Return one line that gives the measure, its value and error, and the bounds."""
        return f"{self.measure}: {with_error(self.value, self.se)}, needed {self.needed}"


def deciding(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that decides a claim, which is one with the worst verdict.

    Of those that fail or cannot be tested, it is the first. Of those that are undecided or hold, it is the
    one with the least margin, in standard errors.
    """
    return min(conditions, key=_rank)


def _rank(condition: Condition) -> tuple[int, float]:
    """Return a key that sorts conditions by their verdict, from the worst, and then by their margin."""
    verdict_rank = VERDICTS.index(condition.verdict)
    if condition.verdict in (FAILS, UNTESTED):
        return verdict_rank, 0
    margin_in_ses = condition.margin / condition.se if condition.se > 0 else math.inf
    return verdict_rank, margin_in_ses


def with_error(value: float, se: float) -> str:
    """Return "value ± se" to the error's second significant figure, or the value alone if it has no error."""
    has_error = _NEGLIGIBLE_SE < se < math.inf
    if not has_error or not math.isfinite(value):
        return number(value)
    magnitude = math.floor(math.log10(se))
    decimals = max(1 - magnitude, 0)
    spec = f"z,.{decimals}f"
    return f"{formatted(value, spec)} ± {formatted(se, spec)}"


def ratio(top: float, top_se: float, bottom: float, bottom_se: float) -> tuple[float, float]:
    """Return the ratio of two independent estimates, and its standard error.

    By the delta method, the error of q = top / bottom is sqrt(top_se^2 + (q bottom_se)^2) / |bottom|.
    """
    if not (bottom and math.isfinite(top) and math.isfinite(bottom)):
        return math.nan, math.nan
    quotient = top / bottom
    se = math.hypot(top_se, quotient * bottom_se) / abs(bottom)
    return quotient, se


def compared(value: float, se: float, bound: float, over: str, under: str, unclear: str) -> str:
    """Return the words for a value that is clearly `over` the bound, clearly `under` it, or neither."""
    verdict = Condition("", value, se, above=bound).verdict
    if verdict == HOLDS:
        return over
    if verdict == FAILS:
        return under
    return unclear
