"""What one recruit yields and spawns over its life under a constant F."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fishref.core.arrays import Estimate, Floats, Ints, divide_or_zero
from fishref.core.population import caught_fraction, spawning_weight, survival
from fishref.errors import InputError
from fishref.stock import DYNAMICS, Stock, require_stock, span

RECENT_YEARS = 3


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Biology and fishing pattern as (..., age) arrays. Selectivity is F at age over Fbar."""

    selectivity: Floats
    landed_fraction: Floats
    natural_mortality: Floats
    maturity: Floats
    stock_weight: Floats
    landings_weight: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats
    plus_group: bool

    def mean(self) -> Self:
        """The mean over the leading axis, of each quantity on its own, as FLBRP takes it."""
        arrays = {name: value for name, value in vars(self).items() if name != "plus_group"}
        return type(self)(
            plus_group=self.plus_group, **{name: value.mean(axis=0) for name, value in arrays.items()}
        )

    def numbers(self, f: Estimate) -> Estimate:
        """Return the survivors of one recruit at each age. The plus group's are divided by 1 - exp(-Z)."""
        surviving = survival(f, self.natural_mortality)
        numbers = np.ones_like(surviving)
        np.cumprod(surviving[..., :-1], axis=-1, out=numbers[..., 1:])
        if self.plus_group:
            numbers[..., -1] /= 1 - surviving[..., -1]
        return numbers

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
    stock: Stock, years: tuple[int, int] | None = None, recent: int = RECENT_YEARS
) -> Schedule:
    """The (year, age) schedules of `years`, by default the last `recent` years with full data.

    A year with no fishing shows no fishing pattern. It takes the mean of the other years' or, if none of
    them was fished, of the last `recent` years that were.
    """
    require_stock(stock)
    window = stock if years is None else stock.between(*span("years", years))
    window = window.complete("an equilibrium", *DYNAMICS)
    if years is None:
        window = window.between(window.years[-recent:][0], window.years[-1])
    tables = window.tables
    if stock.plus_group and not tables["natural_mortality"][:, -1].all():
        raise InputError(
            f"{stock.name} has no natural mortality in its plus group, which would grow for ever"
        )
    return Schedule(
        **_fishing_pattern(stock, window.years, recent),
        natural_mortality=tables["natural_mortality"],
        maturity=tables["maturity"],
        stock_weight=tables["stock_weight"],
        f_before_spawning=np.nan_to_num(window.before_spawning("f")),
        m_before_spawning=np.nan_to_num(window.before_spawning("m")),
        plus_group=stock.plus_group,
    )


def _fishing_pattern(stock: Stock, years: Ints, recent: int) -> dict[str, Floats]:
    """Selectivity, landed fraction and landings weight in `years`, as (year, age) arrays."""
    f, (fraction, weight) = stock.tables["fishing_mortality"], _landings(stock)
    fbar, wanted = stock.fbar(f), np.isin(stock.years, years)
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
        stock.tables.get(f"{part}_numbers", unknown) for part in ("catch", "landings", "discards")
    )
    total = np.where(np.isnan(landed + discarded), catch, landed + discarded)
    landed = np.where(np.isnan(landed), catch - discarded, landed)
    fraction = np.divide(landed, total, out=np.ones_like(total), where=(total > 0) & ~np.isnan(landed))
    weight = stock.tables.get("landings_weight", unknown)
    for name in ("catch_weight", "stock_weight"):
        weight = np.where(np.isnan(weight), stock.tables.get(name, unknown), weight)
    return np.clip(fraction, 0, 1), weight
