"""Collapsing a population of several sexes, seasons and areas into one yearly population.

Arrays are (year, age, group, season, area). A group is a sex, a settlement or a growth morph: fish may move
between areas, but never between groups. Mortalities are per season, so they add up over a year.
"""

from collections.abc import Mapping

import numpy as np

from fishref.core.arrays import Floats
from fishref.core.population import spawning_weight, survival

GROUP_AXIS = 2
SEASON_AXIS = 3
AREA_AXIS = 4
PARTS = (GROUP_AXIS, SEASON_AXIS, AREA_AXIS)
CATCHES = ("catch", "landings", "discards")
_LARGEST_ROUNDED_MATURITY = 1.01


def collapse(parts: Mapping[str, Floats], spawning_season: int = 0) -> dict[str, Floats]:
    """Return the (year, age) tables that keep the parts' numbers, survivors, catch and SSB.

    `parts` holds arrays of one shape, named as a Stock's tables; absent ones count as NaN. Numbers are those
    of 1 January, and recruits count as they arrive. M and M + F are minus the log of numbers-weighted
    survival. Stock weights are those of the spawning season, and maturity is what makes SSB add up.
    """
    if _shape(parts)[GROUP_AXIS:] == (1, 1, 1):
        return {name: values[:, :, 0, 0, 0] for name, values in parts.items()}
    numbers = _part(parts, "numbers")
    f = _part(parts, "fishing_mortality")
    m = _part(parts, "natural_mortality")

    arrived = arrivals(numbers)
    yearly_m = _yearly_mortality(m, numbers, arrived)
    yearly_z = _yearly_mortality(f + m, numbers, arrived)
    tables = {
        "numbers": arrived.sum(axis=PARTS),
        "natural_mortality": yearly_m,
        "fishing_mortality": np.maximum(yearly_z - yearly_m, 0),
    }
    tables.update(_spawning_tables(parts, tables, arrived, spawning_season))
    for kind in CATCHES:
        caught = _part(parts, f"{kind}_numbers")
        tables[f"{kind}_numbers"] = total(caught, PARTS)
        tables[f"{kind}_weight"] = weighted_mean(_part(parts, f"{kind}_weight"), caught, PARTS)
    return tables


def cap_maturity(tables: dict[str, Floats], notes: list[str]) -> None:
    """Move whatever takes maturity above 1 into the stock weight, which leaves SSB as it is.

    The stock weight may then be a number of eggs, and can no longer stand in for that of a caught fish. So
    tables with no weights of the catch first get the true stock weight as their `catch_weight`.
    """
    maturity = tables["maturity"]
    if (maturity > _LARGEST_ROUNDED_MATURITY).any():
        notes.append("where spawning output per fish exceeds its weight, stock_weight holds that output")
        catch_weights = [tables.get(name, np.nan) for name in ("catch_weight", "landings_weight")]
        if all(np.isnan(weight).all() for weight in catch_weights):
            tables["catch_weight"] = tables["stock_weight"]
    tables["stock_weight"] = tables["stock_weight"] * np.fmax(maturity, 1)
    tables["maturity"] = np.minimum(maturity, 1)


def fill_catch(parts: dict[str, Floats], notes: list[str]) -> None:
    """Fill the empty cells of the catch's numbers and weights from the landings and discards."""
    if "landings_numbers" not in parts:
        return
    landed = parts["landings_numbers"]
    unknown = np.full_like(landed, np.nan)
    discarded = parts.get("discards_numbers", unknown)
    weights = np.stack([parts.get("landings_weight", unknown), parts.get("discards_weight", unknown)])
    combined = {
        "catch_numbers": landed + np.nan_to_num(discarded),
        "catch_weight": weighted_mean(weights, np.stack([landed, discarded]), axis=0),
    }
    for name, values in combined.items():
        stated = parts.get(name, unknown)
        never_filled_in = np.nansum(stated) == 0  # as a table of nothing but zeros shows
        is_empty = np.isnan(stated) | never_filled_in
        if name == "catch_numbers" and (is_empty & (values > 0)).any():
            notes.append("where catch.n is empty, the catch is landings plus any discards")
        parts[name] = np.where(is_empty & ~np.isnan(values), values, stated)


