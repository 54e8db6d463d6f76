"""One cohort in one year: the catch equation, solved for what is unknown."""

import math

from fishref.compiled import kernel
from fishref.population import caught_fraction

caught = kernel(caught_fraction)


@kernel
def f_from_survivors(catch: float, survivors: float, m: float) -> float:
    """The F that takes a positive `catch` and leaves `survivors`: C = S F / Z (exp(Z) - 1)."""
    # ln C is convex in ln F, so Newton's method converges from any start; this one is Pope's.
    f = math.log1p(catch / survivors * math.exp(-m / 2))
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
