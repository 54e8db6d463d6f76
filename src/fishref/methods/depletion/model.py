"""The monthly population model and its exact derivatives.

    N(m+1) = N(m) exp(-F(m) - M),    F(m) = s(m) F exp(sd u(m))

Here m is the month, s is selectivity and u is a standardised deviation. CPUE is q N(m), and catch is
Baranov's times weight. Rates are monthly, and months count from 1 at the season's start.

An array named `d_x` holds the derivatives of `x`. It has one more axis, with an entry for each parameter.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from fishref.core.arrays import Flags, Floats
from fishref.core.population import caught_fraction

MONTHS = np.arange(1.0, 13)
LOG_Q = 0  # the place of ln q among the parameters
LIMB_DIRECTIONS = np.array([1, -1])  # the first limb of selectivity rises, and the second falls
_LOWEST_LOG_F = -600  # keeps F above zero, so that the catch has a logarithm

# Entry (i, j) is one if month j comes before month i. The thirteenth row is the season's end.
_EARLIER = np.tri(13, 12, k=-1)


class State(NamedTuple):
    """ln F and ln N by (season, month), with their derivatives. N has a 13th month, the season's end."""

    log_f: Floats
    d_log_f: Floats
    log_numbers: Floats
    d_log_numbers: Floats


class Predictions(NamedTuple):
    """ln CPUE and ln catch in numbers by (season, month), with their derivatives."""

    log_cpue: Floats
    d_log_cpue: Floats
    log_catch: Floats
    d_log_catch: Floats


def log_selectivity(limbs: Floats) -> tuple[Floats, Floats]:
    """Return ln s in each month, and its (month, parameter) derivatives.

    Selectivity s is the product of up to two logistic limbs, of which the first rises and the second falls.
    Each is 1 / (1 + exp(-ln 19 (m - a50) / (a95 - a50))), where a50 and a95 are the months of 50% and 95%
    selection. A row of `limbs` holds a50 and ln |a95 - a50|. With no limbs, s is 1.
    """
    middle, log_width = limbs.T
    slope = np.log(19) * np.exp(-log_width) * LIMB_DIRECTIONS[: len(limbs)]
    logit = slope * (MONTHS[:, None] - middle)  # (month, limb)
    log_s = log_expit(logit).sum(axis=1)

    unselected = expit(-logit)
    d_by_middle = -unselected * slope
    d_by_log_width = -unselected * logit
    d_log_s = np.stack([d_by_middle, d_by_log_width], axis=-1).reshape(12, limbs.size)
    return log_s, d_log_s


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """One model, with its data: (season, month) logs of CPUE and of catch in numbers, NaN if not fitted.

    Its parameters form one vector. In order, they are ln q, two for each of the `limbs` of selectivity, each
    season's ln N(1), each season's ln F, and if `f_sd` is positive a deviation u for every month. No fishing
    takes place where `closed` is true.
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
        """Return where each kind of parameter lies in the vector."""
        seasons = len(self.log_cpue)
        sizes = {
            "q": 1,
            "limbs": 2 * self.limbs,
            "numbers": seasons,
            "f": seasons,
            "u": 12 * seasons if self.f_sd else 0,
        }
        parts = {}
        start = 0
        for name, size in sizes.items():
            parts[name] = slice(start, start + size)
            start += size
        return parts

    @property
    def parameter_count(self) -> int:
        """Return the length of the vector of parameters."""
        return self.parts["u"].stop

    @cached_property
    def _d_parameters(self) -> Floats:
        """Return the derivatives of the parameters themselves, which form an identity matrix."""
        return np.eye(self.parameter_count)

    def limb_parameters(self, parameters: Floats) -> Floats:
        """Return the parameters of selectivity, with a row for each limb, as `log_selectivity` takes them."""
        return parameters[self.parts["limbs"]].reshape(-1, 2)

    def state(self, parameters: Floats) -> State:
        """Return F and N in every month."""
        parts = self.parts
        d_parameters = self._d_parameters
        seasons, months = self.log_cpue.shape

        log_s, d_log_s = log_selectivity(self.limb_parameters(parameters))
        log_f = parameters[parts["f"], None] + log_s
        d_log_f = d_parameters[parts["f"], None] + d_log_s @ d_parameters[parts["limbs"]]
        if self.f_sd:
            log_f += self.f_sd * parameters[parts["u"]].reshape(seasons, months)
            d_log_f += self.f_sd * d_parameters[parts["u"]].reshape(seasons, months, -1)

        f = np.where(self.closed, 0, np.exp(log_f))
        cumulative_z = (f + self.natural_mortality) @ _EARLIER.T
        d_cumulative_z = (_EARLIER * f[:, None]) @ d_log_f
        log_numbers = parameters[parts["numbers"], None] - cumulative_z
        d_log_numbers = d_parameters[parts["numbers"], None] - d_cumulative_z
        return State(log_f, d_log_f, log_numbers, d_log_numbers)

    def predictions(self, parameters: Floats) -> Predictions:
        """Return the CPUE and the catch that the model expects in every month."""
        state = self.state(parameters)
        log_numbers = state.log_numbers[:, :12]
        d_log_numbers = state.d_log_numbers[:, :12]
        f = np.exp(np.maximum(state.log_f, _LOWEST_LOG_F))
        z = f + self.natural_mortality
        # This is the derivative of ln(fraction caught) with respect to ln F.
        elasticity = 1 - f / z - f * np.exp(-z) / np.expm1(-z)
        return Predictions(
            log_cpue=parameters[LOG_Q] + log_numbers,
            d_log_cpue=self._d_parameters[LOG_Q] + d_log_numbers,
            log_catch=log_numbers + np.log(caught_fraction(f, self.natural_mortality)),
            d_log_catch=d_log_numbers + elasticity[..., None] * state.d_log_f,
        )

    def residuals(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the standardised residuals and their (residual, parameter) Jacobian.

        They are those of CPUE, then those of catch, then the deviations u. Half their sum of squares is the
        objective.
        """
        predicted = self.predictions(parameters)
        has_cpue = ~np.isnan(self.log_cpue)
        has_catch = ~np.isnan(self.log_catch)
        residuals = [
            (predicted.log_cpue - self.log_cpue)[has_cpue] / self.cpue_sd,
            (predicted.log_catch - self.log_catch)[has_catch] / self.catch_sd,
            parameters[self.parts["u"]],
        ]
        d_residuals = [
            predicted.d_log_cpue[has_cpue] / self.cpue_sd,
            predicted.d_log_catch[has_catch] / self.catch_sd,
            self._d_parameters[self.parts["u"]],
        ]
        return np.concatenate(residuals), np.concatenate(d_residuals)
