"""Stock Synthesis's Report.sso, versions 3.24 and 3.30."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.wording import listed
from fishref.errors import InputError, obstacle
from fishref.methods.per_recruit import yearly_schedules
from fishref.readers.groups import group_stocks
from fishref.readers.sizes import require_within_limit
from fishref.readers.source import Catalogue, Source
from fishref.readers.stock_synthesis.at_age import (
    NEEDED,
    model_grid,
    season_lengths,
    spawning_month,
    tables_at_age,
)
from fishref.readers.stock_synthesis.error import assessment_error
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
    stock = _estimates(name, report, notes)
    _compare_unfished(report, stock, notes)
    error = assessment_error(report, source, stock, notes)
    return replace(stock, error=error, warnings=tuple(notes))


def _estimates(name: str, report: Report, notes: list[str]) -> Stock:
    version = report.setting(r"V(3\.\d\d)")
    if version and version < "3.20":
        raise InputError(f"the report is from Stock Synthesis {version}; fishref reads 3.24 and 3.30")
    seasons = _time_series(report)
    yearly = _yearly(seasons)
    require_within_limit("years", len(yearly))
    series = {key: yearly[key].to_numpy() for key in ("ssb", "recruitment", "catch", "biomass")}
    origin = f"Stock Synthesis {version}".strip()
    stock = partial(Stock, name=name, years=yearly.index.to_numpy(), series=series, origin=origin)
    steps = np.unique(seasons["seas"])
    if abs((length := season_lengths(report, len(steps)).sum()) - 1) > 0.01:
        notes.append(f"the model's years and ages are steps of {length:g} years; all rates are per step")
    if absent := [section for section in NEEDED if report.start(section) is None]:
        if report.setting(rf"(?i)\n *(Y) +{absent[0]}\w* "):
            raise InputError(f"the report is cut short: it lists {absent[0]}, but ends before that table")
        notes.append(
            f"only yearly series are read: the report is brief or cut short, with no {listed(absent)}"
        )
        return stock(recruitment_age=1 if _settles_next_year(report) else None)
    numbers = report.whole_table("NUMBERS_AT_AGE", "Area")
    require(numbers, "NUMBERS_AT_AGE", "era")
    numbers = numbers[numbers["era"] == "TIME"]
    grid = model_grid(numbers, yearly.index)
    if list(grid.labels["seas"]) != list(steps):
        raise InputError("NUMBERS_AT_AGE and TIME_SERIES have different seasons")
    spawning = int(seasons.groupby("seas")["spawnbio"].sum().argmax())
    tables, parts = tables_at_age(report, grid, numbers, yearly, spawning, notes)
    counts = dict(
        zip(("morphs (sexes, settlements, growth patterns)", "seasons", "areas"), grid.shape[2:], strict=True)
    )
    if combined := [f"{count} {part}" for part, count in counts.items() if count > 1]:
        notes.append(f"combined into one yearly population: {', '.join(combined)}")
    # Recruits may settle at an age above 0.
    first = int(tables["numbers"].any(axis=0).argmax())
    lag = _lag(series["recruitment"], tables["numbers"][:, first], first, notes)
    pooled = stock(
        ages=grid.labels["age"].to_numpy()[first:],
        tables={key: values[:, first:] for key, values in tables.items()},
        fbar_ages=_fbar_ages(report, first, grid.shape[1] - 1, notes),
        recruitment_age=1 if first == 0 and _settles_next_year(report) else lag,
    )
    if "hermaphrodites" in report.text or not yearly.filter(like="malespawnbio").empty:
        return pooled  # its fish change sex with age, so the pooled sex ratio hardly depends on F
    morphs = [f"morph {number:g}" for number in grid.labels["morph"]]
    return replace(pooled, groups=group_stocks(parts, spawning, pooled, morphs))


def _settles_next_year(report: Report) -> bool:
    """Whether recruits settle at age 0 in a month before spawning, and so in the year after it."""
    start = report.start("RECRUITMENT_DIST")
    rows = [] if start is None else report.text[start : start + 8000].split("#\n")[0].lower().splitlines()[1:]
    header, *settlements = [row.split() for row in rows] or [[]]
    if not {"settle_month", "age"} <= set(header):
        return False
    table = pd.DataFrame([dict(zip(header, row, strict=False)) for row in settlements], columns=header)
    table = table[["settle_month", "age"]].apply(pd.to_numeric, errors="coerce").dropna()
    return len(table) > 0 and bool(
        ((table["settle_month"] < spawning_month(report)) & (table["age"] == 0)).all()
    )


def _compare_unfished(report: Report, stock: Stock, notes: list[str]) -> None:
    """Warn if unfished SSB per recruit is over 5% from the report's own."""
    ssb, recruits = report.derived["value"].reindex(["ssb_unfished", "recr_unfished"])
    if not (ssb > 0 and recruits > 0):
        ssb, recruits = report.derived["value"].reindex(["ssb_virgin", "recr_virgin"])
    if not (ssb > 0 and recruits > 0) or obstacle(yearly_schedules, stock):
        return
    ours = yearly_schedules(stock).mean().ssb_per_recruit(0.0)
    if abs(ours / (ssb / recruits) - 1) > 0.05:
        notes.append(
            f"unfished SSB per recruit is {ours:.4g} with the last three years' biology, but "
            f"{ssb / recruits:.4g} in the report, so reference points will differ from the report's"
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
    return sums.filter(regex=r"dead\(b\)|spawnbio_gp").assign(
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
