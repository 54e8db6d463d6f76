"""Collapsing a population of several sexes, seasons and areas into one yearly population.

Arrays are (year, age, group, season, area). A group is a sex, a settlement or a growth morph: fish may move
between areas, but never between groups. Mortalities are per season, so they add up over a year.
"""

from collections.abc import Mapping

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.population import spawning_weight, survival

PARTS = (2, 3, 4)
CATCHES = ("catch", "landings", "discards")


def collapse(parts: Mapping[str, Floats], spawning_season: int = 0) -> dict[str, Floats]:
    """The (year, age) tables that keep the parts' numbers, survivors, catch and SSB.

    `parts` holds arrays of one shape, named as a Stock's tables; absent ones count as NaN. Numbers are those
    of 1 January, and recruits count as they arrive. M and M + F are minus the log of numbers-weighted
    survival. Stock weights are those of the spawning season, and maturity is what makes SSB add up.
    """
    shape = next(iter(parts.values())).shape
    if shape[2:] == (1, 1, 1):
        return {name: values[:, :, 0, 0, 0] for name, values in parts.items()}
    unknown = np.full(shape, np.nan)
    numbers, f, m = (parts.get(n, unknown) for n in ("numbers", "fishing_mortality", "natural_mortality"))
    entered = arrivals(numbers)
    tables = {"numbers": entered.sum(axis=PARTS)}
    tables["natural_mortality"] = _yearly_mortality(m, numbers, entered)
    fished = _yearly_mortality(f + m, numbers, entered) - tables["natural_mortality"]
    tables["fishing_mortality"] = np.maximum(fished, 0)
    tables |= _spawning(parts, tables, spawning_season)
    for kind in CATCHES:
        caught = parts.get(f"{kind}_numbers", unknown)
        tables[f"{kind}_numbers"] = total(caught, PARTS)
        tables[f"{kind}_weight"] = weighted_mean(parts.get(f"{kind}_weight", unknown), caught, PARTS)
    return tables


def cap_maturity(tables: dict[str, Floats], notes: list[str]) -> None:
    """Move whatever takes maturity above 1 into the stock weight, which leaves SSB as it is."""
    maturity = tables["maturity"]
    if (maturity > 1.01).any():
        notes.append("where spawning output per fish exceeds its weight, stock_weight holds that output")
    tables["stock_weight"] = tables["stock_weight"] * np.fmax(maturity, 1)
    tables["maturity"] = np.minimum(maturity, 1)


def total(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """The sum of the known values, or NaN where there is none."""
    return np.where(np.isnan(values).all(axis=axis), np.nan, np.nansum(values, axis=axis))


def ratio(above: Floats, below: Floats, otherwise: Floats | float = np.nan) -> Floats:
    """`above` / `below` wherever `below` is positive."""
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)


def weighted_mean(values: Floats, numbers: Floats, axis: int | tuple[int, ...]) -> Floats:
    """The mean over fish or, where there are none or their number is unknown, the plain mean."""
    counted = np.where(numbers > 0, numbers, 0)
    plain = ratio(np.nansum(values, axis=axis), np.sum(~np.isnan(values), axis=axis))
    return ratio(np.where(counted > 0, counted * values, 0).sum(axis=axis), counted.sum(axis=axis), plain)


def arrivals(numbers: Floats) -> Floats:
    """The numbers in the first season in which a group has fish of that age, and zero in the others."""
    present = np.nansum(numbers, axis=4, keepdims=True) > 0
    first = np.arange(numbers.shape[3])[:, None] == present.argmax(axis=3, keepdims=True)
    known = ~np.isnan(numbers[:, :, :, :1]).all(axis=PARTS, keepdims=True) | present.any(PARTS, keepdims=True)
    # A year known only from a later season on cannot be told from a late settlement, so zero stands for NaN.
    return np.where(known, np.where(first, np.nan_to_num(numbers), 0), np.nan)


