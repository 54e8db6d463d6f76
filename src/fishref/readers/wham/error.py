"""A WHAM fit's own error, from the SDs and covariances of the logs in its `sdrep`."""

from dataclasses import dataclass

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats, Ints
from fishref.readers.r.objects import attributes, kind, strings
from fishref.readers.wham.fit import Fit
from fishref.stock import Stock

SAME_VALUE = 1e-3  # the relative gap within which a reported value is taken for the stock's own


@dataclass(frozen=True)
class _Reported:
    """The label, value and SD of each quantity in `sdrep`, and their covariances if those were kept."""

    labels: list[str]
    values: Floats
    sds: Floats
    covariance: Floats
    year_count: int  # with those of any projection

    def positions(self, label: str, estimates: Floats, first_column: int = 0) -> Ints | None:
        """Return where the logs of (year, column) `estimates` lie, or None if `label` holds other values.

        Each label stands for a matrix with a row for each year, stored column by column.
        """
        positions = np.flatnonzero([name == label for name in self.labels])
        if not positions.size or positions.size % self.year_count:
            return None
        matrix = positions.reshape(self.year_count, -1, order="F")
        rows, columns = estimates.shape
        chosen = matrix[:rows, first_column:][:, :columns]
        if chosen.shape != estimates.shape:
            return None
        with np.errstate(over="ignore"):
            is_same = np.allclose(np.exp(self.values[chosen]), estimates, rtol=SAME_VALUE)
        return chosen if is_same else None

    def covariance_among(self, first: Ints | None, second: Ints | None) -> Floats | None:
        """Return the covariance of the `first` positions and then the `second`, if all of it is known."""
        count = len(self.labels)
        if first is None or second is None or self.covariance.shape != (count, count):
            return None
        positions = np.concatenate([first, second], axis=None)
        covariance = self.covariance[np.ix_(positions, positions)]
        is_usable = np.isfinite(covariance).all() and (covariance.diagonal() > 0).all()
        return covariance if is_usable else None


def assessment_error(fit: Fit, stock: Stock) -> AssessmentError | None:
    """Return the error of SSB, recruitment, Fbar and the last year's state, as far as the fit kept it."""
    reported = _reported(fit)
    summary = stock.summary()
    if reported is None or not {"ssb", "recruitment", "fbar"} <= set(summary):
        return None
    ssb_label = "log_SSB" if fit.stock_count == 1 else "log_SSB_all"
    series = {
        "ssb": reported.positions(ssb_label, summary[["ssb"]].to_numpy()),
        "recruitment": reported.positions("log_NAA_rep", summary[["recruitment"]].to_numpy()),
        # Later versions give the Fbar of each fleet and region before that of them all.
        "fbar": reported.positions("log_Fbar", summary[["fbar"]].to_numpy(), first_column=-1),
    }
    limits = {}
    for name, positions in series.items():
        if positions is not None and (reported.sds[positions] > 0).any():
            limits[name] = lognormal_limits(reported.sds[positions[:, 0]])
    if not limits:
        return None

    correlation = _correlation(reported.covariance_among(series["ssb"], series["recruitment"]))
    covariance = _last_year_covariance(reported, stock)
    has_covariances = correlation is not None or covariance is not None
    return AssessmentError(
        source="WHAM's SDs and covariances" if has_covariances else "WHAM's SDs",
        years=stock.years,
        limits=limits,
        correlation=correlation,
        covariance=covariance,
        last_year=int(stock.years[-1]),
    )


def _reported(fit: Fit) -> _Reported | None:
    """Read `sdrep`, which is either TMB's whole report or its summary, a matrix of values and SDs."""
    summary = fit["sdrep"]
    if fit["sdrep$value"].size:
        labels = strings(attributes(fit.part("sdrep$value")).get("names"))
        values = fit["sdrep$value"]
        sds = fit["sdrep$sd"]
    elif summary.ndim == 2 and summary.shape[1] >= 2:
        dimnames = attributes(fit.part("sdrep")).get("dimnames")
        labels = strings(dimnames.value[0]) if dimnames and kind(dimnames) == "VEC" else []
        values = summary[:, 0]
        sds = summary[:, 1]
    else:
        return None
    if not values.shape == sds.shape == (len(labels),):
        return None
    return _Reported(labels, values, sds, fit["sdrep$cov"], fit.reported_year_count)


def _correlation(covariance: Floats | None) -> Floats | None:
    """Return the correlations in a covariance matrix, if there is one."""
    if covariance is None:
        return None
    sds = np.sqrt(covariance.diagonal())
    return covariance / np.outer(sds, sds)


def _last_year_covariance(reported: _Reported, stock: Stock) -> Floats | None:
    """Return the covariance of the last year's ln numbers and then ln F at age, if the fit has it."""
    numbers = reported.positions("log_NAA_rep", stock.tables["numbers"])
    f = reported.positions("log_FAA_tot", stock.tables["fishing_mortality"])
    if numbers is None or f is None:
        return None
    return reported.covariance_among(numbers[-1], f[-1])
