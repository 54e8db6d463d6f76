"""Stock-recruitment curves. The first three are in FLCore's parameterisation.

S is spawning stock biomass, and `spr` SSB per recruit. Parameters broadcast against their arguments, and
recruitment is proportional to a in every curve. Each formula is a plain function, so kernels can compile it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from fishref.arrays import Estimate


def beverton_holt(ssb: Estimate, a: Estimate, b: Estimate) -> Estimate:
    """R = a S / (b + S)."""
    return a * ssb / (b + ssb + (ssb == 0))


def ricker(ssb: Estimate, a: Estimate, b: Estimate) -> Estimate:
    """R = a S exp(-b S)."""
    return a * ssb * np.exp(-b * ssb)


def segmented(ssb: Estimate, a: Estimate, b: Estimate) -> Estimate:
    """R = a min(S, b)."""
    return a * np.minimum(ssb, b)


def generalised_beverton_holt(ssb: Estimate, a: Estimate, b: Estimate, c: Estimate) -> Estimate:
    """R = a S^c / (b^c + S^c)."""
    return a * (ssb > 0) / (1 + (b / (ssb + (ssb == 0))) ** c)


@dataclass(frozen=True)
class Curve(ABC):
    """Recruits as a function of SSB."""

    name: ClassVar[str]
    a: Estimate
    b: Estimate

    @abstractmethod
    def recruits(self, ssb: Estimate) -> Estimate:
        """R(S)."""

    @abstractmethod
    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """The stable S with S = R(S) x `spr`; zero where the stock collapses."""

    @abstractmethod
    def crash_spr(self) -> Estimate:
        """The SSB per recruit below which the stock cannot replace itself."""

    def collapse_threshold(self, spr: Estimate) -> Estimate:
        """The unstable equilibrium, below which SSB falls to zero. It is zero without depensation."""
        return np.where(self.equilibrium_ssb(spr) > 0, 0.0, np.nan)

    def scaled(self, factor: Estimate) -> Self:
        """The curve with recruitment multiplied by `factor`."""
        return replace(self, a=self.a * factor)

    def __getitem__(self, index: Estimate) -> Self:
        """The curve with every parameter indexed alike, to pick replicates or add axes."""
        parameters = np.broadcast_arrays(*vars(self).values())
        return type(self)(*(parameter[index] for parameter in parameters))


class BevertonHolt(Curve):
    """a is the most recruits there can be, and b the SSB that gives half of them."""

    name = "beverton-holt"

    def recruits(self, ssb: Estimate) -> Estimate:
        """a S / (b + S)."""
        return beverton_holt(ssb, self.a, self.b)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """a spr - b."""
        return np.maximum(self.a * spr - self.b, 0.0)

    def crash_spr(self) -> Estimate:
        """b / a."""
        return self.b / self.a


class Ricker(Curve):
    """a is recruits per unit of SSB in a small stock, and recruitment peaks at S = 1 / b."""

    name = "ricker"

    def recruits(self, ssb: Estimate) -> Estimate:
        """a S exp(-b S)."""
        return ricker(ssb, self.a, self.b)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """ln(a spr) / b."""
        return np.log(np.maximum(self.a * spr, 1.0)) / self.b

    def crash_spr(self) -> Estimate:
        """1 / a."""
        return 1 / self.a


class Segmented(Curve):
    """The hockey stick: a is recruits per unit of SSB up to the break point b, and it is flat above."""

    name = "segmented"

    def recruits(self, ssb: Estimate) -> Estimate:
        """a min(S, b)."""
        return segmented(ssb, self.a, self.b)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """a b spr, if a spr >= 1."""
        return self.a * self.b * spr * (self.a * spr >= 1)

    def crash_spr(self) -> Estimate:
        """1 / a."""
        return 1 / self.a


@dataclass(frozen=True)
class GeneralisedBevertonHolt(Curve):
    """Beverton-Holt in S^c. With c > 1 it has depensation, and so two equilibria.

    Aubone's beta is b^c. Written with b, the parameter stays the SSB that gives half of a.
    """

    name = "generalised-beverton-holt"
    c: Estimate

    def recruits(self, ssb: Estimate) -> Estimate:
        """a S^c / (b^c + S^c)."""
        return generalised_beverton_holt(ssb, self.a, self.b, self.c)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """The larger root of S + b^c S^(1-c) = a spr."""
        return self._root(spr, larger=True)

    def collapse_threshold(self, spr: Estimate) -> Estimate:
        """The smaller root."""
        depensatory = (self.c > 1) & (self.b > 0) & (spr > self.crash_spr())
        return np.where(depensatory, self._root(spr, larger=False), super().collapse_threshold(spr))

    def crash_spr(self) -> Estimate:
        """(b / a) c (c - 1)^(1/c - 1), where the two roots meet. With c < 1 a small stock always recovers."""
        c = np.maximum(self.c, 1)
        return self.b / self.a * c * (c - 1) ** (1 / c - 1) * (self.c >= 1)

    def _root(self, spr: Estimate, larger: bool) -> Estimate:
        """Newton's method on ln S. The equation is convex there, so it closes in on a root from outside."""
        exists = (spr > self.crash_spr()) & (larger | ((self.c > 1) & (self.b > 0)))
        with np.errstate(divide="ignore", invalid="ignore"):
            terms = np.log(self.a * spr), self.c * np.log(self.b), 1 - self.c
        target, offset, power = (np.broadcast_to(term, np.shape(exists))[exists] for term in terms)
        log_ssb = target.copy() if larger else (target - offset) / power
        moving = np.arange(log_ssb.size)
        for _ in range(100):
            now = log_ssb[moving]
            total = np.logaddexp(now, offset[moving] + power[moving] * now)
            share = np.exp(now - total)
            step = (total - target[moving]) / (share + power[moving] * (1 - share))
            log_ssb[moving] -= step
            moving = moving[np.abs(step) > 1e-9]
            if not moving.size:
                break
        ssb = np.array(0.0 * self.a * spr)  # NaN where the curve is
        ssb[exists] = np.exp(log_ssb)
        return ssb


CURVES: dict[str, type[Curve]] = {
    "beverton-holt": BevertonHolt,
    "ricker": Ricker,
    "segmented": Segmented,
    "generalised-beverton-holt": GeneralisedBevertonHolt,
}
