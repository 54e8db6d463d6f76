"""The global least-squares production curve, compiled.

With biomass x scaled to a largest value of 1, the curve is a x + b x g, where g = (1 - x^p) / p,
b = r K^-p and r = b + p a. Given p it is linear in a and b, and the bounds on r and K are linear too,
so the best (a, b) has a closed form. That leaves a search on p alone: every dip of the profile between
the points of a grid is followed to its bottom, and the lowest wins. Where K is infinite the
profile is flat and its slope gives no sign of a dip nearby, so there the grid is finer.
"""

from typing import TypeAlias

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.compiled import kernel

R_BOUNDS = (0.05, 2.0)
P_BOUNDS = (0.25, 3.5)
_P_STEP = 0.25  # two square roots give x^0.25, so the grid needs no exponentials
_FINE_STEPS = 64
_P_TOLERANCE = 1e-9

Curve: TypeAlias = tuple[float, float, float, float]  # RSS, p, a and b


@kernel
def _coefficients(xx: float, xz: float, zz: float, xy: float, zy: float, p: float) -> tuple[float, float]:
    """The (a, b) that minimise |y - a x - b z|^2 with r in bounds and b >= 0, from the inner products."""
    b = (xx * zy - xz * xy) / (xx * zz - xz * xz)
    a = (xy - b * xz) / xx
    if b >= 0 and R_BOUNDS[0] <= b + p * a <= R_BOUNDS[1]:
        return a, b
    if p == 0:
        b = min(max(b, R_BOUNDS[0]), R_BOUNDS[1])
        return (xy - b * xz) / xx, b
    # The problem is convex, so the optimum lies on an edge: b = 0, where K is infinite, or r on a bound.
    a, b = min(max(xy / xx, R_BOUNDS[0] / p), R_BOUNDS[1] / p), 0.0
    lowest = a * (a * xx - 2 * xy)
    for r in R_BOUNDS:
        edge_b = max(0.0, (zy - xy / p - r / p * (xz - xx / p)) / (zz - 2 * xz / p + xx / p**2))
        edge_a = (r - edge_b) / p
        loss = edge_a * (edge_a * xx + 2 * edge_b * xz - 2 * xy) + edge_b * (edge_b * zz - 2 * zy)
        if loss < lowest:
            a, b, lowest = edge_a, edge_b, loss
    return a, b


@kernel
def _profile(
    x: Floats, y: Floats, log_x: Floats, power: Floats, p: float
) -> tuple[float, float, float, float]:
    """The best curve of shape p, given `power` = x^p: its RSS, the slope of RSS in p, a and b."""
    on_power, on_log = (1 / p, 0.0) if p > 0 else (0.0, 1.0)
    xx = xz = zz = xy = zy = 0.0
    for t in range(x.size):
        z = x[t] * (on_power * (1 - power[t]) - on_log * log_x[t])
        xx += x[t] * x[t]
        xz += x[t] * z
        zz += z * z
        xy += x[t] * y[t]
        zy += z * y[t]
    a, b = _coefficients(xx, xz, zz, xy, zy, p)
    rss = slope = 0.0
    for t in range(x.size):
        fitted = x[t] * (a + b * (on_power * (1 - power[t]) - on_log * log_x[t]))
        residual = y[t] - fitted
        rss += residual * residual
        # At the best (r, b), the profile's slope equals the partial derivative with both held fixed.
        slope += residual * (fitted + b * x[t] * power[t] * log_x[t])
    return rss, 2 * slope * on_power, a, b


@kernel
def _fill_powers(power: Floats, log_x: Floats, p: float) -> None:
    """Fill `power` with x^p, for x up to 1, to within 1e-15. Unlike exp, this vectorises.

    It takes the series of x^(p / 256) - 1, and squares the power eight times.
    """
    for t in range(power.size):
        u = max(p * log_x[t], -40.0) / 256
        tail = 1 / 24 + u * (1 / 120 + u * (1 / 720 + u * (1 / 5040)))
        power[t] = u * (1 + u * (1 / 2 + u * (1 / 6 + u * tail)))
    for _ in range(8):
        for t in range(power.size):
            power[t] *= power[t] + 2
    for t in range(power.size):
        power[t] += 1


