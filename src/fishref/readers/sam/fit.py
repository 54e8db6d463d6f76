"""The stock in a fit saved by the R package stockassessment, versions 0.5 to 0.12.

A fit is an R list. It holds the inputs in `data`, the settings in `conf`, the estimates in `pl`, and the
derived series with their SDs in `sdrep`. SAM estimates ln F for a few "states", and ages may share a state.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.readers.collapse import ratio, total, weighted_mean
from fishref.readers.r.objects import Node, array, attributes, classes, elements, kind, strings
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.stock import FRACTIONS, Stock, consecutive


class Submodel(NamedTuple):
    """The `switch` in `conf` that makes SAM estimate an input, and the name of its `estimates` in `pl`."""

    switch: str
    estimates: str


# The name of each input in `data`.
INPUTS = {
    "stock_weight": "stockMeanWeight",
    "maturity": "propMat",
    "natural_mortality": "natMor",
    "m_before_spawning": "propM",
    "f_before_spawning": "propF",
    "catch_weight": "catchMeanWeight",
    "landings_weight": "landMeanWeight",
    "discards_weight": "disMeanWeight",
    "landed_fraction": "landFrac",
}
SAME_FOR_ALL_FLEETS = ("stock_weight", "maturity", "natural_mortality", "m_before_spawning")
# The inputs that a fit may replace with estimates.
SUBMODELS = {
    "stock_weight": Submodel("stockWeightModel", "logSW"),
    "catch_weight": Submodel("catchWeightModel", "logCW"),
    "natural_mortality": Submodel("mortalityModel", "logNM"),
    "maturity": Submodel("matureModel", "logitMO"),
}
# The label of each yearly series in `sdrep$value`.
REPORTED = {"ssb": "logssb", "recruitment": "logR", "fbar": "logfbar", "biomass": "logtsb"}

ANY_LENGTH = -1
FLEET_AXIS = 2  # arrays by fleet are (year, age, fleet)
CATCH_FLEET = 0  # SAM's code for a fleet that is no survey
LARGEST_LOG = 700  # exp overflows a little beyond this


def is_sam_fit(node: Node) -> bool:
    """Return whether an R object is a SAM fit."""
    return kind(node) == "VEC" and "sam" in classes(node)


@dataclass(frozen=True)
class _Fit:
    """A SAM fit, whose parts are reached by paths as in R, such as "pl$logN"."""

    node: Node

    def part(self, path: str) -> Node:
        """Return the R object at `path`, or None if it is absent."""
        node = self.node
        for name in path.split("$"):
            node = elements(node).get(name)
        return node

    def __getitem__(self, path: str) -> Floats:
        """Return the numbers at `path`, of which there are none if it is absent."""
        return array(self.part(path))

    def shaped(self, path: str, *shape: int) -> Floats:
        """Return the numbers at `path`, which must have this `shape`."""
        values = self[path]
        fits = values.ndim == len(shape) and all(
            expected in (ANY_LENGTH, actual) for expected, actual in zip(shape, values.shape, strict=True)
        )
        if not fits or not values.size:
            raise InputError(f"the SAM fit has no {path}, or one that does not fit its years and ages")
        return values

    def labels(self, path: str, count: int) -> Ints:
        """Return the `count` years or ages at `path`."""
        values = self.shaped(path, count)
        if not np.isin(values, range(10_000)).all():
            raise InputError(f"{path} of the SAM fit does not hold years or ages")
        return values.astype(np.int64)

    def by_fleet(self, path: str, year_count: int, age_count: int) -> Floats:
        """Return a (year, age, fleet) array, cut or padded with NaN to `year_count` years."""
        if self[path].ndim == 3:
            values = self.shaped(path, ANY_LENGTH, age_count, ANY_LENGTH)
        else:  # older versions have no axis of fleets
            values = np.atleast_3d(self.shaped(path, ANY_LENGTH, age_count))
        values = values[:year_count]
        missing_years = year_count - len(values)
        return np.pad(values, [(0, missing_years), (0, 0), (0, 0)], constant_values=np.nan)

    def reported_labels(self) -> list[str]:
        """Return the label of each value in `sdrep$value`."""
        if not self["sdrep$value"].size:
            return []
        return strings(attributes(self.part("sdrep$value")).get("names"))


def sam_stock(name: str, node: Node) -> Stock:
    """Return the fit's estimates, with the inputs that go with them and its own error."""
    fit = _Fit(node)
    notes: list[str] = []
    years = fit.labels("data$years", ANY_LENGTH)
    youngest = fit.labels("conf$minAge", 1)[0]
    oldest = fit.labels("conf$maxAge", 1)[0]
    ages = np.arange(youngest, oldest + 1)
    require_within_limit("years", years.size)
    require_within_limit("ages", ages.size)

    states = _f_states(fit, ages.size)
    with np.errstate(over="ignore", invalid="ignore"):  # a failed fit's infinities are refused by Stock
        f_by_state = np.exp(fit.shaped("pl$logF", ANY_LENGTH, years.size))
        f_by_fleet = f_by_state[states].transpose(2, 0, 1)  # from (age, fleet, year) to (year, age, fleet)
        f_by_fleet = np.where(states >= 0, f_by_fleet, 0)
        tables = _tables(fit, years, ages, f_by_fleet, notes)

    first_fbar_age, last_fbar_age = fit.labels("conf$fbarRange", 2)
    stock = Stock(
        name=name,
        years=years,
        ages=ages,
        tables=tables,
        fbar_ages=(first_fbar_age, last_fbar_age),
        plus_group=bool(np.all(fit["conf$maxAgePlusGroup"][:1])),  # true if the fit has no such setting
        origin="SAM fit",
    )
    if fit["opt$convergence"].any() or not fit["sdrep$pdHess"].all():
        notes.append(
            Caution("SAM reports that this fit did not converge", code="not-converged", weight=Weight.SERIOUS)
        )

    rows = _reported_rows(fit, years.size)
    series = _differing_series(fit, stock, rows, notes)
    error = _error(fit, stock, rows, states, f_by_fleet[-1]) if rows else None
    return replace(stock, series=series, error=error, warnings=tuple(notes))


