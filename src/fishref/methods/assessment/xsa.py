"""Extended survivors analysis of arrays: its options, and a batch of replicates."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from fishref.core.arrays import Estimate, Flags, Floats, Ints
from fishref.core.compiled import over_replicates
from fishref.errors import InputError, require_count, require_positive
from fishref.methods.assessment.xsa_sweeps import Observations, Rules, iterate


@dataclass(frozen=True, kw_only=True)
class XsaControl:
    """FLXSA's options, with its defaults.

    Sweeps stop after `maxit`, or once the mean squared change of the last fished year's F is at most `tol`.
    Ages up to `rage` follow the power model (-1 for none), and those above `qage` share its catchability.
    No index counts as more precise than `min_nse`. `shk_f` shrinks F, with standard error `fse`, to its mean
    over `shk_yrs` years or `shk_ages` ages; `shk_n` shrinks the ages up to `rage` to their mean numbers.
    `tsrange` and `tspower` shape the taper. `vpa` solves the catch equation instead of using Pope's.
    """

    tol: float = 1e-9
    maxit: int = 30
    min_nse: float = 0.3
    fse: float = 0.5
    rage: int = 0
    qage: int = 10
    shk_n: bool = True
    shk_f: bool = True
    shk_yrs: int = 5
    shk_ages: int = 5
    tsrange: int = 20
    tspower: int = 3
    vpa: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.tol, Real) and 0 <= self.tol < np.inf):
            raise InputError(f"tol must be a number from 0 up, not {self.tol!r}")
        for name in ("min_nse", "fse"):
            if not 1e-9 <= require_positive(name, getattr(self, name)) <= 1e9:
                raise InputError(f"{name} must lie between 1e-9 and 1e9, not {getattr(self, name)!r}")
        least = {"maxit": 1, "rage": -1, "qage": 0, "shk_yrs": 1, "shk_ages": 1, "tsrange": 1, "tspower": 0}
        for name, bound in least.items():
            value = getattr(self, name)
            if isinstance(value, float) and value.is_integer():  # as R writes whole numbers
                vars(self)[name] = value = int(value)
            require_count(name, value, bound)
            if value > 1e9:
                raise InputError(f"{name} must be at most 1e9, not {value!r}")
        for name in ("shk_n", "shk_f", "vpa"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")

    def taper(self, years: int) -> Floats:
        """Each year's weight, (1 - (d / tsrange)^tspower)^tspower, where d counts back from the last."""
        share = np.minimum(np.arange(years)[::-1] / self.tsrange, 1)
        return np.where(share < 1, (1 - share**self.tspower) ** self.tspower, 0.0)

    def mostly_closed(self, catch: Floats) -> Estimate:
        """Whether years with no (..., year, age) `catch` hold over half of the taper's weight.

        Only catches give XSA its scale, so its numbers then say little about the stock's size.
        """
        weights = self.taper(catch.shape[-2])
        return np.where(catch.any(axis=-1), 0, weights).sum(axis=-1) > weights.sum() / 2


class XsaRun(NamedTuple):
    """N on 1 January and F by (replicate, year, age), and each replicate's sweeps."""

    numbers: Floats
    fishing_mortality: Floats
    sweeps: Ints
    converged: Flags


Solver = Callable[[Floats, Floats], tuple[Floats, Floats, int, float, Floats, Floats, Observations]]


def solver(natural_mortality: Floats, timing: Floats, first_age: int, control: XsaControl) -> Solver:
    """Return a function that runs XSA on one replicate's catch and indices."""
    m, (start, end) = _contiguous_copy(natural_mortality), _contiguous_copy(timing).reshape(-1, 2).T
    years, ages = m.shape
    if ages < 3:
        raise InputError(f"XSA needs two true ages and a plus group, but there are {ages} ages")
    # FLXSA gives an instant after 1 January this length.
    spans = np.column_stack([start, np.where((start == end) & (end > 0), end + 1e-5, end)])
    half, taper = np.exp(m / 2), control.taper(years)
    rules = Rules(
        tol=float(control.tol),
        maxit=int(control.maxit),
        min_nse=float(control.min_nse),
        f_weight=1 / control.fse**2 if control.shk_f else 0.0,
        rage=int(control.rage - first_age),
        qage=int(np.clip(control.qage - first_age, 0, ages - 2)),
        shk_n=bool(control.shk_n),
        shk_yrs=int(control.shk_yrs),
        shk_ages=int(control.shk_ages),
        vpa=bool(control.vpa),
    )
    return lambda catch, indices: iterate(
        _contiguous_copy(catch), m, half, _contiguous_copy(indices), spans, taper, rules
    )


def _contiguous_copy(values: Floats) -> Floats:
    """A writable copy in C order, since numba compiles again for every other kind of array."""
    return np.array(values, dtype=float, order="C")


def run_xsa(
    catch: Floats,
    natural_mortality: Floats,
    indices: Floats,
    timing: Floats,
    first_age: int,
    control: XsaControl,
) -> XsaRun:
    """XSA of (replicate, year, age) `catch`, whose last age is a plus group, with (year, age) M.

    `indices` is (replicate, fleet, year, age), with NaN or zero where there is no observation, and `timing`
    holds each fleet's start and end as fractions of the year.
    """
    shape = (len(catch), len(timing), *natural_mortality.shape)
    if catch.shape[1:] != natural_mortality.shape or indices.shape != shape:
        raise InputError(
            f"catch {catch.shape}, M {natural_mortality.shape}, indices {indices.shape} "
            f"and timing {np.shape(timing)} do not agree in shape"
        )
    solve = solver(natural_mortality, timing, first_age, control)
    numbers, f, criterion = np.empty(catch.shape), np.empty(catch.shape), np.empty(len(catch))

    def fit(rows: Ints) -> Ints:
        sweeps = np.empty_like(rows)
        for i, row in enumerate(rows):
            numbers[row], f[row], sweeps[i], criterion[row], *_ = solve(catch[row], indices[row])
        return sweeps

    sweeps = over_replicates(fit, np.arange(len(catch)), block=25)
    return XsaRun(numbers, f, sweeps, criterion <= control.tol)
