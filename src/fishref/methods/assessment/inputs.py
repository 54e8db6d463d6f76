"""What every catch-at-age method takes from a stock and its indices, and the stock that it gives back.

A true age is any age but the plus group. A fleet is the source of one index, such as a survey.
"""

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
FEWEST_YEARS = 3
FEWEST_AGES = 3


class Tuning(NamedTuple):
    """The indices, laid out on a stock's years and ages.

    `values` is (fleet, year, age), with NaN where there is no observation. `timing` is (fleet, 2), and holds
    each fleet's start and end as fractions of the year.
    """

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
        """Return N on 1 January, with a row for each year and a column for each age."""
        return self.stock.at_age("numbers")

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """Return F, with a row for each year and a column for each age."""
        return self.stock.at_age("fishing_mortality")

    def to_frame(self) -> pd.DataFrame:
        """Return N and F, with one row for each year and age."""
        return estimates(self.stock)

    def __repr__(self) -> str:
        last_year = self.stock.summary().iloc[-1]
        lines = [f"{type(self).__name__} of {self.stock.name}, in {self.stock.years[-1]}"]
        lines += [f"  {name:<11}  {value:.6g}" for name, value in last_year.items()]
        lines += [f"  warning: {text}" for text in self.warnings]
        return "\n".join(lines)


def estimates(stock: Stock) -> pd.DataFrame:
    """Return a stock's `numbers` and `fishing_mortality`, with one row for each `year` and `age`."""
    columns = {name: stock.tables[name].ravel() for name in ("numbers", "fishing_mortality")}
    cells = pd.MultiIndex.from_product([stock.years, stock.ages], names=["year", "age"])
    return pd.DataFrame(columns, index=cells).reset_index()


def catch_at_age(stock: Stock, method: str = "XSA") -> Stock:
    """Cut the stock to the years with catch and M at every age. There must be at least three."""
    require_stock(stock)
    stock = stock.complete(method, "catch_numbers", "natural_mortality")
    if stock.years.size < FEWEST_YEARS or stock.ages.size < FEWEST_AGES:
        raise InputError(
            f"{method} needs {FEWEST_YEARS} years and {FEWEST_AGES} ages, "
            f"but {stock.name} has {stock.years.size} and {stock.ages.size}"
        )
    if not stock.tables["catch_numbers"].any():
        raise InputError(f"{method} needs some catch, but that of {stock.name} is all zero")
    return stock


def oldest_true_age(stock: Stock) -> int:
    """Return the column of the last age that is not a plus group."""
    last_column = stock.ages.size - 1
    return last_column - 1 if stock.plus_group else last_column


def closure_warnings(stock: Stock, consequence: str) -> tuple[str, ...]:
    """Return a warning that names any years of zero catch, and says what follows from them."""
    has_catch = stock.tables["catch_numbers"].any(axis=1)
    closed_years = stock.years[~has_catch]
    if not closed_years.size:
        return ()
    return (f"there is zero catch in {year_ranges(closed_years)}: {consequence}",)


def with_estimates(stock: Stock, numbers: Floats, f: Floats, method: str) -> Stock:
    """Return the stock with these (year, age) estimates, in place of any that it had."""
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
    surveys = list(indices) if isinstance(indices, Iterable) else [indices]
    if not surveys or not all(isinstance(index, SurveyIndex) for index in surveys):
        raise InputError("indices must be one or more SurveyIndex objects, such as read_indices gives")

    names: list[str] = []
    warnings: list[str] = []
    values = np.full((len(surveys), stock.years.size, stock.ages.size), np.nan)
    for fleet, index in enumerate(surveys):
        name = index.name
        if name in names:
            name = f"{name} ({fleet + 1})"
        names.append(name)
        warnings += index.warnings
        if not index.ages.size:
            warnings.append(f"{name} is not used: it is an index of biomass, with no ages")
            continue

        table = pd.DataFrame(index.values, index=index.years, columns=index.ages).where(index.values > 0)
        values[fleet, :, :true_ages] = table.reindex(index=stock.years, columns=stock.ages[:true_ages])
        observed_years = table.dropna(how="all").index
        late_years = [str(year) for year in observed_years if year > stock.years[-1]]
        if np.isnan(values[fleet]).all():
            warnings.append(f"{name} is not used: it has no value in the catch's years and true ages")
        elif late_years:
            warnings.append(f"{name} is left out in {', '.join(late_years)}, after the last year of catch")

    timing = np.array([(index.start, index.end) for index in surveys])
    return Tuning(names, values, timing, warnings)
