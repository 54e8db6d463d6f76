"""The segmented curve, or hockey stick, in FLCore's parameterisation."""

from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.methods.recruitment.curves.base import Curve, Optimum, Prior, ssb_prior


class Segmented(Curve):
    """a is recruits per unit of SSB up to the break point b, and recruitment is flat above it."""

    name, label, colour, precedence = "segmented", "Segmented", "#009E73", 1
    always_levels_off = True

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a min(S, b)."""
        return self.a * np.minimum(ssb, self.b)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return a b spr, if a spr >= 1."""
        return np.where(self.a * spr < 1, 0.0, self.a * self.b * spr)[()]

    def crash_spr(self) -> Estimate:
        """Return 1 / a."""
        return 1 / self.a

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats, break_point: float | None = None) -> Optimum:
        """Return the exact optimum with the break within the SSB seen, or the best slope at `break_point`."""
        never = np.zeros(len(ssb), dtype=bool)
        b = _best_break(ssb, recruits) if break_point is None else np.full(len(ssb), float(break_point))
        curve = cls(np.exp(np.log(recruits / np.minimum(ssb, b[:, None])).mean(axis=-1)), b)
        if break_point is not None:
            return Optimum(curve, never, never)
        return Optimum(curve, b >= ssb.max(axis=-1), b <= ssb.min(axis=-1))

    @classmethod
    def prior(cls, ssb: Floats, count: int, rng: np.random.Generator) -> Prior:
        """Draw the break within the SSB seen."""
        b, near_edge, text = ssb_prior("b", ssb, 1, count, rng)
        return Prior(cls(1.0, b), near_edge, text)

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return a = 5 h / spr0 and b = R0 spr0 / (5 h)."""
        return cls(5 * h / spr0, r0 * spr0 / (5 * h))


def _best_break(ssb: Floats, recruits: Floats) -> Floats:
    """Between two neighbouring SSBs, RSS is quadratic in ln b. Solve each gap, and take the best."""
    order = np.argsort(ssb, axis=-1)
    ssb, log_r = np.take_along_axis(ssb, order, -1), np.log(np.take_along_axis(recruits, order, -1))
    log_ratio, n = log_r - np.log(ssb), ssb.shape[-1]
    below = np.arange(1, n)

    def running(values: Floats) -> tuple[Floats, Floats]:
        mean = np.cumsum(values, axis=-1)[:, :-1] / below
        return mean, np.cumsum(values**2, axis=-1)[:, :-1] - below * mean**2

    slope, rss_below = running(log_ratio)
    plateau, rss_above = (values[:, ::-1] for values in running(log_r[:, ::-1]))
    b = np.clip(np.exp(plateau - slope), ssb[:, :-1], ssb[:, 1:])
    rss = rss_below + rss_above + below * (n - below) / n * (plateau - slope - np.log(b)) ** 2
    return np.take_along_axis(b, rss.argmin(axis=-1)[:, None], -1)[:, 0]
