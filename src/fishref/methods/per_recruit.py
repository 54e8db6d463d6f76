"""What one recruit yields and spawns over its life under a constant F."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats, Ints, divide_or_zero
from fishref.core.population import caught_fraction, spawning_weight, survival
from fishref.errors import InputError
from fishref.methods.gaps import latest_complete
from fishref.stock import DYNAMICS, Stock, require_stock, span

RECENT_YEARS = 3
FISHING = ("selectivity", "landed_fraction")
BIOLOGY = (
    "natural_mortality",
    "maturity",
    "stock_weight",
    "landings_weight",
    "f_before_spawning",
    "m_before_spawning",
)
BY_AGE = (*FISHING, *BIOLOGY)
_GROUP_TOLERANCE = 1e-3  # how closely sexes or morphs must add up to the whole stock, as a fraction


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Biology and fishing pattern as (..., age) arrays. Selectivity is F at age over Fbar.

    With several sexes or morphs, the last axis runs through the ages of each in turn, and `shares` says how
    recruits are divided among them.
    """

    selectivity: Floats
    landed_fraction: Floats
    natural_mortality: Floats
    maturity: Floats
    stock_weight: Floats
    landings_weight: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats
    plus_group: bool
    shares: tuple[float, ...] = (1.0,)

    def mean(self) -> Self:
        """Return the mean over the leading axis. Each quantity is averaged on its own, as in FLBRP."""
        return self.mapped(lambda values: values.mean(axis=0))

    def mapped(self, function: Callable[[Floats], Floats]) -> Self:
        """Return the schedule with `function` applied to each of its arrays."""
        changed: dict[str, Any] = {name: function(getattr(self, name)) for name in BY_AGE}
        return replace(self, **changed)

    def numbers(self, f: Estimate) -> Estimate:
        """Return the survivors of one recruit at each age, under the (..., age) fishing mortality `f`.

        The plus group holds all older ages too, so its survivors are divided by 1 - exp(-Z).
        """
        surviving = survival(f, self.natural_mortality)

        # Each sex or morph ages on its own, so the sums are done on (..., group, age) arrays.
        shape = surviving.shape
        group_count = len(self.shares)
        age_count = shape[-1] // group_count
        surviving = surviving.reshape(*shape[:-1], group_count, age_count)

        numbers = np.ones_like(surviving)
        np.cumprod(surviving[..., :-1], axis=-1, out=numbers[..., 1:])
        if self.plus_group:
            numbers[..., -1] /= 1 - surviving[..., -1]
        if group_count > 1:
            numbers *= np.array(self.shares)[:, None]
        return numbers.reshape(shape)

    def per_recruit(self, fbar: Estimate) -> tuple[Estimate, Estimate]:
        """Return SSB per recruit and landings per recruit, in the unit of the weights, shaped like `fbar`."""
        f = self._f_at_age(fbar)
        numbers = self.numbers(f)
        landed_weight = self.landed_fraction * self.landings_weight
        landings_per_fish = caught_fraction(f, self.natural_mortality) * landed_weight
        return self._ssb(f, numbers), _sum_over_ages(numbers, landings_per_fish)

    def ssb_per_recruit(self, fbar: Estimate) -> Estimate:
        """Return SSB per recruit alone, which is over twice as fast as `per_recruit`."""
        f = self._f_at_age(fbar)
        return self._ssb(f, self.numbers(f))

    def _f_at_age(self, fbar: Estimate) -> Estimate:
        """Return Fbar times selectivity, as a (..., age) array."""
        return np.asarray(fbar)[..., None] * self.selectivity

    def _ssb(self, f: Estimate, numbers: Estimate) -> Estimate:
        """Return the SSB of (..., age) `numbers` on 1 January, under the fishing mortality `f`."""
        if not np.any(self.f_before_spawning):
            f = 0  # F has no effect then, and leaving it out spares an exponential for each replicate and age
        ssb_per_fish = spawning_weight(
            self.stock_weight,
            self.maturity,
            f,
            self.natural_mortality,
            self.f_before_spawning,
            self.m_before_spawning,
        )
        return _sum_over_ages(numbers, ssb_per_fish)