def _yearly_mortality(rate: Floats, numbers: Floats, entered: Floats, until: int | None = None) -> Floats:
    """Minus the log of the share of arrivals that outlive `rate` until a season starts, or the year ends."""
    arrived = entered.sum(axis=4)
    seasonal = weighted_mean(np.exp(-rate), numbers, axis=4)
    unborn = (arrived.cumsum(axis=3) == 0) & (arrived.sum(axis=3, keepdims=True) > 0)
    by_group = np.where(unborn, 1, seasonal)[..., :until].prod(axis=3)
    share = weighted_mean(by_group, arrived.sum(axis=3), axis=2)
    return np.abs(np.log(np.maximum(share, np.finfo(float).tiny)))


def _spawning(parts: Mapping[str, Floats], yearly: Mapping[str, Floats], season: int) -> dict[str, Floats]:
    """Weight, maturity and the fractions of mortality before spawning."""
    shape = next(iter(parts.values())).shape
    unknown, none = np.full(shape, np.nan), np.zeros(shape)
    names = ("numbers", "fishing_mortality", "natural_mortality", "stock_weight", "maturity")
    numbers, f, m, weight, maturity = (parts.get(name, unknown) for name in names)
    f_share, m_share = (parts.get(f"{rate}_before_spawning", none) for rate in "fm")
    now = np.s_[:, :, :, season : season + 1]

    def acted(rate: Floats, share: Floats) -> Floats:
        """Mortality before spawning. One that acts only afterwards need not be known."""
        before = rate.copy()
        before[now] = np.where(share[now] == 0, 0, rate[now] * share[now])
        return before

    early_f, early_m, entered = acted(f, f_share), acted(m, m_share), arrivals(numbers)
    by_m = _yearly_mortality(early_m, numbers, entered, season + 1)
    by_f = np.maximum(_yearly_mortality(early_f + early_m, numbers, entered, season + 1) - by_m, 0)
    tables = {"stock_weight": weighted_mean(weight[now], numbers[now], PARTS)}
    for rate, early, whole, share in (
        ("f", by_f, yearly["fishing_mortality"], f_share),
        ("m", by_m, yearly["natural_mortality"], m_share),
    ):
        by_calendar = (season + weighted_mean(share[now], numbers[now], PARTS)) / shape[3]
        tables[f"{rate}_before_spawning"] = np.minimum(ratio(early, whole, by_calendar), 1)
    output = spawning_weight(weight[now], maturity[now], early_f[now], early_m[now], 1, 1)
    ssb = np.where(numbers[now] > 0, numbers[now] * output, 0).sum(axis=PARTS)
    if_all_mature = yearly["numbers"] * tables["stock_weight"] * survival(by_f, by_m)
    tables["maturity"] = ratio(ssb, if_all_mature, weighted_mean(maturity[now], numbers[now], PARTS))
    return tables


def fill_catch(parts: dict[str, Floats], notes: list[str]) -> None:
    """Where the catch slots are empty, add up landings and discards."""
    if "landings_numbers" not in parts:
        return
    unknown = np.full_like(parts["landings_numbers"], np.nan)
    numbers, weights = (
        np.stack([parts.get(f"{kind}_{what}", unknown) for kind in ("landings", "discards")])
        for what in ("numbers", "weight")
    )
    summed = {"catch_numbers": numbers[0] + np.nan_to_num(numbers[1])}
    summed["catch_weight"] = weighted_mean(weights, numbers, axis=0)
    for name, values in summed.items():
        own = parts.get(name, unknown)
        # A slot of nothing but zeros was never filled in.
        empty = np.isnan(own) | (not np.nansum(own))
        if name == "catch_numbers" and (empty & (values > 0)).any():
            notes.append("where catch.n is empty, the catch is landings plus any discards")
        parts[name] = np.where(empty & ~np.isnan(values), values, own)
