"""A Stock Synthesis run's own error: the SDs in its report, and the correlations in its covar.sso."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.methods.recruitment.deviations import log_sd
from fishref.readers.collapse import ratio
from fishref.readers.source import Source
from fishref.readers.stock_synthesis.run import Run, standard_label
from fishref.stock import Stock

COVAR_NAME = re.compile(r"covar\.sso(\.(gz|bz2|xz))?", re.IGNORECASE)
# How each series' labels start among the report's derived quantities, as in "recr_2020".
LABEL_PREFIXES = {"ssb": "ssb", "recruitment": "recr", "fbar": "f"}
SAME_VALUE = 0.02  # the relative gap within which a derived quantity is taken for the stock's own value
LARGEST_CORRELATION = 1.001  # which allows for rounding

# A line of covar.sso gives either two labels and their correlation, or one label and its SD.
_LABEL = r"(?:SSB|SPB|Recr)_\d+"
_ENTRY = re.compile(rf"Der +(?:Der|Std) +({_LABEL}) +({_LABEL}|_) +([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\s")
NO_LABEL = "_"  # stands for the second label beside an SD

Covar: TypeAlias = list[tuple[str, str, float]]  # two labels and a value, for each line


def assessment_error(
    run: Run, read_covar: Callable[[], Covar] | None, stock: Stock, notes: list[str]
) -> AssessmentError | None:
    """Return lognormal errors with the run's CVs, or None if it estimated none.

    `read_covar` gives the lines of its covar.sso, if there is one.
    """
    limits, labels = _limits_and_labels(run, stock)
    if not limits:
        return None
    error = AssessmentError(source="the SDs in Report.sso", years=stock.years, limits=limits)

    if read_covar is None or "ssb" not in limits or "recruitment" not in limits:
        return error
    try:
        correlation = _correlation(read_covar(), run, labels["ssb"] + labels["recruitment"])
    except InputError as fault:
        notes.append(f"covar.sso is left out: {fault}")
        return error
    return replace(error, source="Report.sso and covar.sso", correlation=correlation)


def covar_beside(report: Source) -> Callable[[], Covar] | None:
    """Return the function that reads the covar.sso beside a report, if there is one."""
    openers = [opener for name, opener in report.neighbours().items() if is_covar(name)]
    if not openers:
        return None

    def read_covar() -> Covar:
        entries = _ENTRY.findall(openers[0]().text)
        return [(first_label, second_label, float(value)) for first_label, second_label, value in entries]

    return read_covar


def is_covar(name: str) -> bool:
    """Return whether a file's name is that of a covar.sso, plain or compressed."""
    return COVAR_NAME.fullmatch(name.rsplit("/", 1)[-1]) is not None


def _limits_and_labels(run: Run, stock: Stock) -> tuple[dict[str, Floats], dict[str, list[str]]]:
    """Return the (2, year) limits of each series that has SDs, and the report's label for each of its years.

    The report's values must match the stock's in most years, since its F need not be Fbar at all.
    """
    summary = stock.summary()
    limits = {}
    labels = {}
    for name, prefix in LABEL_PREFIXES.items():
        if name not in summary:
            continue
        # Recruits that settle after New Year are labelled with the year before.
        for shift in (0, 1):
            yearly_labels = [f"{prefix}_{year - shift}" for year in stock.years]
            value, sd = run.derived.reindex(yearly_labels).to_numpy().T
            matches = np.isclose(value, summary[name], rtol=SAME_VALUE) & (sd > 0)
            if matches.mean() > 0.5:
                cv = np.where(matches, ratio(sd, value), np.nan)
                limits[name] = lognormal_limits(log_sd(cv))
                labels[name] = yearly_labels
                break
    return limits, labels


def _correlations_and_sds(covar: Covar, labels: list[str]) -> tuple[Floats, Floats]:
    """Return the correlations among `labels`, and their SDs, with NaN for any that covar.sso lacks."""
    position_of = {label: position for position, label in enumerate(labels)}
    correlations = np.full((len(labels), len(labels)), np.nan)
    sds = np.full(len(labels), np.nan)
    for row_label, column_label, value in covar:
        row = position_of.get(standard_label(row_label))
        column = position_of.get(standard_label(column_label))
        if row is not None and column_label == NO_LABEL:
            sds[row] = value
        elif row is not None and column is not None:
            correlations[row, column] = value
            correlations[column, row] = value
    np.fill_diagonal(correlations, 1)
    return correlations, sds


def _correlation(covar: Covar, run: Run, labels: list[str]) -> Floats:
    """Return the correlations among `labels`. One with no SD in the report is independent of the rest."""
    correlations, sds = _correlations_and_sds(covar, labels)
    reported_sds = run.derived["sd"].reindex(labels).to_numpy()
    estimated = reported_sds > 0
    both_estimated = np.outer(estimated, estimated)

    has_every_sd = not np.isnan(sds[estimated]).any()
    has_every_correlation = np.all(np.abs(correlations[both_estimated]) < LARGEST_CORRELATION)
    if not (has_every_sd and has_every_correlation):
        raise InputError("it is cut short, or lacks the correlations of SSB and recruitment")
    if not np.allclose(sds[estimated], reported_sds[estimated], rtol=1e-3):
        raise InputError("its SDs are not those of the report, so it is from another run")
    return np.where(both_estimated, correlations, np.eye(len(labels)))
