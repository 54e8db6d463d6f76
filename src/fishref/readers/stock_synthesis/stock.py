"""Stock Synthesis's Report.sso, versions 3.24 and 3.30."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.core.wording import listed, year_ranges
from fishref.errors import InputError, obstacle
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.fitting import FEWEST_PAIRS
from fishref.readers.groups import group_stocks
from fishref.readers.sizes import require_within_limit
from fishref.readers.source import Catalogue, Source
from fishref.readers.stock_synthesis.at_age import NEEDED, season_lengths, spawning_month, tables_at_age
from fishref.readers.stock_synthesis.error import assessment_error
from fishref.readers.stock_synthesis.grid import Grid, model_grid
from fishref.readers.stock_synthesis.report import HEADER_REACH, Report, require
from fishref.stock import Stock

BANNER = re.compile(rb"Stock_Synthesis(_\(SS3?\))?_by_Richard_Methot|^\W*(SS-)?V3\.[23]\d")
REPORT_NAME = re.compile(r"report\.sso(\.(gz|bz2|xz))?", re.IGNORECASE)
FBAR_AGES = re.compile(r"F=Z-M;_for_ages_(?P<unweighted>unweighted_)?(?P<first>\d+)_(?P<last>\d+)")
# A row of SPAWN_RECRUIT in the era "Fixed": its year, four columns, the recruits, and two more columns.
FIXED_RECRUITS = re.compile(r"(?m)^ *(\d+)(?: +\S+){4} +(\d[-+.\de]*)(?: +\S+){2} +Fixed\b")
POOLED_AXES = {"morph": "morphs (sexes, settlements, growth patterns)", "seas": "seasons", "area": "areas"}
YEAR_LENGTH_TOLERANCE = 0.01
UNFISHED_TOLERANCE = 0.05  # of unfished SSB per recruit, relative to the report's


def recognises(source: Source) -> bool:
    """Return whether Stock Synthesis wrote this file, or this folder holds a Report.sso."""
    if not source.data:
        return _report_in_folder(source) is not None
    opening = source.data[:1000].replace(b"\0", b"")  # UTF-16 has a zero byte in each character
    return BANNER.search(opening) is not None


def catalogue(source: Source) -> Catalogue:
    """List the report's one stock. A plain Report.sso takes the name of its folder."""
    name = source.stem
    open_report = None if source.data else _report_in_folder(source)
    if open_report:
        source = open_report()
    elif name.lower() == "report":
        name = source.path.resolve().parent.name or name
    return {name: partial(_stock, name, source)}


def _report_in_folder(source: Source) -> Callable[[], Source] | None:
    """Return the function that opens a folder's or archive's Report.sso, if it has one."""
    for path, opener in source.neighbours().items():
        file_name = path.rsplit("/", 1)[-1]
        if REPORT_NAME.fullmatch(file_name):
            return opener
    return None


def _stock(name: str, source: Source) -> Stock:
    """Build the stock in a report, with its error and its warnings."""
    report = Report(source.text)
    notes: list[str] = []
    stock = _estimates(name, report, notes)
    stock = replace(stock, unfitted_recruitment=_fixed_recruitment_years(report, stock, notes))
    _compare_unfished(report, stock, notes)
    error = assessment_error(report, source, stock, notes)
    return replace(stock, error=error, warnings=tuple(notes))


