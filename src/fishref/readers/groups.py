"""A stock's sexes or growth morphs, each kept as a stock of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats
from fishref.readers.collapse import CATCHES, cap_maturity, collapse, ratio
from fishref.stock import DYNAMICS, Stock


def group_stocks(
    parts: Mapping[str, Floats], season: int, stock: Stock, names: Sequence[str]
) -> tuple[Stock, ...]:
    """Return each group of `parts` as a stock, with the weights that make them add up to the pooled `stock`.

    `parts` holds (year, age, group, season, area) arrays, and `season` is that of spawning. No groups are
    returned if one has no fish at the first age, since recruits could not be divided among them.
    """
    if len(names) < 2 or not stock.tables.keys() >= {"numbers", *DYNAMICS}:
        return ()
    tables_by_group = {}
    for index, name in enumerate(names):
        group_parts = {quantity: values[:, :, [index]] for quantity, values in parts.items()}
        tables = collapse(group_parts, season)
        if np.nansum(tables["numbers"]) > 0:
            tables_by_group[name] = _filled_from_pooled(tables, stock)
    all_have_recruits = all(np.nansum(tables["numbers"][:, 0]) > 0 for tables in tables_by_group.values())
    if len(tables_by_group) < 2 or not all_have_recruits:
        return ()

    groups = []
    for name, tables in tables_by_group.items():
        cap_maturity(tables, notes=[])
        groups.append(Stock(name=name, years=stock.years, ages=stock.ages, tables=tables))
    return _scaled_to_pooled(groups, stock)


def _filled_from_pooled(tables: Mapping[str, Floats], pooled: Stock) -> dict[str, Floats]:
    """Return a group's tables at the pooled stock's ages, with their gaps filled.

    A group has no weights or rates at an age that none of its fish reach, so it takes the pooled stock's.
    Missing numbers become zero.
    """
    unknown = np.full_like(tables["numbers"], np.nan)
    filled = {}
    for quantity, pooled_values in pooled.tables.items():
        values = tables.get(quantity, unknown)[:, -pooled.ages.size :]
        default = 0 if quantity.endswith("numbers") else pooled_values
        filled[quantity] = np.where(np.isnan(values), default, values)
    return filled


def _scaled_to_pooled(groups: list[Stock], pooled: Stock) -> tuple[Stock, ...]:
    """Scale each year's weights so that the groups' SSB and catches add up to the pooled stock's."""
    group_masses = [_masses(group) for group in groups]
    scales = {}
    for weight_name, pooled_mass in _masses(pooled).items():
        summed_mass = np.sum([masses[weight_name] for masses in group_masses], axis=0)
        scales[weight_name] = ratio(pooled_mass, summed_mass, otherwise=1)[:, None]

    scaled_groups = []
    for group in groups:
        tables = {quantity: values * scales.get(quantity, 1) for quantity, values in group.tables.items()}
        scaled_groups.append(replace(group, tables=tables))
    return tuple(scaled_groups)


def _masses(stock: Stock) -> dict[str, Floats]:
    """Return yearly SSB, catch, landings and discards, each under the name of its table of weights."""
    tables = stock.tables
    by_age = {"stock_weight": tables["numbers"] * stock.spawning_weights()}
    for kind in CATCHES:
        if {f"{kind}_numbers", f"{kind}_weight"} <= tables.keys():
            by_age[f"{kind}_weight"] = tables[f"{kind}_numbers"] * tables[f"{kind}_weight"]
    return {weight_name: np.nansum(values, axis=1) for weight_name, values in by_age.items()}