def _f_states(fit: _Fit, age_count: int) -> Ints:
    """Return the row of logF for each (age, catch fleet), or -1 where there is no fishing."""
    fleet_types = fit.shaped("data$fleetTypes", ANY_LENGTH)
    states_by_fleet = fit.shaped("conf$keyLogFsta", fleet_types.size, age_count)
    states = states_by_fleet[fleet_types == CATCH_FLEET].T
    if not states.size or not np.isin(states, range(-1, len(fit["pl$logF"]))).all():
        raise InputError("conf$keyLogFsta of the SAM fit does not point to rows of pl$logF")
    return states.astype(np.int64)


def _inputs(fit: _Fit, years: Ints, ages: Ints, fleet_count: int, notes: list[str]) -> dict[str, Floats]:
    """Return the (year, age, fleet) inputs, or SAM's estimates of those that it models."""

    def describe_cell(row: int, column: int, _fleet: int) -> str:
        return f"year {years[row]}, age {ages[column]}"

    inputs = {}
    for quantity, sam_name in INPUTS.items():
        inputs[quantity] = fit.by_fleet(f"data${sam_name}", years.size, ages.size)
    for quantity, submodel in SUBMODELS.items():
        if fit[f"conf${submodel.switch}"].any():
            estimates = fit.by_fleet(f"pl${submodel.estimates}", years.size, ages.size)
            # Maturity is estimated as a logit, and the others as logs.
            inputs[quantity] = 1 / (1 + np.exp(-estimates)) if quantity == "maturity" else np.exp(estimates)

    for quantity, sam_name in INPUTS.items():
        values = inputs[quantity]
        if values.shape[FLEET_AXIS] not in (1, fleet_count):
            raise InputError(
                f"{sam_name} has {values.shape[FLEET_AXIS]} fleets, but the fit has {fleet_count}"
            )
        is_proportion = quantity in (*FRACTIONS, "landed_fraction")
        inputs[quantity], stray_notes = mend_strays(values, sam_name, describe_cell, is_proportion)
        notes.extend(stray_notes)
    return inputs


