"""The R list that ASAP and BAM write, and the numbers in it."""

from typing import Any

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit
from fishref.readers.table.units import fish_in

ADMB_MISSING = -99999
ANY_LENGTH = -1

Run = dict[str, Any]  # the R list in the file


def find(run: Run, path: str) -> Floats | None:
    """Return the numbers at a path such as "parms$styr", if there are any, with NaN for missing ones."""
    value: Any = run
    for name in path.split("$"):
        value = value.get(name) if isinstance(value, dict) else None
    if not isinstance(value, np.ndarray) or not value.size:
        return None
    return np.where(np.isinf(value) | (value == ADMB_MISSING), np.nan, value)


def has_numbers(run: Run, path: str) -> bool:
    """Return whether there are any numbers at `path`."""
    return find(run, path) is not None


def sublist(run: Run, name: str) -> dict[str, Any]:
    """Return the named list called `name`, or an empty one if there is none."""
    element = run.get(name)
    return element if isinstance(element, dict) else {}


def stated_unit(run: Run, quantity: str) -> str:
    """Return the unit that a BAM run states for a quantity such as "ssb", or "" if it states none."""
    words = sublist(run, "info").get(f"units.{quantity}")
    if not isinstance(words, list) or not words:
        return ""
    return str(words[0])


def fish_per_number(run: Run) -> float:
    """Return how many fish a 1 in BAM's `N.age` stands for."""
    return fish_in(stated_unit(run, "naa")) or 1.0


def array_at(run: Run, path: str, *shape: int) -> Floats:
    """Return the numbers at `path`, which must have this `shape`. Extra rows, as of a projection, are cut."""
    values = find(run, path)
    if values is None:
        raise InputError(f"the file has no numbers under {path}")
    if shape[0] > 0:
        values = values[: shape[0]]
    fits = values.ndim == len(shape) and all(
        expected in (ANY_LENGTH, actual) for expected, actual in zip(shape, values.shape, strict=True)
    )
    if not fits:
        raise InputError(
            f"{path} has the shape {values.shape}, which does not fit the years and ages of F.age"
        )
    return values


def number_at(run: Run, path: str) -> float:
    """Return the first number at `path`."""
    return array_at(run, path, 1)[0]


def whole_number_at(run: Run, path: str) -> int:
    """Return the year, age or option at `path`."""
    value = number_at(run, path)
    if np.isnan(value) or abs(value) >= 10_000:
        raise InputError(f"{path} is not a year or an age")
    return int(value)


def population(run: Run, spawning_time_path: str) -> tuple[Ints, dict[str, Floats]]:
    """Return the years, and the (year, age) tables that both programs write alike."""
    f = array_at(run, "F.age", ANY_LENGTH, ANY_LENGTH)
    year_count, age_count = f.shape
    require_within_limit("years", year_count)
    require_within_limit("ages", age_count)
    spawning_time = np.full(f.shape, number_at(run, spawning_time_path))
    tables = {
        "numbers": array_at(run, "N.age", *f.shape),
        "fishing_mortality": f,
        "f_before_spawning": spawning_time,
        "m_before_spawning": spawning_time,
    }
    years = whole_number_at(run, "parms$styr") + np.arange(year_count)
    return years, tables


def blank_after_last_catch(tables: dict[str, Floats], catch: Floats) -> None:
    """Blank the numbers caught after the last year of the yearly `catch`, since no data lie behind them."""
    observed_rows = np.flatnonzero(~np.isnan(catch))
    if not observed_rows.size:
        return
    is_later = np.arange(catch.size) > observed_rows[-1]
    for name in ("catch_numbers", "landings_numbers", "discards_numbers"):
        if name in tables:
            tables[name] = np.where(is_later[:, None], np.nan, tables[name])
