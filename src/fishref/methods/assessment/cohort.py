"""One cohort in one year: the catch equation, solved for what is unknown.

The catch equation is C = N F / Z (1 - exp(-Z)), where N is the numbers on 1 January, Z = F + M, and the rates
are per year. The survivors, S = N exp(-Z), are the numbers at the end of the year. Pope's approximation
instead takes the whole catch in mid-year, so that N = S exp(M) + C exp(M / 2).
"""

import math

from fishref.core.compiled import kernel
from fishref.core.population import caught_fraction

caught = kernel(caught_fraction)

MOST_BACKWARD_STEPS = 50  # of Newton's method, for F from the survivors
BACKWARD_TOLERANCE = 1e-9  # in ln F
MOST_FORWARD_STEPS = 200  # of Newton's method, for F from the numbers on 1 January
FORWARD_TOLERANCE = 1e-10  # as a share of F
SERIES_LIMIT = 0.25  # up to this x, the series for ln(sinh(x) / x) is good to 1e-14


@kernel
def _pope_f(catch: float, survivors: float, m: float) -> float:
    """Return F by Pope's approximation, ln(1 + C / S exp(-M / 2))."""
    return math.log1p(catch / survivors * math.exp(-m / 2))


@kernel
def f_from_survivors(catch: float, survivors: float, m: float) -> float:
    """Return the F that takes a positive `catch` and leaves `survivors`: C = S F / Z (exp(Z) - 1)."""
    # ln C is convex in ln F, so Newton's method converges from any start.
    f = _pope_f(catch, survivors, m)
    target = math.log(catch / survivors)
    for _ in range(MOST_BACKWARD_STEPS):
        z = f + m
        share_caught = caught(f, m)
        gap_to_target = math.log(share_caught) + z - target
        slope = 1 + f / z * (f / share_caught - 1)
        step = gap_to_target / slope
        f *= math.exp(-step)
        if not abs(step) > BACKWARD_TOLERANCE:  # a NaN also ends the search
            break
    return f


@kernel
def numbers_from_catch(catch: float, f: float, m: float) -> float:
    """Return the numbers on 1 January that yield `catch` at this F.

    If F is zero, return the fewest fish that could yield that catch in mid-year.
    """
    if f > 0:
        return catch / caught(f, m)
    return catch * math.exp(m / 2)


@kernel
def step_back(catch: float, survivors: float, m: float, exact: bool) -> tuple[float, float]:
    """Return N on 1 January and F, from the year's catch and survivors.

    Unless `exact` is true, Pope's approximation replaces the catch equation.
    """
    if catch == 0 or survivors == 0:
        return survivors * math.exp(m) + numbers_from_catch(catch, 0.0, m), 0.0
    f = f_from_survivors(catch, survivors, m) if exact else _pope_f(catch, survivors, m)
    return survivors * math.exp(f + m), f


@kernel
def f_from_numbers(catch: float, numbers: float, m: float, exact: bool) -> float:
    """Return the F that takes `catch` from the `numbers` of 1 January, or NaN if there are too few fish."""
    if catch == 0:
        return 0.0
    # Pope takes the catch from the fish that are still alive in mid-year.
    mid_year_factor = 1.0 if exact else math.exp(m / 2)
    target_share = catch / numbers * mid_year_factor
    if not target_share < 1:
        return math.nan
    f = -math.log1p(-target_share)
    if not exact:
        return f

    # That F ignores M, so it is too low. The share caught is concave in F, so Newton's steps only rise.
    for _ in range(MOST_FORWARD_STEPS):
        z = f + m
        share_caught = caught(f, m)
        step = (target_share - share_caught) * z / (share_caught * m / f + f * math.exp(-z))
        f += step
        if not step > FORWARD_TOLERANCE * f:
            break
    return f


@kernel
def log_mean_survival(z: float, start: float, end: float) -> float:
    """Return ln of the mean of exp(-Z t) from `start` to `end`, which are fractions of the year.

    It equals -Z t at the midpoint, plus ln(sinh(x) / x), where x = Z (end - start) / 2.
    """
    x = (end - start) * z / 2
    if x > SERIES_LIMIT:
        return math.log(-math.expm1(-2 * x) / (2 * x)) - start * z
    # The series spares the two slowest calls of an XSA sweep.
    x2 = x * x
    series = x2 * (1 / 6 - x2 * (1 / 180 - x2 * (1 / 2835 - x2 * (1 / 37800 - x2 / 467775))))
    return series - start * z - x
