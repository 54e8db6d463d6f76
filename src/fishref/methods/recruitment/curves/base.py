"""What every stock-recruitment curve provides.

R is recruitment, S is spawning stock biomass (SSB), and `spr` is SSB per recruit. A parameter is one value,
or an array with one for each replicate, and it broadcasts against the arguments of the methods.

Recruitment is proportional to a in every curve, so in a fit on ln R, ln a is the mean residual.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats
from fishref.errors import InputError

PRIOR_REACH = 100  # a prior on a biomass reaches this many times below and above the observed SSB
FEWEST_RECRUITS = 1e-150  # a floor on predicted recruits, which keeps a residual finite if a curve underflows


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


class BiomassPrior(NamedTuple):
    """Draws of a parameter that is a biomass, with `near_edge` and `text` as in `Prior`."""

    draws: Floats
    near_edge: Flags
    text: str


def log_uniform(low: float, high: float, count: int, rng: np.random.Generator) -> Floats:
    """Return `count` draws whose logs are uniform between those of `low` and `high`."""
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def ssb_prior(name: str, ssb: Floats, reach: float, count: int, rng: np.random.Generator) -> BiomassPrior:
    """Draw the biomass called `name` evenly on the log scale, to `reach` times beyond the observed `ssb`."""
    low, high = ssb.min() / reach, ssb.max() * reach
    draws = log_uniform(low, high, count, rng)
    # On the log scale, the outer tenth of the range is more than 0.45 of its width from the middle.
    distance_from_middle = np.abs(np.log(draws / np.sqrt(low * high)))
    near_edge = distance_from_middle > 0.45 * np.log(high / low)
    return BiomassPrior(draws, near_edge, f"on ln {name} with {name} from {low:.3g} to {high:.3g}")


@dataclass(frozen=True)
class Curve(ABC):
    """Recruits as a function of SSB."""

    name: ClassVar[str]
    label: ClassVar[str]
    colour: ClassVar[str]
    # Curves fit equally well when they are flat or proportional. The lowest precedence is then chosen.
    precedence: ClassVar[int] = 9
    # The highest steepness that the curve can have.
    most_steepness: ClassVar[float] = 1.0
    # Whether the curve levels off even when its fit shows no density dependence.
    always_levels_off: ClassVar[bool] = False

    a: Estimate
    b: Estimate

    @abstractmethod
    def recruits(self, ssb: Estimate) -> Estimate:
        """Return the recruits R(S) that each `ssb` gives."""

    @abstractmethod
    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return the stable S with S = R(S) x `spr`, or zero where the stock collapses."""

    @abstractmethod
    def crash_spr(self) -> Estimate:
        """Return the SSB per recruit below which the stock cannot replace itself."""

    @classmethod
    @abstractmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return the least-squares optimum on ln R of each row of (replicate, pair) arrays."""

    @classmethod
    def prior(cls, ssb: Floats, count: int, rng: np.random.Generator) -> Prior:
        """Draw `count` curves from the prior. By default b is a biomass, within 100 times the `ssb`."""
        b = ssb_prior("b", ssb, PRIOR_REACH, count, rng)
        return Prior(cls(1.0, b.draws), b.near_edge, b.text)

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Return the curve with steepness `h` and virgin recruitment `r0`, at an unfished `spr0`."""
        raise InputError(f"steepness and virgin recruitment do not fix the parameters of {cls.name}")

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        """Name the parameters, in the order in which the class takes them."""
        return tuple(parameter.name for parameter in fields(cls))

    def collapse_threshold(self, spr: Estimate) -> Estimate:
        """Return the unstable equilibrium SSB, below which the stock falls to zero.

        It is zero without depensation, and NaN where the stock collapses from any size.
        """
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

    def flattened(self) -> Self:
        """Return the curve as a batch with one axis. A single curve becomes a batch of one."""
        every_replicate = np.ones(np.shape(self.a), dtype=bool)
        return self[every_replicate]

    def __getitem__(self, index: Estimate) -> Self:
        """Return the curve with every parameter indexed alike, to pick replicates or add axes.

        For example, `curve[:, None].recruits(ssb)` gives a (replicate, pair) array for a batch of curves.
        """
        parameters = np.broadcast_arrays(*vars(self).values())
        return type(self)(*(parameter[index] for parameter in parameters))
