"""A monthly table of catch, and CPUE or effort."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.core.wording import listed
from fishref.errors import InputError, choose
from fishref.readers.source import open_source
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


class _Monthly(Vocabulary):
    """CPUE and effort come in endless units, so any heading that starts with their name will do."""

    def candidates(self, headings: Sequence[str]) -> dict[str, list[int]]:
        shortened = [" ".join(words(heading)) for heading in headings]
        firsts = ["" if QUALIFIERS.search(heading) else heading.partition(" ")[0] for heading in shortened]
        loose = super().candidates(firsts)
        return {name: loose[name] for name in ("cpue", "effort") if name in loose} | super().candidates(
            headings
        )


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
    try:
        vocabulary = _Monthly(HEADINGS, columns)
        tables = [table for table in read_tables(open_source(path), vocabulary) if table.rows]
        if not tables:
            raise InputError("found no table with columns such as year, month, catch, and cpue or effort")
        table = max(tables, key=lambda table: len(table.columns))
        table.warnings.extend(f"sheet {other.sheet!r} is left out" for other in tables if other is not table)
        vocabulary.require_mapped(table.headings)
        return _monthly(table, cpue_in)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _monthly(table: Table, cpue_in: str | None) -> pd.DataFrame:
    table.require_aligned()
    if not ("date" in table or "month" in table):
        raise InputError(f"no column for the month or the date among {', '.join(table.headings)}")
    if not ("cpue" in table or ("effort" in table and "catch" in table)):
        raise InputError(f"no column for cpue, nor for catch and effort, among {', '.join(table.headings)}")
    years, months = years_and_months(table)
    frame = pd.DataFrame({"year": years, "month": months})
    repeats = frame.duplicated().to_numpy()
    advice = "; the models are monthly, so sum weekly or daily rows by month" if repeats.mean() > 0.4 else ""
    table.refuse(repeats, "month" if "month" in table else "date", f"repeats an earlier month{advice}")
    catch, effort, cpue, weight = (_amounts(table, name) for name in ("catch", "effort", "cpue", "weight"))
    weighed, counted = (weight > 0).any(), "catch" in table and is_count(table.unit("catch"))
    if not weighed:
        table.warnings.append(
            "there is no mean weight, so abundance is in the unit of the catch, with no growth"
        )
    elif not counted:
        weight = weight * _to_catch_unit(table)
    usual = _filled(weight, months)
    if counted and (multiple := fish_in(table.unit("catch"))) > 1:
        table.warnings.append(f"{table.heading('catch')!r} is converted to single fish")
        catch = catch * multiple
    if counted and weighed:
        table.warnings.append("catch is in numbers, and is multiplied by the mean weight")
        catch, weight = catch * usual, usual
    by_effort = catch / np.where(effort > 0, effort, np.nan)
    if "cpue" not in table:
        cpue, cpue_in = by_effort, "weight"
    if weighed and (cpue_in or _cpue_kind(table, cpue, by_effort)) == "weight":
        cpue = cpue / usual
        if guessed := sorted(set(months[cpue > 0]) - set(months[weight > 0])):
            table.warnings.append(f"no year has a weight for month {listed(guessed)}, so it is interpolated")
    frame = frame.assign(catch=catch, cpue=cpue, weight=weight).sort_values(
        ["year", "month"], ignore_index=True
    )
    frame.attrs["warnings"] = tuple(dict.fromkeys(table.warnings))
    return frame


def _amounts(table: Table, name: str) -> Floats:
    if name not in table:
        return np.full(len(table.rows), np.nan)
    values, strays = mend_strays(table.numbers(name, missing=[-1]), name, table.place)
    table.warnings.extend(strays)
    table.refuse(values < 0, name, "is negative")
    return values


def _filled(weight: Floats, months: Ints) -> Floats:
    """A missing weight takes its month's mean, or failing that the weight between the nearest months."""
    known = weight > 0
    if not known.any():
        return weight
    means = pd.Series(weight[known]).groupby(months[known]).mean()
    return np.where(known, weight, np.interp(months, means.index, means, period=12))


def _to_catch_unit(table: Table) -> float:
    """The factor that puts a mean weight in the unit of the catch."""
    own, wanted = _mass(table, "weight"), _mass(table, "catch")
    if own and wanted:
        return own / wanted
    if "catch" in table and (own or wanted):
        stated, silent = map(table.heading, ("weight", "catch") if own else ("catch", "weight"))
        table.warnings.append(f"{silent!r} states no known unit, and is taken to have that of {stated!r}")
    return 1.0


def _mass(table: Table, name: str) -> float:
    """Tonnes in the unit of mass that a heading names, or zero if it names none."""
    if name not in table:
        return 0.0
    unit = tonnes_in(table.unit(name).partition("/")[0])
    return unit or next((TONNES[word] for word in words(table.heading(name))[1:] if word in TONNES), 0.0)


def _cpue_kind(table: Table, cpue: Floats, by_effort: Floats) -> str:
    both = (cpue > 0) & (by_effort > 0)
    if _mass(table, "cpue") or (both.any() and np.ptp(np.log(cpue[both] / by_effort[both])) < 0.02):
        table.warnings.append("CPUE is in weight, and is divided by the mean weight to give numbers")
        return "weight"
    table.warnings.append("CPUE is taken to be in numbers; if it is in weight, set cpue_in to weight")
    return "numbers"
