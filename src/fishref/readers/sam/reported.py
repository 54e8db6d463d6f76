"""The yearly series that a SAM fit reports in `sdrep`, with their SDs and covariances."""

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats, Ints
from fishref.readers.collapse import ratio
from fishref.readers.sam.parts import Fit

# The label of each yearly series in `sdrep$value`.
REPORTED = {"ssb": "logssb", "recruitment": "logR", "fbar": "logfbar", "biomass": "logtsb"}
# The covariance of the state in the fit's last year, and in the year before. It keeps no earlier one.
STATE_COVARIANCES = ("sdrep$covY", "sdrep$covYm1")
LARGEST_LOG = 700  # exp overflows a little beyond this


def reported_series(fit: Fit, years: Ints) -> dict[str, Floats]:
    """Return SAM's own yearly series in `years`, which are the first or all of the fit's."""
    series = {}
    for quantity, positions in _reported_rows(fit).items():
        log_values = fit.shaped("sdrep$value", len(fit.reported_labels()))[positions[: years.size]]
        series[quantity] = np.exp(np.minimum(log_values, LARGEST_LOG))
    return series


def reported_error(fit: Fit, years: Ints, states: Ints, last_f: Floats) -> AssessmentError | None:
    """Return the error of the series in `years` and of the state in the last, or None if SAM gave no SDs.

    `years` are the first or all of the fit's. `states` and `last_f` are (age, fleet).
    """
    rows = _reported_rows(fit)
    if not rows:
        return None
    sd = fit.shaped("sdrep$sd", len(fit.reported_labels()))
    limits = {quantity: lognormal_limits(sd[positions[: years.size]]) for quantity, positions in rows.items()}
    if all(np.isnan(values).all() for values in limits.values()):
        return None
    correlation = _ssb_recruitment_correlation(fit, rows, years)
    covariance = _last_year_covariance(fit, years, states, last_f)
    has_covariances = correlation is not None or covariance is not None
    return AssessmentError(
        source="SAM's SDs and covariances" if has_covariances else "SAM's SDs",
        years=years,
        limits=limits,
        correlation=correlation,
        covariance=covariance,
        last_year=int(years[-1]),
    )


def _reported_rows(fit: Fit) -> dict[str, Ints]:
    """Return where each series lies in `sdrep$value`, if that has it for every year of the fit."""
    labels = np.array(fit.reported_labels())
    rows = {}
    for quantity, label in REPORTED.items():
        positions = np.flatnonzero(labels == label)
        if positions.size == fit["data$years"].size:
            rows[quantity] = positions
    return rows


def _ssb_recruitment_correlation(fit: Fit, rows: dict[str, Ints], years: Ints) -> Floats | None:
    """Return the correlations among ln SSB and then ln recruitment in `years`, if the fit has them."""
    reported_count = len(fit.reported_labels())
    covariance = fit["sdrep$covSRpairs"]
    whole_matrix = fit["sdrep$cov"]  # early versions kept the covariance of all that they report
    if whole_matrix.shape == (reported_count, reported_count) and "ssb" in rows and "recruitment" in rows:
        positions = np.concatenate([rows["ssb"], rows["recruitment"]])
        covariance = whole_matrix[np.ix_(positions, positions)]

    is_kept = np.tile(np.isin(fit["data$years"], years), 2)
    if covariance.shape != (is_kept.size, is_kept.size):
        return None
    covariance = covariance[np.ix_(is_kept, is_kept)]
    variances = covariance.diagonal()
    if not np.isfinite(covariance).all() or (variances <= 0).any():
        return None
    return covariance / np.sqrt(np.outer(variances, variances))


def _last_year_covariance(fit: Fit, years: Ints, states: Ints, last_f: Floats) -> Floats | None:
    """Return the covariance of ln numbers and then ln F at age in the last of `years`, if the fit has it.

    SAM gives the covariance C of ln numbers and the states of ln F. The result is J C J', where J holds the
    derivatives of ln numbers and ln F at age with respect to those. `states` and `last_f` are (age, fleet).
    """
    later_year_count = fit["data$years"].size - years.size
    if later_year_count >= len(STATE_COVARIANCES):
        return None
    age_count = len(states)
    state_count = len(fit["pl$logF"])
    size = age_count + state_count
    covariance = fit[STATE_COVARIANCES[later_year_count]]
    if covariance.shape != (size, size) or not np.isfinite(covariance).all():
        return None

    # The error of ln F at an age is that of each fleet's state, weighted by the fleet's share of F.
    fleet_shares = ratio(last_f, last_f.sum(axis=1, keepdims=True), 0)
    uses_state = states[..., None] == np.arange(state_count)  # (age, fleet, state)
    derivatives = np.zeros((2 * age_count, size))
    derivatives[:age_count, :age_count] = np.eye(age_count)
    derivatives[age_count:, age_count:] = (fleet_shares[..., None] * uses_state).sum(axis=1)
    return derivatives @ covariance @ derivatives.T