@kernel
def _profile_at(
    x: Floats, y: Floats, log_x: Floats, power: Floats, p: float
) -> tuple[float, float, float, float]:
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
    """RSS, p, a and b where the slope is zero between `low` and `high`: secants, kept in a bracket."""
    previous, slope_previous, p, slope = low, slope_low, high, slope_high
    rss = a = b = np.nan
    for iteration in range(60):
        step = slope * (previous - p) / (slope - slope_previous)
        if iteration > 0 and (abs(step) < _P_TOLERANCE or high - low < _P_TOLERANCE):
            break
        previous, slope_previous = p, slope
        p = p + step if low <= p + step <= high and iteration < 20 else (low + high) / 2
        rss, slope, a, b = _profile_at(x, y, log_x, power, p)
        low, high = (p, high) if slope < 0 else (low, p)
    return rss, p, a, b


@kernel
def _lower(best: Curve, other: Curve) -> Curve:
    return other if other[0] < best[0] else best


@kernel
def _fine_search(x: Floats, y: Floats, log_x: Floats, power: Floats, low: float) -> Curve:
    """RSS, p, a and b at the lowest point with a finite K in the grid step above `low`."""
    best = (np.inf, np.nan, np.nan, np.nan)
    p_before = slope_before = 0.0
    for p in np.linspace(low, low + _P_STEP, _FINE_STEPS + 1):
        rss, slope, a, b = _profile_at(x, y, log_x, power, p)
        if b > 0:
            best = _lower(best, (rss, p, a, b))
        elif R_BOUNDS[0] + _P_TOLERANCE < p * a < R_BOUNDS[1] - _P_TOLERANCE:
            slope = 0.0  # flat, but for rounding
        if slope_before < 0 < slope:
            best = _lower(best, _local_minimum(x, y, log_x, power, p_before, p, slope_before, slope))
        p_before, slope_before = p, slope
    return best


@kernel
def _best_shape(x: Floats, y: Floats, log_x: Floats, work: Floats) -> Curve:
    """RSS, p, a and b at the lowest point of the profile within P_BOUNDS."""
    root, power, scratch = work[0], work[1], work[2]
    for t in range(x.size):
        root[t] = power[t] = np.sqrt(np.sqrt(x[t]))
    best = (np.inf, np.nan, np.nan, np.nan)
    slope_before, b_before = 0.0, np.nan
    for step in range(round(P_BOUNDS[0] / _P_STEP), round(P_BOUNDS[1] / _P_STEP) + 1):
        p = step * _P_STEP
        rss, slope, a, b = _profile(x, y, log_x, power, p)
        best = _lower(best, (rss, p, a, b))
        if slope_before < 0 < slope:
            best = _lower(best, _local_minimum(x, y, log_x, scratch, p - _P_STEP, p, slope_before, slope))
        if b * b_before == 0:
            best = _lower(best, _fine_search(x, y, log_x, scratch, p - _P_STEP))
        slope_before, b_before = slope, b
        for t in range(x.size):
            power[t] *= root[t]
    return best


@kernel
def fit_curves(biomass: Floats, surplus: Floats, shape: float) -> Floats:
    """Rows of r, K, p and RSS for (replicate, year) mean biomass and surplus production.

    `shape` fixes p, or is NaN to estimate it. A row is NaN where biomass is constant or not all positive.
    """
    fits = np.full((len(biomass), 4), np.nan)
    work = np.empty((6, biomass.shape[1]))
    x, y, log_x = work[3], work[4], work[5]
    for i in range(len(biomass)):
        least, scale = np.inf, 0.0
        for t in range(x.size):
            least, scale = min(least, biomass[i, t]), max(scale, biomass[i, t])
        if not 0 < least < scale:
            continue
        for t in range(x.size):
            x[t], y[t] = biomass[i, t] / scale, surplus[i, t] / scale
            log_x[t] = np.log(x[t])
        if np.isnan(shape):
            rss, p, a, b = _best_shape(x, y, log_x, work)
        else:
            p = shape
            rss, _, a, b = _profile_at(x, y, log_x, work[0], p)
        if np.isfinite(rss):
            r = min(max(b + p * a, R_BOUNDS[0]), R_BOUNDS[1])
            K = scale * ((r / b) ** (1 / p) if p > 0 else np.exp(a / b))
            fits[i, 0], fits[i, 1], fits[i, 2], fits[i, 3] = r, K, p, rss * scale**2
    return fits
