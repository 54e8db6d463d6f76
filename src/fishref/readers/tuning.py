"""Survey indices from a Lowestoft tuning file, SAM's survey.dat, an FLIndex or a table."""

from pathlib import Path

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.readers.flr.flindex import flindices
from fishref.readers.lowestoft.file import MISSING_MARKS, File
from fishref.readers.lowestoft.roles import stem
from fishref.readers.lowestoft.sets import Folder
from fishref.readers.lowestoft.text import MAX_AGES, MAX_YEARS, Line, read_block, split_lines
from fishref.readers.r.objects import HEADER
from fishref.readers.source import Source, errors_naming, open_source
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
_TUNING_PLACE = 10  # a Lowestoft index lists the tuning file eleventh
_FLEET_COUNT_OFFSET = 100  # line 2 of a tuning file holds this plus the number of fleets
_ALL_AGES = {"", "all", "-1"}  # the ages of an index of biomass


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
    with errors_naming(path):
        source = open_source(path)
        if HEADER.match(source.data):
            indices = flindices(source)
            if indices:
                return indices
        if has_sheets(source):
            return _from_tables(source)
        folder = Folder(source)
        is_other_text = folder.given and not folder.given.kind
        if is_other_text:
            return _from_tables(source)
        return _from_tuning_file(_find_tuning_file(folder))


def _find_tuning_file(folder: Folder) -> File:
    """Return the file that the user gave, or else the one that an index names, or the folder's only one."""
    users_file = folder.given
    if users_file is None:
        indexes = folder.of_kind("index")
    elif users_file.kind == "tuning":
        return users_file
    elif users_file.kind == "data":
        raise InputError("this is a Lowestoft data file; pass the tuning file, or the set's index or folder")
    else:
        indexes = [users_file]

    listed_files = [folder.find(name) for index in indexes for name in index.listed if name]
    if users_file and len(users_file.listed) > _TUNING_PLACE:
        tuning_name = users_file.listed[_TUNING_PLACE]
        if tuning_name and not folder.find(tuning_name):
            raise InputError(f"the index lists {tuning_name}, which is not beside it")

    tuning_files = {file.name: file for file in listed_files if file and file.kind == "tuning"}
    if not tuning_files:
        tuning_files = {file.name: file for file in folder.of_kind("tuning")}
    if len(tuning_files) > 1:
        raise InputError(f"there are several tuning files; pass one of {', '.join(tuning_files)}")
    if not tuning_files:
        raise InputError("found no tuning file in this set")
    return next(iter(tuning_files.values()))


def _from_tuning_file(file: File) -> tuple[SurveyIndex, ...]:
    """Read the fleets of a Lowestoft tuning file. Each has a line with its name, and then its years."""
    with file.blamed():
        lines = split_lines(file.text)
        year_lines = [i for i in range(len(lines) - 2) if _opens_fleet(lines[i], lines[i + 1])]
        if not year_lines:
            raise InputError("line 3: expected a fleet's name, then its years, timing and ages")
        count, file_warnings = _fleets_in_use(file, lines[: year_lines[0]], len(year_lines))

        # A fleet ends at the next fleet's name, or at the end of the file.
        ends = [year_line - 1 for year_line in year_lines[1:]] + [len(lines)]
        fleets: dict[str, SurveyIndex] = {}
        for start, end in zip(year_lines[:count], ends[:count], strict=True):
            name = " ".join(lines[start - 1].text.split()) if start > 0 else "fleet"
            if name in fleets:
                name += f" ({len(fleets) + 1})"
            fleets[name] = _fleet(name, lines[start:end], file_warnings)
        return tuple(fleets.values())


def _fleets_in_use(file: File, header: list[Line], held: int) -> tuple[int, list[str]]:
    """Return how many of the fleets `held` to read, and a warning if the header announces another number.

    Assessors park unused fleets after those that the header announces. SAM reads all in its survey.dat.
    """
    lone_numbers = [line.values[0] for line in header if len(line.values) == 1]
    announced = lone_numbers[0] - _FLEET_COUNT_OFFSET if lone_numbers else 0
    if announced not in range(1, 100) or announced == held:
        return held, []
    is_for_sam = stem(file.name).endswith("survey")
    count = held if is_for_sam else min(int(announced), held)
    warning = f"{file.name} announces {announced:g} fleets and holds {held}; the first {count} were read"
    return count, [warning]


