"""The observed catch of a WHAM fit, with its fleets combined."""

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.readers.collapse import ratio, weighted_mean
from fishref.readers.wham.fit import Fit

AGE_AXIS = 1  # arrays are (year, age, fleet)
FLEET_AXIS = 2


def catches(fit: Fit, notes: list[str]) -> tuple[dict[str, Floats], Floats]:
    """Return the (year, age) numbers and weights of the catch, and its yearly mass.

    Each fleet's catch is shared out by its observed proportions at age. The model's estimates stand in for
    what was not observed, up to the last year with an observed catch. Any later catch is NaN.
    """
    weights = fit.weights("waa_pointer_fleets", fit.fleet_count)
    predicted = fit.by_fleet("rep$pred_CAA")

    observed_mass = fit.shaped("input$data$agg_catch", "year fleet", "year age fleet")
    has_mass = _is_used(fit, "use_agg_catch") & (observed_mass >= 0)
    mass = np.where(has_mass, observed_mass, _mass(predicted, weights))
    years_observed = fit.years[has_mass.any(axis=(AGE_AXIS, FLEET_AXIS))]
    is_too_late = fit.years > years_observed.max(initial=-1)
    mass[is_too_late] = np.nan

    proportions = fit.shaped("input$data$catch_paa", "fleet year age", "year age fleet")
    is_whole = (proportions >= 0).all(axis=AGE_AXIS, keepdims=True) & (_mass(proportions, weights) > 0)
    has_proportions = _is_used(fit, "use_catch_paa") & is_whole
    composition = np.where(has_proportions, proportions, predicted)
    caught = np.where(mass == 0, 0, composition * ratio(mass, _mass(composition, weights)))

    for what, is_observed in (("the catch", has_mass), ("the ages of the catch", has_proportions)):
        gap_count = (~is_observed & (mass > 0)).any(axis=FLEET_AXIS).sum()
        if gap_count:
            notes.append(f"in {gap_count} of the years, the model's estimate stands in for {what} of a fleet")

    numbers = caught.sum(axis=FLEET_AXIS)
    # An age that is absent from the samples still needs the weight of the fleets that fish it.
    fleet_shares = np.where(numbers[..., None] > 0, caught, predicted)
    tables = {"catch_numbers": numbers, "catch_weight": weighted_mean(weights, fleet_shares, FLEET_AXIS)}
    return tables, mass.sum(axis=(AGE_AXIS, FLEET_AXIS))


def _is_used(fit: Fit, switch: str) -> Flags:
    """Return whether the model was fitted to a kind of data, by (year, 1, fleet). By default it was."""
    path = f"input$data${switch}"
    if not fit[path].size:
        return np.ones((fit.years.size, 1, fit.fleet_count), dtype=bool)
    return fit.shaped(path, "year fleet", "year age fleet") > 0


def _mass(numbers: Floats, weights: Floats) -> Floats:
    """Return numbers times weight, summed over ages, by (year, 1, fleet)."""
    return (numbers * weights).sum(axis=AGE_AXIS, keepdims=True)
