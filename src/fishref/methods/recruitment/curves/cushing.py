"""Cushing's (1971) power curve."""

from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.methods.recruitment.curves.base import Curve, Optimum, Prior

LARGEST_POWER = 0.95  # at 1 nothing limits the stock, and near it the equilibrium overflows


class Cushing(Curve):
    """b, from 0 to 0.95, is the power of SSB. A small stock always recovers, so there is no Fcrash."""

    name, label, colour = "cushing", "Cushing", "#E69F00"

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a S^b."""
        return np.where(ssb == 0, 0.0, self.a * ssb**self.b)[()]

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return (a spr)^(1 / (1 - b))."""
        return (self.a * spr) ** (1 / (1 - self.b))

    def crash_spr(self) -> Estimate:
        """Return zero."""
        return 0.0 * self.a

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return the regression of ln R on ln S, with its slope held within bounds."""
        x, y = np.log(ssb), np.log(recruits)
        centred = x - x.mean(axis=-1, keepdims=True)
        b = np.clip(np.vecdot(centred, y) / np.vecdot(centred, centred), 0, LARGEST_POWER)
        return Optimum(cls(np.exp((y - b[:, None] * x).mean(axis=-1)), b), b == LARGEST_POWER, b == 0)

    @classmethod
    def prior(cls, ssb: Floats, count: int, rng: np.random.Generator) -> Prior:
        """Draw b evenly within its bounds."""
        b = rng.uniform(0, LARGEST_POWER, count)
        return Prior(cls(1.0, b), b > 0.9 * LARGEST_POWER, f"on b from 0 to {LARGEST_POWER:g}")

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return b = ln h / ln 0.2 and a = R0 / (R0 spr0)^b."""
        b = np.log(h) / np.log(0.2)
        return cls(r0 / (r0 * spr0) ** b, b)
