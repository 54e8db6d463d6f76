"""Checking a stock's tables at age against the yearly figures that its own file states.

A reader that takes the wrong table, unit or axis gives tables that look plausible alone, but that no longer
add up to the file's SSB, F, biomass and catch. The audit rebuilds those, and measures each gap.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.cautions import Caution, Weight, as_caution
from fishref.core.population import caught_fraction, survivors
from fishref.errors import InputError
from fishref.methods.management.forecast_inputs import forecast_catch_weights
from fishref.stock import Stock

RECENT_YEARS = 5  # the years on which the advice rests most, and which must pass on their own
BARANOV_YEARS = 10
# A forecast starts from the last year, in which a median would miss a fault. Single years are noisy, though.
LAST_YEAR_TOLERANCE = 3.0
# What rests on each check, and so is in doubt if it fails.
_AT_STAKE = {
    "ssb": "Blim, the status and the long-term results",
    "fbar": "every F",
    "biomass": "every biomass and catch",
    "catch": "the advised catch and MSY",
    "survivors": "the forecast and the long-term results",
    "baranov_catch": "the advised catch and MSY",
    "catch_weights": "the advised catch and MSY",
    "stock_weight": "the status and the forecast",
    "catch_weight": "the advised catch and MSY",
}


class Comparison(NamedTuple):
    """Two yearly series that should agree, within a factor of `tolerance`, and what to call them.

    The last year alone must agree within a factor of `last_tolerance`.
    """

    name: str
    rebuilt: pd.Series
    stated: pd.Series
    tolerance: float
    rebuilt_in_words: str
    stated_in_words: str
    last_tolerance: float = LAST_YEAR_TOLERANCE


class Gap(NamedTuple):
    """Rebuilt over stated, as the median of all `years` and of the recent ones, and in the last year."""

    check: str
    years: int
    ratio: float
    recent_ratio: float
    last_ratio: float
    tolerance: float
    passed: bool
    text: str


def audit(stock: Stock) -> pd.DataFrame:
    """Return a row for each check that the file allows, with the columns of Gap."""
    return pd.DataFrame(_gaps(stock), columns=Gap._fields)


def audit_cautions(stock: Stock) -> list[Caution]:
    """Return a caution for each check that fails. It is serious if a result rests on the check."""
    gaps = _gaps(stock)
    # Files often keep stale totals. A result rests on N, F and weights, which Baranov's catch then clears.
    catches_add_up = any(gap.passed for gap in gaps if gap.check == "baranov_catch")
    cautions = []
    for gap in gaps:
        if gap.passed:
            continue
        if gap.check in ("biomass", "catch") and catches_add_up:
            text = f"{gap.text}, but the numbers, F and weights at age do give the file's catch"
            cautions.append(Caution(text, "failed-audit", Weight.NOTE, gap.check))
        else:
            text = f"{gap.text}: the file is inconsistent or misread, so {_AT_STAKE[gap.check]} may be wrong"
            cautions.append(Caution(text, "failed-audit", Weight.SERIOUS, gap.check))
    return cautions


def _gaps(stock: Stock) -> list[Gap]:
    with np.errstate(all="ignore"):
        gaps = [_gap(comparison) for comparison in _comparisons(stock)]
    return [gap for gap in gaps if gap is not None]


def _gap(comparison: Comparison) -> Gap | None:
    """Measure a comparison in the years in which the stated figure is positive, if there are any."""
    ratios = (comparison.rebuilt / comparison.stated.where(comparison.stated > 0)).dropna()
    if ratios.empty:
        return None
    ratio = float(ratios.median())
    recent = ratios.iloc[-RECENT_YEARS:]
    recent_ratio = float(recent.median())
    last_ratio = float(ratios.iloc[-1])
    medians_pass = max(_factor(ratio), _factor(recent_ratio)) <= comparison.tolerance
    last_passes = _factor(last_ratio) <= comparison.last_tolerance
    if medians_pass and not last_passes:
        worst = last_ratio
        when = f" in {ratios.index[-1]}"
    elif _factor(recent_ratio) > _factor(ratio):
        worst = recent_ratio
        when = f" in {recent.index[0]}-{recent.index[-1]}"
    else:
        worst = ratio
        when = ""
    times = f"{worst:,.0f}" if worst >= 100 else f"{worst:.3g}"
    text = f"{comparison.rebuilt_in_words} is {times} times {comparison.stated_in_words}{when}"
    passed = medians_pass and last_passes
    return Gap(
        comparison.name, ratios.size, ratio, recent_ratio, last_ratio, comparison.tolerance, passed, text
    )


def _factor(ratio: float) -> float:
    """Return how many times the larger of two figures is the smaller, from their ratio."""
    return max(ratio, 1 / ratio) if ratio > 0 else np.inf


def _comparisons(stock: Stock) -> Iterator[Comparison]:
    from_tables = replace(stock, series={}).summary()
    if "catch" in from_tables:
        # Zeros stand for the years before the catch was aged.
        from_tables["catch"] = from_tables["catch"].where(from_tables["catch"] > 0)
    stated = pd.DataFrame({**stock.series, **stock.stated}, index=from_tables.index)
    codes = {as_caution(warning).code for warning in stock.warnings}
    # A reader that says that a figure is of another kind has said all that a comparison could.
    unlike = {"biomass": "ssb-not-biomass", "fbar": "weighted-fbar"}
    sums = {
        "ssb": ("the SSB of the tables at age", 1.1),
        "fbar": ("the Fbar of the table of F at age", 1.1),
        "biomass": ("the biomass of the tables at age", 1.25),
        "catch": ("the weight of the catch at age", 1.25),
    }
    for name, (words, tolerance) in sums.items():
        if name in from_tables and name in stated and unlike.get(name) not in codes:
            yield Comparison(name, from_tables[name], stated[name], tolerance, words, "the file's own")
    for name in ("stock_weight", "catch_weight"):
        if name in stock.tables:
            yield _steady_weights(stock, name)
    if not {"numbers", "fishing_mortality", "natural_mortality"} <= stock.tables.keys():
        return
    yield _survival(stock)
    own_catch = stated["catch"] if "catch" in stated else from_tables.get("catch")
    yield from _baranov(stock, own_catch)


def _steady_weights(stock: Stock, name: str) -> Comparison:
    """Compare each year's weights with those of the years before, which shows a year in another unit."""
    weights = stock.at_age(name)
    if name == "catch_weight":
        weights = weights.where(weights > 0)  # no fish may have been weighed, as in a closure
    before = weights.where(weights > 0).shift().rolling(RECENT_YEARS, min_periods=1).median()
    ratios = (weights / before).dropna(how="all").median(axis=1)
    words = f"the {name.replace('_', ' ')} at age"
    return Comparison(name, ratios, pd.Series(1.0, ratios.index), 1.5, words, "that of the years before")


