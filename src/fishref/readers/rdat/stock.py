"""The stock in the `.rdat` file of an ASAP or BAM run."""

import re
from functools import partial
from typing import Any

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.readers.collapse import cap_maturity, fill_catch, ratio
from fishref.readers.matching import match_ssb, matching_fbar_ages
from fishref.readers.rdat.dput import parse_dput
from fishref.readers.sizes import require_within_limit
from fishref.readers.source import Catalogue, Source
from fishref.readers.table.units import tonnes_in
from fishref.stock import Stock, consecutive

OPENING = re.compile(r"(?:\s|#[^\n]*)*+(?:structure\s*\(\s*)?list\s*\(")
ADMB_MISSING = -99999
ANY_LENGTH = -1

# Where each program keeps each quantity.
ASAP_TABLES = {
    "natural_mortality": "M.age",
    "stock_weight": "WAA.mats$WAA.ssb",
    "landings_weight": "WAA.mats$WAA.catch.all",
    "discards_weight": "WAA.mats$WAA.discard.all",
}
ASAP_SERIES = {"ssb": "SSB", "fbar": "F.report", "biomass": "tot.jan1.B"}
BAM_SERIES = {"ssb": "t.series$SSB", "recruitment": "t.series$recruits", "biomass": "t.series$B"}
# BAM's names have a letter for the part of the catch, and end in their unit.
BAM_CATCH_LETTERS = {"landings": "L", "discards": "D"}
TONNES_IN = {"klb": 0.45359237, "mt": 1.0}

Run = dict[str, Any]  # the R list in the file


def recognises(source: Source) -> bool:
    """Return whether this is a list written as R's `dput` writes it."""
    return OPENING.match(source.text[:100_000]) is not None


def catalogue(source: Source) -> Catalogue:
    """List the run's one stock, named after the file."""
    run = parse_dput(source.text)
    if not (isinstance(run, dict) and "N.age" in run and "F.age" in run):
        raise InputError("this R list is not the output of ASAP or BAM, which has N.age and F.age")
    build = _bam_stock if "a.series" in run else _asap_stock
    return {source.stem: partial(build, run, source.stem)}


def _find(run: Run, path: str) -> Floats | None:
    """Return the numbers at a path such as "parms$styr", if there are any, with NaN for missing ones."""
    value: Any = run
    for name in path.split("$"):
        value = value.get(name) if isinstance(value, dict) else None
    if not isinstance(value, np.ndarray) or not value.size:
        return None
    return np.where(np.isinf(value) | (value == ADMB_MISSING), np.nan, value)


def _has_numbers(run: Run, path: str) -> bool:
    """Return whether there are any numbers at `path`."""
    return _find(run, path) is not None


def _sublist(run: Run, name: str) -> dict[str, Any]:
    """Return the named list called `name`, or an empty one if there is none."""
    sublist = run.get(name)
    return sublist if isinstance(sublist, dict) else {}


def _array(run: Run, path: str, *shape: int) -> Floats:
    """Return the numbers at `path`, which must have this `shape`. Extra rows, as of a projection, are cut."""
    values = _find(run, path)
    if values is None:
        raise InputError(f"the file has no numbers under {path}")
    if shape[0] > 0:
        values = values[: shape[0]]
    fits = values.ndim == len(shape) and all(
        expected in (ANY_LENGTH, actual) for expected, actual in zip(shape, values.shape, strict=True)
    )
    if not fits:
        raise InputError(
            f"{path} has the shape {values.shape}, which does not fit the years and ages of F.age"
        )
    return values


def _number(run: Run, path: str) -> float:
    """Return the first number at `path`."""
    return _array(run, path, 1)[0]


def _whole_number(run: Run, path: str) -> int:
    """Return the year, age or option at `path`."""
    value = _number(run, path)
    if np.isnan(value) or abs(value) >= 10_000:
        raise InputError(f"{path} is not a year or an age")
    return int(value)


def _population(run: Run, spawning_time_path: str) -> tuple[Ints, dict[str, Floats]]:
    """Return the years, and the (year, age) tables that both programs write alike."""
    f = _array(run, "F.age", ANY_LENGTH, ANY_LENGTH)
    year_count, age_count = f.shape
    require_within_limit("years", year_count)
    require_within_limit("ages", age_count)
    spawning_time = np.full(f.shape, _number(run, spawning_time_path))
    tables = {
        "numbers": _array(run, "N.age", *f.shape),
        "fishing_mortality": f,
        "f_before_spawning": spawning_time,
        "m_before_spawning": spawning_time,
    }
    years = _whole_number(run, "parms$styr") + np.arange(year_count)
    return years, tables


def _asap_stock(run: Run, name: str) -> Stock:
    """Build the stock of an ASAP run."""
    notes = ["catch at age is the model's estimate, and total catch as observed"]
    years, tables = _population(run, "options$frac.yr.spawn")
    shape = tables["fishing_mortality"].shape
    for quantity, path in ASAP_TABLES.items():
        tables[quantity] = _array(run, path, *shape)
    tables["maturity"] = ratio(_array(run, "fecundity", *shape), tables["stock_weight"], 0)
    if _number(run, "options$isfecund"):
        notes.append(
            Caution(
                "spawning output is not a biomass: SSB is in the model's unit of fecundity",
                code="ssb-not-biomass",
                weight=Weight.MODERATE,
            )
        )
    cap_maturity(tables, [])
    _add_asap_catches(run, tables)

    series = {quantity: _array(run, path, years.size) for quantity, path in ASAP_SERIES.items()}
    landings_by_fleet = _array(run, "catch.obs", ANY_LENGTH, years.size)
    discards_by_fleet = _array(run, "discard.obs", ANY_LENGTH, years.size)
    series["catch"] = np.maximum(np.vstack([landings_by_fleet, discards_by_fleet]), 0).sum(axis=0)

    if _whole_number(run, "options$Freport.wtopt") != 1:
        notes.append(
            Caution(
                "the run's Fbar is a weighted mean over ages, but reference points use the plain mean",
                code="weighted-fbar",
                weight=Weight.MODERATE,
            )
        )
    first_fbar_age = _whole_number(run, "options$Freport.agemin")
    last_fbar_age = _whole_number(run, "options$Freport.agemax")
    return Stock(
        name=name,
        years=years,
        ages=1 + np.arange(shape[1]),
        tables=tables,
        series=series,
        fbar_ages=(first_fbar_age, last_fbar_age),
        origin="ASAP",
        warnings=tuple(notes),
    )


