"""The table from which a short-term forecast starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, divide_or_zero
from fishref.core.population import next_year, survival
from fishref.errors import InputError, require_kind
from fishref.methods.management.fishery import Fishery
from fishref.methods.per_recruit import BY_AGE, RECENT_YEARS, Schedule, yearly_schedules
from fishref.stock import DYNAMICS, FRACTIONS, LARGEST_FRACTION, Stock, consecutive, require_stock, span

FORECAST_YEARS = 3  # the intermediate year, the advice year and the one after
HIGHEST_F = 20.0  # a target that needs more is out of reach
NEEDED = ("numbers", "natural_mortality", "maturity", "stock_weight", "fishing_mortality", "catch_weight")


def forecast_inputs(stock: Stock, years: tuple[int, int] | None = None) -> pd.DataFrame:
    """Lay out the assumptions of a short-term forecast, as a table that you are free to edit.

    The intermediate year follows the last year with catches. It starts from the assessment's own numbers if
    it has them, and otherwise from the survivors. Recruits are the geometric mean of all years'.

    Parameters
    ----------
    stock : Stock
        It needs numbers, F, M, weight and maturity at age.
    years : tuple of int, optional
        The years whose mean biology and fishing pattern are used. By default, the last three with catches.

    Returns
    -------
    DataFrame
        A row for each `age` in three `year`s. `numbers` is given for the first year, and for later recruits.
        `fishing_mortality` is the pattern at the last Fbar. `attrs` has `fbar_ages` and `plus_group`.

    Examples
    --------
    >>> fishref.forecast_inputs(stock.between(1982, 2022))["year"].unique().tolist()
    [2023, 2024, 2025]
    """
    require_stock(stock)
    past = with_catches(stock)
    window = (
        past.between(past.years[-RECENT_YEARS:][0], past.years[-1])
        if years is None
        else stock.between(*span("years", years))
    )
    schedule = yearly_schedules(past if years is None else stock, years, pooled=True).mean()
    numbers, f, m = (past.tables[name][-1] for name in ("numbers", "fishing_mortality", "natural_mortality"))
    recruits = past.tables["numbers"][:, 0]
    if not (recruits > 0).any():
        raise InputError(f"a forecast needs recruits, and {stock.name} has none")
    start = np.full((FORECAST_YEARS, stock.ages.size), np.nan)
    start[0] = next_year(numbers * survival(f, m), stock.plus_group)
    start[:, 0] = np.exp(np.log(recruits[recruits > 0]).mean())
    if past.years[-1] < stock.years[-1]:
        assessed = stock.tables["numbers"][past.years[-1] + 1 - stock.years[0]]
        start[0] = np.where(assessed > 0, assessed, start[0])
    pattern = window.tables["fishing_mortality"].mean(axis=0)
    selectivity = pattern / stock.fbar(pattern) if stock.fbar(pattern) > 0 else schedule.selectivity
    # After a closure, the later years still need a pattern to scale.
    levels = np.array([last := stock.fbar(f), last or 1.0, last or 1.0])
    columns = {
        "year": past.years[-1] + 1 + np.arange(FORECAST_YEARS)[:, None],
        "age": stock.ages,
        "numbers": start,
        **{
            name: getattr(schedule, name)
            for name in (
                "natural_mortality",
                "maturity",
                "f_before_spawning",
                "m_before_spawning",
                "stock_weight",
            )
        },
        "fishing_mortality": levels[:, None] * selectivity,
        **_catch_columns(window, schedule),
    }
    table = pd.DataFrame(
        {name: np.broadcast_to(values, start.shape).ravel() for name, values in columns.items()}
    )
    table.attrs = {"fbar_ages": stock.fbar_range, "plus_group": stock.plus_group}
    return table


def with_catches(stock: Stock) -> Stock:
    """Return the stock up to its last full year. An estimate for the year after the last catch is not one."""
    full = stock.complete("a forecast", "numbers", *DYNAMICS)
    catch = full.summary().reindex(columns=["catch"])["catch"].to_numpy()
    if catch.size > 1 and np.isnan(catch[-1]) and not np.isnan(catch[-2]):
        return full.between(full.years[0], full.years[-2])
    return full


def _catch_columns(window: Stock, schedule: Schedule) -> dict[str, Floats]:
    """Weights of the catch and of its parts, which add up."""
    share, landed = schedule.landed_fraction, schedule.landings_weight
    caught, discarded = (
        pd.DataFrame(window.tables.get(f"{part}_weight", np.nan * landed[None]))
        .where(lambda x: x > 0)
        .mean()
        .to_numpy()
        for part in ("catch", "discards")
    )
    implied = np.maximum(
        divide_or_zero(np.where(np.isnan(caught), landed, caught) - share * landed, 1 - share), 0
    )
    discarded = np.where(np.isnan(discarded), implied, discarded)
    return {
        "catch_weight": share * landed + (1 - share) * discarded,
        "landed_fraction": share,
        "landings_weight": landed,
        "discards_weight": discarded,
    }


@dataclass(frozen=True, eq=False)
class ForecastYear:
    """One year's `fishery`, whose selectivity has an Fbar of 1, and the `fbar` and `numbers` of its rows."""

    year: int
    fishery: Fishery
    fbar: float
    numbers: Floats


