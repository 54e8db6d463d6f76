"""The compiled search for Beverton-Holt's b, as v = min S / (b + min S).

With the excess e = S / min S - 1, the residual is ln(R / S) + ln(1 + v e), less its mean. The best point of a
grid picks the dip in its variance, and Newton's method finds the bottom.
"""

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.compiled import kernel


@kernel
def _variance(v: float, excess: Floats, log_ratio: Floats, residuals: Floats) -> float:
    """The variance of the residuals at v, which are left in `residuals`."""
    total = squares = 0.0
    for t in range(excess.size):
        residuals[t] = log_ratio[t] + np.log(1 + v * excess[t])
        total += residuals[t]
    for t in range(excess.size):
        residuals[t] -= total / excess.size
        squares += residuals[t] ** 2
    return squares / excess.size


@kernel
def _derivatives(v: float, excess: Floats, residuals: Floats) -> tuple[float, float]:
    """The first two derivatives in v of half the sum of squared `residuals`."""
    total = slope = curvature = 0.0
    for t in range(excess.size):
        change = excess[t] / (1 + v * excess[t])
        total += change
        slope += residuals[t] * change
        curvature += (1 - residuals[t]) * change**2
    return slope, curvature - total**2 / excess.size


@kernel
def _local_minimum(
    low: float, v: float, high: float, excess: Floats, log_ratio: Floats, residuals: Floats
) -> float:
    """A minimum between `low` and `high` that is no higher than the variance at v, but for rounding."""
    lowest = _variance(v, excess, log_ratio, residuals)
    slope, curvature = _derivatives(v, excess, residuals)
    for _ in range(60):
        low, high = (v, high) if slope < 0 else (low, v)
        trial = v - slope / curvature
        if abs(trial - v) < 1e-10 * v or high - low < 1e-10 * v:
            break
        if not low < trial < high:
            trial = np.sqrt(low * high)
        variance = _variance(trial, excess, log_ratio, residuals)
        if variance <= lowest * (1 + 1e-14):
            v, lowest = trial, variance
            slope, curvature = _derivatives(v, excess, residuals)
        else:
            low, high = (low, trial) if trial > v else (trial, high)
    return v


@kernel
def best_saturation(excess: Floats, log_ratio: Floats, grid: Floats) -> Floats:
    """Each replicate's best v, from (replicate, pair) arrays. At an end of `grid` it is exactly that end."""
    found, residuals = np.empty(len(excess)), np.empty(excess.shape[1])
    for i in range(len(excess)):
        best, lowest = 0, np.inf
        for point in range(grid.size):
            variance = _variance(grid[point], excess[i], log_ratio[i], residuals)
            if variance < lowest:
                best, lowest = point, variance
        found[i] = grid[best]
        if 0 < best < grid.size - 1:
            found[i] = _local_minimum(
                grid[best - 1], found[i], grid[best + 1], excess[i], log_ratio[i], residuals
            )
    return found
