"""Beverton and Holt's curve in a power of SSB."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints, divide_or_zero
from fishref.core.search import minimise
from fishref.errors import InputError
from fishref.methods.recruitment.curves.base import Curve, Optimum, Prior, log_uniform, ssb_prior
from fishref.methods.recruitment.curves.beverton_holt import UNSEEN, V_GRID, fit_saturation

C_BOUNDS = (0.25, 4.0)
_C_GRID = np.r_[0.25, 0.2501, 0.4, 0.65, 1, 1.5, 2.1, 2.9, 3.999, 4]
_V_POWERED = np.r_[1e-24, np.geomspace(1e-15, 1e-7, 5), V_GRID[2:]]  # S^c spans far more than S


@dataclass(frozen=True)
class GeneralisedBevertonHolt(Curve):
    """Beverton-Holt in S^c. With c > 1 it has depensation, and so two equilibria.

    Aubone's beta is b^c. Written with b, the parameter stays the SSB that gives half of a.
    """

    name, label, colour, precedence = "generalised-beverton-holt", "Generalised B-H", "#CC79A7", 4
    c: Estimate

    def recruits(self, ssb: Estimate) -> Estimate:
        """Return a S^c / (b^c + S^c)."""
        with np.errstate(over="ignore"):  # a vanishing stock rightly gives a / infinity
            return np.where(ssb == 0, 0.0, self.a / (1 + divide_or_zero(self.b, ssb) ** self.c))[()]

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
        return np.where(self.c < 1, 0.0, self.b / self.a * c * (c - 1) ** (1 / c - 1))[()]

    @classmethod
    def fit(cls, ssb: Floats, recruits: Floats) -> Optimum:
        """Return Beverton-Holt's fit to S^c, at the best c within C_BOUNDS."""
        largest = ssb.max(axis=-1)
        relative = ssb / largest[:, None]

        def variance(c: Floats, rows: Ints | slice) -> Floats:
            return fit_saturation(relative[rows] ** c[..., None], recruits[rows], _V_POWERED)[2]

        on_grid = np.stack([variance(c, slice(None)) for c in _C_GRID], axis=-1)
        c = minimise(variance, _C_GRID, on_grid, tolerance=1e-5)
        a, beta, _ = fit_saturation(relative ** c[:, None], recruits, _V_POWERED)
        c = np.where(beta > 0, c, 1.0)  # flat recruitment is the same for every c
        power_law, curve = beta > UNSEEN, cls(a, largest * beta ** (1 / c), c)
        # A power below one still limits the stock, and its equilibrium does not depend on how large b is.
        return Optimum(curve, power_law & (c > 1 - 1e-3), beta <= 0, power_law | np.isin(c, C_BOUNDS))

    @classmethod
    def prior(cls, ssb: Floats, count: int, rng: np.random.Generator) -> Prior:
        """Draw b as for Beverton-Holt, and ln c within its bounds."""
        b, near_edge, text = ssb_prior("b", ssb, 100, count, rng)
        text += ", and on ln c with c from {:g} to {:g}".format(*C_BOUNDS)
        return Prior(cls(1.0, b, log_uniform(*C_BOUNDS, count, rng)), near_edge, text)

    @classmethod
    def from_steepness(cls, h: Estimate, r0: Estimate, spr0: Estimate) -> Self:
        """Refuse, since two numbers cannot fix three parameters."""
        raise InputError(f"steepness and virgin recruitment do not fix the three parameters of {cls.name}")

    def unbounded(self, ssb: Floats, density_dependent: Estimate) -> Estimate:
        """Return where the fit is a line or a power law, which fixes only a / b^c."""
        return np.logical_not(density_dependent) | (self.b > ssb.max(axis=-1) * UNSEEN ** (1 / self.c))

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