def forecast_years(
    inputs: pd.DataFrame, fbar_ages: tuple[int, int] | None
) -> tuple[ForecastYear, ForecastYear, ForecastYear]:
    """Check a table like that of `forecast_inputs`, and return its three years."""
    require_kind("inputs", inputs, pd.DataFrame, "forecast_inputs")
    if absent := [name for name in ("year", "age", *NEEDED) if name not in inputs]:
        raise InputError(f"inputs has no column {', '.join(absent)}")
    defaults = {
        "f_before_spawning": 0.0,
        "m_before_spawning": 0.0,
        "landed_fraction": 1.0,
        "landings_weight": inputs["catch_weight"],
    }
    given = inputs.assign(**{name: value for name, value in defaults.items() if name not in inputs})
    table = (
        given[["year", "age", *NEEDED, *defaults]]
        .apply(pd.to_numeric, errors="coerce")
        .sort_values(["year", "age"])
    )
    years, ages = (consecutive(name, np.unique(table[name])) for name in ("year", "age"))
    if (
        years.size != FORECAST_YEARS
        or len(table) != years.size * ages.size
        or table.duplicated(["year", "age"]).any()
    ):
        raise InputError(f"inputs must have one row for each age in {FORECAST_YEARS} years")
    for name in (*NEEDED, *defaults):
        top = LARGEST_FRACTION if name in (*FRACTIONS, "landed_fraction") else np.finfo(float).max
        wanted = (table["year"] == years[0]) | (table["age"] == ages[0]) | (name != "numbers")
        if len(wrong := table[wanted & ~table[name].between(0, top)]):
            year, age = wrong[["year", "age"]].iloc[0]
            raise InputError(f"inputs has no valid {name} for year {year:g}, age {age:g}")
    first, last = span("fbar_ages", fbar_ages or inputs.attrs.get("fbar_ages"))
    if first < ages[0] or last > ages[-1]:
        raise InputError(f"fbar_ages {first}-{last} lie outside the ages of inputs, {ages[0]}-{ages[-1]}")
    found = []
    for year, (_, rows) in zip(years.tolist(), table.groupby("year"), strict=True):
        columns: dict[str, Any] = {name: rows[name].to_numpy(float) for name in rows}
        fbar = columns["fishing_mortality"][(ages >= first) & (ages <= last)].mean()
        columns["selectivity"] = divide_or_zero(columns["fishing_mortality"], fbar)
        schedule = Schedule(
            plus_group=inputs.attrs.get("plus_group", True), **{name: columns[name] for name in BY_AGE}
        )
        found.append(
            ForecastYear(
                year, Fishery(schedule, columns["catch_weight"], HIGHEST_F), fbar, columns["numbers"]
            )
        )
    return found[0], found[1], found[2]
