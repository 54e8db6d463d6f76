"""What every catch-at-age method takes from a stock and its indices, and the stock that it gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.results import Result
from fishref.core.wording import year_ranges
from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.stock import Stock, require_stock

ESTIMATED_SERIES = ("ssb", "recruitment", "fbar", "biomass")


class Tuning(NamedTuple):
    """Indices on a stock's grid: (fleet, year, age) `values` with NaN for none, and (fleet, 2) `timing`."""

    names: list[str]
    values: Floats
    timing: Floats
    warnings: list[str]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Assessment(Result):
    """A `stock` with N and F filled in, `catchability` by fleet and age, and the indices' log `residuals`."""

    stock: Stock
    catchability: pd.DataFrame
    residuals: pd.DataFrame
    converged: bool

    @property
    def numbers(self) -> pd.DataFrame:
        """N on 1 January, year x age."""
        return self.stock.at_age("numbers")

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """F, year x age."""
        return self.stock.at_age("fishing_mortality")

    def to_frame(self) -> pd.DataFrame:
        """One row for each year and age."""
        return estimates(self.stock)

    def __repr__(self) -> str:
        last = [f"  {name:<11}  {value:.6g}" for name, value in self.stock.summary().iloc[-1].items()]
        title = f"{type(self).__name__} of {self.stock.name}, in {self.stock.years[-1]}"
        return "\n".join([title, *last, *(f"  warning: {text}" for text in self.warnings)])


def estimates(stock: Stock) -> pd.DataFrame:
    """A stock's `numbers` and `fishing_mortality`, by `year` and `age`."""
    columns = {name: stock.tables[name].ravel() for name in ("numbers", "fishing_mortality")}
    cells = pd.MultiIndex.from_product([stock.years, stock.ages], names=["year", "age"])
    return pd.DataFrame(columns, cells).reset_index()


def catch_at_age(stock: Stock, method: str = "XSA") -> Stock:
    """Cut the stock to the years with catch and M at every age. There must be at least three."""
    require_stock(stock)
    stock = stock.complete(method, "catch_numbers", "natural_mortality")
    if min(stock.years.size, stock.ages.size) < 3:
        held = f"{stock.years.size} and {stock.ages.size}"
        raise InputError(f"{method} needs 3 years and 3 ages, but {stock.name} has {held}")
    if not stock.tables["catch_numbers"].any():
        raise InputError(f"{method} needs some catch, but that of {stock.name} is all zero")
    return stock


def oldest_true_age(stock: Stock) -> int:
    """Return the column of the last age that is not a plus group."""
    return stock.ages.size - (2 if stock.plus_group else 1)


def closure_warnings(stock: Stock, consequence: str) -> tuple[str, ...]:
    """A warning that names the years of zero catch, if there are any, and says what follows from them."""
    closed = stock.years[~stock.tables["catch_numbers"].any(axis=1)]
    return (f"there is zero catch in {year_ranges(closed)}: {consequence}",) if closed.size else ()


def with_estimates(stock: Stock, numbers: Floats, f: Floats, method: str) -> Stock:
    """The stock with these estimates, in place of any that it had."""
    return replace(
        stock,
        tables={**stock.tables, "numbers": numbers, "fishing_mortality": f},
        series={name: values for name, values in stock.series.items() if name not in ESTIMATED_SERIES},
        origin=f"{method} estimates",
        error=None,
        groups=(),
    )


def align(stock: Stock, indices: SurveyIndex | Iterable[SurveyIndex], true_ages: int) -> Tuning:
    """Put the positive index values on the stock's years and on its first `true_ages` ages."""
    given = list(indices) if isinstance(indices, Iterable) else [indices]
    if not given or not all(isinstance(index, SurveyIndex) for index in given):
        raise InputError("indices must be one or more SurveyIndex objects, such as read_indices gives")
    names: list[str] = []
    warnings: list[str] = []
    values = np.full((len(given), stock.years.size, stock.ages.size), np.nan)
    for fleet, index in enumerate(given):
        names.append(name := f"{index.name} ({fleet + 1})" if index.name in names else index.name)
        warnings += index.warnings
        if not index.ages.size:
            warnings.append(f"{name} is not used: it is an index of biomass, with no ages")
            continue
        table = pd.DataFrame(index.values, index.years, index.ages).where(index.values > 0)
        values[fleet, :, :true_ages] = table.reindex(index=stock.years, columns=stock.ages[:true_ages])
        if np.isnan(values[fleet]).all():
            warnings.append(f"{name} is not used: it has no value in the catch's years and true ages")
        elif late := [str(year) for year in table.dropna(how="all").index if year > stock.years[-1]]:
            warnings.append(f"{name} is left out in {', '.join(late)}, after the last year of catch")
    return Tuning(names, values, np.array([(index.start, index.end) for index in given]), warnings)
