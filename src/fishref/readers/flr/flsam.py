"""What an FLSAM fit reports beside its numbers and F: its yearly series, and their error.

Its `params` slot is a data frame of every estimate's `name`, `value` and `std.dev`. Its `rescov` slot, if it
was kept, is the covariance of the derived ones.
"""

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Flags, Floats, Ints
from fishref.readers.r.objects import Node, array, attributes, elements, kind, numbers, strings

# The name of each yearly series in `params`.
REPORTED = {"ssb": "logssb", "recruitment": "logR", "fbar": "logfbar", "biomass": "logtsb"}
SMALLEST_RESIDUAL = 1e-6  # of a log that was really observed
LARGEST_LOG = 700  # exp overflows a little beyond this


def reported_series(fit: Node, years: Ints) -> dict[str, Floats]:
    """Return those of SSB, recruitment, Fbar and biomass that the fit reports for each of its `years`."""
    logs = {name: _estimates(fit, label, "value") for name, label in REPORTED.items()}
    return {name: _unlogged(values) for name, values in logs.items() if values.size == years.size}


def fitted_catch(fit: Node, years: Ints) -> Floats:
    """Return the fit's catch by year, with NaN where its residuals show no observed catch."""
    catch = np.full(years.size, np.nan)
    logs = _estimates(fit, "logCatch", "value")[: years.size]
    catch[: logs.size] = _unlogged(logs)
    return np.where(_has_observed_catch(fit, years), catch, np.nan)


def flsam_error(fit: Node, years: Ints) -> AssessmentError | None:
    """Return the error of the fit's series and of its last year's state, or None if it has no SDs."""
    limits = {}
    for name, label in REPORTED.items():
        sd = _estimates(fit, label, "std.dev")
        if sd.size == years.size and (sd > 0).any():
            limits[name] = lognormal_limits(sd)
    if not limits:
        return None
    correlation = _ssb_recruitment_correlation(fit, years.size)
    covariance = _last_year_covariance(fit)
    has_covariances = correlation is not None or covariance is not None
    return AssessmentError(
        source="FLSAM's SDs and covariances" if has_covariances else "FLSAM's SDs",
        years=years,
        limits=limits,
        correlation=correlation,
        covariance=covariance,
        last_year=int(years[-1]),
    )


def _unlogged(logs: Floats) -> Floats:
    """Return exp of the logs, with NaN for those of a failed fit that would overflow."""
    return np.exp(np.where(logs < LARGEST_LOG, logs, np.nan))


def _labels(column: Node) -> list[str]:
    """Return a data frame's column of strings, which R may have made a factor."""
    if column is None or kind(column) == "STR":
        return strings(column)
    levels = dict(enumerate(strings(attributes(column).get("levels")), start=1))
    return [levels.get(code, "") for code in numbers(column).tolist()]


def _estimates(fit: Node, label: str, column: str) -> Floats:
    """Return one column of `params`, in the rows that have this `label`."""
    params = elements(attributes(fit).get("params"))
    rows = zip(_labels(params.get("name")), numbers(params.get(column)), strict=False)
    return np.array([value for name, value in rows if name == label])


def _has_observed_catch(fit: Node, years: Ints) -> Flags:
    """Flag the years with an observation of a catch fleet. FLSAM names those "catch" and then their area.

    The residuals list missing catches too, with the model's own value in place of the observation.
    """
    residuals = elements(attributes(fit).get("residuals"))
    fleets = _labels(residuals.get("fleet"))
    columns = [numbers(residuals.get(name)) for name in ("year", "log.obs", "log.mdl")]
    observed_years = []
    for fleet, year, observed, predicted in zip(fleets, *columns, strict=False):
        if fleet.startswith("catch") and abs(observed - predicted) > SMALLEST_RESIDUAL:
            observed_years.append(year)
    return np.isin(years, observed_years)


def _covariance(fit: Node, *labels: str) -> Floats:
    """Return the covariance of the estimates with these labels, in their order. It may be empty."""
    node: Node = attributes(fit).get("rescov")
    dimnames: Node = attributes(node).get("dimnames") if node is not None else None
    names = np.array(strings(dimnames.value[0]) if kind(dimnames) == "VEC" and dimnames.value else [])
    matrix = array(node)
    if matrix.shape != (names.size, names.size):
        return np.empty((0, 0))
    positions = np.concatenate([np.flatnonzero(names == label) for label in labels])
    return matrix[np.ix_(positions, positions)]


def _ssb_recruitment_correlation(fit: Node, year_count: int) -> Floats | None:
    """Return the correlations among every year's ln SSB and then ln recruitment, if the fit has them."""
    covariance = _covariance(fit, "logssb", "logR")
    variances = covariance.diagonal()
    if variances.size != 2 * year_count or not np.isfinite(covariance).all() or (variances <= 0).any():
        return None
    return covariance / np.sqrt(np.outer(variances, variances))


def _last_year_covariance(fit: Node) -> Floats | None:
    """Return the covariance of the last year's ln numbers and then ln F at age, for a fit with one fleet.

    F is estimated for a few "states", which ages may share. The `states` slot is (fleet, age), and holds -1
    where there is no fishing.
    """
    states_by_fleet = array(attributes(fit).get("states"))
    if states_by_fleet.ndim != 2:
        return None
    states_by_catch_fleet = states_by_fleet[(states_by_fleet >= 0).any(axis=1)]
    if len(states_by_catch_fleet) != 1:
        return None
    states = states_by_catch_fleet[0]
    age_count = states.size
    distinct_states = np.unique(states[states >= 0])
    covariance = _covariance(fit, "lastLogN", "lastLogF")
    if len(covariance) != age_count + distinct_states.size or not np.isfinite(covariance).all():
        return None

    derivatives = np.zeros((2 * age_count, len(covariance)))
    derivatives[:age_count, :age_count] = np.eye(age_count)
    derivatives[age_count:, age_count:] = states[:, None] == distinct_states
    return derivatives @ covariance @ derivatives.T
