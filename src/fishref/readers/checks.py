"""Checks that every stock gets, whatever its format: that its quantities agree with one another."""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Flags, Floats, Ints
from fishref.core.cautions import Caution, Weight, as_caution, ssb_is_mass
from fishref.core.population import caught_fraction
from fishref.core.wording import year_ranges
from fishref.errors import InputError, Message, argument
from fishref.methods.audit import audit_cautions
from fishref.methods.recruitment.pairs import FEWEST_PAIRS
from fishref.stock import Stock

# Outside these ranges of a ratio, a factor of 1000 between two units is likelier than the fishery.
PLAUSIBLE_CATCH_OVER_BIOMASS = (0.003, 10)
PLAUSIBLE_SSB_OVER_BIOMASS = (0.003, 10)
PLAUSIBLE_CATCH_WEIGHT_OVER_STOCK_WEIGHT = (0.03, 30)
MAX_PLAUSIBLE_F = 5

# The openings of the notes that say how the Fbar ages and the age of recruitment were assumed.
ASSUMED_FBAR = "the Fbar ages are not stated"
ASSUMED_LAG = "the age of recruitment is not stated"
BROOD_LAG = "the rows are brood years"
RINGS_LAG = "recruits are aged in winter rings"

# A misfit is a median relative error. It is measured over the cells whose rate is above _WELL_FISHED.
_WELL_FISHED = 0.05
_FEWEST_CELLS = 10
_LARGEST_MISFIT_OF_F = 0.01
_LARGEST_MISFIT_OF_HARVEST_RATE = 0.02
_TIMES_BETTER = 5  # how much better than F a harvest rate must fit


def checked(stock: Stock) -> Stock:
    """Return the stock with its Fbar ages settled, and a warning for each assumption and each doubt."""
    _refuse_harvest_rates(stock)
    summary = stock.summary()
    series = {name: summary[name].to_numpy() for name in summary}
    notes = [*stock.warnings, *_unit_warnings(stock, series)]
    if "fbar" in series and np.nanmedian(series["fbar"]) > MAX_PLAUSIBLE_F:
        text = f"Fbar is mostly above {MAX_PLAUSIBLE_F} a year: it may be a percentage, not an F"
        notes.append(Caution(text, "fbar-percentage", Weight.SERIOUS))
    if _spawning_time_copies_f(stock):
        text = "f_before_spawning mostly equals fishing_mortality: it may be a copy, which would bias SSB"
        notes.append(Caution(text, "spawning-time-copies-f", Weight.MODERATE))
    if stock.fbar_ages is None and "fishing_mortality" in stock.tables:
        first, last = stock.fbar_range
        stock = replace(stock, fbar_ages=(first, last))
        text = Message(f"{ASSUMED_FBAR}, so {first}-{last} is assumed; set ", argument("fbar_ages"))
        notes.append(Caution(text, "assumed-fbar-ages", Weight.MODERATE))
    if "recruitment" in series and stock.recruitment_age is None and not stock.ages.size:
        text = Message(
            f"{ASSUMED_LAG}, so a lag of {stock.lag} years is assumed; set ", argument("recruitment_age")
        )
        notes.append(Caution(text, "assumed-recruitment-age", Weight.MODERATE))
    notes += _catchless_year_notes(stock, series)
    # An earlier audit, which a saved stock remembers, may have been under other options.
    notes = [note for note in notes if as_caution(note).code != "failed-audit"]
    return replace(stock, warnings=tuple(dict.fromkeys([*audit_cautions(stock), *notes])))


def _catchless_year_notes(stock: Stock, series: dict[str, Floats]) -> list[Caution]:
    """Return a note if the file has an F or a recruitment for years after its last catch."""
    last_catch = stock.last_catch_year
    has_value = np.zeros(stock.years.size, dtype=bool)
    for name in series.keys() & {"fbar", "recruitment"}:
        has_value |= ~np.isnan(series[name])
    later_years = stock.years[has_value & (stock.years > last_catch)]
    if not later_years.size:
        return []
    text = (
        f"the last catch is of {last_catch}, so any F or recruitment of {year_ranges(later_years)} is not "
        "taken as assessed"
    )
    # One such year is usual. More may mean that catches are missing from the file.
    return [
        Caution(text, "years-after-last-catch", Weight.NOTE if later_years.size == 1 else Weight.MODERATE)
    ]


def unfitted_years(years: Ints, is_fixed: Flags, lag: int, notes: list[str]) -> tuple[int, ...]:
    """Return the years to leave out of every fit, given those whose recruitment a model set by its own curve.

    If too few pairs would remain, none is left out, and the note is a serious one.
    """
    if not is_fixed.any():
        return ()
    estimated_pairs = np.count_nonzero(~is_fixed[lag:])
    if estimated_pairs < FEWEST_PAIRS:
        text = "almost all recruitments were set by the model's own curve, so a fitted one only repeats it"
        notes.append(Caution(text, "assumed-recruitment", Weight.SERIOUS))
        return ()
    fixed_years = years[is_fixed].tolist()
    text = (
        f"the model did not estimate the recruitment of {year_ranges(fixed_years)}, but took it from its "
        "own curve, so those years are left out of every fit"
    )
    notes.append(Caution(text, "fixed-recruitment", Weight.NOTE))
    return tuple(fixed_years)