def _estimates(name: str, report: Report, notes: list[str]) -> Stock:
    """Return a stock with the report's yearly series and, unless the report is brief, its tables at age."""
    version = report.setting(r"V(3\.\d\d)")
    if version and version < "3.20":
        raise InputError(f"the report is from Stock Synthesis {version}; fishref reads 3.24 and 3.30")
    time_series = _time_series(report)
    yearly = _yearly(time_series)
    require_within_limit("years", len(yearly))
    series = {key: yearly[key].to_numpy() for key in ("ssb", "recruitment", "catch", "biomass")}
    origin = f"Stock Synthesis {version}".strip()
    make_stock = partial(Stock, name=name, years=yearly.index.to_numpy(), series=series, origin=origin)

    seasons = np.unique(time_series["seas"])
    year_length = season_lengths(report, len(seasons)).sum()
    if abs(year_length - 1) > YEAR_LENGTH_TOLERANCE:
        notes.append(f"the model's years and ages are steps of {year_length:g} years; all rates are per step")
    if _is_brief(report, notes):
        return make_stock(recruitment_age=1 if _settles_next_year(report) else None)

    numbers = _historical_rows(report.whole_table("NUMBERS_AT_AGE", "Area"), "NUMBERS_AT_AGE")
    grid = model_grid(numbers, yearly.index)
    if list(grid.labels["seas"]) != list(seasons):
        raise InputError("NUMBERS_AT_AGE and TIME_SERIES have different seasons")
    spawning_season = int(time_series.groupby("seas")["spawnbio"].sum().argmax())
    tables, parts = tables_at_age(report, grid, numbers, yearly, spawning_season, notes)
    _note_pooling(grid, notes)

    # Recruits may settle at an age above 0.
    first_age = int(tables["numbers"].any(axis=0).argmax())
    last_age = grid.count("age") - 1
    lag = _recruitment_lag(series["recruitment"], tables["numbers"][:, first_age], first_age, notes)
    if first_age == 0 and _settles_next_year(report):
        lag = 1
    stock = make_stock(
        ages=grid.labels["age"].to_numpy()[first_age:],
        tables={key: values[:, first_age:] for key, values in tables.items()},
        fbar_ages=_fbar_ages(report, first_age, last_age, notes),
        recruitment_age=lag,
    )

    changes_sex = "hermaphrodites" in report.text or not yearly.filter(like="malespawnbio").empty
    if changes_sex:
        return stock  # its fish change sex with age, so the pooled sex ratio hardly depends on F
    morphs = [f"morph {number:g}" for number in grid.labels["morph"]]
    return replace(stock, groups=group_stocks(parts, spawning_season, stock, morphs))


def _fixed_recruitment_years(report: Report, stock: Stock, notes: list[str]) -> tuple[int, ...]:
    """Return the years whose recruitment has no estimated deviation, and so lies on the model's own curve."""
    start = report.start("SPAWN_RECRUIT")
    if start is None:
        return ()
    rows = FIXED_RECRUITS.findall(report.text, start)
    recruitment = stock.summary()["recruitment"]
    years = []
    for year, recruits in rows:
        # Recruits that settle after New Year stand in the next year's row of the series.
        candidates = recruitment.loc[int(year) : int(year) + 1]
        years += list(candidates.index[np.isclose(candidates, float(recruits), rtol=1e-4)][:1])
    if not years:
        return ()
    if stock.years.size - len(years) - stock.lag < FEWEST_PAIRS:
        text = "the model estimated almost no recruitment, so a fitted curve only repeats the one it assumed"
        notes.append(Caution(text, "assumed-recruitment", Weight.SERIOUS))
        return ()
    text = (
        f"the model did not estimate the recruitment of {year_ranges(years)}, but took it from its own "
        "curve, so those years are left out of every fit"
    )
    notes.append(Caution(text, "fixed-recruitment", Weight.NOTE))
    return tuple(map(int, years))


def _is_brief(report: Report, notes: list[str]) -> bool:
    """Return whether the report lacks a table at age, and warn if so. Refuse one that promises the table."""
    absent = [section for section in NEEDED if report.start(section) is None]
    if not absent:
        return False
    is_in_contents = report.setting(rf"(?i)\n *(Y) +{absent[0]}\w* ")
    if is_in_contents:
        raise InputError(f"the report is cut short: it lists {absent[0]}, but ends before that table")
    notes.append(f"only yearly series are read: the report is brief or cut short, with no {listed(absent)}")
    return True


def _note_pooling(grid: Grid, notes: list[str]) -> None:
    """Say how many morphs, seasons and areas are combined."""
    pooled = [f"{grid.count(axis)} {words}" for axis, words in POOLED_AXES.items() if grid.count(axis) > 1]
    if pooled:
        notes.append(f"combined into one yearly population: {', '.join(pooled)}")


def _settles_next_year(report: Report) -> bool:
    """Return whether recruits settle at age 0 in a month before spawning, and so in the year after it."""
    start = report.start("RECRUITMENT_DIST")
    if start is None:
        return False
    section = report.text[start : start + HEADER_REACH].split("#\n")[0]
    lines = section.lower().splitlines()[1:]  # after the title
    header = lines[0].split() if lines else []
    if "settle_month" not in header or "age" not in header:
        return False

    rows = [dict(zip(header, line.split(), strict=False)) for line in lines[1:]]
    settlements = pd.DataFrame(rows, columns=header)[["settle_month", "age"]]
    settlements = settlements.apply(pd.to_numeric, errors="coerce").dropna()
    if settlements.empty:
        return False
    is_before_spawning = settlements["settle_month"] < spawning_month(report)
    is_at_age_0 = settlements["age"] == 0
    return bool((is_before_spawning & is_at_age_0).all())


