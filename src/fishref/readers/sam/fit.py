"""The stock in a fit saved by the R package stockassessment, versions 0.5 to 0.12.

A fit is an R list. It holds the inputs in `data`, the settings in `conf`, the estimates in `pl`, and the
derived series with their SDs in `sdrep`. SAM estimates ln F for a few "states", and ages may share a state.
"""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.population import caught_fraction
from fishref.core.wording import year_ranges
from fishref.errors import InputError
from fishref.methods.recruitment.pairs import FEWEST_PAIRS
from fishref.readers.collapse import ratio, total, weighted_mean
from fishref.readers.r.objects import Node, classes, kind
from fishref.readers.sam.catch import numbers_caught, whole_landed_fraction
from fishref.readers.sam.inputs import read_inputs
from fishref.readers.sam.observations import Observations, read_observations
from fishref.readers.sam.parts import ANY_LENGTH, CATCH_FLEET, FLEET_AXIS, Fit
from fishref.readers.sam.reported import reported_error, reported_series
from fishref.readers.sizes import require_within_limit
from fishref.stock import Stock, consecutive

SAME_FOR_ALL_FLEETS = ("stock_weight", "maturity", "natural_mortality", "m_before_spawning")


def is_sam_fit(node: Node) -> bool:
    """Return whether an R object is a SAM fit."""
    return kind(node) == "VEC" and "sam" in classes(node)


def sam_stock(name: str, node: Node) -> Stock:
    """Return the fit's estimates, with the inputs that go with them and its own error.

    SAM takes numbers and weights in any units and records none, so the stock has no `mass_unit`.
    """
    fit = Fit(node)
    notes: list[str] = []
    model_years = fit.labels("data$years", ANY_LENGTH)
    youngest = fit.labels("conf$minAge", 1)[0]
    oldest = fit.labels("conf$maxAge", 1)[0]
    ages = np.arange(youngest, oldest + 1)
    require_within_limit("years", model_years.size)
    require_within_limit("ages", ages.size)
    observations = read_observations(fit, consecutive("year", model_years))
    years = _years_with_data(model_years, observations, notes)

    states = _f_states(fit, ages.size)
    with np.errstate(over="ignore", invalid="ignore"):  # a failed fit's infinities are refused by Stock
        f_by_state = _estimates(fit, "pl$logF", ANY_LENGTH, years)
        f_by_fleet = np.where(states >= 0, f_by_state[:, states], 0)
        tables = _tables(fit, observations, years, ages, f_by_fleet, notes)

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

    reported = reported_series(fit, years)
    series = _differing_series(stock, reported, notes)
    unfitted_recruitment = _unseen_recruitment(stock, observations, notes)
    return replace(
        stock,
        series=series,
        stated={quantity: values for quantity, values in reported.items() if quantity not in series},
        unfitted_recruitment=unfitted_recruitment,
        error=reported_error(fit, years, states, f_by_fleet[-1]),
        warnings=tuple(notes),
    )


def _years_with_data(model_years: Ints, observations: Observations, notes: list[str]) -> Ints:
    """Return the model's years without any empty ones at the end, which are added to forecast from."""
    years = observations.up_to_last(model_years)
    empty_years = model_years[years.size :]
    if empty_years.size:
        text = (
            f"the fit has no catch or survey in {year_ranges(empty_years)}, so its values there are only "
            "a projection, and are left out"
        )
        notes.append(Caution(text, "empty-years", Weight.NOTE))
    return years


def _estimates(fit: Fit, path: str, state_count: int, years: Ints) -> Floats:
    """Return the (year, state) values in `years`, from their (state, year) logs at `path`."""
    logs = fit.shaped(path, state_count, fit["data$years"].size)
    return np.exp(logs[:, : years.size]).T


def _f_states(fit: Fit, age_count: int) -> Ints:
    """Return the row of logF for each (age, catch fleet), or -1 where there is no fishing."""
    fleet_types = fit.shaped("data$fleetTypes", ANY_LENGTH)
    states_by_fleet = fit.shaped("conf$keyLogFsta", fleet_types.size, age_count)
    states = states_by_fleet[fleet_types == CATCH_FLEET].T
    if not states.size or not np.isin(states, range(-1, len(fit["pl$logF"]))).all():
        raise InputError("conf$keyLogFsta of the SAM fit does not point to rows of pl$logF")
    return states.astype(np.int64)


def _tables(
    fit: Fit, observations: Observations, years: Ints, ages: Ints, f_by_fleet: Floats, notes: list[str]
) -> dict[str, Floats]:
    """Return the Stock's (year, age) tables, with the fleets combined."""
    inputs = read_inputs(fit, years, ages, f_by_fleet.shape[FLEET_AXIS], notes)

    def mean_over_fleets(quantity: str, weights: Floats) -> Floats:
        # An input may have one value for all fleets. Adding zeros repeats it for each.
        return weighted_mean(inputs[quantity] + 0 * f_by_fleet, weights, FLEET_AXIS)

    f = f_by_fleet.sum(axis=FLEET_AXIS)
    tables = {quantity: inputs[quantity][..., 0] for quantity in SAME_FOR_ALL_FLEETS}
    tables["numbers"] = _estimates(fit, "pl$logN", ages.size, years)
    tables["fishing_mortality"] = f
    tables["f_before_spawning"] = mean_over_fleets("f_before_spawning", f_by_fleet)

    predicted_catch = tables["numbers"] * caught_fraction(f, tables["natural_mortality"])
    predicted_by_fleet = predicted_catch[..., None] * ratio(f_by_fleet, f[..., None], 0)
    caught = numbers_caught(fit, observations, years, ages, predicted_by_fleet, notes)
    landed_fraction = whole_landed_fraction(inputs["landed_fraction"], caught, years, notes)

    for part, share in (("catch", 1), ("landings", landed_fraction), ("discards", 1 - landed_fraction)):
        tables[f"{part}_numbers"] = total(caught * np.maximum(share, 0), FLEET_AXIS)
        tables[f"{part}_weight"] = mean_over_fleets(f"{part}_weight", caught * share)
    return tables


def _differing_series(stock: Stock, reported: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    """Return those of SAM's `reported` series that the stock's tables do not reproduce."""
    summary = stock.summary()
    series = {}
    for quantity, values in reported.items():
        if quantity not in summary or not np.allclose(summary[quantity], values, rtol=1e-6):
            series[quantity] = values
            notes.append(f"{quantity} is as SAM reports it, which is not what its tables at age add up to")
    return series


def _unseen_recruitment(stock: Stock, observations: Observations, notes: list[str]) -> tuple[int, ...]:
    """Return the last years whose recruits no fleet has seen. SAM takes those from its recruitment model."""
    years = observations.unseen_recruitment(stock.years, stock.lag)
    if not years.size:
        return ()
    text = f"no catch or survey has yet seen the recruits of {year_ranges(years)}, so SAM only predicts them"
    if stock.years.size - years.size - stock.lag < FEWEST_PAIRS:
        text += "; too few other years are left, so curves are fitted to them all the same"
        notes.append(Caution(text, "assumed-recruitment", Weight.SERIOUS))
        return ()
    notes.append(Caution(f"{text}, and they are left out of every fit", "fixed-recruitment", Weight.NOTE))
    return tuple(map(int, years))