def typical_ratio(top: Floats, bottom: Floats) -> float:
    """Return the median of top / bottom where both are positive, or NaN if they never are."""
    both_positive = (top > 0) & (bottom > 0)
    if not both_positive.any():
        return np.nan
    with np.errstate(over="ignore"):
        return float(np.median(top[both_positive] / bottom[both_positive]))


def _unit_warnings(stock: Stock, series: dict[str, Floats]) -> list[str]:
    """Return a warning for each pair of quantities whose ratio suggests that their units differ."""
    values = {**stock.tables, **series}
    size = "biomass" if "biomass" in series else "ssb"
    plausible_ratios = {
        ("catch", size): PLAUSIBLE_CATCH_OVER_BIOMASS,
        ("ssb", "biomass"): PLAUSIBLE_SSB_OVER_BIOMASS,
        ("catch_weight", "stock_weight"): PLAUSIBLE_CATCH_WEIGHT_OVER_STOCK_WEIGHT,
    }
    if not ssb_is_mass(stock.warnings):
        # Spawning output is in eggs, and so may be the stock weights that carry it.
        values.pop("ssb", None)
        values.pop("stock_weight", None)
    warnings: list[str] = []
    for (top, bottom), (lowest, highest) in plausible_ratios.items():
        if top not in values or bottom not in values:
            continue
        ratio = typical_ratio(values[top], values[bottom])
        if ratio < lowest or ratio > highest:
            text = f"{top} is typically {ratio:.3g} times {bottom}: they may be in different units"
            warnings.append(Caution(text, "mixed-units", Weight.SERIOUS))
    return warnings


def _spawning_time_copies_f(stock: Stock) -> bool:
    """Return whether the share of F before spawning takes many values, most of them equal to F itself."""
    share = stock.before_spawning("f")
    if np.unique(share).size <= 10:
        return False
    equals_f = share == stock.tables.get("fishing_mortality", np.nan)
    return bool(np.mean(equals_f[share > 0]) > 0.5)


def _refuse_harvest_rates(stock: Stock) -> None:
    """Refuse an "F" that matches the share of fish caught, and not the F that the other tables imply.

    Cohorts imply F = ln(N[y, a] / N[y + 1, a + 1]) - M, and catches imply C / N = F / Z (1 - exp(-Z)).
    """
    if not {"numbers", "fishing_mortality", "natural_mortality"} <= stock.tables.keys():
        return
    numbers = stock.tables["numbers"]
    stated_f = stock.tables["fishing_mortality"]
    m = stock.tables["natural_mortality"]
    with np.errstate(all="ignore"):
        # The last two ages are left unknown, since a plus group mixes their survivors.
        cohort_f = np.full_like(numbers, np.nan)
        cohort_f[:-1, :-2] = np.log(numbers[:-1, :-2] / numbers[1:, 1:-1]) - m[:-1, :-2]
        share_caught = stock.tables.get("catch_numbers", np.nan) / numbers

        misfit_to_cohorts = _misfit(stated_f, cohort_f)
        misfit_to_catches = _misfit(caught_fraction(stated_f, m), share_caught)
        misfit_as_f = np.fmin(misfit_to_cohorts, misfit_to_catches)
        if np.isnan(misfit_as_f) or misfit_as_f <= _LARGEST_MISFIT_OF_F:
            return

        harvest_rates = {
            "catch / numbers": share_caught,
            "1 - exp(-F), with F from the decline of cohorts": -np.expm1(-cohort_f),
            "the share caught, with F from the decline of cohorts": caught_fraction(cohort_f, m),
        }
        largest_misfit = min(misfit_as_f / _TIMES_BETTER, _LARGEST_MISFIT_OF_HARVEST_RATE)
        for meaning, rate in harvest_rates.items():
            if _misfit(stated_f, rate) < largest_misfit:
                comparable_f = np.where(np.isfinite(rate), stated_f, np.nan)
                year, age = np.unravel_index(np.nanargmax(comparable_f), numbers.shape)
                raise InputError(
                    f"fishing_mortality holds harvest rates, not F: it equals {meaning}, as in year "
                    f"{stock.years[year]}, age {stock.ages[age]} ({stated_f[year, age]:.3g}); "
                    "give instantaneous rates"
                )


def _misfit(values: Floats, expected: Floats) -> float:
    """Return the median relative error in well-fished cells, or NaN if there are too few to judge."""
    errors = np.abs(values / expected - 1)[expected > _WELL_FISHED]
    errors = errors[np.isfinite(errors)]
    if errors.size < _FEWEST_CELLS:
        return np.nan
    return float(np.median(errors))
