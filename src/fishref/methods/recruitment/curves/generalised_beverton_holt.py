"""Beverton and Holt's curve in a power of SSB."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints, divide_or_zero
from fishref.core.search import minimise
from fishref.errors import InputError
from fishref.methods.recruitment.curves.base import Curve, Optimum
from fishref.methods.recruitment.curves.beverton_holt import NO_BEND, V_GRID, SaturationFit, fit_saturation

C_BOUNDS = (0.25, 4.0)
# The points beside each end tell an optimum near a bound from one on it.
_C_GRID = np.r_[0.25, 0.2501, 0.4, 0.65, 1, 1.5, 2.1, 2.9, 3.999, 4]
_C_TOLERANCE = 1e-5
_NEARLY_LINEAR = 1 - 1e-3  # a power law with c above this does not limit the stock
# S^c spans far more than S, so Beverton-Holt's grid is carried on to lower values.
_V_GRID_FOR_POWERS = np.r_[1e-24, np.geomspace(1e-15, 1e-7, 5), V_GRID[2:]]
_MOST_NEWTON_STEPS = 100
_LOG_SSB_TOLERANCE = 1e-9


@dataclass(frozen=True)
class GeneralisedBevertonHolt(Curve):
    """R = a S^c / (b^c + S^c), or Beverton-Holt in S^c. With c > 1 it has depensation, and so two equilibria.

    Aubone's beta is b^c. Written with b, the parameter stays the SSB that gives half of a.
    """

    name = "generalised-beverton-holt"
    label = "Generalised B-H"
    colour = "#CC79A7"
    precedence = 4
    further_range = C_BOUNDS

    c: Estimate

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a S^c / (b^c + S^c)."""
        with np.errstate(over="ignore"):  # a vanishing stock rightly gives a / infinity
            recruits = self.a / (1 + divide_or_zero(self.b, ssb) ** self.c)
        return np.where(ssb == 0, 0.0, recruits)[()]  # a single value comes back as a scalar

    def equilibrium_ssb(self, spr: Estimate) -> Estimate:
        """Return the larger root of S + b^c S^(1-c) = a spr."""
        return self._root(spr, larger=True)

    def collapse_threshold(self, spr: Estimate) -> Estimate:
        """Return the smaller root of S + b^c S^(1-c) = a spr, where there are two."""
        has_two_roots = (self.c > 1) & (self.b > 0) & (spr > self.crash_spr())
        return np.where(has_two_roots, self._root(spr, larger=False), super().collapse_threshold(spr))

    def crash_spr(self) -> Estimate:
        """Return (b / a) c (c - 1)^(1/c - 1), where the two roots meet.

        With c < 1 a small stock always recovers, and the result is zero.
        """
        c = np.maximum(self.c, 1)
        where_roots_meet = self.b / self.a * c * (c - 1) ** (1 / c - 1)
        return np.where(self.c < 1, 0.0, where_roots_meet)[()]

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return Beverton-Holt's fit to S^c, at the best c within C_BOUNDS."""
        largest_ssb = ssb.max(axis=-1)
        relative_ssb = ssb / largest_ssb[:, None]
        all_rows = slice(None)

        def fit_at_power(c: Floats, rows: Ints | slice) -> SaturationFit:
            return fit_saturation(relative_ssb[rows] ** c[..., None], recruits[rows], _V_GRID_FOR_POWERS)

        def variance(c: Floats, rows: Ints | slice) -> Floats:
            return fit_at_power(c, rows).variance

        variance_on_grid = np.stack([variance(c, all_rows) for c in _C_GRID], axis=-1)
        c = minimise(variance, _C_GRID, variance_on_grid, tolerance=_C_TOLERANCE)
        best = fit_at_power(c, all_rows)

        beta = best.b  # this is (b / the largest SSB)^c
        c = np.where(beta > 0, c, 1.0)  # flat recruitment is the same for every c
        b = largest_ssb * beta ** (1 / c)
        is_power_law = beta > NO_BEND
        return Optimum(
            cls(best.a, b, c),
            # A power below one still limits the stock, and its equilibrium does not depend on how large b is.
            proportional=is_power_law & (c > _NEARLY_LINEAR),
            flat=beta <= 0,
            extreme=is_power_law | np.isin(c, C_BOUNDS),
        )

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Refuse, since two numbers cannot fix three parameters."""
        raise InputError(f"steepness and virgin recruitment do not fix the three parameters of {cls.name}")

    def unbounded(self, ssb: Floats, density_dependent: Estimate) -> Estimate:
        """Return where the fit is a line or a power law, which fixes only a / b^c."""
        is_power_law = self.b > ssb.max(axis=-1) * NO_BEND ** (1 / self.c)
        return np.logical_not(density_dependent) | is_power_law

    def _root(self, spr: Estimate, larger: bool) -> Estimate:
        """Return the `larger` or the smaller root of S + b^c S^(1-c) = a spr, or zero where there is none."""
        has_depensation = (self.c > 1) & (self.b > 0)
        exists = (spr > self.crash_spr()) & (larger | has_depensation)

        def where_root_exists(values: Estimate) -> Floats:
            return np.broadcast_to(values, np.shape(exists))[exists]

        with np.errstate(divide="ignore", invalid="ignore"):
            log_target = where_root_exists(np.log(self.a * spr))
            log_beta = where_root_exists(self.c * np.log(self.b))
        power = where_root_exists(1 - self.c)

        ssb = np.array(0.0 * self.a * spr)  # zero, but NaN for a curve whose parameters are NaN
        ssb[exists] = np.exp(_solve_log_ssb(log_target, log_beta, power, larger))
        return ssb


def _solve_log_ssb(log_target: Floats, log_beta: Floats, power: Floats, larger: bool) -> Floats:
    """Solve S + beta S^power = target for ln S by Newton's method. All the arrays have one axis.

    The search starts where one of the two terms alone equals the target, which is outside the roots. The
    equation is convex in ln S, so the steps close in on the `larger` or the smaller root from that side.
    """
    log_ssb = log_target.copy() if larger else (log_target - log_beta) / power
    unsettled = np.arange(log_ssb.size)
    for _ in range(_MOST_NEWTON_STEPS):
        current = log_ssb[unsettled]
        log_total = np.logaddexp(current, log_beta[unsettled] + power[unsettled] * current)
        first_term_share = np.exp(current - log_total)
        slope = first_term_share + power[unsettled] * (1 - first_term_share)
        step = (log_total - log_target[unsettled]) / slope
        log_ssb[unsettled] -= step
        unsettled = unsettled[np.abs(step) > _LOG_SSB_TOLERANCE]
        if not unsettled.size:
            break
    return log_ssb
