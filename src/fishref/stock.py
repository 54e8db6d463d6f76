"""A stock's data, at age and by year, validated once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from fishref.assessment_error import AssessmentError
from fishref.core.arrays import Floats, Ints, estimate
from fishref.core.population import spawning_weight
from fishref.errors import InputError, choose, require_kind, require_level, require_positive, suggestion

AT_AGE = (
    "numbers",
    "fishing_mortality",
    "natural_mortality",
    "stock_weight",
    "catch_weight",
    "maturity",
    "catch_numbers",
    "m_before_spawning",
    "f_before_spawning",
    "landings_numbers",
    "landings_weight",
    "discards_numbers",
    "discards_weight",
)
YEARLY = ("ssb", "recruitment", "fbar", "catch", "biomass", "biomass_index")
FRACTIONS = ("maturity", "m_before_spawning", "f_before_spawning")
LARGEST_FRACTION = 1.001  # rounded fractions can add up to a hair over 1
AGREED = ("fmsy", "fmsy_lower", "fmsy_upper", "fpa", "flim", "blim", "bpa", "btrigger")
DYNAMICS = ("fishing_mortality", "natural_mortality", "stock_weight", "maturity")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Stock:
    """What an assessment says about one stock. Any quantity may be absent, and any value NaN.

    `tables` holds (year, age) arrays named as in AT_AGE. `series` holds yearly arrays named as in YEARLY,
    which take precedence over sums of the tables. Mortalities are per year. With numbers in thousands and
    weights in kg, biomass is in tonnes. `recruitment_age`, the lag from spawning, defaults to the first age.
    A `biomass_index` has no absolute scale, so no analysis takes it for a biomass. `origin` names the format.

    `error` is what the assessment says about its own error, and `agreed` holds any reference points that
    came with it, named as in AGREED. `groups` are its sexes or growth morphs, which per-recruit sums keep
    apart for as long as they add up to `tables`.
    """

    name: str
    years: Ints
    ages: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    tables: Mapping[str, Floats] = field(default_factory=dict)
    series: Mapping[str, Floats] = field(default_factory=dict)
    fbar_ages: tuple[int, int] | None = None
    plus_group: bool = True
    recruitment_age: int | None = None
    origin: str = ""
    warnings: tuple[str, ...] = ()
    error: AssessmentError | None = None
    agreed: Mapping[str, float] = field(default_factory=dict)
    groups: tuple["Stock", ...] = ()

    def __post_init__(self) -> None:
        settle = vars(self).update
        settle(years=consecutive("year", self.years), ages=consecutive("age", self.ages))
        if not self.years.size:
            raise InputError("the stock has no years")
        settle(
            tables={name: self._checked(name, values, AT_AGE) for name, values in self.tables.items()},
            series={name: self._checked(name, values, YEARLY) for name, values in self.series.items()},
        )
        if self.ages.size and self.fbar_ages is not None:
            settle(fbar_ages=self._checked_fbar_ages(self.fbar_ages))
        for name in self.agreed:
            choose("agreed point", name, dict.fromkeys(AGREED))
        settle(agreed={name: require_positive(f"the agreed {name}", x) for name, x in self.agreed.items()})
        if self.recruitment_age is not None and self.recruitment_age not in range(100):
            raise InputError(f"recruitment_age must be a whole number of years, not {self.recruitment_age!r}")

    def _checked(self, name: str, values: Floats, known: tuple[str, ...]) -> Floats:
        if name not in known:
            raise InputError(f"unknown quantity {name!r}; {suggestion(name, known)}")
        axes = {"year": self.years, "age": self.ages} if known is AT_AGE else {"year": self.years}
        array = np.asarray(values, dtype=float)
        shape = tuple(map(len, axes.values()))
        if array.shape != shape:
            raise InputError(f"{name} has shape {array.shape}, but the stock's {' x '.join(axes)} is {shape}")
        faults = {
            "negative": array < 0,
            "infinite": np.isinf(array),
            "above 1": (array > LARGEST_FRACTION) & (name in FRACTIONS),
        }
        for fault, found in faults.items():
            if found.any():
                index = np.argwhere(found)[0]
                place = ", ".join(f"{axis} {axes[axis][i]}" for axis, i in zip(axes, index, strict=True))
                raise InputError(f"{name} is {fault} ({array[*index]:g}) in {place}")
        return estimate(array)

    def _checked_fbar_ages(self, ages: tuple[int, int]) -> tuple[int, int]:
        youngest, oldest = int(self.ages[0]), int(self.ages[-1])
        first, last = span("fbar_ages", ages)
        if first < youngest or last > oldest:
            raise InputError(f"fbar_ages {first}-{last} lie outside the stock's ages, {youngest}-{oldest}")
        return first, last

    @property
    def fbar_range(self) -> tuple[int, int]:
        """`fbar_ages` or, where they are not known, all ages but the first and the last."""
        if self.fbar_ages is not None:
            return self.fbar_ages
        inner = self.ages[1:-1] if self.ages.size > 2 else self.ages
        return int(inner[0]), int(inner[-1])

    @property
    def lag(self) -> int:
        """Years from spawning to recruitment."""
        if self.recruitment_age is not None:
            return int(self.recruitment_age)
        return int(self.ages[0]) if self.ages.size else 0

    def at_age(self, quantity: str) -> pd.DataFrame:
        """One quantity as a year x age table."""
        choose("quantity", quantity, dict.fromkeys(AT_AGE))
        if quantity not in self.tables:
            raise InputError(f"{self.name} has no {quantity} at age")
        index, columns = pd.Index(self.years, name="year"), pd.Index(self.ages, name="age")
        return pd.DataFrame(self.tables[quantity], index=index, columns=columns, copy=True)

    def summary(self) -> pd.DataFrame:
        """SSB, recruitment, Fbar, catch and total biomass by year, as far as the data allow."""
        tables, found = self.tables, {}
        if "numbers" in tables:
            found["recruitment"] = tables["numbers"][:, 0]
            if "stock_weight" in tables:
                found["biomass"] = _total(tables["numbers"], tables["stock_weight"])
            if {"stock_weight", "maturity"} <= tables.keys():
                found["ssb"] = _total(tables["numbers"], self.spawning_weights())
        if "fishing_mortality" in tables:
            found["fbar"] = self.fbar(tables["fishing_mortality"])
        if {"catch_numbers", "catch_weight"} <= tables.keys():
            found["catch"] = _total(tables["catch_numbers"], tables["catch_weight"])
        found |= self.series
        columns = {name: found[name] for name in YEARLY if name in found and not np.isnan(found[name]).all()}
        return pd.DataFrame(columns, index=pd.Index(self.years, name="year"))

    def summary_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return the assessment's own `estimate`, `lower` and `upper`, by quantity and year.

        Limits are quantiles of the file's replicates, or else lognormal. They are NaN where the file gives
        none, so throughout for a stock with no `error`.
        """
        require_level(level)
        error = self.error or AssessmentError(source="", years=self.years)
        tables = {
            name: error.intervals(values, level).assign(estimate=values).dropna(subset="estimate")
            for name, values in self.summary().items()
        }
        if not tables:
            raise InputError(f"{self.name} has no yearly series")
        return pd.concat(tables, names=["quantity"])[["estimate", "lower", "upper"]].sort_index()

    def fbar(self, f: Floats) -> Floats:
        """The plain mean of (..., age) fishing mortality over the stock's Fbar ages."""
        first, last = self.fbar_range
        return f[..., (self.ages >= first) & (self.ages <= last)].mean(axis=-1)

    def before_spawning(self, mortality: str) -> Floats:
        """The (year, age) fraction of "f" or "m" that acts before spawning; none, if the data are silent."""
        return self.tables.get(f"{mortality}_before_spawning", np.zeros((self.years.size, self.ages.size)))

    def spawning_weights(self) -> Floats:
        """SSB per fish alive on 1 January, by (year, age)."""
        f_before, m_before = self.before_spawning("f"), self.before_spawning("m")
        # A mortality that acts only after spawning need not be known, as in an assessment's last year.
        f = np.where(f_before == 0, 0, self.tables.get("fishing_mortality", np.nan))
        m = np.where(m_before == 0, 0, self.tables.get("natural_mortality", np.nan))
        return spawning_weight(self.tables["stock_weight"], self.tables["maturity"], f, m, f_before, m_before)

    def between(self, first: int, last: int) -> Self:
        """The stock cut to the years from `first` to `last`, both included."""
        first, last = span("years", (first, last))
        if first < self.years[0] or last > self.years[-1]:
            raise InputError(f"{self.name} covers {self.years[0]}-{self.years[-1]}, not {first}-{last}")
        kept = (self.years >= first) & (self.years <= last)
        return replace(
            self,
            years=self.years[kept],
            tables={name: values[kept] for name, values in self.tables.items()},
            series={name: values[kept] for name, values in self.series.items()},
            groups=tuple(
                group.between(first, last) for group in self.groups if np.array_equal(group.years, self.years)
            ),
        )

    def complete(self, analysis: str, *quantities: str) -> Self:
        """The stock without the first and last years that lack one of these at-age or yearly `quantities`.

        Raises InputError, in the name of `analysis`, if a quantity is absent or has a gap in between.
        """
        data = {
            **self.tables,
            **{name: column.to_numpy()[:, None] for name, column in self.summary().items()},
        }
        known = {name: ~np.isnan(data[name]).any(axis=1) for name in quantities if name in data}
        if absent := [name for name in quantities if not np.any(known.get(name, False))]:
            names = ", ".join(f"{name} at age" if name in AT_AGE else name for name in absent)
            openings = tuple(f"{name} is {fate}" for name in absent for fate in ("left out", "missing:"))
            causes = "".join(f"; {note}" for note in self.warnings if note.startswith(openings))
            raise InputError(f"{analysis} needs {names}, which {self.name} lacks{causes}")
        whole = self.years[np.all(list(known.values()), axis=0)]
        if not whole.size:
            raise InputError(
                f"{analysis} needs a year with all of {', '.join(quantities)}; {self.name} has none"
            )
        for name, present in known.items():
            gaps = self.years[~present & (self.years > whole[0]) & (self.years < whole[-1])]
            if gaps.size:
                raise InputError(
                    f"{analysis} needs {name} in every year, but {self.name} has none for {gaps[0]}"
                )
        return self.between(whole[0], whole[-1])

    def __repr__(self) -> str:
        ages = (
            f", ages {self.ages[0]}-{self.ages[-1]}{'+' if self.plus_group else ''}" if self.ages.size else ""
        )
        held = ", ".join([*self.tables, *self.series])
        return f"Stock({self.name!r}, {self.years[0]}-{self.years[-1]}{ages}: {held})"


