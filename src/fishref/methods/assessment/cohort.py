"""One cohort in one year: the catch equation, solved for what is unknown."""

import math

from fishref.core.compiled import kernel
from fishref.core.population import caught_fraction

caught = kernel(caught_fraction)


@kernel
def _pope_f(catch: float, survivors: float, m: float) -> float:
    return math.log1p(catch / survivors * math.exp(-m / 2))


@kernel
def f_from_survivors(catch: float, survivors: float, m: float) -> float:
    """The F that takes a positive `catch` and leaves `survivors`: C = S F / Z (exp(Z) - 1)."""
    # ln C is convex in ln F, so Newton's method converges from any start.
    f = _pope_f(catch, survivors, m)
    target = math.log(catch / survivors)
    for _ in range(50):
        z, share = f + m, caught(f, m)
        step = (math.log(share) + z - target) / (1 + f / z * (f / share - 1))
        f *= math.exp(-step)
        if not abs(step) > 1e-9:
            break
    return f


@kernel
def numbers_from_catch(catch: float, f: float, m: float) -> float:
    """The numbers on 1 January that yield `catch` at this F. With no F, the fewest that could yield it."""
    return catch / caught(f, m) if f > 0 else catch * math.exp(m / 2)


@kernel
def step_back(catch: float, survivors: float, m: float, exact: bool) -> tuple[float, float]:
    """N on 1 January and F, from the year's catch and survivors. Pope takes the catch in mid-year."""
    if catch == 0 or survivors == 0:
        return survivors * math.exp(m) + numbers_from_catch(catch, 0.0, m), 0.0
    f = f_from_survivors(catch, survivors, m) if exact else _pope_f(catch, survivors, m)
    return survivors * math.exp(f + m), f


@kernel
def f_from_numbers(catch: float, numbers: float, m: float, exact: bool) -> float:
    """The F that takes `catch` from the `numbers` of 1 January; NaN if there are too few."""
    if catch == 0:
        return 0.0
    share = catch / numbers * (1.0 if exact else math.exp(m / 2))
    if not share < 1:
        return math.nan
    f = -math.log1p(-share)
    for _ in range(200 if exact else 0):  # Newton's method, rising along a concave curve
        z = f + m
        step = (share - caught(f, m)) * z / (caught(f, m) * m / f + f * math.exp(-z))
        f += step
        if not step > 1e-10 * f:
            break
    return f
