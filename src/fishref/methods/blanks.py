"""Filling a stray blank cell in a table at age, so that it costs no year and changes no method."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats
from fishref.core.cautions import Caution, Weight
from fishref.core.population import caught_fraction, survival, survivors
from fishref.core.wording import listed
from fishref.methods.placeholders import CATCH_TABLES, without_placeholders
from fishref.stock import AT_AGE, Stock

LONGEST_STRAY_RUN = 2  # years in a row at one age. A longer run is data that the file does not have.
_MOST_NAMED = 4
_USED_AFTER_LAST_CATCH = ("numbers", "stock_weight", "maturity", "natural_mortality")
# Each table comes after those from which it is worked out.
_ORDER = (
    *(name for name in AT_AGE if not name.endswith(("numbers", "weight"))),
    "numbers",
    *CATCH_TABLES,
    *(name for name in AT_AGE if name.endswith("weight")),
)


def fill_blanks(stock: Stock) -> Stock:
    """Return the stock with each stray blank filled from its neighbours, and a caution that names it.

    A blank is stray if at least half of its year's ages are known, and its own age is blank for no more than
    two years running. Placeholders are dealt with first.
    """
    stock = without_placeholders(stock)
    tables = dict(stock.tables)
    cautions = []
    for name in _ORDER:
        if name not in tables:
            continue
        is_stray = _stray_blanks(stock, tables, name)
        if not is_stray.any():
            continue
        tables[name] = np.where(is_stray, _likely_values(stock, tables, name), tables[name])
        cautions.append(_caution(stock, name, is_stray, tables[name]))
    if not cautions:
        return stock
    groups = tuple(fill_blanks(group) for group in stock.groups)
    return replace(stock, tables=tables, groups=groups, warnings=(*stock.warnings, *cautions))


def _stray_blanks(stock: Stock, tables: dict[str, Floats], name: str) -> Flags:
    """Flag the (year, age) cells of one table that are to be filled."""
    is_blank = np.isnan(tables[name])
    if not is_blank.any():
        return is_blank
    is_later = stock.years > stock.last_catch_year
    is_in_a_known_year = is_blank.mean(axis=1) <= 0.5
    if name not in _USED_AFTER_LAST_CATCH:
        is_in_a_known_year &= ~is_later
    is_stray = is_blank & is_in_a_known_year[:, None]
    if name == "numbers":
        is_stray[is_later, 0] = False  # those recruits are not yet estimated, and the forecast assumes them
    for column in np.flatnonzero(is_stray.any(axis=0)):
        is_wanted = pd.Series(is_blank[:, column] & is_in_a_known_year)
        run_lengths = is_wanted.groupby((~is_wanted).cumsum()).transform("sum")
        is_stray[:, column] &= (run_lengths <= LONGEST_STRAY_RUN).to_numpy() & ~is_blank[:, column].all()
    numbers_name = name.replace("_weight", "_numbers")
    if name != numbers_name and numbers_name in tables:
        is_stray &= tables[numbers_name] > 0  # fish that were not caught need no weight
    return is_stray


def _likely_values(stock: Stock, tables: dict[str, Floats], name: str) -> Floats:
    """Return a (year, age) table of what each cell would be, from the best evidence that the stock has."""
    table = tables[name]
    if name == "numbers":
        return _first_known(_along_cohorts(stock, tables), _between_years(table))
    if name == "catch_numbers":
        return _first_known(_by_baranov(tables), _at_the_years_level(table))
    if name in ("landings_numbers", "discards_numbers"):
        return _first_known(_as_part_of_the_catch(tables, name), _at_the_years_level(table))
    if name in ("fishing_mortality", "stock_weight"):
        return _at_the_years_level(table)
    return _between_years(table)


def _first_known(preferred: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isfinite(preferred), preferred, otherwise)


def _between_years(table: Floats) -> Floats:
    """Fill each blank on a line between the known years of its age, or with the nearest at either end."""
    return pd.DataFrame(table).interpolate(limit_direction="both").to_numpy()


def _at_the_years_level(table: Floats) -> Floats:
    """Fill each blank from the pattern over ages of the years beside it, scaled to its own year's level."""
    has_blank = np.isnan(table).any(axis=1, keepdims=True)
    from_whole_years = _between_years(np.where(has_blank, np.nan, table))
    with np.errstate(divide="ignore", invalid="ignore"):
        level = np.nansum(table, axis=1) / np.where(np.isnan(table), 0, from_whole_years).sum(axis=1)
    return _first_known(level[:, None] * from_whole_years, _between_years(table))


def _along_cohorts(stock: Stock, tables: dict[str, Floats]) -> Floats:
    """Return the numbers that survive from the year before, or else those that next year's imply."""
    numbers = tables["numbers"]
    from_before = np.full(numbers.shape, np.nan)
    from_after = np.full(numbers.shape, np.nan)
    if "fishing_mortality" in tables and "natural_mortality" in tables:
        f = tables["fishing_mortality"]
        m = tables["natural_mortality"]
        from_before[1:, 1:] = survivors(numbers, f, m, stock.plus_group)[:-1, 1:]
        # The last two ages are left out, since a plus group mixes their survivors.
        from_after[:-1, :-2] = numbers[1:, 1:-1] / survival(f, m)[:-1, :-2]
    return _first_known(from_before, from_after)


def _by_baranov(tables: dict[str, Floats]) -> Floats:
    if not {"numbers", "fishing_mortality", "natural_mortality"} <= tables.keys():
        return np.full(tables["catch_numbers"].shape, np.nan)
    return tables["numbers"] * caught_fraction(tables["fishing_mortality"], tables["natural_mortality"])


def _as_part_of_the_catch(tables: dict[str, Floats], name: str) -> Floats:
    """Return what the other part leaves of the catch, or else this part's share in the years beside."""
    unknown = np.full(tables[name].shape, np.nan)
    catch = tables.get("catch_numbers", unknown)
    other_part = tables.get("discards_numbers" if name == "landings_numbers" else "landings_numbers", unknown)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = _between_years(np.where(catch > 0, tables[name] / catch, np.nan))
    return _first_known(np.maximum(catch - other_part, 0), share * catch)


def _caution(stock: Stock, name: str, is_stray: Flags, filled: Floats) -> Caution:
    """Name the cells that were filled, the latest first, since those matter most."""
    cells = [
        f"{stock.years[row]}, age {stock.ages[column]} (now {filled[row, column]:.4g})"
        for row, column in np.argwhere(is_stray)[::-1]
    ]
    if len(cells) > _MOST_NAMED:
        cells[_MOST_NAMED:] = [f"{len(cells) - _MOST_NAMED} more cells"]
    text = f"{name} is blank for {listed(cells)}, and is filled from its neighbours"
    return Caution(text, "filled-blank", Weight.MODERATE, name)
