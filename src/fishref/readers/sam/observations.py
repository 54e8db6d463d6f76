"""What a SAM fit was fitted to: which years, catches and year classes were observed."""

from dataclasses import dataclass

import numpy as np

from fishref.core.arrays import Flags, Floats, Ints
from fishref.errors import InputError
from fishref.readers.sam.parts import ANY_LENGTH, CATCH_FLEET, Fit

# SAM's codes for other types of fleet.
BIOMASS_FLEET = 3  # one figure a year, whose meaning is in `conf$keyBiomassTreat`
LARVAL_FLEET = 6  # its "ages" are periods of the spawning season
SUM_FLEET = 7  # the catch at age of several fleets together
# The codes in `conf$keyBiomassTreat` for the weight of the whole catch, and of the landings.
TOTAL_CATCHES = (3, 4)


@dataclass(frozen=True)
class Observations:
    """The observations that are not missing. Each array has one entry for each, and fleets count from 0."""

    year: Floats
    fleet: Ints
    age: Floats
    log_value: Floats
    is_catch: Flags  # in any form: by fleet, summed over fleets, or as a total weight
    is_at_age: Flags

    def up_to_last(self, years: Ints) -> Ints:
        """Return `years` without those at the end in which no fleet observed anything."""
        return years[years <= self.year.max()] if self.year.size else years

    def up_to_last_catch(self, years: Ints) -> Flags:
        """Flag the `years` up to the last one with any observed catch."""
        return years <= self.year[self.is_catch].max(initial=-np.inf)

    def unseen_recruitment(self, years: Ints, recruitment_age: int) -> Ints:
        """Return the last `years` whose recruits have not yet been observed at any age."""
        recruited_in = (self.year - self.age + recruitment_age)[self.is_at_age]
        return years[years > recruited_in.max(initial=-np.inf)]

    def at_age(self, years: Ints, ages: Ints, fleets: Ints) -> Floats:
        """Return the (year, age, fleet) observations of these `fleets`, with NaN where there are none."""
        is_wanted = np.isin(self.year, years) & np.isin(self.age, ages) & np.isin(self.fleet, fleets)
        year_index = years.searchsorted(self.year[is_wanted])
        age_index = ages.searchsorted(self.age[is_wanted])
        fleet_index = fleets.searchsorted(self.fleet[is_wanted])
        values = np.full((years.size, ages.size, fleets.size), np.nan)
        values[year_index, age_index, fleet_index] = np.exp(self.log_value[is_wanted])
        return values


def read_observations(fit: Fit, years: Ints) -> Observations:
    """Return the fit's observations in these `years`."""
    log_values = fit.shaped("data$logobs", ANY_LENGTH)
    labels = fit.shaped("data$aux", log_values.size, ANY_LENGTH)
    if labels.shape[1] < 3:
        raise InputError("data$aux of the SAM fit lacks the year, fleet and age")
    fleet_types = fit.shaped("data$fleetTypes", ANY_LENGTH)
    year, fleet_number, age = labels[:, :3].T
    fleet = fleet_number - 1  # R counts from 1
    is_observed = ~np.isnan(log_values) & np.isin(year, years) & np.isin(fleet, range(fleet_types.size))

    observed_fleet = fleet[is_observed].astype(np.int64)
    has_ages = ~np.isin(fleet_types, (BIOMASS_FLEET, LARVAL_FLEET))
    return Observations(
        year=year[is_observed],
        fleet=observed_fleet,
        age=age[is_observed],
        log_value=log_values[is_observed],
        is_catch=_observes_catch(fit, fleet_types)[observed_fleet],
        is_at_age=has_ages[observed_fleet],
    )


def _observes_catch(fit: Fit, fleet_types: Floats) -> Flags:
    """Flag the fleets whose observations are catches."""
    observes_catch = np.isin(fleet_types, (CATCH_FLEET, SUM_FLEET))
    meanings = fit["conf$keyBiomassTreat"]
    if meanings.shape == fleet_types.shape:
        observes_catch |= (fleet_types == BIOMASS_FLEET) & np.isin(meanings, TOTAL_CATCHES)
    return observes_catch