def _add_asap_catches(run: Run, tables: dict[str, Floats]) -> None:
    """Add the catch at age by Baranov's equation, split into landings and discards by their shares of F."""
    f = tables["fishing_mortality"]
    discard_f = 0 * f  # zero, but missing wherever F is
    for fleet in _sublist(run, "fleet.FAA"):
        if "discarded" in fleet:
            discard_f = discard_f + _array(run, f"fleet.FAA${fleet}", *f.shape)
    discarded_share = np.minimum(ratio(discard_f, f, 0), 1)
    caught = tables["numbers"] * caught_fraction(f, tables["natural_mortality"])
    tables["discards_numbers"] = caught * discarded_share
    tables["landings_numbers"] = caught - tables["discards_numbers"]
    fill_catch(tables, [])


def _bam_stock(run: Run, name: str) -> Stock:
    """Build the stock of a BAM run."""
    notes = ["numbers are single fish, as in the file, and weights are in t"]
    years, tables = _population(run, "parms$spawn.time")
    f = tables["fishing_mortality"]
    ages = consecutive("age", _array(run, "a.series$age", f.shape[1]))
    series = {quantity: _array(run, path, years.size) for quantity, path in BAM_SERIES.items()}

    # BAM gives one value an age. Adding 0 * f repeats it for every year, and leaves it missing wherever F is.
    output_path = "a.series$reprod" if _has_numbers(run, "a.series$reprod") else "a.series$reprod.endyr"
    weight = _array(run, "a.series$wgt.mt", ages.size) + 0 * f
    spawning_output = _array(run, output_path, ages.size) + 0 * f
    tables["stock_weight"] = weight
    tables["maturity"] = ratio(spawning_output, weight, 0)
    tables["natural_mortality"] = np.maximum(_array(run, "Z.age", *f.shape) - f, 0)
    match_ssb(tables, series["ssb"], notes)
    _check_bam_ssb_unit(run, notes)

    _add_bam_catches(run, tables, weight)
    catch = _bam_total_catch(run, years.size)
    if catch is not None:
        series["catch"] = catch
    if _has_numbers(run, "t.series$total.D.knum") and "discards_numbers" not in tables:
        notes.append(
            Caution(
                "the file does not give its discards at age, so yields are of all dead catch",
                code="yield-includes-discards",
                weight=Weight.MODERATE,
            )
        )

    (first_age, last_age), gap = matching_fbar_ages(f, ages, f.max(axis=1))
    notes.append(
        f"BAM's F.full is the highest F at age, not a mean; Fbar is over ages {first_age}-{last_age}, "
        f"which differs from it by {gap:.1%} on average"
    )
    return Stock(
        name=name,
        years=years,
        ages=ages,
        tables=tables,
        series=series,
        fbar_ages=(first_age, last_age),
        origin="BAM",
        warnings=tuple(notes),
    )


def _check_bam_ssb_unit(run: Run, notes: list[str]) -> None:
    """Warn if the run states a unit of SSB that is not a mass."""
    stated_units = _sublist(run, "info").get("units.ssb")
    if not isinstance(stated_units, list) or not stated_units:
        return
    unit = str(stated_units[0])
    if not tonnes_in(unit):
        notes.append(
            Caution(
                f"spawning output is not a biomass: SSB and its reference points are in {unit[:40]!r}",
                code="ssb-not-biomass",
                weight=Weight.MODERATE,
            )
        )


def _add_bam_catches(run: Run, tables: dict[str, Floats], default_weight: Floats) -> None:
    """Add the landings, dead discards and catch at age, with numbers in fish and weights in t."""
    shape = default_weight.shape
    for part, letter in BAM_CATCH_LETTERS.items():
        for unit, tonnes_per_unit in TONNES_IN.items():
            mass_path = f"{letter}.age.pred.{unit}"
            if _has_numbers(run, mass_path):
                numbers = 1000 * _array(run, f"{letter}.age.pred.knum", *shape)
                mass = tonnes_per_unit * _array(run, mass_path, *shape)
                tables[f"{part}_numbers"] = numbers
                tables[f"{part}_weight"] = ratio(mass, numbers, default_weight)
    fill_catch(tables, [])


def _bam_total_catch(run: Run, year_count: int) -> Floats | None:
    """Return each year's landings plus dead discards in t, or None if the run gives neither."""
    totals = []
    for letter in BAM_CATCH_LETTERS.values():
        for unit, tonnes_per_unit in TONNES_IN.items():
            path = f"t.series$total.{letter}.{unit}"
            if _has_numbers(run, path):
                totals.append(tonnes_per_unit * np.nan_to_num(_array(run, path, year_count)))
    return np.sum(totals, axis=0) if totals else None
