"""Cushing's (1971) power curve."""

from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.methods.recruitment.curves.base import Curve, Optimum, Range

LARGEST_POWER = 0.95  # at 1 nothing limits the stock, and near it the equilibrium overflows


class Cushing(Curve):
    """R = a S^b, with b from 0 to 0.95. A small stock always recovers, so there is no Fcrash."""

    name = "cushing"
    label = "Cushing"
    colour = "#E69F00"

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a S^b."""
        recruits = np.where(ssb == 0, 0.0, self.a * ssb**self.b)
        return recruits[()]  # a single value comes back as a scalar

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return (a spr)^(1 / (1 - b))."""
        return (self.a * spr) ** (1 / (1 - self.b))

    def crash_spr(self) -> Estimate:
        """Return zero, in the shape of the parameters."""
        return 0.0 * self.a

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return the regression of ln R on ln S, with its slope held within bounds."""
        log_ssb = np.log(ssb)
        log_recruits = np.log(recruits)
        centred = log_ssb - log_ssb.mean(axis=-1, keepdims=True)
        slope = np.vecdot(centred, log_recruits) / np.vecdot(centred, centred)
        b = np.clip(slope, 0, LARGEST_POWER)
        log_a = (log_recruits - b[:, None] * log_ssb).mean(axis=-1)
        return Optimum(cls(np.exp(log_a), b), proportional=b == LARGEST_POWER, flat=b == 0)

    @classmethod
    def range_of_b(cls, lowest_ssb: Estimate, highest_ssb: Estimate, wide: bool) -> Range:
        """Return a prior that is flat on b within its bounds."""
        return Range("b", 0.0, LARGEST_POWER, on_log_scale=False)

    def bend(self) -> Estimate:
        """Return zero, since a power curve bends most at the origin."""
        return 0.0 * self.b

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return b = ln h / ln 0.2 and a = R0 / (R0 spr0)^b."""
        b = np.log(h) / np.log(0.2)
        a = r0 / (r0 * spr0) ** b
        return cls(a, b)
