"""Ricker's curve, in FLCore's parameterisation."""

from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.methods.recruitment.curves.base import Curve, Optimum, Range

# Rounding can leave a slope of 1e-20 where the data are exactly proportional. So b counts as zero if b times
# the largest SSB is below this.
_NEGLIGIBLE_BEND = 1e-12


class Ricker(Curve):
    """R = a S exp(-b S), where a is recruits per unit of SSB in a small stock. R peaks at S = 1 / b."""

    name = "ricker"
    label = "Ricker"
    colour = "#D55E00"
    precedence = 2
    most_steepness = np.inf

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a S exp(-b S)."""
        return self.a * ssb * np.exp(-self.b * ssb)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return ln(a spr) / b, or zero if a spr is below 1."""
        return np.log(np.maximum(self.a * spr, 1.0)) / self.b

    def crash_spr(self) -> Estimate:
        """Return 1 / a."""
        return 1 / self.a

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return the regression of ln(R / S) on S."""
        log_ratio = np.log(recruits / ssb)
        centred = ssb - ssb.mean(axis=-1, keepdims=True)
        b = -np.vecdot(centred, log_ratio) / np.vecdot(centred, centred)
        a = np.exp(log_ratio.mean(axis=-1) + b * ssb.mean(axis=-1))
        proportional = b * ssb.max(axis=-1) < _NEGLIGIBLE_BEND
        return Optimum(cls(a, b), proportional, flat=np.zeros(len(ssb), dtype=bool))

    @classmethod
    def range_of_b(cls, lowest_ssb: Estimate, highest_ssb: Estimate, wide: bool) -> Range:
        """Return the prior of 1 / b, the SSB of peak recruitment. Only the wide one goes under the data."""
        usual = super().range_of_b(lowest_ssb, highest_ssb, wide)
        return Range("1/b", usual.low if wide else lowest_ssb, usual.high)

    @classmethod
    def from_shape(cls, *shape: Estimate) -> Self:
        """Return the curves with a = 1 whose recruitment peaks at the given SSB."""
        (peak_ssb,) = shape
        return cls(1.0, 1 / peak_ssb)

    def bend(self) -> Estimate:
        """Return the SSB of peak recruitment, 1 / b."""
        return 1 / self.b

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return a = (5 h)^1.25 / spr0 and b = 1.25 ln(5 h) / (R0 spr0)."""
        a = (5 * h) ** 1.25 / spr0
        b = 1.25 * np.log(5 * h) / (r0 * spr0)
        return cls(a, b)

    def for_simulation(self, ssb: Floats, recruits: Floats) -> Self:
        """Return the optimum with b = 0 in place of a negative b, which would make growth ever faster."""
        slope_of_line = np.exp(np.log(recruits / ssb).mean(axis=-1))
        a = np.where(self.b < 0, slope_of_line, self.a)
        b = np.maximum(self.b, 0)
        return type(self)(a, b)
