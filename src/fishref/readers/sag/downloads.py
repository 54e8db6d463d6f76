"""ICES Stock Assessment Graphs: the site's downloads, and the summary tables of the R package icesSAG."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.agreed import NAMES as AGREED_NAMES
from fishref.readers.agreed import agreed_points
from fishref.readers.checks import RINGS_LAG, typical_ratio
from fishref.readers.source import Catalogue
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import CATCHES, age_range, amounts, in_year_order, total_catch
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.limits import stated_error
from fishref.readers.table.numerals import readings
from fishref.readers.table.sheets import Row
from fishref.readers.table.units import RELATIVE, is_count, tonnes_in
from fishref.stock import Stock

SYNONYMS = {
    "year": "",
    "stock": "StockKeyLabel FishStock StockCode",
    "component": "AssessmentComponent",
    "AssessmentYear": "",
    "AssessmentKey": "",
    "Purpose": "",
    "Published": "",
    "StockDescription": "",
    "ssb": "StockSize",
    "StockSizeDescription": "",
    "StockSizeUnits": "",
    "biomass": "TBiomass",
    "recruitment": "",
    "RecruitmentAge": "",
    "RecruitmentDescription": "",
    "RecruitmentUnits": "UnitOfRecruitment",
    "fbar": "FishingPressure F",
    "FAge": "",
    "FishingPressureDescription": "",
    "FishingPressureUnits": "",
    "catch": "Catches",
    "landings": "",
    "discards": "",
    "IBC": "",
    "Unallocated_Removals": "",
    "CatchesLandingsUnits": "CatchesLadingsUnits units",
    "ConfidenceIntervalDefinition": "",
    **dict.fromkeys(AGREED_NAMES, ""),
}
HARVEST_RATE = re.compile(r"harvest|\bhr|%|percent|effort|yield|catch|exploitation", re.IGNORECASE)
SPAWNERS = re.compile(r"ssb|spawning", re.IGNORECASE)
# Many indices are labelled "SSB" in "tonnes". These bounds, which no assessed stock nears, give them away.
MAX_CATCH_OVER_SSB, MAX_SSB_OVER_BIOMASS, MIN_TONNES = 10, 10, 20


class Assessment(NamedTuple):
    """What tells the rows of one assessment from those of another."""

    stock: str
    component: str
    year: str
    purpose: str
    key: str


def recognises(table: Table) -> bool:
    """Whether a table has the columns that only ICES uses."""
    found = table.under(Vocabulary(SYNONYMS))
    is_labelled = "stock" in found and ("AssessmentYear" in found or "RecruitmentAge" in found)
    return "StockSizeDescription" in found or "AssessmentKey" in found or (is_labelled and "ssb" in found)


def catalogue(table: Table, default_name: str, columns: Mapping[str, str]) -> Catalogue:
    """Each current assessment, named by its stock code and whatever else it takes to tell them apart."""
    table = table.under(Vocabulary(SYNONYMS, {name: columns[name] for name in columns if name in SYNONYMS}))
    table = replace(table, rows=[_mended(table, row) for row in table.rows])
    fields = ("stock", "component", "AssessmentYear", "Purpose", "AssessmentKey")
    rows: dict[Assessment, list[int]] = {}
    for row, cells in enumerate(zip(*(_cells(table, name) for name in fields), strict=True)):
        stock, component, year, purpose, key = cells
        rows.setdefault(Assessment(stock or default_name, component, year, plain(purpose), key), []).append(
            row
        )
    by_stock: dict[str, list[Assessment]] = {}
    for assessment in rows:
        by_stock.setdefault(assessment.stock, []).append(assessment)
    stocks = {}
    for assessments in by_stock.values():
        current = [one for one in assessments if not _is_superseded(one, assessments)]
        for one in current:
            name = " ".join(x for i, x in enumerate(one) if x and (i == 0 or _tells_apart(i, one, current)))
            own = table.take(rows[one])
            if len(current) < len(assessments):
                own.warnings.append("the rows of a superseded assessment are left out")
            if one.purpose not in ("", "advice"):
                own.warnings.append(f"ICES marks this assessment as {one.purpose!r}, not as advice")
            stocks[name] = partial(_stock, own, name)
    return stocks


def _cells(table: Table, name: str) -> list[str]:
    return table.cells(name) if name in table else [""] * len(table.rows)


def _label(table: Table, name: str) -> str:
    return next(filter(None, _cells(table, name)), "")


def _is_superseded(one: Assessment, others: list[Assessment]) -> bool:
    purposes = {other.purpose for other in others if other.year == one.year}
    if one.purpose == "replaced":
        return len(purposes) > 1
    return one.purpose not in ("advice", "") and "advice" in purposes


def _tells_apart(field: int, one: Assessment, others: list[Assessment]) -> bool:
    return any(other[:field] == one[:field] and other[field] != one[field] for other in others)


def _mended(table: Table, row: Row) -> Row:
    """A row without the cells that an unquoted comma in ICES's free text adds.

    The True or False under Published shows whether the comma came after it, in the notes, or before it.
    """
    width = len(table.headings)
    extra = len(row.cells) - width
    if extra <= 0 or "Published" not in table:
        return row
    published, cells = table.columns["Published"][0], row.cells
    if cells[published].lower() not in ("true", "false") and "StockDescription" in table:
        text = table.columns["StockDescription"][0]
        cells = [*cells[:text], ", ".join(cells[text : text + extra + 1]), *cells[text + extra + 1 :]]
        return Row(row.line, cells) if cells[published].lower() in ("true", "false") else row
    read = max(column for columns in table.columns.values() for column in columns if column < width - 1)
    free_text = [i for i, heading in enumerate(table.headings) if plain(heading).startswith("custom")]
    is_safe = cells[published].lower() in ("true", "false") and read < min(free_text, default=0)
    return Row(row.line, cells[: width - 1] + cells[-1:]) if is_safe else row


def _stock(table: Table, name: str) -> Stock:
    table.require_aligned()
    years, table = in_year_order(table)
    names = ("ssb", "biomass", "recruitment", "fbar", *CATCHES)
    found = _filled({key: amounts(table, key) for key in names if key in table})
    series = _filled({"catch": _catch(table, found)})
    series |= _stock_size(table, found, series.get("catch"))
    is_relative = "biomass_index" in series
    for key, doubt in (("recruitment", _recruitment_doubt), ("fbar", _f_doubt)):
        if key in found and (reason := doubt(table, is_relative)):
            table.warnings.append(f"{key} is left out: {reason}")
        elif key in found:
            series[key] = found[key]
    if not series:
        raise InputError(f"{name} has no stock size, catch, recruitment or F")
    unit = _label(table, "RecruitmentUnits")
    if "recruitment" in series and tonnes_in(unit):
        table.warnings.append(f"recruitment is a weight ({unit}), not thousands of fish")
    level = re.match(r"\D*([5-9]\d)(\.\d+)? ?%", _label(table, "ConfidenceIntervalDefinition"))
    # Stock size may have been read as any of three quantities.
    columns = {
        key: key if key in found and key != "biomass_index" else "ssb" for key in series if key != "catch"
    }
    stated = {name: _label(table, name) for name in AGREED_NAMES if name in table}
    agreed = agreed_points({name: min(readings(cell).values(), default=0) for name, cell in stated.items()})
    scale = tonnes_in(_label(table, "StockSizeUnits")) or 1
    return Stock(
        name=name,
        years=years,
        series=series,
        fbar_ages=age_range(_label(table, "FAge")) if "fbar" in series else None,
        recruitment_age=_lag(table) if "recruitment" in series else _stated_age(table),
        error=stated_error(table, years, columns, int(level[1]) / 100 if level else 0.95),
        agreed={
            name: value * scale if name.startswith("b") else value
            for name, value in agreed.items()
            if ("ssb" if name.startswith("b") else "fbar") in series
        },
        origin="ICES SAG",
        warnings=tuple(table.warnings),
    )


def _catch(table: Table, found: Mapping[str, Floats]) -> Floats:
    """The catch in tonnes. Where it is a sum, industrial bycatch and unallocated removals are part of it."""
    catch, unit = total_catch(table, found), _label(table, "CatchesLandingsUnits")
    if is_count(unit):
        table.warnings.append(f"catch is left out: it is in numbers ({unit}), not weight")
        return np.full_like(catch, np.nan)
    others = sum(np.nan_to_num(table.numbers(key)) for key in ("IBC", "Unallocated_Removals") if key in table)
    summed = np.where(catch == found.get("catch", np.nan), catch, np.maximum(catch + others, 0))
    return summed * (tonnes_in(unit) or 1)


def _stated_age(table: Table) -> int | None:
    age = re.fullmatch(r"(?:age ?)?(\d\d?)(?:[.,]0*)?(?: ?wr)?", _label(table, "RecruitmentAge").lower())
    return int(age[1]) if age else None


def _lag(table: Table) -> int | None:
    """The recruits' age, and a year more if it counts the winter rings of a herring that spawns in autumn."""
    age = _stated_age(table)
    labels = " ".join(_label(table, f"Recruitment{part}") for part in ("Description", "Units", "Age"))
    is_spring = "spring" in _label(table, "StockDescription").lower()
    if age is None or is_spring or not re.search(r"(?<![a-z])wr\b|winter.?ring", labels, re.IGNORECASE):
        return age
    table.warnings.append(
        f"{RINGS_LAG}, so as autumn spawners their lag is {age + 1}; set recruitment_age if not"
    )
    return age + 1


