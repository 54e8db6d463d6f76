"""What every stock-recruitment curve provides.

S is spawning stock biomass, and `spr` SSB per recruit. Parameters broadcast against their arguments.
Recruitment is proportional to a in every curve, so in a fit on ln R, ln a is the mean residual.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats
from fishref.errors import InputError


class Optimum(NamedTuple):
    """The best curve of each replicate, and where it is a limiting case of its family."""

    curve: "Curve"
    proportional: Flags  # recruits per spawner do not fall as SSB rises
    flat: Flags  # recruitment does not rise with SSB
    extreme: Flags | bool = False  # some other parameter is on a bound


class Prior(NamedTuple):
    """Curves with a = 1 and their other parameters drawn from a prior, which `text` describes."""

    curves: "Curve"
    near_edge: Flags  # the draws in the outer tenth of the prior's range
    text: str


def log_uniform(low: float, high: float, count: int, rng: np.random.Generator) -> Floats:
    """Return `count` draws whose logs are uniform between those of `low` and `high`."""
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def ssb_prior(
    name: str, ssb: Floats, reach: float, count: int, rng: np.random.Generator
) -> tuple[Floats, Flags, str]:
    """Return the parts of a Prior that is flat on ln biomass, to `reach` times beyond the `ssb` seen."""
    low, high = ssb.min() / reach, ssb.max() * reach
    draws = log_uniform(low, high, count, rng)
    near_edge = np.abs(np.log(draws / np.sqrt(low * high))) > 0.45 * np.log(high / low)
    return draws, near_edge, f"on ln {name} with {name} from {low:.3g} to {high:.3g}"


@dataclass(frozen=True)
class Curve(ABC):
    """Recruits as a function of SSB."""

    name: ClassVar[str]
    label: ClassVar[str]
    colour: ClassVar[str]
    precedence: ClassVar[int] = 9  # curves tie when flat or proportional, and then the lowest is chosen
    most_steepness: ClassVar[float] = 1.0
    always_levels_off: ClassVar[bool] = False  # even when its fit shows no density dependence
    a: Estimate
    b: Estimate

    @abstractmethod
    def recruits(self, ssb: Estimate) -> Estimate:
        """Return R(S)."""

    @abstractmethod
    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return the stable S with S = R(S) x `spr`; zero where the stock collapses."""

    @abstractmethod
    def crash_spr(self) -> Estimate:
        """Return the SSB per recruit below which the stock cannot replace itself."""

    @classmethod
    @abstractmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return the least-squares optimum on ln R of each row of (replicate, pair) arrays."""

    @classmethod
    def prior(cls, ssb: Floats, count: int, rng: np.random.Generator) -> Prior:
        """Draw from the prior. By default b is a biomass, within 100 times the SSB seen."""
        b, near_edge, text = ssb_prior("b", ssb, 100, count, rng)
        return Prior(cls(1.0, b), near_edge, text)

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return the curve with steepness `h` and virgin recruitment `r0`, at an unfished `spr0`."""
        raise InputError(f"steepness and virgin recruitment do not fix the parameters of {cls.name}")

    def collapse_threshold(self, spr: Estimate) -> Estimate:
        """Return the unstable equilibrium, below which SSB falls to zero. It is zero without depensation."""
        return np.where(self.equilibrium_ssb(spr) > 0, 0.0, np.nan)

    def for_simulation(self, ssb: Floats, recruits: Floats) -> Self:
        """Return the best curves for these pairs among those that are safe to project."""
        return self

    def unbounded(self, ssb: Floats, density_dependent: Estimate) -> Estimate:
        """Return where a and b of a fit to `ssb` are really infinite, though the search had to stop."""
        return np.zeros_like(density_dependent)

    def scaled(self, factor: Estimate) -> Self:
        """Return the curve with recruitment multiplied by `factor`."""
        return replace(self, a=self.a * factor)

    def __getitem__(self, index: Estimate) -> Self:
        """Return the curve with every parameter indexed alike, to pick replicates or add axes."""
        parameters = np.broadcast_arrays(*vars(self).values())
        return type(self)(*(parameter[index] for parameter in parameters))
