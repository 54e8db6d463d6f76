"""Checking the table from which a short-term forecast starts, which a user may have edited."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, divide_or_zero
from fishref.errors import InputError, argument, require_kind
from fishref.methods.management.fishery import Fishery
from fishref.methods.per_recruit import BY_AGE, Schedule
from fishref.stock import FRACTIONS, LARGEST_FRACTION, consecutive, span

FORECAST_YEARS = 3  # the intermediate year, the advice year and the one after
HIGHEST_F = 20.0  # a target that needs more is out of reach
NEEDED = ("numbers", "natural_mortality", "maturity", "stock_weight", "fishing_mortality", "catch_weight")
DEFAULTS = {"f_before_spawning": 0.0, "m_before_spawning": 0.0, "landed_fraction": 1.0}
OPTIONAL = ("landings_weight", "discards_weight", "unedited_catch_weight", "plus_group", "in_fbar")
COLUMNS = ("year", "age", *NEEDED, *DEFAULTS, *OPTIONAL)
_ROUNDING = 0.01  # weights that differ by less than this share may differ only through rounding


@dataclass(frozen=True, eq=False)
class ForecastYear:
    """One year's `fishery`, whose selectivity has an Fbar of 1, and the `fbar` and `numbers` of its rows."""

    year: int
    fishery: Fishery
    fbar: float
    numbers: Floats

    @property
    def selectivity(self) -> Floats:
        """Return F at age over Fbar."""
        return self.fishery.schedule.selectivity

    @property
    def recruits(self) -> float:
        """Return the numbers at the youngest age."""
        return self.numbers[0]


def forecast_years(
    inputs: pd.DataFrame, fbar_ages: tuple[int, int] | None = None
) -> tuple[ForecastYear, ForecastYear, ForecastYear]:
    """Check a table like that of `forecast_inputs`, and return its three years."""
    table = checked_table(inputs)
    first_age, last_age = _fbar_ages(table, fbar_ages or inputs.attrs.get("fbar_ages"), bool(fbar_ages))
    plus_group = _plus_group(table, inputs.attrs.get("plus_group"))
    years = []
    for year, rows in table.groupby("year"):
        columns: dict[str, Any] = {name: rows[name].to_numpy(float) for name in rows}
        fbar = columns["fishing_mortality"][rows["age"].between(first_age, last_age)].mean()
        columns["selectivity"] = divide_or_zero(columns["fishing_mortality"], fbar)
        schedule = Schedule(plus_group=plus_group, **{name: columns[name] for name in BY_AGE})
        fishery = Fishery(schedule, columns["catch_weight"], HIGHEST_F)
        years.append(ForecastYear(int(year), fishery, fbar, columns["numbers"]))
    return years[0], years[1], years[2]


def checked_table(inputs: pd.DataFrame) -> pd.DataFrame:
    """Return the table in order, with its defaults filled in and its weights in agreement."""
    require_kind("inputs", inputs, pd.DataFrame, "forecast_inputs")
    absent = [name for name in ("year", "age", *NEEDED) if name not in inputs]
    if absent:
        raise InputError(f"inputs has no column {', '.join(absent)}")
    table = inputs.filter(COLUMNS).apply(pd.to_numeric, errors="coerce").sort_values(["year", "age"])
    for name, default in DEFAULTS.items():
        if name not in table:
            table[name] = default
    if "landings_weight" not in table:
        table["landings_weight"] = table["catch_weight"]
    _require_every_row(table)
    for name in table.columns.drop(["year", "age"]):
        _require_valid(table, name)
    return _with_agreeing_weights(table)


def _require_every_row(table: pd.DataFrame) -> None:
    years = consecutive("year", np.unique(table["year"]))
    ages = consecutive("age", np.unique(table["age"]))
    is_whole = len(table) == years.size * ages.size and not table.duplicated(["year", "age"]).any()
    if years.size != FORECAST_YEARS or not is_whole:
        raise InputError(f"inputs must have one row for each age in {FORECAST_YEARS} years")


def _require_valid(table: pd.DataFrame, name: str) -> None:
    """Refuse a value that is missing, infinite or negative, or a fraction over 1."""
    is_fraction = name in (*FRACTIONS, "landed_fraction", "plus_group", "in_fbar")
    highest = LARGEST_FRACTION if is_fraction else np.finfo(float).max
    invalid = ~table[name].astype(float).between(0, highest)
    if name == "numbers":  # after the first year, only the recruits are given
        invalid &= (table["year"] == table["year"].min()) | (table["age"] == table["age"].min())
    if name in ("discards_weight", "unedited_catch_weight"):  # which may be left blank
        invalid &= table[name].notna()
    if invalid.any():
        raise InputError(f"inputs has no valid {name} for {_first_row(table, invalid)}")


