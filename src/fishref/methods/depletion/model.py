"""The monthly population model and its exact derivatives.

N(m+1) = N(m) exp(-F(m) - M), with F(m) = s(m) F exp(sd u(m)). CPUE is q N(m), and catch is Baranov's times
weight. Rates are monthly, and months count from 1 at the season's start.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from fishref.core.arrays import Flags, Floats
from fishref.core.population import caught_fraction

MONTHS = np.arange(1.0, 13)
_EARLIER = np.tri(13, 12, k=-1)  # (month, earlier month); the thirteenth is the season's end


class State(NamedTuple):
    """Logs by (season, month), each with its derivative in every parameter as a last axis."""

    log_f: Floats
    d_log_f: Floats
    log_numbers: Floats  # thirteen months
    d_log_numbers: Floats


def log_selectivity(limbs: Floats) -> tuple[Floats, Floats]:
    """ln s by month and its derivatives, from rows of (a50, ln(a95 - a50)): rising, then falling.

    Each limb is 1 / (1 + exp(-ln 19 (m - a50) / (a95 - a50))). With no limbs, s is 1.
    """
    middle, slope = limbs[:, 0], np.log(19) * np.exp(-limbs[:, 1]) * np.array([1, -1])[: len(limbs)]
    logit = slope * (MONTHS[:, None] - middle)
    derivatives = -expit(-logit)[..., None] * np.stack([np.broadcast_to(slope, logit.shape), logit], axis=-1)
    return log_expit(logit).sum(axis=1), derivatives.reshape(12, limbs.size)


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """One model of (season, month) logs of CPUE and of catch in numbers, which are NaN if not fitted.

    Its parameters are ln q, the `limbs` of selectivity, each season's ln N(1), each season's ln F, and if
    `f_sd` is positive a standardised deviation u for every month. No fishing takes place where `closed`.
    """

    log_cpue: Floats
    log_catch: Floats
    closed: Flags
    natural_mortality: float
    cpue_sd: float
    catch_sd: float
    limbs: int
    f_sd: float

    @cached_property
    def parts(self) -> dict[str, slice]:
        """Where each kind of parameter lies in the vector."""
        seasons = len(self.log_cpue)
        sizes = {
            "q": 1,
            "limbs": 2 * self.limbs,
            "numbers": seasons,
            "f": seasons,
            "u": 12 * seasons if self.f_sd else 0,
        }
        ends = np.cumsum(list(sizes.values()))
        return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}

    @cached_property
    def _unit(self) -> Floats:
        """Row i is the derivative of parameter i."""
        return np.eye(self.parts["u"].stop)

    def state(self, parameters: Floats) -> State:
        """F and N."""
        parts, unit, shape = self.parts, self._unit, self.log_cpue.shape
        log_s, d_log_s = log_selectivity(parameters[parts["limbs"]].reshape(-1, 2))
        log_f = parameters[parts["f"], None] + log_s
        d_log_f = unit[parts["f"], None] + d_log_s @ unit[parts["limbs"]]
        if self.f_sd:
            log_f += self.f_sd * parameters[parts["u"]].reshape(shape)
            d_log_f += self.f_sd * unit[parts["u"]].reshape(*shape, -1)
        f = np.where(self.closed, 0, np.exp(log_f))
        log_numbers = parameters[parts["numbers"], None] - (f + self.natural_mortality) @ _EARLIER.T
        return State(
            log_f, d_log_f, log_numbers, unit[parts["numbers"], None] - (_EARLIER * f[:, None]) @ d_log_f
        )

    def predictions(self, parameters: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """ln CPUE and its derivatives, then ln catch in numbers and its derivatives."""
        log_f, d_log_f, log_numbers, d_log_numbers = self.state(parameters)
        log_numbers, d_log_numbers = log_numbers[:, :12], d_log_numbers[:, :12]
        f = np.exp(np.maximum(log_f, -600))
        z = f + self.natural_mortality
        elasticity = 1 - f / z - f * np.exp(-z) / np.expm1(-z)  # of the caught fraction in F
        return (
            parameters[0] + log_numbers,
            self._unit[0] + d_log_numbers,
            log_numbers + np.log(caught_fraction(f, self.natural_mortality)),
            d_log_numbers + elasticity[..., None] * d_log_f,
        )

    def residuals(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Standardised residuals and their Jacobian. Half their sum of squares is the objective."""
        cpue, d_cpue, catch, d_catch = self.predictions(parameters)
        surveyed, fished, u = ~np.isnan(self.log_cpue), ~np.isnan(self.log_catch), self.parts["u"]
        values = (
            (cpue - self.log_cpue)[surveyed] / self.cpue_sd,
            (catch - self.log_catch)[fished] / self.catch_sd,
        )
        slopes = d_cpue[surveyed] / self.cpue_sd, d_catch[fished] / self.catch_sd
        return np.concatenate([*values, parameters[u]]), np.concatenate([*slopes, self._unit[u]])