def require_stock(stock: Stock) -> None:
    """Check that an analysis was given a stock, and not its file or its table."""
    require_kind("stock", stock, Stock, "read_stock")


def span(name: str, pair: tuple[int, int]) -> tuple[int, int]:
    """A user's (first, last) pair of years or ages, checked."""
    try:
        first, last = pair
        if first == int(first) and last == int(last) and first <= last:
            return int(first), int(last)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be two whole numbers, first then last, not {pair!r}")


def consecutive(axis: str, values: Ints | Floats) -> Ints:
    """Years or ages, checked to rise one at a time."""
    labels = np.asarray(values)
    if labels.ndim != 1 or labels.dtype.kind not in "iuf" or np.any(labels != np.round(labels)):
        raise InputError(f"{axis}s must be a list of whole numbers")
    labels = labels.astype(np.int64)
    for before, after in pairwise(labels):
        if after == before:
            raise InputError(f"{axis} {after} is repeated")
        if after != before + 1:
            raise InputError(
                f"{axis} {before + 1} is missing" if after > before else f"{axis}s are out of order"
            )
    return estimate(labels)


def _total(numbers: Floats, weights: Floats) -> Floats:
    """Numbers x weight summed over ages. An age with no fish needs no weight."""
    return np.where(numbers == 0, 0, numbers * weights).sum(axis=-1)
