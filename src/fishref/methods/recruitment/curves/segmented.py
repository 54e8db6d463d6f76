"""The segmented curve, or hockey stick, in FLCore's parameterisation."""

from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.methods.recruitment.curves.base import Curve, Optimum, Range


class Segmented(Curve):
    """R = a min(S, b), where a is recruits per unit of SSB up to the break point b. R is flat above it."""

    name = "segmented"
    label = "Segmented"
    colour = "#009E73"
    precedence = 1
    always_levels_off = True

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a min(S, b)."""
        return self.a * np.minimum(ssb, self.b)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return a b spr, or zero if a spr is below 1."""
        ssb = np.where(self.a * spr < 1, 0.0, self.a * self.b * spr)
        return ssb[()]  # a single value comes back as a scalar

    def crash_spr(self) -> Estimate:
        """Return 1 / a."""
        return 1 / self.a

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats, break_point: float | None = None) -> Optimum:
        """Return the exact optimum with a break within the observed SSB, or the best at `break_point`."""
        if break_point is None:
            b = _best_break(ssb, recruits)
            proportional = b >= ssb.max(axis=-1)
            flat = b <= ssb.min(axis=-1)
        else:
            # A break that the user chose is not a limiting case, wherever it lies.
            b = np.full(len(ssb), float(break_point))
            proportional = np.zeros(len(ssb), dtype=bool)
            flat = np.zeros(len(ssb), dtype=bool)
        log_a = np.log(recruits / np.minimum(ssb, b[:, None])).mean(axis=-1)
        return Optimum(cls(np.exp(log_a), b), proportional, flat)

    @classmethod
    def range_of_b(cls, lowest_ssb: Estimate, highest_ssb: Estimate, wide: bool) -> Range:
        """Return the prior of the break, which lies within the observed SSB."""
        return Range("b", lowest_ssb, highest_ssb)

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return a = 5 h / spr0 and b = R0 spr0 / (5 h)."""
        a = 5 * h / spr0
        b = r0 * spr0 / (5 * h)
        return cls(a, b)


def _best_break(ssb: Floats, recruits: Floats) -> Floats:
    """Return the break of least residual sum of squares (RSS) for each row of (replicate, pair) arrays.

    Within a gap between two neighbouring SSBs, the same pairs lie on the slope and on the plateau, and RSS is
    quadratic in ln b. So each gap is solved exactly, and the best gap is taken.
    """
    order = np.argsort(ssb, axis=-1)
    ssb = np.take_along_axis(ssb, order, axis=-1)
    log_recruits = np.log(np.take_along_axis(recruits, order, axis=-1))

    # From here on, arrays are (replicate, gap). The pairs below a gap estimate the slope, a.
    log_slope, rss_below = _running_mean_and_rss(log_recruits - np.log(ssb))
    # Those above it estimate the plateau, a b. They are summed from the highest SSB down.
    log_plateau, rss_above = _running_mean_and_rss(log_recruits[:, ::-1])
    log_plateau = log_plateau[:, ::-1]
    rss_above = rss_above[:, ::-1]

    # The two lines may meet outside the gap. The break then stays at the gap's edge, which adds to RSS.
    log_meeting_point = log_plateau - log_slope
    b = np.clip(np.exp(log_meeting_point), ssb[:, :-1], ssb[:, 1:])
    n = ssb.shape[-1]
    pairs_below = np.arange(1, n)
    added_rss = pairs_below * (n - pairs_below) / n * (log_meeting_point - np.log(b)) ** 2

    best_gap = (rss_below + rss_above + added_rss).argmin(axis=-1)
    return b[np.arange(len(b)), best_gap]


def _running_mean_and_rss(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean of the first 1, 2, ..., n - 1 values of each row, and the sum of squares about it."""
    count = np.arange(1, values.shape[-1])
    mean = np.cumsum(values, axis=-1)[:, :-1] / count
    rss = np.cumsum(values**2, axis=-1)[:, :-1] - count * mean**2
    return mean, rss
