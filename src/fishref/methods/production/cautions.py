"""Signs that the data cannot support a production curve or its intervals."""

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.core.diagnostics import autocorrelation
from fishref.methods.production.model import observed_production

SHORTEST_TESTED = 30  # years, in the coverage study
ONE_WAY = "biomass moved only one way, which confounds r with K"


def one_way(biomass: Floats) -> Flags:
    """Whether (..., year) biomass only fell or only rose: no move back of even a third of its range."""
    fall = (np.maximum.accumulate(biomass, axis=-1) - biomass).max(axis=-1)
    rise = (biomass - np.minimum.accumulate(biomass, axis=-1)).max(axis=-1)
    return np.minimum(fall, rise) < np.ptp(biomass, axis=-1) / 3


def data_cautions(biomass: Floats, catch: Floats) -> dict[str, Flags]:
    """Each caution about (..., year) data, and where it applies."""
    years = biomass.shape[-1] - 1
    growth = observed_production(biomass, catch)[1] / biomass[..., :-1]
    # Differencing takes the curve out. It leaves independent process error with an autocorrelation of
    # -1/2, and independent error in the biomass estimates with -2/3.
    rough = autocorrelation(np.diff(growth)) < -0.5 - 1 / np.sqrt(years)
    return {
        ONE_WAY: one_way(biomass),
        "little contrast: biomass varies less than 2-fold": biomass.max(axis=-1) < 2 * biomass.min(axis=-1),
        "production zigzags, a sign of error in the biomass, which the intervals leave out": rough,
        f"coverage has not been measured for series under {SHORTEST_TESTED} years": np.full_like(
            rough, years + 1 < SHORTEST_TESTED
        ),
    }