def _tables(fit: _Fit, years: Ints, ages: Ints, f_by_fleet: Floats, notes: list[str]) -> dict[str, Floats]:
    """Return the Stock's (year, age) tables, with the fleets combined."""
    inputs = _inputs(fit, years, ages, f_by_fleet.shape[FLEET_AXIS], notes)

    def mean_over_fleets(quantity: str, weights: Floats) -> Floats:
        # An input may have one value for all fleets. Adding zeros repeats it for each.
        return weighted_mean(inputs[quantity] + 0 * f_by_fleet, weights, FLEET_AXIS)

    f = f_by_fleet.sum(axis=FLEET_AXIS)
    tables = {quantity: inputs[quantity][..., 0] for quantity in SAME_FOR_ALL_FLEETS}
    tables["numbers"] = np.exp(fit.shaped("pl$logN", ages.size, years.size)).T
    tables["fishing_mortality"] = f
    tables["f_before_spawning"] = mean_over_fleets("f_before_spawning", f_by_fleet)

    # Baranov's equation gives the catches that were not observed, in the years that have catch data.
    predicted_catch = tables["numbers"] * caught_fraction(f, tables["natural_mortality"])
    predicted_by_fleet = predicted_catch[..., None] * ratio(f_by_fleet, f[..., None], 0)
    observed_by_fleet = _observed_catch(fit, years, ages)
    landed_fraction = inputs["landed_fraction"]
    is_gap = np.isnan(observed_by_fleet) & ~np.isnan(landed_fraction)
    fished_gaps = (is_gap & (f_by_fleet > 0)).sum()
    if fished_gaps:
        notes.append(f"{fished_gaps} catches at age were not observed, and are the model's estimates")
    caught = np.where(is_gap, predicted_by_fleet, observed_by_fleet)

    for part, share in (("catch", 1), ("landings", landed_fraction), ("discards", 1 - landed_fraction)):
        tables[f"{part}_numbers"] = total(caught * np.maximum(share, 0), FLEET_AXIS)
        tables[f"{part}_weight"] = mean_over_fleets(f"{part}_weight", caught * share)
    return tables


def _observed_catch(fit: _Fit, years: Ints, ages: Ints) -> Floats:
    """Return the (year, age, fleet) numbers caught, with NaN where none were observed."""
    log_observations = fit.shaped("data$logobs", ANY_LENGTH)
    labels = fit.shaped("data$aux", log_observations.size, ANY_LENGTH)
    if labels.shape[1] < 3:
        raise InputError("data$aux of the SAM fit lacks the year, fleet and age")
    year, fleet, age = labels[:, :3].T
    catch_fleets = np.flatnonzero(fit["data$fleetTypes"] == CATCH_FLEET) + 1  # R counts from 1
    is_catch = np.isin(year, years) & np.isin(fleet, catch_fleets) & np.isin(age, ages)

    year_index = consecutive("year", years).searchsorted(year[is_catch])
    age_index = ages.searchsorted(age[is_catch])
    fleet_index = catch_fleets.searchsorted(fleet[is_catch])
    caught = np.full((years.size, ages.size, catch_fleets.size), np.nan)
    caught[year_index, age_index, fleet_index] = np.exp(log_observations[is_catch])
    return caught


def _reported_rows(fit: _Fit, year_count: int) -> dict[str, Ints]:
    """Return where each series lies in `sdrep$value`, if that has it for every year."""
    labels = np.array(fit.reported_labels())
    rows = {}
    for quantity, label in REPORTED.items():
        positions = np.flatnonzero(labels == label)
        if positions.size == year_count:
            rows[quantity] = positions
    return rows


