"""The Pella-Tomlinson family of production curves. Schaefer's is p = 1 and Fox's the limit p = 0.

r is per year, p has no unit, and K, biomass and catch share one unit of mass. Years are the last axis.
"""

import numpy as np
from scipy.special import boxcox, inv_boxcox

from fishref.core.arrays import Estimate, Floats


def production(biomass: Estimate, r: Estimate, K: Estimate, p: Estimate) -> Estimate:
    """Surplus production in a year: (r / p) B (1 - (B / K)^p), which is r B ln(K / B) at p = 0."""
    return -r * biomass * boxcox(biomass / K, p)


def msy_points(r: Estimate, K: Estimate, p: Estimate) -> dict[str, Estimate]:
    """Bmsy = K (1 + p)^(-1/p), Fmsy = r / (1 + p), MSY = Fmsy Bmsy and Fcrash = r / p (none for Fox)."""
    bmsy, fmsy = K / inv_boxcox(1.0, p), r / (1 + p)
    return {"bmsy": bmsy, "fmsy": fmsy, "msy": fmsy * bmsy, "fcrash": r / np.where(p > 0, p, np.nan)}


def observed_production(biomass: Floats, catch: Floats) -> tuple[Floats, Floats]:
    """Each year's mean biomass (B(t) + B(t+1)) / 2 and surplus production B(t+1) - B(t) + C(t).

    Both have one year fewer than `biomass`. A catch in the last year of biomass is not used.
    """
    start, end = biomass[..., :-1], biomass[..., 1:]
    return (start + end) / 2, end - start + catch[..., : start.shape[-1]]
