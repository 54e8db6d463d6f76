"""Checks that every stock gets, whatever its format: that its quantities agree with one another."""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.stock import Stock

# Beyond these ratios of catch to biomass, a factor of 1000 is likelier than the fishery.
PLAUSIBLE_CATCH_OVER_BIOMASS = (0.003, 10)
MAX_PLAUSIBLE_F = 5
ASSUMED_FBAR, ASSUMED_LAG = "the Fbar ages are not stated", "the age of recruitment is not stated"
BROOD_LAG, RINGS_LAG = "the rows are brood years", "recruits are aged in winter rings"


def checked(stock: Stock) -> Stock:
    """The stock with its Fbar ages settled, and a warning for each assumption and each doubt."""
    _refuse_harvest_rates(stock)
    summary = stock.summary()
    series = {name: summary[name].to_numpy() for name in summary}
    notes = [*stock.warnings, *_unit_doubts(stock, series)]
    if "fbar" in series and np.nanmedian(series["fbar"]) > MAX_PLAUSIBLE_F:
        notes.append(f"Fbar is mostly above {MAX_PLAUSIBLE_F} a year: it may be a percentage, not an F")
    if _spawning_time_is_f(stock):
        notes.append(
            "f_before_spawning mostly equals fishing_mortality: it may be a copy, which would bias SSB"
        )
    if stock.fbar_ages is None and "fishing_mortality" in stock.tables:
        stock = replace(stock, fbar_ages=stock.fbar_range)
        notes.append("{}, so {}-{} is assumed; set fbar_ages".format(ASSUMED_FBAR, *stock.fbar_range))
    if "recruitment" in series and stock.recruitment_age is None and not stock.ages.size:
        notes.append(f"{ASSUMED_LAG}, so a lag of {stock.lag} years is assumed; set recruitment_age")
    return replace(stock, warnings=tuple(dict.fromkeys(notes)))


def _spawning_time_is_f(stock: Stock) -> bool:
    share, f = stock.before_spawning("f"), stock.tables.get("fishing_mortality", np.nan)
    return np.unique(share).size > 10 and bool(np.mean((share == f)[share > 0]) > 0.5)


def typical_ratio(top: Floats, bottom: Floats) -> float:
    """The median of top / bottom where both are positive; NaN if they never are."""
    both = (top > 0) & (bottom > 0)
    with np.errstate(over="ignore"):
        return float(np.median(top[both] / bottom[both])) if both.any() else np.nan


def _unit_doubts(stock: Stock, series: dict[str, Floats]) -> list[str]:
    pairs: dict[tuple[str, str], tuple[float, tuple[float, float]]] = {}
    if "catch" in series and (size := next((key for key in ("biomass", "ssb") if key in series), None)):
        pairs["catch", size] = typical_ratio(series["catch"], series[size]), PLAUSIBLE_CATCH_OVER_BIOMASS
    if {"ssb", "biomass"} <= series.keys():
        pairs["ssb", "biomass"] = typical_ratio(series["ssb"], series["biomass"]), (0.003, 10)
    if {"catch_weight", "stock_weight"} <= stock.tables.keys():
        weights = stock.tables["catch_weight"], stock.tables["stock_weight"]
        pairs["catch_weight", "stock_weight"] = typical_ratio(*weights), (0.03, 30)
    return [
        f"{top} is typically {ratio:.3g} times {bottom}: they may be in different units"
        for (top, bottom), (ratio, (low, high)) in pairs.items()
        if ratio < low or ratio > high
    ]


def _refuse_harvest_rates(stock: Stock) -> None:
    """Refuse an "F" that matches the share of fish caught, and not the F that the other tables imply.

    Cohorts imply F = ln(N[y, a] / N[y + 1, a + 1]) - M, and catches imply C / N = F / Z (1 - exp(-Z)).
    """
    if not {"numbers", "fishing_mortality", "natural_mortality"} <= stock.tables.keys():
        return
    n, given, m = (stock.tables[name] for name in ("numbers", "fishing_mortality", "natural_mortality"))
    with np.errstate(all="ignore"):
        f = np.full_like(n, np.nan)
        f[:-1, :-2] = np.log(n[:-1, :-2] / n[1:, 1:-1]) - m[:-1, :-2]
        share = stock.tables.get("catch_numbers", np.nan) / n
        as_f = np.fmin(_misfit(given, f), _misfit(caught_fraction(given, m), share))
        rates = {
            "catch / numbers": share,
            "1 - exp(-F), with F from the decline of cohorts": -np.expm1(-f),
            "the share caught, with F from the decline of cohorts": caught_fraction(f, m),
        }
        for meaning, rate in rates.items():
            if as_f > 0.01 and _misfit(given, rate) < min(as_f / 5, 0.02):
                year, age = np.unravel_index(
                    np.nanargmax(np.where(np.isfinite(rate), given, np.nan)), n.shape
                )
                raise InputError(
                    f"fishing_mortality holds harvest rates, not F: it equals {meaning}, as in year "
                    f"{stock.years[year]}, age {stock.ages[age]} ({given[year, age]:.3g}); "
                    "give instantaneous rates"
                )


def _misfit(values: Floats, expected: Floats) -> float:
    """The median relative error in well-fished cells; NaN if there are too few to judge."""
    errors = np.abs(values / expected - 1)[expected > 0.05]
    errors = errors[np.isfinite(errors)]
    return float(np.median(errors)) if errors.size >= 10 else np.nan
