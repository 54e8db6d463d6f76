"""A VPA whose survivors are fitted to indices by least squares, in the manner of ADAPT (Gavaris 1988)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from fishref.core.arrays import Floats, Ints
from fishref.core.compiled import kernel
from fishref.core.results import flagged
from fishref.errors import InputError, require_count, require_positive
from fishref.indices import SurveyIndex
from fishref.methods.assessment.cohort import numbers_from_catch
from fishref.methods.assessment.inputs import (
    Assessment,
    align,
    catch_at_age,
    closure_warnings,
    oldest_true_age,
    with_estimates,
)
from fishref.methods.assessment.vpa import LOST_COHORTS, year_back
from fishref.methods.assessment.xsa_sweeps import log_mean_survival
from fishref.stock import Stock

REACH = 12.0  # how far ln survivors may move from their start
LARGEST_SE = 1.0  # of ln survivors; beyond it, they are hardly known


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AdaptFit(Assessment):
    """`survivors` has the `numbers` by age on 1 January after the last catch, and the `se` of their logs."""

    survivors: pd.DataFrame


@kernel
def _rebuild(survivors: Floats, catch: Floats, m: Floats, span: int, ratio: float, exact: bool) -> Floats:
    """(2, year, age) N and F. Ages with no survivors given take `ratio` times the F of the `span` before."""
    tables, oldest = np.empty((2, *catch.shape)), survivors.size
    for year in range(len(catch) - 1, -1, -1):
        numbers, f = tables[0, year], tables[1, year]
        year_back(numbers, f, survivors, catch[year], m[year], exact)
        for age in range(oldest, f.size):
            f[age] = ratio * f[max(oldest - span, 0) : oldest].mean()
            numbers[age] = numbers_from_catch(catch[year, age], f[age], m[year, age])
        survivors = numbers[1 : oldest + 1]
    return tables


@kernel
def _log_available(tables: Floats, m: Floats, timing: Floats, cells: Ints) -> Floats:
    """ln of the mean numbers alive during each observation, whose (fleet, year, age) are rows of `cells`."""
    available = np.empty(len(cells))
    for i, (fleet, y, a) in enumerate(cells):
        alive = log_mean_survival(tables[1, y, a] + m[y, a], timing[fleet, 0], timing[fleet, 1])
        available[i] = np.log(tables[0, y, a]) + alive
    return available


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
    rule = int(oldest_ages), require_positive("oldest_ratio", oldest_ratio), bool(exact)
    stock = catch_at_age(stock, "ADAPT")
    catch, m = stock.tables["catch_numbers"], stock.tables["natural_mortality"]
    oldest = oldest_true_age(stock)
    tuning = align(stock, indices, oldest + 1)
    start = np.log(np.maximum(catch[:, 1 : oldest + 1].mean(axis=0), 1e-6 * catch.mean()) * 3)
    # A cohort that was never caught is empty whatever the survivors, and cannot explain an index.
    seen = ~np.isnan(tuning.values) & (_rebuild(np.exp(start), catch, m, *rule)[0] > 0)
    cells = np.argwhere(seen & (seen.sum(axis=1, keepdims=True) > 1))
    _, first, series = np.unique(cells[:, ::2], axis=0, return_index=True, return_inverse=True)
    _require_information(stock, cells, oldest, first.size)
    log_index = np.log(tuning.values[*cells.T])

    def calibrated(log_survivors: Floats) -> tuple[Floats, Floats]:
        tables = _rebuild(np.exp(log_survivors), catch, m, *rule)
        ratios = log_index - _log_available(tables, m, tuning.timing, cells)
        log_q = np.bincount(series, ratios) / np.bincount(series)
        return ratios - log_q[series], log_q

    found = least_squares(
        lambda x: calibrated(x)[0], start, bounds=(start - REACH, start + REACH), gtol=1e-12
    )
    residuals, log_q = calibrated(found.x)
    _, sizes, directions = np.linalg.svd(found.jac, full_matrices=False)
    variance = residuals @ residuals / (len(cells) - first.size - oldest)
    se = np.sqrt(variance * ((directions / np.maximum(sizes, 1e-12)[:, None]) ** 2).sum(axis=0))
    fleet, year, age = cells.T
    labels = pd.DataFrame(
        {"fleet": np.take(tuning.names, fleet), "year": stock.years[year], "age": stock.ages[age]}
    )
    cautions = {
        "ADAPT has not converged": not found.success,
        "the indices hardly fix some survivors": bool(np.any(se > LARGEST_SE) or found.active_mask.any()),
    }
    numbers, f = _rebuild(np.exp(found.x), catch, m, *rule)
    return AdaptFit(
        stock=with_estimates(stock, numbers, f, "ADAPT"),
        catchability=labels.loc[first, ["fleet", "age"]].assign(q=np.exp(log_q)).reset_index(drop=True),
        residuals=labels.assign(residual=residuals),
        survivors=pd.DataFrame({"age": stock.ages[1 : oldest + 1], "numbers": np.exp(found.x), "se": se}),
        converged=bool(found.success),
        warnings=(*tuning.warnings, *flagged(cautions), *closure_warnings(stock, LOST_COHORTS)),
    )


def _require_information(stock: Stock, cells: Ints, survivors: int, catchabilities: int) -> None:
    last_ages = cells[:, 2] + stock.years.size - 1 - cells[:, 1]
    if (unseen := np.setdiff1d(np.arange(survivors), last_ages)).size:
        cohort = f"the cohort aged {stock.ages[unseen[0]]} in {stock.years[-1]}"
        raise InputError(f"ADAPT needs an index of {cohort}; XSA can do without, by shrinkage")
    if len(cells) <= (unknowns := survivors + catchabilities):
        raise InputError(f"ADAPT has {unknowns} unknowns, but only {len(cells)} index values")
