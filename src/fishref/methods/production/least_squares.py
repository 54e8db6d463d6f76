"""The global least-squares production curve, compiled.

Let x be mean biomass and y surplus production, both divided by the largest mean biomass. The curve is then
y = a x + b z, where z = x (1 - x^p) / p, b = r K^-p and r = b + p a. Given p it is linear in a and b, and the
bounds on r and K are linear too, so the best (a, b) has a closed form.

That leaves a search on p alone, over the profile: the lowest RSS at each p. Every dip of the profile between
the points of a grid is followed to its bottom, and the lowest wins. Where K is infinite the profile is flat
and its slope gives no sign of a dip nearby, so there the grid is finer.

The arrays x, y, `log_x` and `power` hold one value a year. `power` is x^p. It is filled in place, so that
the search allocates no memory.
"""

from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.compiled import kernel

R_BOUNDS = (0.05, 2.0)
P_BOUNDS = (0.25, 3.5)
_LOWEST_R, _HIGHEST_R = R_BOUNDS
_LOWEST_P, _HIGHEST_P = P_BOUNDS
_P_STEP = 0.25  # two square roots give x^0.25, so the grid needs no exponentials
_FINE_STEPS = 64
_P_TOLERANCE = 1e-9
_MOST_SECANTS = 20  # after these, a search only halves its bracket
_MOST_ITERATIONS = 60
_SQUARINGS = 8
_LOWEST_LOG_POWER = -40.0  # a smaller x^p is lost in rounding


class Curve(NamedTuple):
    """The curve y = a x + b z of shape p, and its residual sum of squares."""

    rss: float
    p: float
    a: float
    b: float


@kernel
def _coefficients(xx: float, xz: float, zz: float, xy: float, zy: float, p: float) -> tuple[float, float]:
    """Return the (a, b) that minimise |y - a x - b z|^2, with r in bounds and b >= 0.

    The arguments are inner products: `xz` is the sum of x z over the years, and so on.
    """
    b = (xx * zy - xz * xy) / (xx * zz - xz * xz)
    a = (xy - b * xz) / xx
    if b >= 0 and _LOWEST_R <= b + p * a <= _HIGHEST_R:
        return a, b
    if p == 0:  # Fox's curve, in which b is r
        b = min(max(b, _LOWEST_R), _HIGHEST_R)
        a = (xy - b * xz) / xx
        return a, b

    # The problem is convex, so the optimum lies on an edge: b = 0, where K is infinite, or r on a bound.
    # A loss is the RSS less the sum of y^2, which is the same on every edge.
    a = min(max(xy / xx, _LOWEST_R / p), _HIGHEST_R / p)
    b = 0.0
    lowest_loss = a * (a * xx - 2 * xy)
    for r in R_BOUNDS:
        numerator = zy - xy / p - r / p * (xz - xx / p)
        denominator = zz - 2 * xz / p + xx / p**2
        edge_b = max(0.0, numerator / denominator)
        edge_a = (r - edge_b) / p
        loss = edge_a * (edge_a * xx + 2 * edge_b * xz - 2 * xy) + edge_b * (edge_b * zz - 2 * zy)
        if loss < lowest_loss:
            a = edge_a
            b = edge_b
            lowest_loss = loss
    return a, b


@kernel
def _profile(x: Floats, y: Floats, log_x: Floats, power: Floats, p: float) -> tuple[Curve, float]:
    """Return the best curve of shape p, and the slope of the profile there. `power` must hold x^p."""
    # z / x is (1 - x^p) / p, or -ln x at p = 0. Two weights pick the form, so the loops need no branch.
    if p > 0:
        power_weight = 1 / p
        log_weight = 0.0
    else:
        power_weight = 0.0
        log_weight = 1.0

    xx = xz = zz = xy = zy = 0.0
    for t in range(x.size):
        z = x[t] * (power_weight * (1 - power[t]) - log_weight * log_x[t])
        xx += x[t] * x[t]
        xz += x[t] * z
        zz += z * z
        xy += x[t] * y[t]
        zy += z * y[t]
    a, b = _coefficients(xx, xz, zz, xy, zy, p)

    rss = slope = 0.0
    for t in range(x.size):
        fitted = x[t] * (a + b * (power_weight * (1 - power[t]) - log_weight * log_x[t]))
        residual = y[t] - fitted
        rss += residual * residual
        # At the best (r, b), the profile's slope equals the partial derivative with both held fixed.
        slope += residual * (fitted + b * x[t] * power[t] * log_x[t])
    return Curve(rss, p, a, b), 2 * slope * power_weight


@kernel
def _fill_powers(power: Floats, log_x: Floats, p: float) -> None:
    """Fill `power` with x^p, for x up to 1, to within 1e-15. Unlike exp, this vectorises.

    It takes the Taylor series of x^(p / 256) - 1, and squares the power eight times. The 1 is added last, so
    that small terms keep their precision.
    """
    for t in range(power.size):
        u = max(p * log_x[t], _LOWEST_LOG_POWER) / 2**_SQUARINGS
        tail = 1 / 24 + u * (1 / 120 + u * (1 / 720 + u * (1 / 5040)))
        less_one = u * (1 + u * (1 / 2 + u * (1 / 6 + u * tail)))
        for _ in range(_SQUARINGS):
            less_one *= less_one + 2  # (1 + v)^2 - 1 = v (v + 2)
        power[t] = less_one + 1


