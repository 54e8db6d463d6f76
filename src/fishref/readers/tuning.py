"""Survey indices from a Lowestoft tuning file, SAM's survey.dat, an FLIndex or a table."""

from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from fishref.core.wording import only_if
from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.readers.flr.flindex import flindices
from fishref.readers.lowestoft.file import MISSING_MARKS, File
from fishref.readers.lowestoft.roles import stem
from fishref.readers.lowestoft.sets import Folder
from fishref.readers.lowestoft.text import MAX_AGES, MAX_YEARS, Line, read_block, split_lines
from fishref.readers.r.objects import HEADER
from fishref.readers.source import Source, open_source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.headings import Vocabulary
from fishref.readers.table.numerals import readings
from fishref.readers.table.sheets import Row, every_sheet, has_sheets
from fishref.readers.table.wide import is_wide, read_wide

HEADINGS = {
    "fleet": "survey flota campaña qname cname name",
    "year": "yr año anio",
    "age": "edad",
    "index": "índice cpue value data valor",
    "effort": "esfuerzo",
    "start_fraction": "start startf inicio",
    "end_fraction": "end endf fin",
}


def read_indices(path: str | Path) -> tuple[SurveyIndex, ...]:
    """Read the surveys and fleets of a tuning file, per unit of effort.

    Parameters
    ----------
    path : str or Path
        A Lowestoft tuning file or SAM's survey.dat; an index file, folder or zip that leads to one; an R file
        with an FLIndex or FLIndices; a table of years by ages; or a table with the columns fleet, year, age,
        index, start_fraction and end_fraction.

    Returns
    -------
    tuple of SurveyIndex
        One for each fleet.

    Examples
    --------
    >>> fishref.read_indices("tests/released/survey.csv")
    (SurveyIndex('survey', 2010-2019, ages 1-4, from 0 to 0.1 of the year),)
    """
    try:
        source = open_source(path)
        if HEADER.match(source.data) and (indices := flindices(source)):
            return indices
        if has_sheets(source):
            return _from_table(source)
        folder = Folder(source)
        if folder.given and not folder.given.kind:
            return _from_table(source)
        return _from_tuning_file(_tuning_file(folder))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _tuning_file(folder: Folder) -> File:
    """The file given, or else the one that an index names, or else the only one in the folder."""
    given = folder.given
    if given and given.kind == "tuning":
        return given
    if given and given.kind == "data":
        raise InputError("this is a Lowestoft data file; pass the tuning file, or the set's index or folder")
    indexes = [given] if given else folder.of_kind("index")
    named = [folder.find(name) for index in indexes for name in index.listed if name]
    if given and len(given.listed) > 10 and given.listed[10] and not folder.find(given.listed[10]):
        raise InputError(f"the index lists {given.listed[10]}, which is not beside it")
    files = {file.name: file for file in named if file and file.kind == "tuning"}
    files = files or {file.name: file for file in folder.of_kind("tuning")}
    if len(files) > 1:
        raise InputError(f"there are several tuning files; pass one of {', '.join(files)}")
    if not files:
        raise InputError("found no tuning file in this set")
    return files.popitem()[1]


def _from_tuning_file(file: File) -> tuple[SurveyIndex, ...]:
    with file.blamed():
        lines = split_lines(file.text)
        starts = [i for i in range(len(lines) - 2) if _opens_fleet(*lines[i : i + 2])]
        if not starts:
            raise InputError("line 3: expected a fleet's name, then its years, timing and ages")
        count, doubts = _fleets_in_use(file, lines[: starts[0]], len(starts))
        fleets: dict[str, SurveyIndex] = {}
        for start, end in islice(pairwise([*starts, len(lines) + 1]), count):
            name = " ".join(lines[start - 1].text.split()) if start else "fleet"
            name += f" ({len(fleets) + 1})" if name in fleets else ""
            fleets[name] = _fleet(name, lines[start : end - 1], doubts)
        return tuple(fleets.values())


def _fleets_in_use(file: File, header: list[Line], found: int) -> tuple[int, list[str]]:
    """Line 2 holds 100 plus the number of fleets. Assessors park unused fleets after those; SAM reads all."""
    stated = next((line.values[0] - 100 for line in header if len(line.values) == 1), 0)
    if stated not in range(1, 100) or stated == found:
        return found, []
    count = found if stem(file.name).endswith("survey") else min(int(stated), found)
    return count, [f"{file.name} announces {stated:g} fleets and holds {found}; the first {count} were read"]


def _opens_fleet(years: Line, timing: Line) -> bool:
    """Whether these are a fleet's years, then its sex code, effort code, start and end."""
    codes = timing.values[:2]
    return years.is_years and len(timing.values) == 4 and all(code in range(4) for code in codes)


def _fleet(name: str, lines: list[Line], doubts: list[str]) -> SurveyIndex:
    """One fleet, from its years on. Each row is the effort, then the catch at each age."""
    if len(lines) < 4:
        raise lines[-1].fault(f"{name} has no data")
    years = lines[0].span("year", MAX_YEARS)
    start, end, notes = _timing(lines[1])
    is_biomass = bool(lines[2].values) and lines[2].values[0] < 0
    ages = np.empty(0, dtype=np.int64) if is_biomass else lines[2].span("age", MAX_AGES)
    block = read_block(lines[3:], years, 1 + max(ages.size, 1))
    for line, following in pairwise(block.rest + block.rest[-1:]):
        if line.is_years and not line.word:
            raise following.fault("expected a fleet's sex code, effort code, start and end")
    effort, catch = block.values[:, :1], block.values[:, 1:]
    if np.array_equal(effort[:, 0], years):
        effort = np.ones_like(effort)
        notes.append("the first column holds the years, so effort was taken as 1")
    if (odd := ((block.values < 0) & ~np.isin(block.values, MISSING_MARKS)).any(axis=1)).any():
        notes.append(f"line {block.starts[odd.argmax()].number}: negative values were read as missing")
    with np.errstate(all="ignore"):
        values = np.where((catch >= 0) & (effort > 0), catch / effort, np.nan)
    warnings = (*doubts, *notes, *block.warnings)
    return SurveyIndex(
        name=name, years=years, ages=ages, values=values, start=start, end=end, warnings=warnings
    )


