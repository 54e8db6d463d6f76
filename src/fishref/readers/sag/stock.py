"""A Stock from the rows of one assessment in ICES's Stock Assessment Graphs.

ICES's "stock size" and "fishing pressure" may each be one of several things, which only their labels tell.
"""

import re
from collections.abc import Mapping

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError, Message, argument
from fishref.readers.agreed import NAMES as AGREED_NAMES
from fishref.readers.agreed import agreed_points
from fishref.readers.checks import RINGS_LAG, typical_ratio
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import CATCHES, age_range, amounts, in_year_order, total_catch
from fishref.readers.table.headings import plain
from fishref.readers.table.limits import stated_error
from fishref.readers.table.numerals import readings
from fishref.readers.table.units import RELATIVE, is_count, tonnes_in
from fishref.stock import Stock

HARVEST_RATE = re.compile(r"harvest|\bhr|%|percent|effort|yield|catch|exploitation", re.IGNORECASE)
SPAWNERS = re.compile(r"ssb|spawning", re.IGNORECASE)
WINTER_RINGS = re.compile(r"(?<![a-z])wr\b|winter.?ring", re.IGNORECASE)
AGE = re.compile(r"(?:age ?)?(\d\d?)(?:[.,]0*)?(?: ?wr)?")  # as in "1", "age 1", "1.0" or "1 wr"
PERCENTAGE = re.compile(r"\D*([5-9]\d)(\.\d+)? ?%")
USUAL_LEVEL = 0.95  # of confidence limits

# Many indices are labelled "SSB" in "tonnes". These bounds, which no assessed stock nears, give them away.
MAX_CATCH_OVER_SSB = 10
MAX_SSB_OVER_BIOMASS = 10
MIN_TONNES = 20

UNKNOWN_SCALE = "it has no known scale, since stock size is an index"


def assessment_stock(table: Table, name: str) -> Stock:
    """Build the stock in a table that has one assessment's rows."""
    table.require_aligned()
    years, table = in_year_order(table)
    columns = _filled_columns(table)
    series = _series(table, columns)
    if not series:
        raise InputError(f"{name} has no stock size, catch, recruitment or F")
    recruitment_unit = _label(table, "RecruitmentUnits")
    if "recruitment" in series and tonnes_in(recruitment_unit):
        table.warnings.append(f"recruitment is a weight ({recruitment_unit}), not thousands of fish")

    # Each of these steps may add to the table's warnings.
    level = _confidence_level(table)
    agreed = _agreed_points(table, series)
    fbar_ages = age_range(_label(table, "FAge")) if "fbar" in series else None
    recruitment_age = _recruitment_lag(table) if "recruitment" in series else _stated_age(table)
    error = stated_error(table, years, _source_columns(columns, series), level)
    return Stock(
        name=name,
        years=years,
        series=series,
        fbar_ages=fbar_ages,
        recruitment_age=recruitment_age,
        error=error,
        agreed=agreed,
        origin="ICES SAG",
        mass_unit=_mass_unit(table, series),
        warnings=tuple(table.warnings),
    )


def cells_or_blanks(table: Table, name: str) -> list[str]:
    """Return a column's cells, or blanks if the table has no such column."""
    return table.cells(name) if name in table else [""] * len(table.rows)


def _label(table: Table, name: str) -> str:
    """Return the first text in a column that repeats one label on every row, or "" if it has none."""
    for cell in cells_or_blanks(table, name):
        if cell:
            return cell
    return ""


def _filled_columns(table: Table) -> dict[str, Floats]:
    """Return the columns of yearly values that hold any. "ssb" is ICES's stock size, whatever that is."""
    columns = {}
    for name in ("ssb", "biomass", "recruitment", "fbar", *CATCHES):
        if name in table:
            values = amounts(table, name)
            if not np.isnan(values).all():
                columns[name] = values
    return columns


