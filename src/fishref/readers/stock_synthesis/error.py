"""A Stock Synthesis run's own error: the SDs in its report, and the correlations in its covar.sso."""

import re
from dataclasses import replace

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.methods.recruitment.deviations import log_sd
from fishref.readers.collapse import ratio
from fishref.readers.source import Source
from fishref.readers.stock_synthesis.report import Report
from fishref.stock import Stock

COVAR_NAME = re.compile(r"covar\.sso(\.(gz|bz2|xz))?", re.IGNORECASE)
_LABEL = r"((?:SSB|SPB|Recr)_\d+)"
_ENTRY = re.compile(
    rf"Der +(?:Der +{_LABEL} +{_LABEL}|Std +{_LABEL} +_) +([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\s"
)


def assessment_error(
    report: Report, source: Source, stock: Stock, notes: list[str]
) -> AssessmentError | None:
    """Return lognormal errors with the report's CVs, or None if the run estimated none."""
    summary, limits, labels = stock.summary(), {}, {}
    for name, prefix in (("ssb", "ssb"), ("recruitment", "recr"), ("fbar", "f")):
        # Recruits that settle after New Year are labelled with the year before. F need not be Fbar at all.
        for shift in (0, 1) if name in summary else ():
            labels[name] = [f"{prefix}_{year - shift}" for year in stock.years]
            value, sd = report.derived.reindex(labels[name]).to_numpy().T
            same = np.isclose(value, summary[name], rtol=0.02) & (sd > 0)
            if same.mean() > 0.5:
                limits[name] = lognormal_limits(log_sd(np.where(same, ratio(sd, value), np.nan)))
                break
    if not limits:
        return None
    error = AssessmentError(source="the SDs in Report.sso", years=stock.years, limits=limits)
    covar = next((file for name, file in source.neighbours().items() if is_covar(name)), None)
    if covar is None or not {"ssb", "recruitment"} <= limits.keys():
        return error
    try:
        correlation = _correlation(covar().text, report, labels["ssb"] + labels["recruitment"])
    except InputError as fault:
        notes.append(f"covar.sso is left out: {fault}")
        return error
    return replace(error, source="Report.sso and covar.sso", correlation=correlation)


def is_covar(name: str) -> bool:
    """Return whether a file's name is that of a covar.sso, plain or compressed."""
    return COVAR_NAME.fullmatch(name.rsplit("/", 1)[-1]) is not None


def _correlation(text: str, report: Report, labels: list[str]) -> Floats:
    """The correlations among `labels`. A quantity with no SD in the report is independent of the rest."""
    place = {label: index for index, label in enumerate(labels)}
    matrix, sds = np.full((len(labels),) * 2, np.nan), np.full(len(labels), np.nan)
    for *names, value in _ENTRY.findall(text):
        row, column, single = (place.get(name.lower().replace("spb_", "ssb_")) for name in names)
        if single is not None:
            sds[single] = float(value)
        elif row is not None and column is not None:
            matrix[row, column] = matrix[column, row] = float(value)
    np.fill_diagonal(matrix, 1)
    reported = report.derived["sd"].reindex(labels).to_numpy()
    estimated = reported > 0
    if np.isnan(sds[estimated]).any() or not np.all(np.abs(matrix[np.ix_(estimated, estimated)]) < 1.001):
        raise InputError("it is cut short, or lacks the correlations of SSB and recruitment")
    if not np.allclose(sds[estimated], reported[estimated], rtol=1e-3):
        raise InputError("its SDs are not those of the report, so it is from another run")
    return np.where(np.outer(estimated, estimated), matrix, np.eye(len(labels)))
