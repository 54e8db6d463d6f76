"""The at-age tables of a Stock Synthesis report, collapsed so that they add up to its yearly series."""

import re

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.collapse import arrivals, collapse, ratio
from fishref.readers.matching import match_ssb
from fishref.readers.stock_synthesis.report import Grid, Report, require

NEEDED = ("NUMBERS_AT_AGE", "Biology_at_age", "CATCH_AT_AGE")
MOST_CELLS = 20_000_000
# Numbers have six digits, which leaves this much error in a mortality taken from two of them.
ROUNDING = 5e-5


def model_grid(numbers: pd.DataFrame, years: pd.Index) -> Grid:
    """The years, ages, morphs, seasons and areas in the rows of NUMBERS_AT_AGE."""
    ages = pd.Index([int(name) for name in numbers if name.isdecimal()])
    require(numbers, "NUMBERS_AT_AGE", "yr", "morph", "seas", "area", "beg/mid", "0", *map(str, ages))
    parts = {key: pd.Index(np.unique(numbers[key])) for key in ("morph", "seas", "area")}
    grid = Grid({"yr": years, "age": ages} | parts)
    if np.prod(grid.shape, dtype=float) > MOST_CELLS:
        raise InputError(f"the model has more than {MOST_CELLS:,} combinations of year, age, morph and area")
    rows = numbers[numbers["beg/mid"] == "B"].groupby("yr").size().reindex(years, fill_value=0)
    if (short := rows < max(rows.max(), 1)).any():
        raise InputError(f"NUMBERS_AT_AGE lacks rows for {rows.index[short][0]}")
    return grid


def season_lengths(report: Report, seasons: int) -> Floats:
    """Each season's length in years."""
    lengths = re.findall(r"\d*\.?\d+", report.setting(r"Season_Durations:?(.*)"))
    return np.array(lengths, dtype=float) if len(lengths) == seasons else np.full(seasons, 1 / seasons)