def _differing_series(fit: _Fit, stock: Stock, rows: dict[str, Ints], notes: list[str]) -> dict[str, Floats]:
    """Return those of SAM's yearly series that the stock's tables do not reproduce."""
    summary = stock.summary()
    reported_count = len(fit.reported_labels())
    series = {}
    for quantity, positions in rows.items():
        log_values = fit.shaped("sdrep$value", reported_count)[positions]
        reported = np.exp(np.minimum(log_values, LARGEST_LOG))
        if quantity not in summary or not np.allclose(summary[quantity], reported, rtol=1e-6):
            series[quantity] = reported
            notes.append(f"{quantity} is as SAM reports it, which is not what its tables at age add up to")
    return series


def _error(
    fit: _Fit, stock: Stock, rows: dict[str, Ints], states: Ints, last_f: Floats
) -> AssessmentError | None:
    """Return the error of the series in `rows` and of the last year's state, or None if SAM gave no SDs."""
    reported_count = len(fit.reported_labels())
    sd = fit.shaped("sdrep$sd", reported_count)
    limits = {quantity: lognormal_limits(sd[positions]) for quantity, positions in rows.items()}
    if all(np.isnan(values).all() for values in limits.values()):
        return None
    correlation = _ssb_recruitment_correlation(fit, rows, reported_count, stock.years.size)
    covariance = _last_year_covariance(fit, states, last_f)
    has_covariances = correlation is not None or covariance is not None
    return AssessmentError(
        source="SAM's SDs and covariances" if has_covariances else "SAM's SDs",
        years=stock.years,
        limits=limits,
        correlation=correlation,
        covariance=covariance,
        last_year=int(stock.years[-1]),
    )


def _ssb_recruitment_correlation(
    fit: _Fit, rows: dict[str, Ints], reported_count: int, year_count: int
) -> Floats | None:
    """Return the correlations among every year's ln SSB and then ln recruitment, if the fit has them."""
    covariance = fit["sdrep$covSRpairs"]
    whole_matrix = fit["sdrep$cov"]  # early versions kept the covariance of all that they report
    if whole_matrix.shape == (reported_count, reported_count) and "ssb" in rows and "recruitment" in rows:
        positions = np.concatenate([rows["ssb"], rows["recruitment"]])
        covariance = whole_matrix[np.ix_(positions, positions)]

    if covariance.shape != (2 * year_count, 2 * year_count) or not np.isfinite(covariance).all():
        return None
    variances = covariance.diagonal()
    if (variances <= 0).any():
        return None
    return covariance / np.sqrt(np.outer(variances, variances))


def _last_year_covariance(fit: _Fit, states: Ints, last_f: Floats) -> Floats | None:
    """Return the covariance of the last year's ln numbers and then ln F at age, if the fit has it.

    SAM gives the covariance C of ln numbers and the states of ln F. The result is J C J', where J holds the
    derivatives of ln numbers and ln F at age with respect to those. `states` and `last_f` are (age, fleet).
    """
    age_count = len(states)
    state_count = len(fit["pl$logF"])
    size = age_count + state_count
    covariance = fit["sdrep$covY"]
    if covariance.shape != (size, size) or not np.isfinite(covariance).all():
        return None

    # The error of ln F at an age is that of each fleet's state, weighted by the fleet's share of F.
    fleet_shares = ratio(last_f, last_f.sum(axis=1, keepdims=True), 0)
    uses_state = states[..., None] == np.arange(state_count)  # (age, fleet, state)
    derivatives = np.zeros((2 * age_count, size))
    derivatives[:age_count, :age_count] = np.eye(age_count)
    derivatives[age_count:, age_count:] = (fleet_shares[..., None] * uses_state).sum(axis=1)
    return derivatives @ covariance @ derivatives.T