def _survival(stock: Stock) -> Comparison:
    """Compare the fish that F and M leave with the next year's numbers, beyond the age of recruitment."""
    numbers = stock.tables["numbers"]
    left = survivors(
        numbers, stock.tables["fishing_mortality"], stock.tables["natural_mortality"], stock.plus_group
    )
    # Young fish are many but little fished, so only the Fbar ages would show a wrong F.
    first_age, last_age = stock.fbar_range
    one_year_on = (stock.ages > first_age) & (stock.ages <= last_age + 1)
    expected = pd.Series(left[:-1, one_year_on].sum(axis=1), stock.years[1:])
    found = pd.Series(numbers[1:, one_year_on].sum(axis=1), stock.years[1:])
    return Comparison(
        "survivors", expected, found, 1.25, "the number of fish that F and M leave", "the next year's"
    )


def _baranov(stock: Stock, own_catch: pd.Series | None) -> Iterator[Comparison]:
    """Weigh Baranov's catch as the forecast would, and compare it with the file's catch and catch weights."""
    try:
        weights = forecast_catch_weights(stock, BARANOV_YEARS)
    except InputError:
        return  # there can be no forecast, and `fishref check` says why
    share_caught = caught_fraction(stock.at_age("fishing_mortality"), stock.at_age("natural_mortality"))
    caught = (stock.at_age("numbers") * share_caught).loc[weights.index]
    catch = (caught * weights).sum(axis=1, skipna=False)
    words = "the catch that Baranov's equation gives with the forecast's weights"
    if own_catch is not None:
        # A model need not fit the catch closely, so only a wide gap is a fault.
        # In one year of very low catch, the gap can be of any size.
        yield Comparison("baranov_catch", catch, own_catch, 1.5, words, "the file's catch", np.inf)
    if "catch_weight" in stock.tables:
        own_weights = stock.at_age("catch_weight").loc[weights.index]
        with_own_weights = (caught * own_weights.where(own_weights > 0, weights)).sum(axis=1, skipna=False)
        by_parts = "the catch weighed by the weights of landings and discards, as in the forecast,"
        by_whole = "that weighed by the file's catch weights"
        yield Comparison("catch_weights", catch, with_own_weights, 1.15, by_parts, by_whole)