def _sum_over_ages(numbers: Estimate, weights: Estimate) -> Estimate:
    """Return the sum of numbers times weights over the last axis."""
    return np.einsum("...a,...a->...", numbers, weights)


def recent_full_years(stock: Stock, count: int = RECENT_YEARS) -> tuple[int, int]:
    """Return the first and last of the last `count` years that have F, M, weight and maturity at age."""
    years = latest_complete(stock, "an equilibrium", *DYNAMICS, needed=count).years[-count:]
    return int(years[0]), int(years[-1])


def mean_schedule(
    stock: Stock,
    biology_years: tuple[int, int] | None = None,
    selectivity_years: tuple[int, int] | None = None,
) -> Schedule:
    """Return the mean schedule. The years are by default the last three, and the same for selectivity."""
    schedule = yearly_schedules(stock, biology_years).mean()
    if selectivity_years is None:
        return schedule
    fishing = yearly_schedules(stock, selectivity_years).mean()
    return replace(schedule, selectivity=fishing.selectivity, landed_fraction=fishing.landed_fraction)


def yearly_schedules(
    stock: Stock, years: tuple[int, int] | None = None, recent: int = RECENT_YEARS, pooled: bool = False
) -> Schedule:
    """Return the (year, age) schedules of `years`, by default the last `recent` years with full data.

    A year with no fishing shows no fishing pattern. It takes the mean of the other years' patterns or, if
    none of them was fished, of the last `recent` years that were. Sexes and morphs stay apart unless
    `pooled`, because pooling would keep the fished sex ratio at every F.
    """
    require_stock(stock)
    if years is None:
        years = recent_full_years(stock, recent)
    window = stock.between(*span("years", years)).complete("an equilibrium", *DYNAMICS)
    if stock.plus_group and not window.tables["natural_mortality"][:, -1].all():
        raise InputError(
            f"{stock.name} has no natural mortality in its plus group, which would grow for ever"
        )

    groups = (stock,) if pooled else separate_groups(stock)
    fbar = stock.fbar(stock.tables["fishing_mortality"])
    in_window = np.isin(stock.years, window.years)
    group_tables = []
    for group in groups:
        fishing = _fishing_pattern(group, fbar, window.years, recent)
        biology = _biology(group, in_window)
        group_tables.append({**fishing, **biology})

    by_age = {name: np.hstack([tables[name] for tables in group_tables]) for name in BY_AGE}
    return Schedule(**by_age, plus_group=stock.plus_group, shares=_recruit_shares(groups))


def _recruit_shares(groups: tuple[Stock, ...]) -> tuple[float, ...]:
    """Return each sex's or morph's share of the recruits of all years."""
    if len(groups) == 1:
        return (1.0,)
    recruits = np.array([np.nansum(group.tables["numbers"][:, 0]) for group in groups])
    shares = recruits / recruits.sum()
    return tuple(shares.tolist())


def separate_groups(stock: Stock) -> tuple[Stock, ...]:
    """Return the stock's sexes or morphs, or the stock alone if it has none that add up to its tables."""
    if stock.groups and _groups_add_up(stock):
        return stock.groups
    return (stock,)


def _groups_add_up(stock: Stock) -> bool:
    """Return whether the stock's sexes or morphs have full tables, whose totals are those of the stock."""
    needed = {"numbers", *DYNAMICS}
    if not all(needed.issubset(part.tables) for part in (stock, *stock.groups)):
        return False
    stock_totals = _yearly_totals(stock)
    group_totals = [_yearly_totals(group) for group in stock.groups]
    if any(totals.shape != stock_totals.shape for totals in group_totals):
        return False
    return np.allclose(sum(group_totals), stock_totals, rtol=_GROUP_TOLERANCE, equal_nan=True)


