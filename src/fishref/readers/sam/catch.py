"""The catch at age of a SAM fit, and its division into landings and discards."""

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.wording import year_ranges
from fishref.errors import InputError
from fishref.readers.sam.observations import Observations
from fishref.readers.sam.parts import ANY_LENGTH, CATCH_FLEET, FLEET_AXIS, Fit


def numbers_caught(
    fit: Fit, observations: Observations, years: Ints, ages: Ints, predicted: Floats, notes: list[str]
) -> Floats:
    """Return the (year, age, fleet) numbers caught, which are NaN after the last year with an observed catch.

    Up to that year, the model's `predicted` catches stand for those that were not observed.
    """
    catch_fleets = np.flatnonzero(fit["data$fleetTypes"] == CATCH_FLEET)
    observed = observations.at_age(years, ages, catch_fleets)
    scaled = observed * _catch_multipliers(fit, years, ages, notes)[..., None]

    is_gap = np.isnan(observed) & observations.up_to_last_catch(years)[:, None, None]
    fished_gaps = (is_gap & (predicted > 0)).sum()
    if fished_gaps == 1:
        notes.append("1 catch at age was not observed, and is the model's estimate")
    elif fished_gaps:
        notes.append(f"{fished_gaps} catches at age were not observed, and are the model's estimates")
    return np.where(is_gap, predicted, scaled)


def _catch_multipliers(fit: Fit, years: Ints, ages: Ints, notes: list[str]) -> Floats:
    """Return the (year, age) ratio of the fish removed to those reported, which SAM may estimate."""
    multipliers = np.ones((years.size, ages.size))
    if not fit["conf$noScaledYears"].any() or not fit["pl$logScale"].size:
        return multipliers
    log_scales = fit.shaped("pl$logScale", ANY_LENGTH)
    scaled_years = fit.labels("conf$keyScaledYears", ANY_LENGTH)
    keys = fit.shaped("conf$keyParScaledYA", scaled_years.size, ages.size)
    is_scaled = keys >= 0
    if not np.isin(keys[is_scaled], range(log_scales.size)).all():
        raise InputError("conf$keyParScaledYA of the SAM fit does not point to values of pl$logScale")

    scales = np.ones(keys.shape)
    scales[is_scaled] = np.exp(log_scales[keys[is_scaled].astype(np.int64)])
    for year, scales_at_age in zip(scaled_years, scales, strict=True):
        multipliers[years == year] = scales_at_age

    changed_years = years[(multipliers != 1).any(axis=1)]
    if changed_years.size:
        text = (
            f"the catches of {year_ranges(changed_years)} are SAM's removals: the reported catches times "
            f"factors that it estimated, from {scales.min():.2f} to {scales.max():.2f}"
        )
        notes.append(Caution(text, "scaled-catch", Weight.NOTE, "catch"))
    return multipliers


def whole_landed_fraction(landed_fraction: Floats, caught: Floats, years: Ints, notes: list[str]) -> Floats:
    """Return the (year, age, fleet) landed fraction with no blanks, such as landings over no catch leaves.

    A blank is interpolated between the years on either side. An age with no value at all is all landed.
    """
    is_blank = np.isnan(landed_fraction)
    blank_years = years[(is_blank & (caught > 0)).any(axis=(1, FLEET_AXIS))]
    if blank_years.size:
        text = (
            f"landFrac has blanks in {year_ranges(blank_years)}, which are filled from the nearest years "
            "at the same age, or else taken as 1"
        )
        notes.append(Caution(text, "filled-landed-fraction", Weight.NOTE))
    by_year = pd.DataFrame(landed_fraction.reshape(years.size, -1))
    filled = by_year.interpolate(limit_direction="both").fillna(1)
    return filled.to_numpy().reshape(landed_fraction.shape)
