"""The stock in the `.rdat` file of an ASAP or BAM run."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from fishref.core.arrays import Floats, Ints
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
TONNES_IN = {"klb": 0.45359237, "mt": 1.0}  # as BAM's names end


def recognises(source: Source) -> bool:
    """Whether this is a list written as R's `dput` writes it."""
    return OPENING.match(source.text[:100_000]) is not None


def catalogue(source: Source) -> Catalogue:
    """The run's one stock, named after the file."""
    run = parse_dput(source.text)
    if not (isinstance(run, dict) and {"N.age", "F.age"} <= run.keys()):
        raise InputError("this R list is not the output of ASAP or BAM, which has N.age and F.age")
    build = _bam if "a.series" in run else _asap
    return {source.stem: lambda: build(run, source.stem)}


def _find(run: dict[str, Any], path: str) -> Floats | None:
    """The numbers at a path such as "parms$styr", if there are any."""
    value: Any = run
    for name in path.split("$"):
        value = value.get(name) if isinstance(value, dict) else None
    if not isinstance(value, np.ndarray) or not value.size:
        return None
    return np.where(np.isinf(value) | (value == -99999), np.nan, value)  # ADMB's code for missing


def _array(run: dict[str, Any], path: str, *shape: int) -> Floats:
    """Numbers of this `shape`, in which -1 is any length. Rows beyond it, as of a projection, are cut."""
    if (values := _find(run, path)) is None:
        raise InputError(f"the file has no numbers under {path}")
    values = values[: shape[0]] if shape[0] > 0 else values
    if values.ndim != len(shape) or any(n not in (-1, m) for n, m in zip(shape, values.shape, strict=True)):
        raise InputError(
            f"{path} has the shape {values.shape}, which does not fit the years and ages of F.age"
        )
    return values


def _whole(run: dict[str, Any], path: str) -> int:
    if not abs(value := _array(run, path, 1)[0]) < 10_000:
        raise InputError(f"{path} is not a year or an age")
    return int(value)


def _population(run: dict[str, Any], spawning_time: str) -> tuple[Ints, dict[str, Floats]]:
    """The years, and the tables that both programs write alike."""
    f = _array(run, "F.age", -1, -1)
    require_within_limit("years", f.shape[0])
    require_within_limit("ages", f.shape[1])
    before = np.full(f.shape, _array(run, spawning_time, 1)[0])
    tables = {"numbers": _array(run, "N.age", *f.shape), "fishing_mortality": f}
    tables |= {"f_before_spawning": before, "m_before_spawning": before}
    return _whole(run, "parms$styr") + np.arange(len(f)), tables


def _asap(run: dict[str, Any], name: str) -> Stock:
    years, tables = _population(run, "options$frac.yr.spawn")
    f, notes = (
        tables["fishing_mortality"],
        ["catch at age is the model's estimate, and total catch as observed"],
    )
    paths = {
        "natural_mortality": "M.age",
        "stock_weight": "WAA.mats$WAA.ssb",
        "landings_weight": "WAA.mats$WAA.catch.all",
        "discards_weight": "WAA.mats$WAA.discard.all",
    }
    tables |= {key: _array(run, path, *f.shape) for key, path in paths.items()}
    tables["maturity"] = ratio(_array(run, "fecundity", *f.shape), tables["stock_weight"], 0)
    if _array(run, "options$isfecund", 1)[0]:
        notes.append("spawning output is not a biomass: SSB is in the model's unit of fecundity")
    cap_maturity(tables, [])
    fleets = run["fleet.FAA"] if isinstance(run.get("fleet.FAA"), dict) else {}
    discarded = sum(_array(run, f"fleet.FAA${key}", *f.shape) for key in fleets if "discarded" in key)
    caught = tables["numbers"] * caught_fraction(f, tables["natural_mortality"])
    tables["discards_numbers"] = caught * np.minimum(ratio(discarded + 0 * f, f, 0), 1)
    tables["landings_numbers"] = caught - tables["discards_numbers"]
    fill_catch(tables, [])
    yearly = {"ssb": "SSB", "fbar": "F.report", "biomass": "tot.jan1.B"}
    series = {key: _array(run, path, len(f)) for key, path in yearly.items()}
    observed = [_array(run, f"{kind}.obs", -1, len(f)) for kind in ("catch", "discard")]
    series["catch"] = np.maximum(np.vstack(observed), 0).sum(axis=0)
    if _whole(run, "options$Freport.wtopt") != 1:
        notes.append("the run's Fbar is a weighted mean over ages, but reference points use the plain mean")
    return Stock(
        name=name,
        years=years,
        ages=1 + np.arange(f.shape[1]),
        tables=tables,
        series=series,
        fbar_ages=(_whole(run, "options$Freport.agemin"), _whole(run, "options$Freport.agemax")),
        origin="ASAP",
        warnings=tuple(notes),
    )


