"""Stock-recruitment curves, in FLCore's parameterisation. Parameters broadcast against their arguments."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from fishref.arrays import Estimate


@dataclass(frozen=True)
class Curve(ABC):
    """Recruits as a function of spawning stock biomass, S."""

    name: ClassVar[str]
    a: Estimate
    b: Estimate

    @abstractmethod
    def recruits(self, ssb: Estimate) -> Estimate:
        """R(S)."""

    @abstractmethod
    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """The stable S with S = R(S) x `spr`, the SSB per recruit; zero where the stock collapses."""

    @abstractmethod
    def crash_spr(self) -> Estimate:
        """The SSB per recruit below which the stock cannot replace itself."""

    def __getitem__(self, index: Estimate) -> Self:
        """The curve with every parameter indexed alike, to pick replicates or add axes."""
        parameters = np.broadcast_arrays(*vars(self).values())
        return type(self)(*(parameter[index] for parameter in parameters))


class BevertonHolt(Curve):
    """R = a S / (b + S): a is the most recruits there can be, and b the SSB that gives half of them."""

    name = "beverton-holt"

    def recruits(self, ssb: Estimate) -> Estimate:
        """a S / (b + S)."""
        return self.a * ssb / (self.b + ssb + (ssb == 0))

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """a spr - b."""
        return np.maximum(self.a * spr - self.b, 0.0)

    def crash_spr(self) -> Estimate:
        """b / a."""
        return self.b / self.a


class Ricker(Curve):
    """R = a S exp(-b S): a is recruits per unit of SSB in a small stock, and R peaks at S = 1 / b."""

    name = "ricker"

    def recruits(self, ssb: Estimate) -> Estimate:
        """a S exp(-b S)."""
        return self.a * ssb * np.exp(-self.b * ssb)

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """ln(a spr) / b."""
        return np.log(np.maximum(self.a * spr, 1.0)) / self.b

    def crash_spr(self) -> Estimate:
        """1 / a."""
        return 1 / self.a
