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

    There are none if a group has no fish at the first age, since recruits could not be divided among them.
    """
    if len(names) < 2 or not stock.tables.keys() >= {"numbers", *DYNAMICS}:
        return ()
    groups = {}
    for index, name in enumerate(names):
        own = collapse({key: values[:, :, [index]] for key, values in parts.items()}, season)
        if np.nansum(own["numbers"]) > 0:
            # A group has no weights or rates at an age that none of its fish reach.
            own = {key: own.get(key, np.full_like(own["numbers"], np.nan)) for key in stock.tables}
            own = {key: values[:, -stock.ages.size :] for key, values in own.items()}
            groups[name] = {
                key: np.where(np.isnan(values), 0 if key.endswith("numbers") else stock.tables[key], values)
                for key, values in own.items()
            }
    if len(groups) < 2 or not all(np.nansum(own["numbers"][:, 0]) > 0 for own in groups.values()):
        return ()
    stocks = []
    for name, own in groups.items():
        cap_maturity(own, [])
        stocks.append(Stock(name=name, years=stock.years, ages=stock.ages, tables=own))
    scales = {
        key: ratio(mass, np.sum([_masses(group)[key] for group in stocks], axis=0), 1)[:, None]
        for key, mass in _masses(stock).items()
    }
    return tuple(
        replace(group, tables={key: values * scales.get(key, 1) for key, values in group.tables.items()})
        for group in stocks
    )


def _masses(stock: Stock) -> dict[str, Floats]:
    """Yearly SSB, catch, landings and discards, each under the name of its table of weights."""
    tables = stock.tables
    by_age = {"stock_weight": tables["numbers"] * stock.spawning_weights()}
    for kind in CATCHES:
        if {f"{kind}_numbers", f"{kind}_weight"} <= tables.keys():
            by_age[f"{kind}_weight"] = tables[f"{kind}_numbers"] * tables[f"{kind}_weight"]
    return {key: np.nansum(values, axis=1) for key, values in by_age.items()}