def _bam(run: dict[str, Any], name: str) -> Stock:
    years, tables = _population(run, "parms$spawn.time")
    f, notes = tables["fishing_mortality"], ["numbers are single fish, as in the file, and weights are in t"]
    ages = consecutive("age", _array(run, "a.series$age", f.shape[1]))
    yearly = {"ssb": "SSB", "recruitment": "recruits", "biomass": "B"}
    series = {key: _array(run, f"t.series${path}", len(f)) for key, path in yearly.items()}
    output = "reprod" if _find(run, "a.series$reprod") is not None else "reprod.endyr"
    weight, eggs = (_array(run, f"a.series${key}", ages.size) + 0 * f for key in ("wgt.mt", output))
    tables |= {"stock_weight": weight, "maturity": ratio(eggs, weight, 0)}
    tables["natural_mortality"] = np.maximum(_array(run, "Z.age", *f.shape) - f, 0)
    match_ssb(tables, series["ssb"], notes)
    info = run["info"] if isinstance(run.get("info"), dict) else {}
    unit = str(stated[0]) if isinstance(stated := info.get("units.ssb"), list) and stated else "t"
    if not tonnes_in(unit):
        notes.append(f"spawning output is not a biomass: SSB and its reference points are in {unit[:40]!r}")
    tables |= _bam_catches(run, f.shape, weight)
    fill_catch(tables, [])
    totals = [
        factor * np.nan_to_num(_array(run, path, len(f)))
        for kind in "LD"
        for unit, factor in TONNES_IN.items()
        if _find(run, path := f"t.series$total.{kind}.{unit}") is not None
    ]
    if totals:
        series["catch"] = np.sum(totals, axis=0)
    if _find(run, "t.series$total.D.knum") is not None and "discards_numbers" not in tables:
        notes.append("the file does not give its discards at age, so yields are of all dead catch")
    fbar_ages, gap = matching_fbar_ages(f, ages, f.max(axis=1))
    notes.append(
        "BAM's F.full is the highest F at age, not a mean; Fbar is over ages {}-{}, ".format(*fbar_ages)
        + f"which differs from it by {gap:.1%} on average"
    )
    stock = Stock(name=name, years=years, ages=ages, tables=tables, series=series, origin="BAM")
    return replace(stock, fbar_ages=fbar_ages, warnings=tuple(notes))


def _bam_catches(run: dict[str, Any], shape: tuple[int, ...], weight: Floats) -> dict[str, Floats]:
    """Landings and dead discards at age, in fish and t."""
    tables = {}
    for kind, letter in (("landings", "L"), ("discards", "D")):
        for unit, factor in TONNES_IN.items():
            if _find(run, path := f"{letter}.age.pred.{unit}") is not None:
                numbers = tables[f"{kind}_numbers"] = 1000 * _array(run, f"{letter}.age.pred.knum", *shape)
                tables[f"{kind}_weight"] = ratio(factor * _array(run, path, *shape), numbers, weight)
    return tables
