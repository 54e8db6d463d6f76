"""The compiled search for Beverton-Holt's b.

The search is in the saturation v = min S / (b + min S), which is the share of the most recruits that the
lowest observed SSB gives. With each pair's excess SSB, e = S / min S - 1, the residual is
ln(R / S) + ln(1 + v e), less its mean. The best point of a grid picks the dip in the variance of the
residuals, and Newton's method finds the bottom of that dip.
"""

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.compiled import kernel

_MOST_STEPS = 60
_TOLERANCE = 1e-10  # relative to v
_ROUNDING = 1e-14  # a relative rise in the variance that is too small to be real


@kernel
def _variance(v: float, excess: Floats, log_ratio: Floats, residuals: Floats) -> float:
    """Fill `residuals` with those at v, and return their variance."""
    total = 0.0
    for pair in range(excess.size):
        residuals[pair] = log_ratio[pair] + np.log(1 + v * excess[pair])
        total += residuals[pair]

    sum_of_squares = 0.0
    for pair in range(excess.size):
        residuals[pair] -= total / excess.size
        sum_of_squares += residuals[pair] ** 2
    return sum_of_squares / excess.size


@kernel
def _derivatives(v: float, excess: Floats, residuals: Floats) -> tuple[float, float]:
    """Return the first two derivatives in v of half the sum of squared `residuals`."""
    total_change = 0.0
    slope = 0.0
    curvature = 0.0
    for pair in range(excess.size):
        change = excess[pair] / (1 + v * excess[pair])  # the derivative of ln(1 + v e)
        total_change += change
        slope += residuals[pair] * change
        curvature += (1 - residuals[pair]) * change**2
    return slope, curvature - total_change**2 / excess.size


@kernel
def _local_minimum(
    low: float, v: float, high: float, excess: Floats, log_ratio: Floats, residuals: Floats
) -> float:
    """Return the v of a minimum in the variance between `low` and `high`, starting from `v`.

    A step that raises the variance is refused, so the result is no worse than the start, but for rounding.
    """
    lowest_variance = _variance(v, excess, log_ratio, residuals)
    slope, curvature = _derivatives(v, excess, residuals)
    for _ in range(_MOST_STEPS):
        # The minimum lies downhill from v.
        if slope < 0:
            low = v
        else:
            high = v

        trial = v - slope / curvature
        if abs(trial - v) < _TOLERANCE * v or high - low < _TOLERANCE * v:
            break
        if not low < trial < high:
            trial = np.sqrt(low * high)  # Newton's step left the bracket, so bisect on the log scale

        variance = _variance(trial, excess, log_ratio, residuals)
        if variance <= lowest_variance * (1 + _ROUNDING):
            v = trial
            lowest_variance = variance
            slope, curvature = _derivatives(v, excess, residuals)
        elif trial > v:
            high = trial
        else:
            low = trial
    return v


@kernel
def best_saturation(excess: Floats, log_ratio: Floats, grid: Floats) -> Floats:
    """Return each replicate's best v, from (replicate, pair) arrays of the excess SSB and of ln(R / S).

    A replicate that is best at an end of `grid` gets exactly that end.
    """
    best_v = np.empty(len(excess))
    residuals = np.empty(excess.shape[1])
    for row in range(len(excess)):
        best_point = 0
        lowest_variance = np.inf
        for point in range(grid.size):
            variance = _variance(grid[point], excess[row], log_ratio[row], residuals)
            if variance < lowest_variance:
                best_point = point
                lowest_variance = variance

        best_v[row] = grid[best_point]
        if 0 < best_point < grid.size - 1:
            low, high = grid[best_point - 1], grid[best_point + 1]
            best_v[row] = _local_minimum(low, best_v[row], high, excess[row], log_ratio[row], residuals)
    return best_v
