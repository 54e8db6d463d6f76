"""Virtual population analysis: N and F at age from the catches, given their values along two edges."""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Estimate, Floats
from fishref.core.compiled import kernel
from fishref.core.population import next_year, survival
from fishref.errors import InputError
from fishref.methods.assessment.cohort import f_from_numbers, numbers_from_catch, step_back
from fishref.methods.assessment.inputs import catch_at_age, closure_warnings, oldest_true_age, with_estimates
from fishref.stock import Stock

LOST_COHORTS = "cohorts that end then are taken to have died out, so the numbers are too low; use XSA"


def backward_vpa(stock: Stock, terminal_f: Estimate = None, *, exact: bool = True) -> Stock:
    """Rebuild a stock from its catches, and from F in the last year and at the oldest ages.

    The plus group's numbers follow from its catch and its F. A cohort with no catch in its last cell is taken
    to have died out there.

    Parameters
    ----------
    stock : Stock
        It needs catch and M at age.
    terminal_f : float or array, optional
        A number, a value by age or a (year, age) table. Only the last year, the oldest true age and the plus
        group are read. By default, the stock's own F.
    exact : bool
        If false, use Pope's approximation, N = N' exp(M) + C exp(M / 2).

    Returns
    -------
    Stock
        With the estimated numbers and F.

    Examples
    --------
    >>> round(fishref.backward_vpa(stock, terminal_f=0.2).summary()["fbar"][2023].item(), 3)
    0.2
    """
    stock = catch_at_age(stock, "VPA")
    catch, m = stock.tables["catch_numbers"], stock.tables["natural_mortality"]
    oldest, edges = oldest_true_age(stock), np.zeros(catch.shape, bool)
    edges[-1] = edges[:, oldest:] = True
    f = _edge_values(stock, "fishing_mortality", terminal_f, edges)
    if (faults := np.argwhere(edges & (f == 0) & (catch > 0))).size:
        year, age = stock.years[faults[0, 0]], stock.ages[faults[0, 1]]
        raise InputError(f"the terminal F is zero in year {year}, age {age}, where there is a catch")
    numbers = np.vectorize(numbers_from_catch)(catch, f, m)
    for year in reversed(range(stock.years.size - 1)):
        year_back(numbers[year], f[year], numbers[year + 1, 1 : oldest + 1], catch[year], m[year], exact)
    closures = closure_warnings(stock, LOST_COHORTS)
    return with_estimates(replace(stock, warnings=(*stock.warnings, *closures)), numbers, f, "VPA")


@kernel
def year_back(numbers: Floats, f: Floats, survivors: Floats, catch: Floats, m: Floats, exact: bool) -> None:
    """Fill in one year's `numbers` and `f` at the first ages, whose `survivors` are known."""
    for age in range(survivors.size):
        numbers[age], f[age] = step_back(catch[age], survivors[age], m[age], exact)


def forward_vpa(stock: Stock, initial_numbers: Estimate = None, *, exact: bool = True) -> Stock:
    """Rebuild a stock from its catches, and from its numbers in the first year and at the first age.

    Parameters
    ----------
    stock, exact
        As in `backward_vpa`.
    initial_numbers : array, optional
        A (year, age) table, of which only the first year and age are read. By default, the stock's own.

    Returns
    -------
    Stock
        The plus group gathers its survivors. Where a catch exceeds its cohort, the rest of that cohort is
        NaN.

    Examples
    --------
    >>> fishref.forward_vpa(stock.between(1982, 1985)).origin
    'VPA estimates'
    """
    stock = catch_at_age(stock, "VPA")
    catch, m = stock.tables["catch_numbers"], stock.tables["natural_mortality"]
    edges = np.zeros(catch.shape, bool)
    edges[0] = edges[:, 0] = True
    numbers, f = _edge_values(stock, "numbers", initial_numbers, edges), np.empty(catch.shape)
    for year in range(stock.years.size):
        if year:
            survivors = numbers[year - 1] * survival(f[year - 1], m[year - 1])
            numbers[year, 1:] = next_year(survivors, stock.plus_group)[1:]
        f[year] = [
            f_from_numbers(*cell, exact) for cell in zip(catch[year], numbers[year], m[year], strict=True)
        ]
    return with_estimates(stock, numbers, f, "VPA")


def _edge_values(stock: Stock, quantity: str, given: Estimate, edges: np.ndarray) -> Floats:
    given = stock.at_age(quantity) if given is None else given
    try:
        values = np.where(edges, np.broadcast_to(np.asarray(given, dtype=float), edges.shape), 0.0)
    except (TypeError, ValueError):
        raise InputError(f"VPA needs {quantity} as numbers that fit year x age, {edges.shape}") from None
    if not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError(f"the {quantity} from which VPA starts must be finite and not negative")
    return values