def total(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """Return the sum of the known values, or NaN where there is none."""
    all_unknown = np.isnan(values).all(axis=axis)
    return np.where(all_unknown, np.nan, np.nansum(values, axis=axis))


def ratio(above: Floats, below: Floats, otherwise: Floats | float = np.nan) -> Floats:
    """Return `above` / `below` wherever `below` is positive, and `otherwise` elsewhere."""
    is_positive = below > 0
    return np.where(is_positive, above / np.where(is_positive, below, 1), otherwise)


def weighted_mean(values: Floats, numbers: Floats, axis: int | tuple[int, ...]) -> Floats:
    """Return the mean over fish or, where there are none or their number is unknown, the plain mean."""
    fish = np.where(numbers > 0, numbers, 0)
    plain_mean = ratio(np.nansum(values, axis=axis), np.sum(~np.isnan(values), axis=axis))
    weighted_sum = np.where(fish > 0, fish * values, 0).sum(axis=axis)
    return ratio(weighted_sum, fish.sum(axis=axis), otherwise=plain_mean)


def arrivals(numbers: Floats) -> Floats:
    """Return the numbers in the first season in which a group has fish of that age, and zero in the others.

    A year and age of which nothing is known stay NaN.
    """
    has_fish = np.nansum(numbers, axis=AREA_AXIS, keepdims=True) > 0
    first_season = has_fish.argmax(axis=SEASON_AXIS, keepdims=True)
    seasons = np.arange(numbers.shape[SEASON_AXIS])[:, None]  # (season, area), to line up with the last axes
    # A year known only from a later season on cannot be told from a late settlement, so zero stands for NaN.
    arrived = np.where(seasons == first_season, np.nan_to_num(numbers), 0)

    start_is_known = ~np.isnan(numbers[:, :, :, :1]).all(axis=PARTS, keepdims=True)
    is_known = start_is_known | has_fish.any(axis=PARTS, keepdims=True)
    return np.where(is_known, arrived, np.nan)


def _shape(parts: Mapping[str, Floats]) -> tuple[int, ...]:
    """Return the shape that all the parts share."""
    return next(iter(parts.values())).shape


def _part(parts: Mapping[str, Floats], name: str, default: float = np.nan) -> Floats:
    """Return one of the parts, or an array filled with `default` if it is absent."""
    if name in parts:
        return parts[name]
    return np.full(_shape(parts), default)


def _yearly_mortality(rate: Floats, numbers: Floats, arrived: Floats, seasons: int | None = None) -> Floats:
    """Return minus the log of the share of arrivals that outlive a seasonal mortality `rate`, by (year, age).

    The rate acts for the whole year, or only for its first few `seasons`.
    """
    arrived_anywhere = arrived.sum(axis=AREA_AXIS)  # (year, age, group, season)
    seasonal_survival = weighted_mean(np.exp(-rate), numbers, axis=AREA_AXIS)
    none_so_far = arrived_anywhere.cumsum(axis=SEASON_AXIS) == 0
    yet_to_arrive = none_so_far & (arrived_anywhere.sum(axis=SEASON_AXIS, keepdims=True) > 0)
    seasonal_survival = np.where(yet_to_arrive, 1, seasonal_survival)

    group_survival = seasonal_survival[..., :seasons].prod(axis=SEASON_AXIS)
    pooled_survival = weighted_mean(group_survival, arrived_anywhere.sum(axis=SEASON_AXIS), axis=GROUP_AXIS)
    return np.abs(np.log(np.maximum(pooled_survival, np.finfo(float).tiny)))


def _spawning_tables(
    parts: Mapping[str, Floats], yearly: Mapping[str, Floats], arrived: Floats, season: int
) -> dict[str, Floats]:
    """Return the (year, age) stock weight, maturity, and shares of F and M that act before spawning.

    `yearly` holds the collapsed numbers and mortalities, and `season` is that of spawning.
    """
    numbers = _part(parts, "numbers")
    f_share = _part(parts, "f_before_spawning", default=0.0)
    m_share = _part(parts, "m_before_spawning", default=0.0)

    # "Early" mortality is that which acts before spawning.
    early_f = _cut_at_spawning(_part(parts, "fishing_mortality"), f_share, season)
    early_m = _cut_at_spawning(_part(parts, "natural_mortality"), m_share, season)
    pooled_early_m = _yearly_mortality(early_m, numbers, arrived, seasons=season + 1)
    pooled_early_z = _yearly_mortality(early_f + early_m, numbers, arrived, seasons=season + 1)
    pooled_early_f = np.maximum(pooled_early_z - pooled_early_m, 0)

    in_season = np.s_[:, :, :, season : season + 1]
    fish = numbers[in_season]
    weight = _part(parts, "stock_weight")[in_season]
    maturity = _part(parts, "maturity")[in_season]
    pooled_weight = weighted_mean(weight, fish, PARTS)

    def early_share(early: Floats, whole_year: Floats, share_of_season: Floats) -> Floats:
        """Return the share of a mortality before spawning or, if there is none, the share of the year."""
        seasons_gone = season + weighted_mean(share_of_season[in_season], fish, PARTS)
        share_of_year = seasons_gone / numbers.shape[SEASON_AXIS]
        return np.minimum(ratio(early, whole_year, otherwise=share_of_year), 1)

    ssb_per_fish = spawning_weight(weight, maturity, early_f[in_season], early_m[in_season], 1, 1)
    ssb = np.where(fish > 0, fish * ssb_per_fish, 0).sum(axis=PARTS)
    ssb_if_all_mature = yearly["numbers"] * pooled_weight * survival(pooled_early_f, pooled_early_m)
    return {
        "stock_weight": pooled_weight,
        "f_before_spawning": early_share(pooled_early_f, yearly["fishing_mortality"], f_share),
        "m_before_spawning": early_share(pooled_early_m, yearly["natural_mortality"], m_share),
        "maturity": ratio(ssb, ssb_if_all_mature, otherwise=weighted_mean(maturity, fish, PARTS)),
    }


def _cut_at_spawning(rate: Floats, share: Floats, season: int) -> Floats:
    """Return a mortality with only the `share` of the spawning season's that acts before spawning.

    A mortality that acts only after spawning need not be known.
    """
    in_season = np.s_[:, :, :, season : season + 1]
    cut = rate.copy()
    cut[in_season] = np.where(share[in_season] == 0, 0, rate[in_season] * share[in_season])
    return cut