def _first_row(table: pd.DataFrame, wanted: pd.Series) -> str:
    row = table[wanted].iloc[0]
    return f"year {row['year']:g}, age {row['age']:g}"


def _with_agreeing_weights(table: pd.DataFrame) -> pd.DataFrame:
    """Make the catch weight the mix of the landings and discards weights, by following whichever was edited.

    `unedited_catch_weight` shows which that was. An edit to the catch weight scales both of its parts, and an
    edit to a part or to the landed fraction changes the catch weight.
    """
    unknown = pd.Series(np.nan, table.index)
    catch_weight = table["catch_weight"]
    landed = table["landed_fraction"] * table["landings_weight"]
    discarded = (1 - table["landed_fraction"]) * table.get("discards_weight", unknown)
    mix = landed + discarded
    unedited = table.get("unedited_catch_weight", unknown)

    catch_was_edited = _differ(catch_weight, unedited, 1e-6)
    parts_were_edited = _differ(mix, unedited, 1e-6)
    only_catch = catch_was_edited & ~parts_were_edited & (mix > 0)
    only_parts = parts_were_edited & ~catch_was_edited
    contradicts = _differ(catch_weight, mix, _ROUNDING) & ~only_catch & ~only_parts
    if contradicts.any():
        raise InputError(
            f"the catch_weight of inputs for {_first_row(table, contradicts)} is not landed_fraction x "
            "landings_weight + (1 - landed_fraction) x discards_weight; make them agree, or edit only "
            "one side"
        )
    too_light = mix.isna() & (landed > (1 + _ROUNDING) * catch_weight)
    if too_light.any():
        raise InputError(
            f"the catch_weight of inputs for {_first_row(table, too_light)} is less than landed_fraction x "
            "landings_weight, which would make the discards negative"
        )
    scale = (catch_weight / mix).where(only_catch, 1.0)
    return table.assign(
        catch_weight=catch_weight.mask(only_parts, mix),
        landings_weight=scale * table["landings_weight"],
        discards_weight=scale * table.get("discards_weight", unknown),
    )


def _differ(first: pd.Series, second: pd.Series, tolerance: float) -> pd.Series:
    """Tell where two weights are both known, and differ by more than a share `tolerance`."""
    return (first - second).abs() > tolerance * np.maximum(first, second)


def _fbar_ages(table: pd.DataFrame, stated: tuple[int, int] | None, was_passed: bool) -> tuple[int, int]:
    """Return the first and last Fbar age: the `stated` ones, or else those marked in the column `in_fbar`."""
    marked = None
    if "in_fbar" in table and table["in_fbar"].any():
        marked_ages = table["age"][table["in_fbar"] > 0]
        marked = (int(marked_ages.min()), int(marked_ages.max()))
        if not (table["in_fbar"][table["age"].between(*marked)] > 0).all():
            raise InputError("the in_fbar of inputs must mark one unbroken range of ages, in every year")
    ages = stated or marked
    if ages is None:
        raise InputError(
            "inputs does not say which ages Fbar is over; pass ",
            argument("fbar_ages"),
            ", or mark them with 1 in a column in_fbar",
        )
    first, last = span("fbar_ages", ages)
    if marked not in (None, (first, last)) and not was_passed:
        _warn_of_conflict("fbar_ages", "in_fbar")
    youngest, oldest = int(table["age"].min()), int(table["age"].max())
    if first < youngest or last > oldest:
        raise InputError(
            argument("fbar_ages"), f" {first}-{last} lie outside the ages of inputs, {youngest}-{oldest}"
        )
    return first, last


def _plus_group(table: pd.DataFrame, stated: bool | None) -> bool:
    """Tell whether the oldest age is a plus group: as `stated`, or as its column says, or else yes."""
    if "plus_group" not in table:
        return True if stated is None else stated
    marks = table["plus_group"][table["age"] == table["age"].max()] > 0
    if marks.nunique() > 1:
        raise InputError("the plus_group of inputs must be the same in every year")
    marked = bool(marks.iloc[0])
    if stated is None:
        return marked
    if stated != marked:
        _warn_of_conflict("plus_group", "plus_group")
    return stated


def _warn_of_conflict(attribute: str, column: str) -> None:
    text = f"inputs.attrs[{attribute!r}] overrides the column {column}; delete it to use the column"
    warnings.warn(text, stacklevel=5)
