"""XSA of a stock and its indices, with its diagnostics and its retrospective."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.diagnostics import mohns_rho
from fishref.core.results import Result, flagged
from fishref.core.tidy import labelled
from fishref.core.wording import listed
from fishref.errors import InputError, choose, require_count
from fishref.indices import SurveyIndex
from fishref.methods.assessment.inputs import (
    Assessment,
    Tuning,
    align,
    catch_at_age,
    closure_warnings,
    with_estimates,
)
from fishref.methods.assessment.xsa import XsaControl, solver
from fishref.methods.assessment.xsa_sweeps import CONSTANT_SWEEPS, Observations
from fishref.stock import Stock

TRACKED = ("ssb", "fbar", "recruitment")
HIGHEST_F = 5.0  # under 1% of the fish would outlive a year of it


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class XsaFit(Assessment):
    """An XSA, and how its sweeps ended.

    `catchability` gives `q` and `power` in index = q N^power, and the same line as ln N = `intercept` +
    `slope` ln index, with its `se`. A residual is the ln N that an index value implies, less the fitted one.
    `survivors` has the `numbers` at the true ages on 1 January after the last catch.
    """

    survivors: pd.DataFrame
    sweeps: int
    criterion: float
    control: XsaControl
    indices: tuple[SurveyIndex, ...]


def fit_xsa(stock: Stock, indices: SurveyIndex | Iterable[SurveyIndex], **options: Any) -> XsaFit:
    """Estimate numbers and F at age by extended survivors analysis (Shepherd 1999).

    Parameters
    ----------
    stock : Stock
        It needs catch and M at age. Its last age is taken for a plus group.
    indices : SurveyIndex or iterable of them
        As `read_indices` gives.
    **options
        FLXSA's, with its defaults: tol=1e-9, maxit=30, min_nse=0.3, fse=0.5, rage=0, qage=10, shk_n=True,
        shk_f=True, shk_yrs=5, shk_ages=5, tsrange=20, tspower=3 and vpa=False.

    Returns
    -------
    XsaFit
        Thirty sweeps are often too few: see its `converged` and `warnings`.

    Examples
    --------
    >>> simulated = fishref.read_stock("tests/released/stock-v1.json")
    >>> fit = fishref.fit_xsa(simulated, fishref.read_indices("tests/released/survey.csv"), maxit=500)
    >>> fit.numbers.shape
    (20, 5)
    """
    for name in options:
        choose("XSA option", name, {field.name: field for field in fields(XsaControl)})
    control, data = XsaControl(**options), catch_at_age(stock)
    indices = tuple(indices) if isinstance(indices, Iterable) else (indices,)
    tuning, catch = align(data, indices, data.ages.size - 1), data.tables["catch_numbers"]
    solve = solver(data.tables["natural_mortality"], tuning.timing, int(data.ages[0]), control)
    numbers, f, sweeps, criterion, log_survivors, lines, seen = solve(catch, tuning.values)
    unused = [*tuning.warnings, *_unused_fleets(data, tuning, seen, control)]
    if not seen.weight.any():
        raise InputError(f"XSA can use none of the indices: {'; '.join(unused)}")
    catchability, converged = _catchability(data, tuning.names, lines), criterion <= control.tol
    constant = catchability.query("age <= @control.rage and model == 'constant'")
    cautions = {
        f"XSA has not converged in {sweeps} sweeps (criterion {criterion:.1e}, tol {control.tol:g}); "
        "raise maxit": not converged,
        f"XSA covers {data.years[0]}-{data.years[-1]}, the years with catch and M at every age": (
            data.years.size < stock.years.size
        ),
        f"XSA takes age {data.ages[-1]} for a plus group": not data.plus_group,
        f"the power model could not be fitted to {_series_names(constant)}": (
            sweeps > CONSTANT_SWEEPS and not constant.empty
        ),
        f"the power model falls as numbers rise for {_series_names(catchability.query('slope < 0'))}; "
        "consider a lower rage": (catchability["slope"] < 0).any(),
        f"{np.isinf(log_survivors).sum()} of {log_survivors.size} cohorts have neither index nor shrinkage, "
        "so their survivors and last F are zero": np.isinf(log_survivors).any(),
        f"F reaches {f.max():.3g}, which is hardly credible": f.max() > HIGHEST_F,
        "most of the taper has zero catch, so the stock's size is poorly fixed; raise tsrange": (
            control.mostly_closed(catch)
        ),
    }
    closures = closure_warnings(data, "F is zero then, and the numbers rest on M and the indices")
    warnings = (*flagged(cautions), *closures, *unused)
    assessed = replace(data, plus_group=True, warnings=(*data.warnings, *warnings))
    survivors = np.exp(log_survivors[::-1][: data.ages.size - 2])
    return XsaFit(
        stock=with_estimates(assessed, numbers, f, "XSA"),
        catchability=catchability,
        residuals=_residuals(data, tuning.names, seen),
        survivors=pd.DataFrame({"age": data.ages[1:-1], "numbers": survivors}),
        sweeps=sweeps,
        criterion=criterion,
        converged=converged,
        control=control,
        indices=indices,
        warnings=warnings,
    )


def _unused_fleets(stock: Stock, tuning: Tuning, seen: Observations, control: XsaControl) -> list[str]:
    found = []
    for fleet, name in enumerate(tuning.names):
        own = seen.fleet == fleet
        if np.isnan(tuning.values[fleet]).all() or seen.weight[own].any():
            continue
        if not own.any():
            reason = f"it lies before the taper, which starts in {stock.years[-1] - control.tsrange + 1}"
        elif stock.ages[seen.age[own].min()] > max(control.qage, stock.ages[0]):
            reason = "all its ages are above qage"
        else:
            reason = "it has too few years inside the taper"
        found.append(f"{name} is not used: {reason}")
    return found


def _series_names(catchability: pd.DataFrame) -> str:
    return listed(catchability["fleet"] + " at age " + catchability["age"].astype(str))


def _catchability(stock: Stock, names: list[str], lines: Floats) -> pd.DataFrame:
    fleet, age = np.nonzero(np.isfinite(lines[..., 2]))
    intercept, slope, se, is_power = lines[fleet, age].T
    with np.errstate(over="ignore", divide="ignore"):
        line = {"q": np.exp(-intercept / slope), "power": 1 / slope, "intercept": intercept, "slope": slope}
    labels = {"fleet": np.take(names, fleet), "age": stock.ages[age]}
    return pd.DataFrame({**labels, "model": np.where(is_power, "power", "constant"), **line, "se": se})


def _residuals(stock: Stock, names: list[str], seen: Observations) -> pd.DataFrame:
    table = {
        "fleet": np.take(names, seen.fleet),
        "year": stock.years[seen.year],
        "age": stock.ages[seen.age],
        "residual": seen.estimate - seen.log_numbers,
        "taper": seen.taper,
    }
    return pd.DataFrame(table)[seen.weight > 0].reset_index(drop=True)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class XsaRetrospective(Result):
    """Yearly `series` by peel, where peel 0 is the full fit, and Mohn's `rho` by quantity."""

    series: pd.DataFrame
    rho: pd.Series

    def to_frame(self) -> pd.DataFrame:
        """One row for each peel and year."""
        return self.series.copy()

    def __repr__(self) -> str:
        rows = [f"  {name:<11}  {value:+.3f}" for name, value in self.rho.items()]
        return "\n".join(["Mohn's rho", *rows, *(f"  warning: {text}" for text in self.warnings)])