@kernel
def _profile_at(x: Floats, y: Floats, log_x: Floats, power: Floats, p: float) -> tuple[Curve, float]:
    """Fill `power` for this p, and return what `_profile` does."""
    _fill_powers(power, log_x, p)
    return _profile(x, y, log_x, power, p)


@kernel
def _local_minimum(
    x: Floats,
    y: Floats,
    log_x: Floats,
    power: Floats,
    low: float,
    high: float,
    slope_low: float,
    slope_high: float,
) -> Curve:
    """Return the curve at which the profile's slope is zero, for p between `low` and `high`.

    The search takes secant steps, and halves the bracket instead when a step would leave it.
    """
    previous_p = low
    previous_slope = slope_low
    p = high
    slope = slope_high
    curve = Curve(np.nan, p, np.nan, np.nan)
    for iteration in range(_MOST_ITERATIONS):
        step = slope * (previous_p - p) / (slope - previous_slope)
        if iteration > 0 and (abs(step) < _P_TOLERANCE or high - low < _P_TOLERANCE):
            break
        previous_p = p
        previous_slope = slope
        take_secant = low <= p + step <= high and iteration < _MOST_SECANTS
        p = p + step if take_secant else (low + high) / 2
        curve, slope = _profile_at(x, y, log_x, power, p)
        if slope < 0:
            low = p
        else:
            high = p
    return curve


@kernel
def _better(best: Curve, other: Curve) -> Curve:
    """Return the curve with the lower RSS, or `best` if they tie."""
    return other if other.rss < best.rss else best


@kernel
def _fine_search(x: Floats, y: Floats, log_x: Floats, power: Floats, low: float) -> Curve:
    """Return the best curve with a finite K, for p in the step of the grid that starts at `low`."""
    best = Curve(np.inf, np.nan, np.nan, np.nan)
    previous_p = 0.0
    previous_slope = 0.0
    for p in np.linspace(low, low + _P_STEP, _FINE_STEPS + 1):
        curve, slope = _profile_at(x, y, log_x, power, p)
        if curve.b > 0:
            best = _better(best, curve)
        elif _LOWEST_R + _P_TOLERANCE < p * curve.a < _HIGHEST_R - _P_TOLERANCE:
            slope = 0.0  # with K infinite and r inside its bounds, the profile is flat but for rounding
        if previous_slope < 0 < slope:
            dip = _local_minimum(x, y, log_x, power, previous_p, p, previous_slope, slope)
            best = _better(best, dip)
        previous_p = p
        previous_slope = slope
    return best


@kernel
def _best_shape(x: Floats, y: Floats, log_x: Floats, work: Floats) -> Curve:
    """Return the curve at the lowest point of the profile within P_BOUNDS.

    The first three rows of `work` are overwritten.
    """
    fourth_root = work[0]
    power = work[1]
    scratch = work[2]  # for the searches between points of the grid, which must leave `power` as it is
    for t in range(x.size):
        fourth_root[t] = power[t] = np.sqrt(np.sqrt(x[t]))

    best = Curve(np.inf, np.nan, np.nan, np.nan)
    previous_slope = 0.0
    previous_b = np.nan
    for step in range(round(_LOWEST_P / _P_STEP), round(_HIGHEST_P / _P_STEP) + 1):
        p = step * _P_STEP
        curve, slope = _profile(x, y, log_x, power, p)
        best = _better(best, curve)
        if previous_slope < 0 < slope:
            dip = _local_minimum(x, y, log_x, scratch, p - _P_STEP, p, previous_slope, slope)
            best = _better(best, dip)
        if curve.b * previous_b == 0:  # K is infinite at one end of this step, or at both
            best = _better(best, _fine_search(x, y, log_x, scratch, p - _P_STEP))
        previous_slope = slope
        previous_b = curve.b
        for t in range(x.size):
            power[t] *= fourth_root[t]
    return best


@kernel
def fit_curves(biomass: Floats, surplus: Floats, shape: float) -> Floats:
    """Return a row of r, K, p and RSS for each row of (replicate, year) mean biomass and surplus production.

    `shape` fixes p, or is NaN to estimate it. A row is NaN where biomass is constant or not all positive.
    """
    fits = np.full((len(biomass), 4), np.nan)
    work = np.empty((6, biomass.shape[1]))  # the first three rows are for powers of x
    x = work[3]
    y = work[4]
    log_x = work[5]
    for i in range(len(biomass)):
        smallest = np.inf
        largest = 0.0
        for t in range(x.size):
            smallest = min(smallest, biomass[i, t])
            largest = max(largest, biomass[i, t])
        if not 0 < smallest < largest:
            continue
        for t in range(x.size):
            x[t] = biomass[i, t] / largest
            y[t] = surplus[i, t] / largest
            log_x[t] = np.log(x[t])

        if np.isnan(shape):
            curve = _best_shape(x, y, log_x, work)
        else:
            curve, _ = _profile_at(x, y, log_x, work[0], shape)
        rss, p, a, b = curve
        if np.isfinite(rss):
            r = min(max(b + p * a, _LOWEST_R), _HIGHEST_R)
            scaled_k = (r / b) ** (1 / p) if p > 0 else np.exp(a / b)
            fits[i, 0] = r
            fits[i, 1] = largest * scaled_k
            fits[i, 2] = p
            fits[i, 3] = rss * largest**2
    return fits