def tables_at_age(
    report: Report, grid: Grid, rows: pd.DataFrame, yearly: pd.DataFrame, season: int, notes: list[str]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The Stock's tables and the parts that they pool, from the `rows` of NUMBERS_AT_AGE and the rest.

    Fish spawn in `season`, counted from 0.
    """
    biology = report.whole_table("Biology_at_age", "Seas")
    require(biology, "Biology_at_age_in_endyr", "seas", "morph", "age")
    numbers = np.nan_to_num(grid.spread(rows[rows["beg/mid"] == "B"]))
    weight = grid.lasting(report.table("MEAN_BODY_WT(", "Morph"), grid.spread(biology, "wt_beg"))
    fleets = [int(name.removeprefix("dead(b):_")) for name in yearly if name.startswith("dead(b):_")]
    parts = _catches(report, grid, biology, fleets, weight)
    lengths = season_lengths(report, grid.shape[3])
    last_m = grid.spread(biology, "m") * lengths[:, None]
    middle = grid.spread(
        None if "Pope" in report.setting(r"TIME_SERIES(.*Bio.*)") else rows[rows["beg/mid"] == "M"]
    )
    f, m = _mortalities(numbers, middle, parts["catch_numbers"], last_m)
    eggs = report.table("AGE_SELEX", "Factor", rows="Fecund")
    output = grid.lasting(
        eggs, grid.spread(biology[biology["seas"] == season + 1], "mat*fecund", "seas"), "seas"
    )
    # The year's recruits come from its SSB, so they are no part of it.
    spawners, female = (np.arange(grid.shape[1]) > 0).reshape(-1, 1, 1, 1), grid.spread(biology, "sex") == 1
    maturity = ratio(np.where(spawners & female, output, 0), weight, 0)
    if males := _male_share(yearly):
        maturity = np.where(spawners & ~female, males, maturity)
        notes.append(f"SSB counts {males:.0%} of the males' weight, as in the model")
    month = spawning_month(report)
    timing = np.full(grid.shape, np.clip(((month - 1) / 12 - lengths[:season].sum()) / lengths[season], 0, 1))
    parts |= {
        "numbers": numbers,
        "fishing_mortality": f,
        "natural_mortality": m,
        "stock_weight": weight,
        "maturity": maturity,
        "f_before_spawning": timing,
        "m_before_spawning": timing,
    }
    _count_settlers(parts, yearly["recruitment"].to_numpy())
    tables = collapse(parts, season)
    _check_spawning_output(report, biology, maturity[:, :, :, season], notes)
    match_ssb(tables, yearly["ssb"].to_numpy(), notes)
    _match_catches(tables, yearly, notes)
    return tables, parts


def spawning_month(report: Report) -> float:
    """Return the month of spawning, which is 1 on 1 January."""
    return float(report.setting(r"Spawn_month: *(\d+\.?\d*)") or 1)


def _male_share(yearly: pd.DataFrame) -> float:
    """The fraction of male biomass that a model of hermaphrodites adds to SSB."""
    males, females = (yearly.filter(regex=f"^{sex}spawnbio_gp").to_numpy().sum() for sex in ("male", ""))
    share = (yearly["ssb"].sum() - females) / males if males > 0 else 0.0
    return min(float(share), 1.0) if share > 1e-3 else 0.0


def _count_settlers(parts: dict[str, Floats], recruits: Floats) -> None:
    """Make the numbers at age 0 those that settle, and take off the M that acts before they do.

    The model enters fish that settle within a season at its start, inflated by the M that they never suffer.
    """
    numbers, m = parts["numbers"], parts["natural_mortality"]
    entered = arrivals(numbers)[:, 0]
    inflation = ratio(entered.sum(axis=(1, 2, 3)), recruits, 1)[:, None, None, None]
    if np.all(inflation > 1.001) and np.ptp(np.log(inflation)) < 0.5:
        numbers[:, 0] = np.where(entered > 0, numbers[:, 0] / inflation, numbers[:, 0])
        m[:, 0] = np.where(entered > 0, np.maximum(m[:, 0] - np.log(inflation), 0), m[:, 0])


def _mortalities(numbers: Floats, middle: Floats, catch: Floats, last_m: Floats) -> tuple[Floats, Floats]:
    """F and M in each season, from the numbers at its start and its middle, and the catch.

    Z = 2 log(start / middle), and Baranov's equation gives F. Unlike the report's tables of M, this is there
    in every version and follows an M that varies by year. Without `middle`, F is Pope's at the last year's M.
    """
    taken = ratio(catch, numbers, 0)
    z = 2 * np.log(ratio(np.where(numbers > 0, numbers, np.nan), middle))
    f = taken * ratio(z, -np.expm1(-z), 1)
    m = np.where(np.abs(z - f - last_m) < ROUNDING, last_m, np.maximum(z - f, 0))
    pope = -np.log1p(-np.minimum(taken * np.exp(last_m / 2), 1 - 1e-9))
    return np.where(np.isnan(z), pope, f), np.where(np.isnan(z), last_m, m)


def _catches(
    report: Report, grid: Grid, biology: pd.DataFrame, fleets: list[int], stock_weight: Floats
) -> dict[str, Floats]:
    """Numbers and mean weights of the dead catch, the landings and the dead discards, over all fleets."""
    sections = {
        "CATCH_AT_AGE": report.whole_table("CATCH_AT_AGE", "Area"),
        "DISCARD_AT_AGE": report.table("DISCARD_AT_AGE", "Area"),
        "AGE_SELEX": report.table("AGE_SELEX", "Factor", rows="bodywt"),
    }

    def of(section: str, fleet: int, kind: str = "dead") -> pd.DataFrame | None:
        if (table := sections[section]) is None:
            return None
        require(table, section, "fleet", "yr", "seas", "morph")
        rows = table[(table["fleet"] == fleet) & (table.get("type", "dead") == kind)]
        if section != "AGE_SELEX":
            require(rows[rows["yr"].isin(grid.labels["yr"])], section, *grid.age_columns)
        return rows

    sums = {kind: np.zeros((2, *grid.shape)) for kind in ("catch", "landings", "discards")}
    for fleet in fleets:
        dead = np.nan_to_num(grid.spread(of("CATCH_AT_AGE", fleet)))
        last_weight = grid.spread(biology, f"selwt:_{fleet}")
        weight = grid.lasting(of("AGE_SELEX", fleet), np.where(last_weight > 0, last_weight, stock_weight))
        # Fleets that keep all they catch have no rows, or rows of zeros.
        sorted_on_deck = grid.spread(of("DISCARD_AT_AGE", fleet, "sel")) > 0
        kept = np.where(sorted_on_deck, np.fmin(grid.spread(of("DISCARD_AT_AGE", fleet, "ret")), dead), dead)
        # The report gives the weight of retained fish only for its last year.
        heavier = ratio(grid.spread(biology, f"retwt:_{fleet}"), last_weight, 1)
        landed = np.minimum(kept * np.where((kept < dead) & (heavier > 0), heavier, 1), dead) * weight
        sums["catch"] += dead, dead * weight
        sums["landings"] += kept, landed
        sums["discards"] += dead - kept, dead * weight - landed
    return {f"{kind}_numbers": numbers for kind, (numbers, _) in sums.items()} | {
        f"{kind}_weight": ratio(mass, numbers, stock_weight) for kind, (numbers, mass) in sums.items()
    }


def _check_spawning_output(report: Report, biology: pd.DataFrame, maturity: Floats, notes: list[str]) -> None:
    """Warn where SSB is a number of eggs or pups. A biomass has mature females count about their weight."""
    other_unit = not 0.3 < np.median(np.nan_to_num(maturity).max(axis=(1, 2, 3))) < 2
    if report.setting(r"Empirical_wt_at_age\(0,1\): *(\d)") != "1" and {"mat*fecund", "mat_f_wtatage"} <= set(
        biology
    ):
        spawners = biology[(biology["mat*fecund"] > 0) & (biology["mat_f_wtatage"] > 0)]
        eggs, mass = spawners["mat*fecund"].sum(), spawners["mat_f_wtatage"].sum()
        other_unit |= abs(eggs - mass) > 0.05 * mass
    if other_unit:
        notes.append(
            "spawning output is not a biomass: SSB and its reference points are in the model's unit of "
            "fecundity, and maturity is that output per unit of weight"
        )


def _match_catches(tables: dict[str, Floats], yearly: pd.DataFrame, notes: list[str]) -> None:
    """Scale each year's mean weights to the report's catch, landings and discards."""
    totals = {kind: yearly[kind].to_numpy() for kind in ("catch", "landings")}
    totals["discards"] = np.maximum(totals["catch"] - totals["landings"], 0)
    if not tables["discards_numbers"].any() and (totals["discards"] > 1e-4 * totals["catch"]).any():
        notes.append("the report does not give its discards at age, so yields are of all dead catch")
        for kind in ("landings", "discards"):
            del totals[kind], tables[f"{kind}_numbers"], tables[f"{kind}_weight"]
    for kind, mass in totals.items():
        scale = ratio(mass, np.nansum(tables[f"{kind}_numbers"] * tables[f"{kind}_weight"], axis=1), 1)
        tables[f"{kind}_weight"] = tables[f"{kind}_weight"] * scale[:, None]
        if kind == "catch" and (gap := np.abs(scale - 1).max()) > 0.05:
            notes.append(f"catch weights are scaled by up to {gap:.0%} to add up to the report's catch")