def xsa_retrospective(fit: XsaFit, peels: int = 5) -> XsaRetrospective:
    """Repeat an XSA without its last years.

    Parameters
    ----------
    fit : XsaFit
        Its options and indices are kept.
    peels : int
        How many years to remove, one by one.

    Returns
    -------
    XsaRetrospective
        The `series` by peel, and Mohn's `rho`, which is NaN if a peel cannot be fitted.

    Examples
    --------
    >>> simulated = fishref.read_stock("tests/released/stock-v1.json")
    >>> fit = fishref.fit_xsa(simulated, fishref.read_indices("tests/released/survey.csv"), maxit=500)
    >>> list(fishref.xsa_retrospective(fit, peels=2).rho.index)
    ['ssb', 'fbar', 'recruitment']
    """
    require_count("peels", peels, 1)
    years = fit.stock.years
    if peels > years.size - 3:
        raise InputError(f"{years.size} years allow at most {years.size - 3} peels, not {peels}")
    fits, warnings = {0: fit}, []
    for peel in range(1, peels + 1):
        try:
            fits[peel] = fit_xsa(
                fit.stock.between(years[0], years[-1 - peel]), fit.indices, **vars(fit.control)
            )
        except InputError as lack:
            warnings.append(f"the peel to {years[-1 - peel]} failed: {lack}")
    if unconverged := sum(not each.converged for peel, each in fits.items() if peel):
        warnings.append(f"{unconverged} of {peels} peels have not converged")
    series = pd.concat(
        labelled(each.stock.summary().filter(TRACKED).reset_index(), peel=peel, converged=each.converged)
        for peel, each in fits.items()
    )
    values = series.drop(columns="converged").set_index(["peel", "year"])
    ends = [(peel, years[-1 - peel]) for peel in range(1, peels + 1)]
    full = values.loc[[(0, year) for _, year in ends]]
    rho = pd.Series(mohns_rho(values.reindex(ends).to_numpy(), full.to_numpy()), values.columns, name="rho")
    return XsaRetrospective(
        series=series.reset_index(drop=True), rho=rho.rename_axis("quantity"), warnings=tuple(warnings)
    )