def _yearly_totals(stock: Stock) -> Floats:
    """Return (total, year) sums that a change in any table would alter: survivors, SSB and landings."""
    numbers = stock.tables["numbers"]
    f = stock.tables["fishing_mortality"]
    m = stock.tables["natural_mortality"]
    catch_numbers = stock.tables.get("catch_numbers", 0)
    landings_numbers = stock.tables.get("landings_numbers", catch_numbers)

    unfished_survivors = numbers * survival(0, m)
    survivors = numbers * survival(f, m)
    ssb = numbers * stock.spawning_weights()
    landings = landings_numbers * _landings_weight(stock)
    return np.nansum([unfished_survivors, survivors, ssb, landings], axis=-1)


def _biology(stock: Stock, in_window: Flags) -> dict[str, Floats]:
    """Return M, maturity, weight and the timing of spawning in the years flagged, as (year, age) arrays."""
    tables = {
        "natural_mortality": stock.tables["natural_mortality"],
        "maturity": stock.tables["maturity"],
        "stock_weight": stock.tables["stock_weight"],
        "f_before_spawning": np.nan_to_num(stock.before_spawning("f")),
        "m_before_spawning": np.nan_to_num(stock.before_spawning("m")),
    }
    return {name: values[in_window] for name, values in tables.items()}


def _fishing_pattern(stock: Stock, fbar: Floats, years: Ints, recent: int) -> dict[str, Floats]:
    """Return selectivity, landed fraction and landings weight in `years`, as (year, age) arrays.

    `fbar` has a value for each of the stock's years. For a sex or morph, it is that of the whole stock.
    """
    f = stock.tables["fishing_mortality"]
    landings_weight = _landings_weight(stock)
    in_window = np.isin(stock.years, years)
    has_data = ~np.isnan(f + landings_weight).any(axis=1)
    fished = (fbar > 0) & has_data & (stock.years <= years[-1])
    if not fished.any():
        raise InputError(f"{stock.name} has no selectivity, since Fbar is zero in every year to {years[-1]}")

    # The mean pattern of these rows stands in for that of a year with no fishing.
    if fished[in_window].any():
        stand_in_rows = np.flatnonzero(fished & in_window)
    else:
        stand_in_rows = np.flatnonzero(fished)[-recent:]

    observed = {
        "selectivity": divide_or_zero(f, fbar[:, None]),
        "landed_fraction": _landed_fraction(stock),
        "landings_weight": landings_weight,
    }
    pattern = {}
    for name, values in observed.items():
        stand_in = values[stand_in_rows].mean(axis=0)
        pattern[name] = np.where(fished[:, None], values, stand_in)[in_window]
    return pattern


def _landed_fraction(stock: Stock) -> Floats:
    """Return the landed share of the catch in numbers, by (year, age). It is 1 where it is not known."""
    catch = _extended_table(stock, "catch_numbers")
    landed = _extended_table(stock, "landings_numbers")
    discarded = _extended_table(stock, "discards_numbers")

    # Any two of the three tables give the share.
    total = np.where(np.isnan(landed + discarded), catch, landed + discarded)
    landed = np.where(np.isnan(landed), catch - discarded, landed)
    is_known = (total > 0) & ~np.isnan(landed)
    fraction = np.divide(landed, total, out=np.ones_like(total), where=is_known)
    return np.clip(fraction, 0, 1)


def _landings_weight(stock: Stock) -> Floats:
    """Return the (year, age) weight of a landed fish. The catch or else the stock weight fills any gaps."""
    weight = _extended_table(stock, "landings_weight")
    for substitute in ("catch_weight", "stock_weight"):
        weight = np.where(np.isnan(weight), _extended_table(stock, substitute), weight)
    return weight


def _extended_table(stock: Stock, name: str) -> Floats:
    """Return a (year, age) table with its last year of data repeated to the end, or NaN if it is absent.

    Assessments often estimate one year more than they have catches for.
    """
    unknown = np.full_like(stock.tables["stock_weight"], np.nan)
    table = stock.tables.get(name, unknown)
    has_data = ~np.isnan(table).all(axis=1)
    last_row_with_data = np.flatnonzero(has_data).max(initial=0)
    rows = np.minimum(np.arange(len(table)), last_row_with_data)
    return table[rows]