def _filled(series: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: values for name, values in series.items() if not np.isnan(values).all()}


def _stock_size(table: Table, found: Mapping[str, Floats], catch: Floats | None) -> dict[str, Floats]:
    """ICES's "stock size" as an SSB, a total biomass or an index, with any total biomass beside it."""
    what, unit = _label(table, "StockSizeDescription"), _label(table, "StockSizeUnits")
    scale = tonnes_in(unit) or 1
    sizes = {key: found[key] * scale for key in ("biomass", "ssb") if key in found}
    if not sizes:
        return {}
    size = sizes.get("ssb", sizes.get("biomass", np.empty(0)))
    reason = ""
    if RELATIVE.search(what) or re.search("abundance|number", what.lower()) or (unit and not tonnes_in(unit)):
        reason = f"it is given as {what or 'stock size'!r}" + (f" in {unit!r}" if unit else "")
    elif np.nanmedian(size) < MIN_TONNES or (
        catch is not None and typical_ratio(catch, size) > MAX_CATCH_OVER_SSB
    ):
        reason = "it is far too small to be in tonnes"
    elif not found.keys() & {"recruitment", "fbar"} and {"recruitment", "fbar"} <= table.columns.keys():
        reason = "the assessment estimates neither recruitment nor F"
    if reason:
        table.warnings.append(f"stock size is read as an index, not a biomass: {reason}")
        return {"biomass_index": size / scale}
    if "ssb" in sizes and not SPAWNERS.search(what):
        if what:
            table.warnings.append(f"stock size is {what!r}, so it is read as biomass, not SSB")
            return {"biomass": sizes.get("biomass", size)}
        table.warnings.append("stock size has no description, and is taken for SSB")
    if len(sizes) == 2 and typical_ratio(sizes["biomass"], sizes["ssb"]) < 1 / MAX_SSB_OVER_BIOMASS:
        table.warnings.append("total biomass is left out: it is far below SSB")
        del sizes["biomass"]
    return sizes


def _recruitment_doubt(table: Table, is_relative: bool) -> str:
    label = f"{_label(table, 'RecruitmentDescription')} {_label(table, 'RecruitmentUnits')}".strip()
    if RELATIVE.search(label):
        return f"it is relative ({label})"
    return "it has no known scale, since stock size is an index" if is_relative else ""


def _f_doubt(table: Table, is_relative: bool) -> str:
    label = f"{_label(table, 'FishingPressureDescription')} {_label(table, 'FishingPressureUnits')}".strip()
    # Some working groups give "ratio" as the unit of a true F.
    if plain(label) != "fratio" and (RELATIVE.search(label) or HARVEST_RATE.search(label)):
        return f"it is a ratio or a harvest rate ({label})"
    return "it has no known scale, since stock size is an index" if is_relative else ""