def _timing(line: Line) -> tuple[float, float, list[str]]:
    stated = line.values[2:4]
    if all(np.isnan(value) or value in MISSING_MARKS for value in stated):
        return 0, 1, [f"line {line.number}: no timing is given, so the whole year was assumed"]
    if not all(-0.5 < value < 1.5 for value in stated):
        raise line.fault(f"give start and end as fractions of the year, not {stated[0]:g} and {stated[1]:g}")
    # Mean abundance over an interval does not depend on the order of its ends.
    start, end = sorted(min(max(value, 0), 1) for value in stated)
    note = f"line {line.number}: the timing {stated[0]:g} to {stated[1]:g} was read as {start:g} to {end:g}"
    return start, end, [] if (start, end) == stated else [note]


def _from_table(source: Source) -> tuple[SurveyIndex, ...]:
    tables = [table for table in read_tables(source, Vocabulary(HEADINGS)) if "index" in table and table.rows]
    if not tables:
        wide = {sheet: rows for sheet, rows in every_sheet(source).items() if is_wide(rows)}
        if wide:
            return tuple(_wide_fleet(source, sheet, rows) for sheet, rows in wide.items())
        raise InputError(
            "expected a Lowestoft tuning file, an FLIndex, a table of years by ages, or a table with the "
            "columns fleet, year, age, index, start_fraction and end_fraction"
        )
    indices = []
    for table in tables:
        table.require_aligned()
        names = table.cells("fleet") if "fleet" in table else [table.sheet or source.stem] * len(table.rows)
        table.refuse([not name for name in names], "fleet", "is missing")
        indices += [_tabled_fleet(name, rows) for name, rows in table.groups(names).items()]
    return tuple(indices)


def _wide_fleet(source: Source, sheet: str, rows: list[Row]) -> SurveyIndex:
    """One fleet as a table of years by ages. TAF keeps its timing in a surveytime.csv beside it."""
    name, table = sheet or source.stem, read_wide(rows, "index", sheet)
    if table.values.shape[2] > 1:
        raise InputError(f"{name} has several steps a year; give each as a fleet of its own")
    times: list[float] = []
    if beside := source.neighbours().get("surveytime.csv"):
        headings, *ends = [row.cells for row in every_sheet(beside()).get("", [])] or [[]]
        cells = [dict(zip(headings, row, strict=False)).get(name, "") for row in ends]
        times = [min(found.values()) for cell in cells if (found := readings(cell))]
    untimed = only_if(not times, f"the timing of {name} is not stated, so the whole year is assumed")
    return SurveyIndex(
        name=name,
        years=table.years,
        ages=table.ages,
        values=table.values[..., 0],
        start=min(times, default=0),
        end=max(times, default=1),
        warnings=(*table.warnings, *untimed),
    )


def _tabled_fleet(name: str, table: Table) -> SurveyIndex:
    """One fleet's rows. Without ages it is an index of biomass; absent years and ages are missing values."""
    has_ages = "age" in table and not {cell.lower() for cell in table.cells("age")} <= {"", "all", "-1"}
    year = table.whole_numbers("year")
    age = table.whole_numbers("age") if has_ages else np.zeros_like(year)
    table.refuse(np.abs(year - np.median(year)) > MAX_YEARS / 2, "year", "is far from the other years")
    table.refuse((age < 0) | (age > MAX_AGES), "age", "is not an age")
    _, firsts = np.unique([year, age], axis=1, return_index=True)
    table.refuse(~np.isin(np.arange(year.size), firsts), "year", f"repeats an earlier row of {name}")
    observed = table.numbers("index", missing=MISSING_MARKS)
    table.refuse(observed < 0, "index", "is negative")
    if "effort" in table:
        table.warnings.append("the index is taken as already per unit of effort; the effort column is unused")
    years, ages = np.arange(year.min(), year.max() + 1), np.arange(age.min(), age.max() + 1)
    values = np.full((years.size, ages.size), np.nan)
    values[year - years[0], age - ages[0]] = observed
    start, end = _fraction(table, "start_fraction", 0), _fraction(table, "end_fraction", 1)
    ages, warnings = ages if has_ages else ages[:0], tuple(dict.fromkeys(table.warnings))
    return SurveyIndex(
        name=name, years=years, ages=ages, values=values, start=start, end=end, warnings=warnings
    )


def _fraction(table: Table, column: str, default: float) -> float:
    values = table.numbers(column) if column in table else np.empty(0)
    if not (known := ~np.isnan(values)).any():
        table.warnings.append(f"no {column} is given, so {default} was assumed")
        return default
    table.refuse((values < 0) | (values > 1), column, "is not a fraction of the year")
    table.refuse(known & (values != values[known][0]), column, "differs from the fleet's earlier rows")
    return float(values[known][0])