def _opens_fleet(years: Line, timing: Line) -> bool:
    """Return whether these lines are a fleet's years, and then its sex code, effort code, start and end."""
    codes = timing.values[:2]
    return years.is_years and len(timing.values) == 4 and all(code in range(4) for code in codes)


def _fleet(name: str, lines: list[Line], file_warnings: list[str]) -> SurveyIndex:
    """Read one fleet from its lines: years, timing, ages, and rows of effort and then catch at each age."""
    if len(lines) < 4:
        raise lines[-1].fault(f"{name} has no data")
    year_line, timing_line, age_line, *data_lines = lines
    years = year_line.span("year", MAX_YEARS)
    start, end, notes = _timing(timing_line)
    is_biomass = bool(age_line.values) and age_line.values[0] < 0
    ages = np.empty(0, dtype=np.int64) if is_biomass else age_line.span("age", MAX_AGES)
    block = read_block(data_lines, years, 1 + max(ages.size, 1))
    _refuse_broken_fleet(block.rest)

    effort = block.values[:, :1]
    catch = block.values[:, 1:]
    if np.array_equal(effort[:, 0], years):
        effort = np.ones_like(effort)
        notes.append("the first column holds the years, so effort was taken as 1")
    is_stray = (block.values < 0) & ~np.isin(block.values, MISSING_MARKS)
    if is_stray.any():
        first_row = is_stray.any(axis=1).argmax()
        notes.append(f"line {block.starts[first_row].number}: negative values were read as missing")
    with np.errstate(all="ignore"):
        values = np.where((catch >= 0) & (effort > 0), catch / effort, np.nan)
    warnings = (*file_warnings, *notes, *block.warnings)
    return SurveyIndex(
        name=name, years=years, ages=ages, values=values, start=start, end=end, warnings=warnings
    )


def _refuse_broken_fleet(spare_lines: list[Line]) -> None:
    """Refuse a line of years after a fleet's data. It opens another fleet, whose line of timing is faulty."""
    for position, line in enumerate(spare_lines):
        if line.is_years and not line.word:
            is_last = position == len(spare_lines) - 1
            faulty_line = line if is_last else spare_lines[position + 1]
            raise faulty_line.fault("expected a fleet's sex code, effort code, start and end")


def _timing(line: Line) -> tuple[float, float, list[str]]:
    """Return the start and end of a fleet's season as fractions of the year, and any warning."""
    stated = line.values[2:4]
    stated_start, stated_end = stated
    if all(np.isnan(value) or value in MISSING_MARKS for value in stated):
        return 0, 1, [f"line {line.number}: no timing is given, so the whole year was assumed"]
    if not all(-0.5 < value < 1.5 for value in stated):
        raise line.fault(
            f"give start and end as fractions of the year, not {stated_start:g} and {stated_end:g}"
        )
    within_year = [min(max(value, 0), 1) for value in stated]
    # Mean abundance over an interval does not depend on the order of its ends.
    start, end = sorted(within_year)
    if (start, end) == stated:
        return start, end, []
    change = f"the timing {stated_start:g} to {stated_end:g} was read as {start:g} to {end:g}"
    return start, end, [f"line {line.number}: {change}"]


def _from_tables(source: Source) -> tuple[SurveyIndex, ...]:
    """Read the fleets in tables with a column for the index, or else in tables of years by ages."""
    tables = [table for table in read_tables(source, Vocabulary(HEADINGS)) if "index" in table and table.rows]
    if not tables:
        wide_sheets = {sheet: rows for sheet, rows in every_sheet(source).items() if is_wide(rows)}
        if not wide_sheets:
            raise InputError(
                "expected a Lowestoft tuning file, an FLIndex, a table of years by ages, or a table with the "
                "columns fleet, year, age, index, start_fraction and end_fraction"
            )
        return tuple(_wide_fleet(source, sheet, rows) for sheet, rows in wide_sheets.items())

    indices = []
    for table in tables:
        table.require_aligned()
        default_name = table.sheet or source.stem
        names = table.cells("fleet") if "fleet" in table else [default_name] * len(table.rows)
        table.refuse([not name for name in names], "fleet", "is missing")
        for name, fleet_table in table.groups(names).items():
            indices.append(_long_fleet(name, fleet_table))
    return tuple(indices)


