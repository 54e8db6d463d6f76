"""A monthly table of catch, and CPUE or effort."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.core.wording import listed
from fishref.errors import InputError, Message, argument, choose
from fishref.readers.source import errors_naming, open_source
from fishref.readers.strays import mend_strays
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.columns import SYNONYMS
from fishref.readers.table.dates import years_and_months
from fishref.readers.table.headings import QUALIFIERS, Vocabulary, words
from fishref.readers.table.units import TONNES, fish_in, is_count, tonnes_in

HEADINGS = {
    "year": SYNONYMS["year"],
    "month": "mes mon mo",
    "date": "fecha data period periodo yearmonth time",
    "catch": "catches captura capturas landings desembarque desembarques yield",
    "cpue": "lpue index indice catchrate",
    "effort": "esfuerzo esforco",
    "weight": "meanweight averageweight avgweight peso pesomedio wt w",
}
_MANY_REPEATS = 0.4  # if more of the rows than this repeat a month, they are probably weeks or days
_CONSTANT_LOG_RATIO = 0.02  # two series are proportional if their log ratio has a smaller range than this


class _Monthly(Vocabulary):
    """The headings of a monthly table.

    CPUE and effort come in endless units, so any heading that starts with their name will do.
    """

    def candidates(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """Return the columns that could hold each name. A whole heading is preferred to a first word."""
        by_first_word = super().candidates([_first_word(heading) for heading in headings])
        columns: dict[str, list[int]] = {}
        for name in ("cpue", "effort"):
            if name in by_first_word:
                columns[name] = by_first_word[name]
        columns.update(super().candidates(headings))
        return columns


def _first_word(heading: str) -> str:
    """Return a heading's first word, or nothing if it has a qualifier, as "CPUE se" does."""
    text = " ".join(words(heading))
    if QUALIFIERS.search(text):
        return ""
    return text.partition(" ")[0]


def read_monthly(
    path: str | Path, columns: Mapping[str, str] | None = None, cpue_in: str | None = None
) -> pd.DataFrame:
    """Read a monthly table of catch and CPUE for `fit_depletion`.

    Parameters
    ----------
    path : str or Path
        A table with a year and month, or a date, and with CPUE or effort.
    columns : mapping, optional
        The table's heading for each quantity that is not recognised.
    cpue_in : {"weight", "numbers"}, optional
        The unit of the file's CPUE. By default it is weight if its heading names a unit of mass, or if it
        equals catch over effort.

    Returns
    -------
    DataFrame
        `year`, `month`, `catch`, `cpue` in numbers and `weight`. `attrs["warnings"]` says what was assumed.

    Examples
    --------
    >>> list(fishref.read_monthly("tests/released/monthly.csv"))
    ['year', 'month', 'catch', 'cpue', 'weight']
    """
    if cpue_in is not None:
        choose("kind of CPUE", cpue_in, dict.fromkeys(["weight", "numbers"]))
    with errors_naming(path):
        vocabulary = _Monthly(HEADINGS, columns)
        tables = [table for table in read_tables(open_source(path), vocabulary) if table.rows]
        if not tables:
            raise InputError("found no table with columns such as year, month, catch, and cpue or effort")
        table = max(tables, key=lambda table: len(table.columns))
        table.warnings.extend(f"sheet {other.sheet!r} is left out" for other in tables if other is not table)
        vocabulary.require_mapped(table.headings)
        return _monthly_frame(table, cpue_in)


def _monthly_frame(table: Table, cpue_in: str | None) -> pd.DataFrame:
    """Return the table in order of time, with the catch in weight and CPUE in numbers if it has weights."""
    table.require_aligned()
    _require_columns(table)
    years, months = _distinct_months(table)
    catch = _amounts(table, "catch")
    effort = _amounts(table, "effort")
    cpue = _amounts(table, "cpue")
    weight = _amounts(table, "weight")

    has_weights = (weight > 0).any()
    catch_is_counted = "catch" in table and is_count(table.unit("catch"))
    if not has_weights:
        table.warnings.append(
            "there is no mean weight, so abundance is in the unit of the catch, with no growth"
        )
    elif not catch_is_counted:
        weight = weight * _factor_to_catch_unit(table)
    filled_weight = _fill_weights(weight, months)

    if catch_is_counted:
        catch = _in_single_fish(table, catch)
        if has_weights:
            table.warnings.append("catch is in numbers, and is multiplied by the mean weight")
            catch = catch * filled_weight
            weight = filled_weight

    catch_over_effort = catch / np.where(effort > 0, effort, np.nan)
    if "cpue" not in table:
        cpue = catch_over_effort
        cpue_in = "weight"
    if has_weights:
        cpue_in = cpue_in or _guess_cpue_unit(table, cpue, catch_over_effort)
        if cpue_in == "weight":
            cpue = cpue / filled_weight
            _note_interpolated_weights(table, months, cpue, weight)

    frame = pd.DataFrame({"year": years, "month": months, "catch": catch, "cpue": cpue, "weight": weight})
    frame = frame.sort_values(["year", "month"], ignore_index=True)
    frame.attrs["warnings"] = tuple(dict.fromkeys(table.warnings))
    return frame


