"""Stock Synthesis's Report.sso, versions 3.24 and 3.30."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.source import Catalogue, Source
from fishref.readers.stock_synthesis.at_age import model_grid, season_lengths, tables_at_age
from fishref.readers.stock_synthesis.report import Report, require
from fishref.stock import Stock

BANNER = re.compile(rb"Stock_Synthesis(_\(SS3?\))?_by_Richard_Methot|^\W*(SS-)?V3\.[23]\d")
REPORT_NAME = re.compile(r"report\.sso(\.(gz|bz2|xz))?", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether Stock Synthesis wrote this file, or this folder holds a Report.sso."""
    if not source.data:
        return _report_beside(source) is not None
    return BANNER.search(source.data[:1000].replace(b"\0", b"")) is not None


def catalogue(source: Source) -> Catalogue:
    """The report's one stock. A plain Report.sso takes the name of its folder."""
    if not source.data and (report := _report_beside(source)):
        return {source.stem: partial(_stock, source.stem, report())}
    name = source.path.resolve().parent.name if source.stem.lower() == "report" else source.stem
    return {name or source.stem: partial(_stock, name or source.stem, source)}


def _report_beside(source: Source) -> Callable[[], Source] | None:
    files = source.neighbours()
    return next((files[name] for name in files if REPORT_NAME.fullmatch(name.rsplit("/", 1)[-1])), None)


def _stock(name: str, source: Source) -> Stock:
    report, notes = Report(source.text), list[str]()
    version = report.setting(r"V(3\.\d\d)")
    if version and version < "3.20":
        raise InputError(f"the report is from Stock Synthesis {version}; fishref reads 3.24 and 3.30")
    seasons = _time_series(report)
    yearly = _yearly(seasons)
    series = {key: yearly[key].to_numpy() for key in ("ssb", "recruitment", "catch", "biomass")}
    origin = f"Stock Synthesis {version}".strip()
    stock = partial(Stock, name=name, years=yearly.index.to_numpy(), series=series, origin=origin)
    steps = np.unique(seasons["seas"])
    if abs((length := season_lengths(report, len(steps)).sum()) - 1) > 0.01:
        notes.append(f"the model's years and ages are steps of {length:g} years; all rates are per step")
    if (numbers := report.table("NUMBERS_AT_AGE", "Area")) is None:
        if report.setting(r"\n *(Y) +NUMBERS_AT_AGE "):
            raise InputError("the report is cut short: it lists NUMBERS_AT_AGE, but ends before that table")
        notes.append("only yearly series are read: the report is brief or cut short, with no NUMBERS_AT_AGE")
        return stock(warnings=tuple(notes))
    require(numbers, "NUMBERS_AT_AGE", "era")
    numbers = numbers[numbers["era"] == "TIME"]
    grid = model_grid(numbers, yearly.index)
    if list(grid.labels["seas"]) != list(steps):
        raise InputError("NUMBERS_AT_AGE and TIME_SERIES have different seasons")
    spawning = int(seasons.groupby("seas")["spawnbio"].sum().argmax())
    tables = tables_at_age(report, grid, numbers, yearly, spawning, notes)
    counts = dict(
        zip(("morphs (sexes, settlements, growth patterns)", "seasons", "areas"), grid.shape[2:], strict=True)
    )
    if combined := [f"{count} {part}" for part, count in counts.items() if count > 1]:
        notes.append(f"combined into one yearly population: {', '.join(combined)}")
    # Recruits may settle at an age above 0.
    first = int(tables["numbers"].any(axis=0).argmax())
    return stock(
        ages=grid.labels["age"].to_numpy()[first:],
        tables={key: values[:, first:] for key, values in tables.items()},
        fbar_ages=_fbar_ages(report, first, grid.shape[1] - 1, notes),
        recruitment_age=_lag(series["recruitment"], tables["numbers"][:, first], first, notes),
        warnings=tuple(notes),
    )


def _time_series(report: Report) -> pd.DataFrame:
    """The rows of TIME_SERIES, one for each area, year and season, without equilibria and forecasts."""
    if (table := report.table("TIME_SERIES", "Area")) is None:
        raise InputError("this Stock Synthesis file has no TIME_SERIES: give the run's whole Report.sso")
    require(table, "TIME_SERIES", "era")
    table = table[table["era"] == "TIME"]
    catches = [name for name in table if name.startswith(("dead(b)", "retain(b)"))]
    require(table, "TIME_SERIES", "area", "yr", "seas", "bio_all", "recruit_0", *catches)
    if table.empty or "spawnbio" not in table:
        raise InputError("TIME_SERIES has no estimates of SSB")
    if (repeated := table.duplicated(["area", "yr", "seas"])).any():
        raise InputError(f"year {table['yr'][repeated].iloc[0]:g} is repeated in TIME_SERIES")
    return table


def _yearly(seasons: pd.DataFrame) -> pd.DataFrame:
    """TIME_SERIES summed over areas and seasons, with biomass at the start of the year."""
    sums = seasons.drop(columns="era").groupby("yr").sum(min_count=1, numeric_only=True)
    require(sums.reset_index(), "TIME_SERIES", "spawnbio")
    return sums.filter(like="dead(b)").assign(
        ssb=sums["spawnbio"],
        recruitment=sums["recruit_0"],
        biomass=seasons[seasons["seas"] == 1].groupby("yr")["bio_all"].sum(),
        catch=sums.filter(like="dead(b)").sum(axis=1),
        landings=sums.filter(like="retain(b)").sum(axis=1),
    )


def _fbar_ages(report: Report, youngest: int, oldest: int, notes: list[str]) -> tuple[int, int] | None:
    match = re.search(r"F=Z-M;_for_ages_(unweighted_)?(\d+)_(\d+)", report.text)
    if not match or max(int(match[2]), youngest) > min(int(match[3]), oldest):
        return None
    if not match[1]:
        notes.append("Fbar is the plain mean over the report's ages; its own F is weighted by numbers")
    return max(int(match[2]), youngest), min(int(match[3]), oldest)


def _lag(recruits: Floats, youngest: Floats, first_age: int, notes: list[str]) -> int | None:
    """0 if the report counts recruits in the year they are spawned though they settle later; else None."""
    if np.allclose(recruits, youngest, rtol=1e-3):
        return None
    if first_age and np.allclose(recruits[:-first_age], youngest[first_age:], rtol=1e-3):
        return 0
    notes.append(f"the report's recruitment is not the same as its numbers at age {first_age}")
    return None