def _wide_fleet(source: Source, sheet: str, rows: list[Row]) -> SurveyIndex:
    """Read one fleet from a table of years by ages."""
    name = sheet or source.stem
    table = read_wide(rows, "index", sheet)
    if table.values.shape[2] > 1:
        raise InputError(f"{name} has several steps a year; give each as a fleet of its own")
    warnings = list(table.warnings)
    times = _survey_times(source, name)
    if not times:
        warnings.append(f"the timing of {name} is not stated, so the whole year is assumed")
    return SurveyIndex(
        name=name,
        years=table.years,
        ages=table.ages,
        values=table.values[..., 0],
        start=min(times, default=0),
        end=max(times, default=1),
        warnings=tuple(warnings),
    )


def _survey_times(source: Source, name: str) -> list[float]:
    """Return the fractions of the year in a fleet's column of surveytime.csv, which TAF keeps beside it."""
    open_times = source.neighbours().get("surveytime.csv")
    if open_times is None:
        return []
    rows = every_sheet(open_times()).get("", [])
    times = []
    for row in rows[1:]:
        cells_by_fleet = dict(zip(rows[0].cells, row.cells, strict=False))
        values = readings(cells_by_fleet.get(name, ""))
        if values:
            times.append(min(values.values()))
    return times


def _long_fleet(name: str, table: Table) -> SurveyIndex:
    """Read one fleet from a row for each year and age. Without ages it is an index of biomass."""
    has_ages = "age" in table and not {cell.lower() for cell in table.cells("age")} <= _ALL_AGES
    row_years = table.whole_numbers("year")
    row_ages = table.whole_numbers("age") if has_ages else np.zeros_like(row_years)
    is_far = np.abs(row_years - np.median(row_years)) > MAX_YEARS / 2
    table.refuse(is_far, "year", "is far from the other years")
    table.refuse((row_ages < 0) | (row_ages > MAX_AGES), "age", "is not an age")
    _, first_rows = np.unique([row_years, row_ages], axis=1, return_index=True)
    is_repeat = ~np.isin(np.arange(row_years.size), first_rows)
    table.refuse(is_repeat, "year", f"repeats an earlier row of {name}")

    observed = table.numbers("index", missing=MISSING_MARKS)
    table.refuse(observed < 0, "index", "is negative")
    if "effort" in table:
        table.warnings.append("the index is taken as already per unit of effort; the effort column is unused")
    years, ages, values = _on_grid(row_years, row_ages, observed)
    start = _fraction_of_year(table, "start_fraction", default=0)
    end = _fraction_of_year(table, "end_fraction", default=1)
    return SurveyIndex(
        name=name,
        years=years,
        ages=ages if has_ages else np.empty(0, dtype=np.int64),
        values=values,
        start=start,
        end=end,
        warnings=tuple(dict.fromkeys(table.warnings)),
    )


def _on_grid(row_years: Ints, row_ages: Ints, observed: Floats) -> tuple[Ints, Ints, Floats]:
    """Return consecutive years and ages, and the (year, age) values, with NaN where there is no row."""
    years = np.arange(row_years.min(), row_years.max() + 1)
    ages = np.arange(row_ages.min(), row_ages.max() + 1)
    values = np.full((years.size, ages.size), np.nan)
    values[row_years - years[0], row_ages - ages[0]] = observed
    return years, ages, values


def _fraction_of_year(table: Table, name: str, default: float) -> float:
    """Return a fleet's start or end, which must be the same in every row that gives it."""
    values = table.numbers(name) if name in table else np.empty(0)
    is_known = ~np.isnan(values)
    if not is_known.any():
        table.warnings.append(f"no {name} is given, so {default} was assumed")
        return default
    first = values[is_known][0]
    table.refuse((values < 0) | (values > 1), name, "is not a fraction of the year")
    table.refuse(is_known & (values != first), name, "differs from the fleet's earlier rows")
    return float(first)
