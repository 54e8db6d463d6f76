"""Finding the FLStock that each FLSAM or a4a fit in an R file was made from, and listing their stocks."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.cautions import Caution, Weight
from fishref.core.population import caught_fraction
from fishref.errors import InputError, Message, argument
from fishref.readers.collapse import total
from fishref.readers.flr.fits import assessed_stock, model_of, with_error_of_fit
from fishref.readers.flr.flstock import read_slot
from fishref.readers.flr.quants import ITERATION_AXIS, numbered
from fishref.readers.r.objects import Node, ObjectPath, attributes
from fishref.readers.source import CatalogueWithDefault
from fishref.stock import Stock

# A gap is the median, over years and ages, of the absolute log ratio of two tables.
LARGEST_GAP_OF_SAME_ESTIMATES = 1e-4
LARGEST_GAP_OF_OWN_CATCH = 1.0  # between an FLStock's catch and the one that a fit to it implies


class _Match(NamedTuple):
    """How well an FLStock suits a fit. Of several, the one that sorts first suits best."""

    lacks_estimates_of_fit: bool
    catch_gap: float
    unshared_years: int


def add_fits(
    stocks: CatalogueWithDefault,
    flstocks: Mapping[ObjectPath, Node],
    fits: Mapping[ObjectPath, Node],
    names: Mapping[ObjectPath, str],
) -> None:
    """Add each fit that has an FLStock to `stocks`, under its own name, and let that FLStock gain from it.

    An FLStock that holds only inputs takes the estimates of its main fit, and one that holds those already
    takes their error. One with other estimates keeps them, but is no longer the default.
    """
    matches = {}
    for fit_path, fit in fits.items():
        candidates = {path: match for path, node in flstocks.items() if (match := _match(fit, node))}
        if candidates:
            stock_path = min(candidates, key=candidates.__getitem__)
            matches[fit_path] = (stock_path, candidates[stock_path])

    for stock_path, flstock in flstocks.items():
        name = names[stock_path]
        own_matches = {path: match for path, (matched, match) in matches.items() if matched == stock_path}
        for path in own_matches:
            stocks[names[path]] = partial(_joined, names[path], fits[path], name, flstock)

        main_path = _main_fit(own_matches)
        if main_path is None:
            offered = [names[path] for path in own_matches]
            unmatched = [names[path] for path in fits if path not in matches]
            if (offered or unmatched) and not _has_estimates(flstock):
                stocks[name] = partial(_with_caution, stocks[name], _unused_fits(name, offered, unmatched))
        elif not own_matches[main_path].lacks_estimates_of_fit:
            stocks[name] = partial(_with_error, stocks[name], fits[main_path])
        elif not _has_estimates(flstock):
            stocks[name] = stocks[names[main_path]]
        elif stocks.default == name:
            fit_name = names[main_path]
            text = Message(f"{name} holds other estimates than {fit_name}; choose it by ", argument("name"))
            caution = Caution(text, "other-estimates", Weight.MODERATE)
            stocks[fit_name] = partial(_with_caution, stocks[fit_name], caution)
            stocks.default = fit_name


def _main_fit(matches: Mapping[ObjectPath, _Match]) -> ObjectPath | None:
    """Return the path of an FLStock's main fit, or None if no one stands out.

    A retrospective run has fewer years than the main fit, or else lies deeper, in a list.
    """
    ranks = {}
    for path, match in matches.items():
        ranks[path] = (match.lacks_estimates_of_fit, match.unshared_years, len(path))
    best_paths = [path for path, rank in ranks.items() if rank == min(ranks.values())]
    if not best_paths:
        return None
    are_rivals = len(best_paths) > 1 and matches[best_paths[0]].lacks_estimates_of_fit
    return None if are_rivals else best_paths[0]


def _match(fit: Node, flstock: Node) -> _Match | None:
    """Measure how well an FLStock suits a fit, or return None if the fit cannot have been made from it."""
    try:
        numbers = _table(fit, "stock.n", adds_up=False)
        f = _table(fit, "harvest", adds_up=True)
        m = _table(flstock, "m", adds_up=False)
        catch = _table(flstock, "catch.n", adds_up=True)
        own_numbers = _table(flstock, "stock.n", adds_up=False)
    except InputError:
        return None  # a damaged object must not spoil the file's other stocks
    # A survey may take a fit one year past its FLStock.
    if not numbers.columns.equals(m.columns) or not numbers.index[:-1].isin(m.index).all():
        return None

    implied_catch = numbers * caught_fraction(f.reindex_like(numbers).values, m.reindex_like(numbers).values)
    catch_gap = _gap(catch, implied_catch)
    if catch_gap > LARGEST_GAP_OF_OWN_CATCH:
        return None
    return _Match(
        lacks_estimates_of_fit=not _gap(own_numbers, numbers) < LARGEST_GAP_OF_SAME_ESTIMATES,
        catch_gap=round(np.fmin(catch_gap, LARGEST_GAP_OF_OWN_CATCH), 2),
        unshared_years=numbers.index.symmetric_difference(m.index).size,
    )


def _table(node: Node, key: str, *, adds_up: bool) -> pd.DataFrame:
    """Return a slot's first iteration by year and age: the sum over its fleets, or else the first's."""
    slot = read_slot(key, attributes(node)[key])
    if not slot.values.size or np.isnan(slot.values).all():
        return pd.DataFrame()
    values = slot.values.take(0, ITERATION_AXIS)
    by_fleet = values.reshape(*values.shape[:2], -1)
    by_age = total(by_fleet, axis=-1) if adds_up else by_fleet[..., 0]
    table = pd.DataFrame(by_age.T, index=numbered(key, slot, "year"), columns=numbered(key, slot, "age"))
    return table.where(np.isfinite(table) & (table >= 0))


def _gap(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """Return the median absolute log ratio of two tables, or NaN if no cell is positive in both."""
    ratios = (first.where(first > 0) / second.where(second > 0)).to_numpy(dtype=float)
    known_ratios = ratios[ratios > 0]
    return float(np.median(np.abs(np.log(known_ratios)))) if known_ratios.size else np.nan


def _has_estimates(flstock: Node) -> bool:
    """Return whether an FLStock has both numbers and F. A damaged one is left to report its own fault."""
    try:
        return all((_table(flstock, key, adds_up=True) > 0).any(axis=None) for key in ("stock.n", "harvest"))
    except InputError:
        return True


def _unused_fits(name: str, offered: list[str], unmatched: list[str]) -> Caution:
    """Say why an FLStock without estimates takes none from the fits beside it."""
    listing = ", ".join(offered or unmatched)
    if offered:
        text = Message(f"{name} has several fits; choose one by ", argument("name"), f": {listing}")
    else:
        text = Message(f"the ages, years or catches of {name} are not those of the fit beside it, {listing}")
    return Caution(text, "left-out", Weight.MODERATE, subject="fishing_mortality")


def _joined(fit_name: str, fit: Node, stock_name: str, flstock: Node) -> Stock:
    """Build the stock of a fit and its FLStock, with a note that names the two."""
    stock = assessed_stock(fit_name, fit, flstock)
    note = f"numbers and F are from {fit_name}, an {model_of(fit)} fit, and the inputs are from {stock_name}"
    return replace(stock, warnings=(note, *stock.warnings))


def _with_error(build: Callable[[], Stock], fit: Node) -> Stock:
    """Build a stock that holds the estimates of `fit`, and add their error."""
    return with_error_of_fit(build(), fit)


def _with_caution(build: Callable[[], Stock], caution: Caution) -> Stock:
    """Build a stock, and add a caution to it."""
    stock = build()
    return replace(stock, warnings=(*stock.warnings, caution))