def _require_columns(table: Table) -> None:
    """Refuse a table that gives no month, or no way to get CPUE."""
    headings = ", ".join(table.headings)
    if "date" not in table and "month" not in table:
        raise InputError(f"no column for the month or the date among {headings}")
    has_catch_and_effort = "catch" in table and "effort" in table
    if "cpue" not in table and not has_catch_and_effort:
        raise InputError(f"no column for cpue, nor for catch and effort, among {headings}")


def _distinct_months(table: Table) -> tuple[Ints, Ints]:
    """Return each row's year and calendar month, and refuse two rows for the same month."""
    years, months = years_and_months(table)
    is_repeat = pd.DataFrame({"year": years, "month": months}).duplicated().to_numpy()
    fault = "repeats an earlier month"
    if is_repeat.mean() > _MANY_REPEATS:
        fault += "; the models are monthly, so sum weekly or daily rows by month"
    table.refuse(is_repeat, "month" if "month" in table else "date", fault)
    return years, months


def _amounts(table: Table, name: str) -> Floats:
    """Return a column of numbers that cannot be negative. It is all NaN if the table lacks it."""
    if name not in table:
        return np.full(len(table.rows), np.nan)
    values = table.numbers(name, missing=[-1])
    values, stray_warnings = mend_strays(values, name, table.place)
    table.warnings.extend(stray_warnings)
    table.refuse(values < 0, name, "is negative")
    return values


def _fill_weights(weight: Floats, months: Ints) -> Floats:
    """Give a missing weight its calendar month's mean, or else interpolate between the nearest months."""
    is_known = weight > 0
    if not is_known.any():
        return weight
    monthly_means = pd.Series(weight[is_known]).groupby(months[is_known]).mean()
    usual_weight = np.interp(months, monthly_means.index, monthly_means, period=12)
    return np.where(is_known, weight, usual_weight)


def _note_interpolated_weights(table: Table, months: Ints, cpue: Floats, weight: Floats) -> None:
    """Warn of calendar months that have CPUE, but have no weight in any year."""
    unweighed = sorted(set(months[cpue > 0]) - set(months[weight > 0]))
    if unweighed:
        table.warnings.append(f"no year has a weight for month {listed(unweighed)}, so it is interpolated")


def _in_single_fish(table: Table, catch: Floats) -> Floats:
    """Convert a catch from thousands or millions of fish, if its heading says so."""
    multiple = fish_in(table.unit("catch"))
    if multiple <= 1:
        return catch
    table.warnings.append(f"{table.heading('catch')!r} is converted to single fish")
    return catch * multiple


def _factor_to_catch_unit(table: Table) -> float:
    """Return the factor that puts a mean weight in the unit of the catch."""
    weight_unit = _tonnes_in_unit(table, "weight")
    catch_unit = _tonnes_in_unit(table, "catch")
    if weight_unit and catch_unit:
        return weight_unit / catch_unit
    if "catch" in table and (weight_unit or catch_unit):
        with_unit = table.heading("weight" if weight_unit else "catch")
        without_unit = table.heading("catch" if weight_unit else "weight")
        table.warnings.append(
            f"{without_unit!r} states no known unit, and is taken to have that of {with_unit!r}"
        )
    return 1.0


def _tonnes_in_unit(table: Table, name: str) -> float:
    """Return the tonnes in the unit of mass that a heading names, or zero if it names none."""
    if name not in table:
        return 0.0
    numerator = table.unit(name).partition("/")[0]  # the "kg" of "kg/day"
    tonnes = tonnes_in(numerator)
    if tonnes:
        return tonnes
    for word in words(table.heading(name))[1:]:
        if word in TONNES:
            return TONNES[word]
    return 0.0


def _guess_cpue_unit(table: Table, cpue: Floats, catch_over_effort: Floats) -> str:
    """Return "weight" if CPUE has a unit of mass or follows catch over effort, and otherwise "numbers"."""
    if _tonnes_in_unit(table, "cpue") or _are_proportional(cpue, catch_over_effort):
        table.warnings.append("CPUE is in weight, and is divided by the mean weight to give numbers")
        return "weight"
    table.warnings.append(
        Message("CPUE is taken to be in numbers; if it is in weight, set ", argument("cpue_in"), " to weight")
    )
    return "numbers"


def _are_proportional(first: Floats, second: Floats) -> bool:
    """Return whether two series keep the same ratio, within rounding, wherever both are positive."""
    both_positive = (first > 0) & (second > 0)
    if not both_positive.any():
        return False
    log_ratios = np.log(first[both_positive] / second[both_positive])
    return bool(np.ptp(log_ratios) < _CONSTANT_LOG_RATIO)
