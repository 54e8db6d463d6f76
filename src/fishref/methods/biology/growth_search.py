"""The least-squares search for a growth curve.

Both curves close the gap to their asymptote exponentially: von Bertalanffy's in length, and Gompertz's in log
length. The search uses that form, with the lengths at the first and last age as parameters (Schnute 1981).
Those are well fixed even when Linf is not, and no unit of length or age enters the search.

A point of the search is an array of three numbers:

- ln of the length at the first age;
- the rise, which is ln of the length at the last age over that at the first;
- ln of the bend, which is the rate at which the gap closes, times the span of the ages.

If Linf is fixed, the first number is left out, and the rise is measured up to Linf.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fishref.core.arrays import Floats

# Places in a point. They count from its end, so that they hold whether or not Linf is fixed.
RISE = -2
LOG_BEND = -1

LEAST_BEND = 0.02
MOST_BEND = 30.0
STARTING_BENDS = (0.3, 2.0, 10.0)
LEAST_RISE = 1e-6
MOST_RISE = 12.0
LEAST_STARTING_RISE = 0.1
TOLERANCES = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-13}


class BestPoint(NamedTuple):
    """The least sum of squares, and the point at which it is reached."""

    sum_of_squares: float
    point: Floats

    @property
    def is_flat(self) -> bool:
        """Return whether the rise is close to its lower bound, so that the fish do not grow."""
        return self.point[RISE] < 100 * LEAST_RISE

    @property
    def is_on_bound(self) -> bool:
        """Return whether the bend is within 1% of either of its bounds."""
        bend = np.exp(self.point[LOG_BEND])
        return not 1.01 * LEAST_BEND < bend < MOST_BEND / 1.01


class GrowthSearch(NamedTuple):
    """The count and the mean log length of the fish at each distinct age: all that least squares needs.

    `linf` is None unless it is fixed.
    """

    model: str
    ages: Floats
    counts: Floats
    mean_log_lengths: Floats
    linf: float | None

    def curve(self, point: Floats) -> tuple[float, float, float]:
        """Return the asymptote, the gap to it at the first age, and the bend.

        The first two are in length for von Bertalanffy's curve, and in log length for Gompertz's.
        """
        rise = point[RISE]
        bend = np.exp(point[LOG_BEND])
        log_first_length = point[0] if self.linf is None else np.log(self.linf) - rise
        if self.model == "gompertz":
            first_size = log_first_length
            growth = rise
        else:
            first_size = np.exp(log_first_length)
            growth = first_size * np.expm1(rise)
        # By the last age, the fish have closed the share 1 - exp(-bend) of the gap.
        gap = growth / -np.expm1(-bend) if self.linf is None else growth
        return first_size + gap, gap, bend

    def residuals(self, point: Floats) -> Floats:
        """Return the residual of the mean log length at each age, times the root of the number of fish."""
        asymptote, gap, bend = self.curve(point)
        fitted = asymptote - gap * np.exp(-bend * (self.ages - self.ages[0]) / np.ptp(self.ages))
        fitted_log_lengths = fitted if self.model == "gompertz" else np.log(fitted)
        return np.sqrt(self.counts) * (self.mean_log_lengths - fitted_log_lengths)

    def best_curve(self) -> BestPoint:
        """Find the curve that fits best."""
        return self._search(STARTING_BENDS, MOST_BEND)

    def best_straight_curve(self) -> BestPoint:
        """Find the best of the curves that have the least bend allowed, and so hardly level off."""
        return self._search((LEAST_BEND,), LEAST_BEND * 1.001)

    def _search(self, starting_bends: tuple[float, ...], most_bend: float) -> BestPoint:
        """Search from each starting bend, and return the best of the results."""
        means = self.mean_log_lengths
        lower = self._point(means.min() - MOST_RISE, LEAST_RISE, LEAST_BEND)
        upper = self._point(means.max() + 1, MOST_RISE, most_bend)
        log_longest = means.max() if self.linf is None else np.log(self.linf)
        starting_rise = max(log_longest - means[0], LEAST_STARTING_RISE)

        results = []
        for bend in starting_bends:
            start = self._point(means[0], starting_rise, bend).clip(lower, upper)
            results.append(least_squares(self.residuals, start, bounds=(lower, upper), **TOLERANCES))
        best = min(results, key=lambda result: result.cost)
        return BestPoint(sum_of_squares=2 * best.cost, point=best.x)

    def _point(self, log_first_length: float, rise: float, bend: float) -> Floats:
        """Return a point of the search, which has no first length if Linf is fixed."""
        if self.linf is None:
            return np.array([log_first_length, rise, np.log(bend)])
        return np.array([rise, np.log(bend)])

    def parameters(self, point: Floats) -> dict[str, float]:
        """Convert a point to the curve's usual parameters: `linf`, `r`, and either `k` or `t0`."""
        asymptote, gap, bend = self.curve(point)
        rate = bend / np.ptp(self.ages)
        first_age = self.ages[0]
        if self.model == "gompertz":
            with np.errstate(over="ignore"):
                linf = self.linf or np.exp(asymptote)
                r = rate * gap * np.exp(rate * first_age)
            return {"linf": linf, "r": r, "k": rate}
        t0 = first_age + np.log(gap / asymptote) / rate
        return {"linf": self.linf or asymptote, "r": rate, "t0": t0}
