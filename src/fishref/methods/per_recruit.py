"""What one recruit yields and spawns over its life under a constant F."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats, Ints, divide_or_zero
from fishref.core.population import caught_fraction, spawning_weight, survival
from fishref.errors import InputError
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
        """The mean over the leading axis, of each quantity on its own, as FLBRP takes it."""
        return self.mapped(lambda values: values.mean(axis=0))

    def mapped(self, function: Callable[[Floats], Floats]) -> Self:
        """Return the schedule with `function` applied to each of its arrays."""
        changed: dict[str, Any] = {name: function(getattr(self, name)) for name in BY_AGE}
        return replace(self, **changed)

    def numbers(self, f: Estimate) -> Estimate:
        """Return the survivors of one recruit at each age. The plus group's are divided by 1 - exp(-Z)."""
        surviving = survival(f, self.natural_mortality)
        shape = surviving.shape
        surviving = surviving.reshape(*shape[:-1], len(self.shares), shape[-1] // len(self.shares))
        numbers = np.ones_like(surviving)
        np.cumprod(surviving[..., :-1], axis=-1, out=numbers[..., 1:])
        if self.plus_group:
            numbers[..., -1] /= 1 - surviving[..., -1]
        if len(self.shares) > 1:
            numbers *= np.array(self.shares)[:, None]
        return numbers.reshape(shape)

    def per_recruit(self, fbar: Estimate) -> tuple[Estimate, Estimate]:
        """SSB per recruit and landings per recruit, in the unit of the weights, shaped like `fbar`."""
        f, m = np.asarray(fbar)[..., None] * self.selectivity, self.natural_mortality
        numbers = self.numbers(f)
        landed = caught_fraction(f, m) * (self.landed_fraction * self.landings_weight)
        return self._spawners(f, numbers), np.einsum("...a,...a->...", numbers, landed)

    def ssb_per_recruit(self, fbar: Estimate) -> Estimate:
        """Return SSB per recruit alone, which is over twice as fast as `per_recruit`."""
        f = np.asarray(fbar)[..., None] * self.selectivity
        return self._spawners(f, self.numbers(f))

    def _spawners(self, f: Estimate, numbers: Estimate) -> Estimate:
        before = self.f_before_spawning, self.m_before_spawning
        f = f if np.any(before[0]) else 0  # which spares an exponential for each replicate and age
        spawning = spawning_weight(self.stock_weight, self.maturity, f, self.natural_mortality, *before)
        return np.einsum("...a,...a->...", numbers, spawning)


def yearly_schedules(
    stock: Stock, years: tuple[int, int] | None = None, recent: int = RECENT_YEARS, pooled: bool = False
) -> Schedule:
    """The (year, age) schedules of `years`, by default the last `recent` years with full data.

    A year with no fishing shows no fishing pattern. It takes the mean of the other years' or, if none of
    them was fished, of the last `recent` years that were. Sexes and morphs stay apart unless `pooled`:
    pooling would keep the fished sex ratio at every F.
    """
    require_stock(stock)
    window = stock if years is None else stock.between(*span("years", years))
    window = window.complete("an equilibrium", *DYNAMICS)
    if years is None:
        window = window.between(window.years[-recent:][0], window.years[-1])
    if stock.plus_group and not window.tables["natural_mortality"][:, -1].all():
        raise InputError(
            f"{stock.name} has no natural mortality in its plus group, which would grow for ever"
        )
    groups = (stock,) if pooled else separate_groups(stock)
    fbar, wanted = stock.fbar(stock.tables["fishing_mortality"]), np.isin(stock.years, window.years)
    parts = [
        _fishing_pattern(group, fbar, window.years, recent) | _biology(group, wanted) for group in groups
    ]
    arrays: dict[str, Any] = {name: np.hstack([part[name] for part in parts]) for name in BY_AGE}
    if len(groups) > 1:
        recruits = np.array([np.nansum(group.tables["numbers"][:, 0]) for group in groups])
        arrays["shares"] = tuple((recruits / recruits.sum()).tolist())
    return Schedule(plus_group=stock.plus_group, **arrays)


def separate_groups(stock: Stock) -> tuple[Stock, ...]:
    """Return the stock's sexes or morphs, or the stock alone if it has none that add up to its tables."""
    needed = {"numbers", *DYNAMICS}
    parts = (stock, *stock.groups)
    if not stock.groups or not all(part.tables.keys() >= needed for part in parts):
        return (stock,)
    whole, *totals = map(_totals, parts)
    if any(total.shape != whole.shape for total in totals):
        return (stock,)
    return stock.groups if np.allclose(sum(totals), whole, rtol=1e-3, equal_nan=True) else (stock,)


def _totals(stock: Stock) -> Floats:
    """Yearly sums that a change in any table would alter: survivors, SSB and the weight of landings."""
    numbers, f, m = (stock.tables[name] for name in ("numbers", "fishing_mortality", "natural_mortality"))
    landed = stock.tables.get("landings_numbers", stock.tables.get("catch_numbers", 0)) * _landings(stock)[1]
    by_age = numbers * survival(0, m), numbers * survival(f, m), numbers * stock.spawning_weights(), landed
    return np.nansum(by_age, axis=-1)


def _biology(stock: Stock, wanted: Flags) -> dict[str, Floats]:
    tables = {name: stock.tables[name] for name in ("natural_mortality", "maturity", "stock_weight")}
    tables |= {f"{rate}_before_spawning": np.nan_to_num(stock.before_spawning(rate)) for rate in "fm"}
    return {name: values[wanted] for name, values in tables.items()}


def _fishing_pattern(stock: Stock, fbar: Floats, years: Ints, recent: int) -> dict[str, Floats]:
    """Selectivity, landed fraction and landings weight in `years`, as (year, age) arrays."""
    f, (fraction, weight) = stock.tables["fishing_mortality"], _landings(stock)
    wanted = np.isin(stock.years, years)
    fished = (fbar > 0) & ~np.isnan(f + weight).any(axis=1) & (stock.years <= years[-1])
    if not fished.any():
        raise InputError(f"{stock.name} has no selectivity, since Fbar is zero in every year to {years[-1]}")
    source = np.flatnonzero(fished & wanted) if fished[wanted].any() else np.flatnonzero(fished)[-recent:]
    pattern = {
        "selectivity": divide_or_zero(f, fbar[:, None]),
        "landed_fraction": fraction,
        "landings_weight": weight,
    }
    return {
        name: np.where(fished[:, None], values, values[source].mean(axis=0))[wanted]
        for name, values in pattern.items()
    }


def _landings(stock: Stock) -> tuple[Floats, Floats]:
    """The landed share of the catch in numbers (1 where unknown), and the weight of a landed fish."""
    unknown = np.full_like(stock.tables["stock_weight"], np.nan)
    catch, landed, discarded = (
        _carried_on(stock.tables.get(f"{part}_numbers", unknown))
        for part in ("catch", "landings", "discards")
    )
    total = np.where(np.isnan(landed + discarded), catch, landed + discarded)
    landed = np.where(np.isnan(landed), catch - discarded, landed)
    fraction = np.divide(landed, total, out=np.ones_like(total), where=(total > 0) & ~np.isnan(landed))
    weight = _carried_on(stock.tables.get("landings_weight", unknown))
    for name in ("catch_weight", "stock_weight"):
        weight = np.where(np.isnan(weight), _carried_on(stock.tables.get(name, unknown)), weight)
    return np.clip(fraction, 0, 1), weight


def _carried_on(table: Floats) -> Floats:
    """Repeat the last year with data. Assessments often estimate one year more than they have catches for."""
    last = np.flatnonzero(~np.isnan(table).all(axis=1)).max(initial=0)
    return table[np.minimum(np.arange(len(table)), last)]
