"""A VPA whose survivors are fitted to indices by least squares, in the manner of ADAPT (Gavaris 1988).

The survivors are the numbers at age on 1 January after the last catch. A series is one fleet's index of one
age, and has its own catchability q. A cell is the (fleet, year, age) position of one index value.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from fishref.core.arrays import Floats, Ints
from fishref.core.compiled import kernel
from fishref.errors import InputError, require_count, require_positive
from fishref.indices import SurveyIndex
from fishref.methods.assessment.cohort import log_mean_survival, numbers_from_catch
from fishref.methods.assessment.inputs import (
    Assessment,
    align,
    catch_at_age,
    closure_warnings,
    oldest_true_age,
    with_estimates,
)
from fishref.methods.assessment.vpa import LOST_COHORTS, year_back
from fishref.stock import Stock

STARTING_MULTIPLE = 3  # the survivors start at this many times the mean catch of their age
LEAST_CATCH_SHARE = 1e-6  # of the overall mean catch, so that an age without catch has a finite start
REACH = 12.0  # how far ln survivors may move from their start
LARGEST_SE = 1.0  # of ln survivors; beyond it, they are hardly known
LEAST_SINGULAR_VALUE = 1e-12  # so that survivors which nothing fixes get a huge SE, and not an infinite one


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AdaptFit(Assessment):
    """`survivors` has the `numbers` by age on 1 January after the last catch, and the `se` of their logs."""

    survivors: pd.DataFrame


def fit_adapt(
    stock: Stock,
    indices: SurveyIndex | Iterable[SurveyIndex],
    *,
    oldest_ages: int = 3,
    oldest_ratio: float = 1.0,
    exact: bool = True,
) -> AdaptFit:
    """Fit the last year's survivors by least squares on ln(index / q N), with a q for each fleet and age.

    Parameters
    ----------
    stock, indices
        As in `fit_xsa`.
    oldest_ages, oldest_ratio : int and float
        F at the oldest true age and in the plus group is `oldest_ratio` times the mean F of the `oldest_ages`
        ages before.
    exact : bool
        If false, Pope's approximation replaces the catch equation.

    Returns
    -------
    AdaptFit
        Its `survivors` have the standard errors of their logs.

    Examples
    --------
    >>> simulated = fishref.read_stock("tests/released/stock-v1.json")
    >>> survey = fishref.read_indices("tests/released/survey.csv")
    >>> fishref.fit_adapt(simulated, survey, oldest_ages=1).converged
    True
    """
    require_count("oldest_ages", oldest_ages, 1)
    oldest_ratio = require_positive("oldest_ratio", oldest_ratio)
    stock = catch_at_age(stock, "ADAPT")
    catch = stock.tables["catch_numbers"]
    m = stock.tables["natural_mortality"]
    oldest = oldest_true_age(stock)
    tuning = align(stock, indices, true_ages=oldest + 1)

    def rebuild(log_survivors: Floats) -> Floats:
        """Return the (year, age) tables of N and F that lead to these survivors."""
        return _rebuild(np.exp(log_survivors), catch, m, int(oldest_ages), oldest_ratio, bool(exact))

    start = _starting_log_survivors(catch, oldest)
    starting_numbers, _ = rebuild(start)
    cells = _usable_cells(tuning.values, starting_numbers)
    fleet, year, age = cells.T
    _, first_of_series, series = np.unique(
        np.column_stack([fleet, age]), axis=0, return_index=True, return_inverse=True
    )
    unknowns = start.size + first_of_series.size  # the survivors, and a q for each series
    _require_information(stock, year, age, unknowns)
    log_index = np.log(tuning.values[fleet, year, age])

    def calibrate(log_survivors: Floats) -> tuple[Floats, Floats]:
        """Return each index value's residual, and each series' ln q, which is its mean ln(index / N)."""
        log_ratios = log_index - _log_available(rebuild(log_survivors), m, tuning.timing, cells)
        log_q = np.bincount(series, weights=log_ratios) / np.bincount(series)
        return log_ratios - log_q[series], log_q

    def residuals_at(log_survivors: Floats) -> Floats:
        """Return the residuals alone, for the search."""
        residuals, _ = calibrate(log_survivors)
        return residuals

    optimum = least_squares(residuals_at, start, bounds=(start - REACH, start + REACH), gtol=1e-12)
    residuals, log_q = calibrate(optimum.x)
    variance = float(residuals @ residuals) / (len(cells) - unknowns)
    se = _standard_errors(optimum.jac, variance)
    numbers, f = rebuild(optimum.x)

    warnings = list(tuning.warnings)
    if not optimum.success:
        warnings.append("ADAPT has not converged")
    on_bound = optimum.active_mask.any()
    if on_bound or np.any(se > LARGEST_SE):
        warnings.append("the indices hardly fix some survivors")
    warnings += closure_warnings(stock, LOST_COHORTS)

    cell_labels = pd.DataFrame(
        {"fleet": np.take(tuning.names, fleet), "year": stock.years[year], "age": stock.ages[age]}
    )
    series_labels = cell_labels.loc[first_of_series, ["fleet", "age"]].reset_index(drop=True)
    return AdaptFit(
        stock=with_estimates(stock, numbers, f, "ADAPT"),
        catchability=series_labels.assign(q=np.exp(log_q)),
        residuals=cell_labels.assign(residual=residuals),
        survivors=pd.DataFrame({"age": stock.ages[1 : oldest + 1], "numbers": np.exp(optimum.x), "se": se}),
        converged=bool(optimum.success),
        warnings=tuple(warnings),
    )


@kernel
def _rebuild(
    survivors: Floats, catch: Floats, m: Floats, oldest_ages: int, oldest_ratio: float, exact: bool
) -> Floats:
    """Work back from the `survivors`, and return the tables of N and F as one (2, year, age) array.

    The oldest true age and the plus group have no survivors to work back from. Their F is `oldest_ratio`
    times the mean F of the `oldest_ages` ages before them.
    """
    tables = np.empty((2, *catch.shape))
    oldest = survivors.size
    first_averaged = max(oldest - oldest_ages, 0)
    for year in range(len(catch) - 1, -1, -1):
        numbers = tables[0, year]
        f = tables[1, year]
        year_back(numbers, f, survivors, catch[year], m[year], exact)
        for age in range(oldest, f.size):
            f[age] = oldest_ratio * f[first_averaged:oldest].mean()
            numbers[age] = numbers_from_catch(catch[year, age], f[age], m[year, age])
        survivors = numbers[1 : oldest + 1]
    return tables


@kernel
def _log_available(tables: Floats, m: Floats, timing: Floats, cells: Ints) -> Floats:
    """Return ln of the mean numbers alive while each index value was taken.

    `tables` holds N and F, as `_rebuild` gives them. Each row of `cells` is a (fleet, year, age).
    """
    numbers = tables[0]
    f = tables[1]
    log_available = np.empty(len(cells))
    for i, (fleet, year, age) in enumerate(cells):
        z = f[year, age] + m[year, age]
        log_survival = log_mean_survival(z, start=timing[fleet, 0], end=timing[fleet, 1])
        log_available[i] = np.log(numbers[year, age]) + log_survival
    return log_available


def _starting_log_survivors(catch: Floats, oldest: int) -> Floats:
    """Return a first guess of ln survivors, from the second age to the column `oldest`."""
    mean_catch = catch[:, 1 : oldest + 1].mean(axis=0)
    mean_catch = np.maximum(mean_catch, LEAST_CATCH_SHARE * catch.mean())
    return np.log(mean_catch * STARTING_MULTIPLE)


def _usable_cells(index_values: Floats, numbers: Floats) -> Ints:
    """Return a row of (fleet, year, age) for each index value that says something about the survivors."""
    # A cohort that was never caught is empty whatever the survivors, and cannot explain an index.
    usable = ~np.isnan(index_values) & (numbers > 0)
    # A series of one value only fixes its own q.
    years_in_series = usable.sum(axis=1, keepdims=True)
    return np.argwhere(usable & (years_in_series > 1))


def _require_information(stock: Stock, year: Ints, age: Ints, unknowns: int) -> None:
    """Check that every surviving cohort has an index value, and that the values outnumber the unknowns.

    `year` and `age` hold the row and the column of each index value.
    """
    years_to_go = stock.years.size - 1 - year
    age_in_last_year = age + years_to_go
    unobserved = np.setdiff1d(np.arange(oldest_true_age(stock)), age_in_last_year)
    if unobserved.size:
        cohort = f"the cohort aged {stock.ages[unobserved[0]]} in {stock.years[-1]}"
        raise InputError(f"ADAPT needs an index of {cohort}; XSA can do without, by shrinkage")
    if year.size <= unknowns:
        raise InputError(f"ADAPT has {unknowns} unknowns, but only {year.size} index values")


def _standard_errors(jacobian: Floats, variance: float) -> Floats:
    """Return the root of the diagonal of `variance` x inverse(J'J), for a (residual, parameter) Jacobian."""
    _, singular_values, directions = np.linalg.svd(jacobian, full_matrices=False)
    scaled_directions = directions / np.maximum(singular_values, LEAST_SINGULAR_VALUE)[:, None]
    return np.sqrt(variance * (scaled_directions**2).sum(axis=0))
