"""Numbers that only hold a place in a file, such as a year of zeros, and so must not be taken for data."""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Flags, Floats
from fishref.core.cautions import Caution, Weight
from fishref.core.wording import year_ranges
from fishref.stock import Stock

CATCH_TABLES = ("catch_numbers", "landings_numbers", "discards_numbers")
LARGEST_F_OF_A_CLOSURE = 0.01
_ROUNDING = 0.01  # the share of the catch by which its parts may fail to add up


def without_placeholders(stock: Stock) -> Stock:
    """Return the stock with its placeholders blanked or replaced, or the same stock if it has none."""
    stock = _without_placeholder_discards(stock)
    stock = _without_unobserved_catches(stock)
    return _with_later_years_tidied(stock)


def _without_placeholder_discards(stock: Stock) -> Stock:
    """Take the discards as catch less landings, if one small number stands for them and does not add up."""
    tables = stock.tables
    if not set(CATCH_TABLES) <= tables.keys():
        return stock
    values = np.unique(tables["discards_numbers"][~np.isnan(tables["discards_numbers"])])
    if values.size != 1 or values[0] == 0:
        return stock
    not_landed = tables["catch_numbers"] - tables["landings_numbers"]
    if np.nansum(not_landed - values[0]) <= _ROUNDING * np.nansum(tables["catch_numbers"]):
        return stock
    text = (
        f"discards_numbers is {values[0]:g} in every cell, though less was landed than caught, so the "
        "discards are taken as the catch less the landings"
    )
    return replace(
        stock,
        tables={**tables, "discards_numbers": np.maximum(not_landed, 0)},
        warnings=(*stock.warnings, Caution(text, "placeholder-discards", Weight.MODERATE)),
    )


def _without_unobserved_catches(stock: Stock) -> Stock:
    """Blank the zero catches at the stock's end that are no closure, as the year has an F or has no fish."""
    catches = [stock.tables[name] for name in CATCH_TABLES if name in stock.tables]
    if "catch" in stock.series:
        catches.append(stock.series["catch"][:, None])
    if not catches:
        return stock
    cells = np.hstack(catches)
    has_catch = (cells > 0).any(axis=1)
    has_zero = (cells == 0).any(axis=1) & ~has_catch
    if not has_catch.any() or not has_zero.any():
        return stock

    fbar = stock.summary().reindex(columns=["fbar"])["fbar"].to_numpy()
    could_be_closed = ~(fbar > LARGEST_F_OF_A_CLOSURE)
    if "numbers" in stock.tables:
        # A closure's F is known to be zero. One that is blank was not assessed.
        could_be_closed &= ~_is_all_zero(stock.tables["numbers"])
        if "fishing_mortality" in stock.tables:
            could_be_closed &= ~np.isnan(fbar)
    last_observed = stock.years[has_catch | (has_zero & could_be_closed)][-1]
    is_unobserved = has_zero & (stock.years > last_observed)
    if not is_unobserved.any():
        return stock

    tables = dict(stock.tables)
    for name in tables.keys() & set(CATCH_TABLES):
        tables[name] = np.where(is_unobserved[:, None], np.nan, tables[name])
    series = dict(stock.series)
    if "catch" in series:
        series["catch"] = np.where(is_unobserved, np.nan, series["catch"])
    text = (
        f"the zero catch of {year_ranges(stock.years[is_unobserved])} is taken as not observed, since a "
        "closure would have fish and an F of zero"
    )
    caution = Caution(text, "placeholder-catch", Weight.MODERATE)
    return replace(stock, tables=tables, series=series, warnings=(*stock.warnings, caution))


def _with_later_years_tidied(stock: Stock) -> Stock:
    """Blank the rows of zeros after the last catch, and carry on a time of spawning that is 1 January."""
    is_later = stock.years > stock.last_catch_year
    if not is_later.any():
        return stock
    changed = {}
    for name, table in stock.tables.items():
        if name in ("numbers", "stock_weight", "maturity"):
            is_placeholder = is_later & _is_all_zero(table)
            if is_placeholder.any():
                changed[name] = np.where(is_placeholder[:, None], np.nan, table)
        elif name.endswith("before_spawning") and (table[~is_later][-1] == 0).all():
            is_blank = is_later[:, None] & np.isnan(table)
            if is_blank.any():
                changed[name] = np.where(is_blank, 0, table)
    return replace(stock, tables={**stock.tables, **changed}) if changed else stock


def _is_all_zero(table: Floats) -> Flags:
    """Flag the years of a (year, age) table that hold nothing but zeros."""
    return np.asarray((table == 0).all(axis=1))
