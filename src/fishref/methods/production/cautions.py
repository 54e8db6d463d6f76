"""Signs that the data cannot support a production curve or its intervals."""

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.core.diagnostics import autocorrelation
from fishref.methods.production.model import observed_production

SHORTEST_TESTED = 30  # years, in the coverage study
ONE_WAY = "biomass moved only one way, which confounds r with K"


def one_way(biomass: Floats) -> Flags:
    """Return whether (..., year) biomass only fell or only rose.

    That is so when it never moved back by as much as a third of its range.
    """
    highest_so_far = np.maximum.accumulate(biomass, axis=-1)
    lowest_so_far = np.minimum.accumulate(biomass, axis=-1)
    largest_fall = (highest_so_far - biomass).max(axis=-1)
    largest_rise = (biomass - lowest_so_far).max(axis=-1)
    return np.minimum(largest_fall, largest_rise) < np.ptp(biomass, axis=-1) / 3


def _zigzags(biomass: Floats, catch: Floats) -> Flags:
    """Return whether production per unit of biomass zigzags more than process error can explain."""
    _, surplus = observed_production(biomass, catch)
    growth = surplus / biomass[..., :-1]
    # Differencing takes the curve out. It leaves independent process error with an autocorrelation of
    # -1/2, and independent error in the biomass estimates with -2/3.
    standard_error = 1 / np.sqrt(growth.shape[-1])
    return autocorrelation(np.diff(growth)) < -0.5 - standard_error


def data_cautions(biomass: Floats, catch: Floats) -> dict[str, Flags]:
    """Return the text of each caution about (..., year) data, with the replicates to which it applies."""
    zigzags = _zigzags(biomass, catch)
    little_contrast = biomass.max(axis=-1) < 2 * biomass.min(axis=-1)
    too_short = np.full_like(zigzags, biomass.shape[-1] < SHORTEST_TESTED)
    return {
        ONE_WAY: one_way(biomass),
        "little contrast: biomass varies less than 2-fold": little_contrast,
        "production zigzags, a sign of error in the biomass, which the intervals leave out": zigzags,
        f"coverage has not been measured for series under {SHORTEST_TESTED} years": too_short,
    }