def _series(table: Table, columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return catch and stock size in tonnes, and recruitment and Fbar as given.

    A size that is no biomass becomes `biomass_index`. Each series that is left out gets a warning.
    """
    series = {}
    catch = _catch(table, columns)
    if not np.isnan(catch).all():
        series["catch"] = catch
    series.update(_stock_size(table, columns, series.get("catch")))

    size_is_index = "biomass_index" in series
    for name, why_unusable in (("recruitment", _why_not_recruits), ("fbar", _why_not_f)):
        if name not in columns:
            continue
        reason = why_unusable(table, size_is_index)
        if reason:
            table.warnings.append(Caution(f"{name} is left out: {reason}", code="left-out", subject=name))
        else:
            series[name] = columns[name]
    return series


def _mass_unit(table: Table, series: Mapping[str, Floats]) -> str | None:
    """Return "t", to which masses are converted, if their labels give a unit of mass and no other unit."""
    labels = {"catch": "CatchesLandingsUnits", "ssb": "StockSizeUnits", "biomass": "StockSizeUnits"}
    units = {_label(table, label) for quantity, label in labels.items() if quantity in series} - {""}
    return "t" if units and all(tonnes_in(unit) for unit in units) else None


def _why_not_recruits(table: Table, size_is_index: bool) -> str:
    """Say why the recruitment column cannot be used, or return "" if it can."""
    label = f"{_label(table, 'RecruitmentDescription')} {_label(table, 'RecruitmentUnits')}".strip()
    if RELATIVE.search(label):
        return f"it is relative ({label})"
    return UNKNOWN_SCALE if size_is_index else ""


def _why_not_f(table: Table, size_is_index: bool) -> str:
    """Say why the fishing pressure is no fishing mortality, or return "" if it is one."""
    label = f"{_label(table, 'FishingPressureDescription')} {_label(table, 'FishingPressureUnits')}".strip()
    # Some working groups give "ratio" as the unit of a true F.
    if plain(label) != "fratio" and (RELATIVE.search(label) or HARVEST_RATE.search(label)):
        return f"it is a ratio or a harvest rate ({label})"
    return UNKNOWN_SCALE if size_is_index else ""


def _catch(table: Table, columns: Mapping[str, Floats]) -> Floats:
    """Return the catch in tonnes.

    Where it is summed from its parts, industrial bycatch (IBC) and unallocated removals are among them.
    """
    catch = total_catch(table, columns)
    unit = _label(table, "CatchesLandingsUnits")
    if is_count(unit):
        table.warnings.append(
            Caution(
                f"catch is left out: it is in numbers ({unit}), not weight", code="left-out", subject="catch"
            )
        )
        return np.full_like(catch, np.nan)

    other_removals = np.zeros_like(catch)
    for name in ("IBC", "Unallocated_Removals"):
        if name in table:
            other_removals += np.nan_to_num(table.numbers(name))
    is_stated = catch == columns.get("catch", np.nan)
    catch = np.where(is_stated, catch, np.maximum(catch + other_removals, 0))
    return catch * (tonnes_in(unit) or 1)


def _tonnes_per_size_unit(table: Table) -> float:
    """Return the tonnes in the unit of stock size, or 1 if that is not a mass."""
    return tonnes_in(_label(table, "StockSizeUnits")) or 1


def _stock_size(table: Table, columns: Mapping[str, Floats], catch: Floats | None) -> dict[str, Floats]:
    """Return ICES's "stock size" as an SSB, a total biomass or an index, with any total biomass beside it."""
    description = _label(table, "StockSizeDescription")
    scale = _tonnes_per_size_unit(table)
    sizes = {name: columns[name] * scale for name in ("biomass", "ssb") if name in columns}
    if not sizes:
        return {}
    size = sizes["ssb"] if "ssb" in sizes else sizes["biomass"]

    reason = _why_an_index(table, columns, size, catch)
    if reason:
        table.warnings.append(
            Caution(
                f"stock size is read as an index, not a biomass: {reason}",
                code="index-not-biomass",
                weight=Weight.MODERATE,
            )
        )
        return {"biomass_index": size / scale}

    if "ssb" in sizes and not SPAWNERS.search(description):
        if description:
            table.warnings.append(f"stock size is {description!r}, so it is read as biomass, not SSB")
            return {"biomass": sizes.get("biomass", size)}
        table.warnings.append("stock size has no description, and is taken for SSB")
    has_both = "biomass" in sizes and "ssb" in sizes
    if has_both and typical_ratio(sizes["biomass"], sizes["ssb"]) < 1 / MAX_SSB_OVER_BIOMASS:
        table.warnings.append("total biomass is left out: it is far below SSB")
        del sizes["biomass"]
    return sizes


def _why_an_index(table: Table, columns: Mapping[str, Floats], size: Floats, catch: Floats | None) -> str:
    """Say why the stock `size` is only an index, or return "" if it is a biomass in tonnes."""
    description = _label(table, "StockSizeDescription")
    unit = _label(table, "StockSizeUnits")
    is_numbers = re.search("abundance|number", description.lower())
    has_other_unit = unit and not tonnes_in(unit)
    if RELATIVE.search(description) or is_numbers or has_other_unit:
        in_unit = f" in {unit!r}" if unit else ""
        return f"it is given as {description or 'stock size'!r}{in_unit}"

    is_far_below_catch = catch is not None and typical_ratio(catch, size) > MAX_CATCH_OVER_SSB
    if np.nanmedian(size) < MIN_TONNES or is_far_below_catch:
        return "it is far too small to be in tonnes"

    # Empty columns show that there was no estimate, whereas absent ones show nothing.
    if all(name in table.columns and name not in columns for name in ("recruitment", "fbar")):
        return "the assessment estimates neither recruitment nor F"
    return ""


def _stated_age(table: Table) -> int | None:
    """Return the age of the recruits, if the table gives one."""
    match = AGE.fullmatch(_label(table, "RecruitmentAge").lower())
    return int(match[1]) if match else None


def _recruitment_lag(table: Table) -> int | None:
    """Return the years from spawning to recruitment.

    This is the recruits' age, and a year more if that counts the winter rings of an autumn-spawning herring.
    """
    age = _stated_age(table)
    labels = [
        _label(table, name) for name in ("RecruitmentDescription", "RecruitmentUnits", "RecruitmentAge")
    ]
    counts_rings = WINTER_RINGS.search(" ".join(labels))
    spawns_in_spring = "spring" in _label(table, "StockDescription").lower()
    if age is None or spawns_in_spring or not counts_rings:
        return age
    lag = age + 1
    table.warnings.append(
        Caution(
            Message(
                f"{RINGS_LAG}, so as autumn spawners their lag is {lag}; set ",
                argument("recruitment_age"),
                " if not",
            ),
            code="assumed-recruitment-age",
        )
    )
    return lag


def _agreed_points(table: Table, series: Mapping[str, Floats]) -> dict[str, float]:
    """Return the agreed reference points, with biomasses in tonnes. Each needs its series, SSB or Fbar."""
    stated = {}
    for name in AGREED_NAMES:
        if name in table:
            possible_values = readings(_label(table, name)).values()
            stated[name] = min(possible_values, default=0)

    points = {}
    for name, value in agreed_points(stated).items():
        is_biomass = name.startswith("b")
        if is_biomass and "ssb" in series:
            points[name] = value * _tonnes_per_size_unit(table)
        elif not is_biomass and "fbar" in series:
            points[name] = value
    return points


def _confidence_level(table: Table) -> float:
    """Return the coverage of the table's confidence limits, such as 0.95."""
    percentage = PERCENTAGE.match(_label(table, "ConfidenceIntervalDefinition"))
    return int(percentage[1]) / 100 if percentage else USUAL_LEVEL


def _source_columns(columns: Mapping[str, Floats], series: Mapping[str, Floats]) -> dict[str, str]:
    """Return the column that each estimated series came from, beside which its limits stand."""
    # Stock size may have been read as any of three quantities, but its column is always called "ssb".
    return {name: name if name in columns else "ssb" for name in series if name != "catch"}
