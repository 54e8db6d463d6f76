"""Virtual population analysis: N and F at age from the catches, given their values along two edges.

The edges are those of the (year, age) table. A backward VPA starts from F in the last year and at the oldest
ages. A forward VPA starts from N in the first year and at the first age.
"""

from dataclasses import replace

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats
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
    catch = stock.tables["catch_numbers"]
    m = stock.tables["natural_mortality"]
    oldest = oldest_true_age(stock)

    edges = np.zeros(catch.shape, bool)
    edges[-1, :] = True
    edges[:, oldest:] = True
    f = _edge_values(stock, "fishing_mortality", terminal_f, edges)
    caught_without_f = edges & (f == 0) & (catch > 0)
    if caught_without_f.any():
        row, column = np.argwhere(caught_without_f)[0]
        cell = f"year {stock.years[row]}, age {stock.ages[column]}"
        raise InputError(f"the terminal F is zero in {cell}, where there is a catch")

    # These numbers are right on the edges. The loop replaces all the others.
    numbers = np.vectorize(numbers_from_catch)(catch, f, m)
    for year in reversed(range(stock.years.size - 1)):
        survivors = numbers[year + 1, 1 : oldest + 1]
        year_back(numbers[year], f[year], survivors, catch[year], m[year], exact)

    warnings = (*stock.warnings, *closure_warnings(stock, LOST_COHORTS))
    return with_estimates(replace(stock, warnings=warnings), numbers, f, "VPA")


@kernel
def year_back(numbers: Floats, f: Floats, survivors: Floats, catch: Floats, m: Floats, exact: bool) -> None:
    """Fill in one year's `numbers` and `f` at the youngest ages, as many as there are `survivors` for."""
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
    catch = stock.tables["catch_numbers"]
    m = stock.tables["natural_mortality"]

    edges = np.zeros(catch.shape, bool)
    edges[0, :] = True
    edges[:, 0] = True
    numbers = _edge_values(stock, "numbers", initial_numbers, edges)

    f = np.empty(catch.shape)
    for year in range(stock.years.size):
        if year > 0:
            survivors = numbers[year - 1] * survival(f[year - 1], m[year - 1])
            numbers[year, 1:] = next_year(survivors, stock.plus_group)[1:]
        for age in range(stock.ages.size):
            f[year, age] = f_from_numbers(catch[year, age], numbers[year, age], m[year, age], exact)
    return with_estimates(stock, numbers, f, "VPA")


def _edge_values(stock: Stock, quantity: str, values: Estimate, edges: Flags) -> Floats:
    """Return a (year, age) table that holds the `values` on the `edges`, and zero elsewhere.

    If `values` is None, the stock's own table of that `quantity` is used.
    """
    if values is None:
        values = stock.at_age(quantity)
    try:
        table = np.broadcast_to(np.asarray(values, dtype=float), edges.shape)
    except (TypeError, ValueError):
        raise InputError(f"VPA needs {quantity} as numbers that fit year x age, {edges.shape}") from None
    table = np.where(edges, table, 0.0)
    if not np.all(np.isfinite(table) & (table >= 0)):
        raise InputError(f"the {quantity} from which VPA starts must be finite and not negative")
    return table