def _reported_unfished_ssb_per_recruit(report: Report) -> float | None:
    """Return the report's unfished SSB over its unfished recruitment, or else the same of a virgin stock."""
    for state in ("unfished", "virgin"):
        ssb, recruits = report.derived["value"].reindex([f"ssb_{state}", f"recr_{state}"])
        if ssb > 0 and recruits > 0:
            return ssb / recruits
    return None


def _compare_unfished(report: Report, stock: Stock, notes: list[str]) -> None:
    """Warn if unfished SSB per recruit is far from the report's own."""
    reported = _reported_unfished_ssb_per_recruit(report)
    if reported is None or obstacle(yearly_schedules, stock):
        return
    from_tables = yearly_schedules(stock).mean().ssb_per_recruit(0.0)
    if abs(from_tables / reported - 1) > UNFISHED_TOLERANCE:
        notes.append(
            Caution(
                f"unfished SSB per recruit is {from_tables:.4g} with the last three years' biology, but "
                f"{reported:.4g} in the report, so reference points will differ from the report's",
                code="unfished-ssb-mismatch",
                weight=Weight.MODERATE,
            )
        )


def _historical_rows(table: pd.DataFrame, section: str) -> pd.DataFrame:
    """Return a table without its rows for equilibria and forecasts."""
    require(table, section, "era")
    return table[table["era"] == "TIME"]


def _time_series(report: Report) -> pd.DataFrame:
    """Return the historical rows of TIME_SERIES, one for each area, year and season."""
    table = report.table("TIME_SERIES", "Area")
    if table is None:
        raise InputError("this Stock Synthesis file has no TIME_SERIES: give the run's whole Report.sso")
    table = _historical_rows(table, "TIME_SERIES")
    catch_columns = [name for name in table if name.startswith(("dead(b)", "retain(b)"))]
    require(table, "TIME_SERIES", "area", "yr", "seas", "bio_all", "recruit_0", *catch_columns)
    if table.empty or "spawnbio" not in table:
        raise InputError("TIME_SERIES has no estimates of SSB")
    repeated = table.duplicated(["area", "yr", "seas"])
    if repeated.any():
        raise InputError(f"year {table['yr'][repeated].iloc[0]:g} is repeated in TIME_SERIES")
    return table


def _yearly(time_series: pd.DataFrame) -> pd.DataFrame:
    """Sum TIME_SERIES over areas and seasons, but take biomass at the start of the year.

    Beside the stock's series, the result keeps each fleet's dead catch and each growth pattern's SSB.
    """
    sums = time_series.drop(columns="era").groupby("yr").sum(min_count=1, numeric_only=True)
    require(sums.reset_index(), "TIME_SERIES", "spawnbio")
    first_season = time_series[time_series["seas"] == 1]
    return sums.filter(regex=r"dead\(b\)|spawnbio_gp").assign(
        ssb=sums["spawnbio"],
        recruitment=sums["recruit_0"],
        biomass=first_season.groupby("yr")["bio_all"].sum(),
        catch=sums.filter(like="dead(b)").sum(axis=1),
        landings=sums.filter(like="retain(b)").sum(axis=1),
    )


def _fbar_ages(report: Report, youngest: int, oldest: int, notes: list[str]) -> tuple[int, int] | None:
    """Return the ages over which the report averages F, cut to those of the stock, if it states any."""
    match = FBAR_AGES.search(report.text)
    if not match:
        return None
    first = max(int(match["first"]), youngest)
    last = min(int(match["last"]), oldest)
    if first > last:
        return None
    if not match["unweighted"]:
        notes.append(
            Caution(
                "Fbar is the plain mean over the report's ages; its own F is weighted by numbers",
                code="weighted-fbar",
                weight=Weight.MODERATE,
            )
        )
    return first, last


def _recruitment_lag(recruits: Floats, youngest_fish: Floats, first_age: int, notes: list[str]) -> int | None:
    """Return 0 if the report counts recruits in the year they are spawned, though they settle later.

    Otherwise return None, which leaves the lag at the first age.
    """
    if np.allclose(recruits, youngest_fish, rtol=1e-3):
        return None
    if first_age > 0 and np.allclose(recruits[:-first_age], youngest_fish[first_age:], rtol=1e-3):
        return 0
    notes.append(f"the report's recruitment is not the same as its numbers at age {first_age}")
    return None
