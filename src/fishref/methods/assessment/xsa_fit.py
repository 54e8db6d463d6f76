"""Extended survivors analysis (XSA) of a stock and its indices, with diagnostics and a retrospective."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.diagnostics import mohns_rho
from fishref.core.results import Result
from fishref.core.tidy import labelled
from fishref.core.wording import listed
from fishref.errors import InputError, choose, require_count
from fishref.indices import SurveyIndex
from fishref.methods.assessment.inputs import (
    FEWEST_YEARS,
    Assessment,
    Tuning,
    align,
    catch_at_age,
    closure_warnings,
    with_estimates,
)
from fishref.methods.assessment.xsa import XsaControl, solver
from fishref.methods.assessment.xsa_state import STANDARD_ERROR, Observations, Solution
from fishref.methods.assessment.xsa_sweeps import CONSTANT_SWEEPS
from fishref.stock import Stock

TRACKED = ("ssb", "fbar", "recruitment")  # the quantities of a retrospective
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
    known_options = {field.name: field for field in fields(XsaControl)}
    for name in options:
        choose("XSA option", name, known_options)
    control = XsaControl(**options)
    data = catch_at_age(stock)
    indices = tuple(indices) if isinstance(indices, Iterable) else (indices,)
    tuning = align(data, indices, true_ages=data.ages.size - 1)

    solve = solver(data.tables["natural_mortality"], tuning.timing, int(data.ages[0]), control)
    solution = solve(data.tables["catch_numbers"], tuning.values)
    index_warnings = [*tuning.warnings, *_unused_fleet_warnings(data, tuning, solution.observations, control)]
    if not solution.observations.weight.any():
        raise InputError(f"XSA can use none of the indices: {'; '.join(index_warnings)}")

    catchability = _catchability_table(data, tuning.names, solution.lines)
    converged = solution.criterion <= control.tol
    warnings = []
    if not converged:
        warnings.append(
            f"XSA has not converged in {solution.sweeps} sweeps "
            f"(criterion {solution.criterion:.1e}, tol {control.tol:g}); raise maxit"
        )
    warnings += _coverage_warnings(stock, data)
    warnings += _power_model_warnings(catchability, solution.sweeps, control)
    warnings += _credibility_warnings(data, solution, control)
    warnings += closure_warnings(data, "F is zero then, and the numbers rest on M and the indices")
    warnings += index_warnings

    assessed = replace(data, plus_group=True, warnings=(*data.warnings, *warnings))
    return XsaFit(
        stock=with_estimates(assessed, solution.numbers, solution.f, "XSA"),
        catchability=catchability,
        residuals=_residual_table(data, tuning.names, solution.observations),
        survivors=_survivor_table(data, solution.log_survivors),
        sweeps=solution.sweeps,
        criterion=solution.criterion,
        converged=converged,
        control=control,
        indices=indices,
        warnings=tuple(warnings),
    )


def _unused_fleet_warnings(
    stock: Stock, tuning: Tuning, observed: Observations, control: XsaControl
) -> list[str]:
    """Return a warning, with the reason, for each fleet that has index values but got no weight."""
    warnings = []
    for fleet, name in enumerate(tuning.names):
        in_fleet = observed.fleet == fleet
        has_values = not np.isnan(tuning.values[fleet]).all()  # `align` has warned of a fleet with none
        if not has_values or observed.weight[in_fleet].any():
            continue
        if not in_fleet.any():
            reason = f"it lies before the taper, which starts in {stock.years[-1] - control.tsrange + 1}"
        elif stock.ages[observed.age[in_fleet].min()] > max(control.qage, stock.ages[0]):
            reason = "all its ages are above qage"
        else:
            reason = "it has too few years inside the taper"
        warnings.append(f"{name} is not used: {reason}")
    return warnings


def _coverage_warnings(stock: Stock, data: Stock) -> list[str]:
    """Return warnings of how XSA departs from the user's `stock`, of which `data` is the usable part."""
    warnings = []
    if data.years.size < stock.years.size:
        span = f"{data.years[0]}-{data.years[-1]}"
        warnings.append(f"XSA covers {span}, the years with catch and M at every age")
    if not data.plus_group:
        warnings.append(f"XSA takes age {data.ages[-1]} for a plus group")
    return warnings


def _power_model_warnings(catchability: pd.DataFrame, sweeps: int, control: XsaControl) -> list[str]:
    """Return warnings that name the series whose power model was not fitted, or slopes the wrong way."""
    warnings = []
    recruit_ages = catchability[catchability["age"] <= control.rage]
    still_constant = recruit_ages[recruit_ages["model"] == "constant"]
    if sweeps > CONSTANT_SWEEPS and not still_constant.empty:
        warnings.append(f"the power model could not be fitted to {_series_names(still_constant)}")
    falling = catchability[catchability["slope"] < 0]
    if not falling.empty:
        warnings.append(
            f"the power model falls as numbers rise for {_series_names(falling)}; consider a lower rage"
        )
    return warnings


def _series_names(catchability: pd.DataFrame) -> str:
    """Name the fleet and age of each row, as a list in words."""
    return listed(catchability["fleet"] + " at age " + catchability["age"].astype(str))


def _credibility_warnings(stock: Stock, solution: Solution, control: XsaControl) -> list[str]:
    """Return warnings of estimates that the data do not support."""
    warnings = []
    no_survivors = np.isinf(solution.log_survivors)
    if no_survivors.any():
        warnings.append(
            f"{no_survivors.sum()} of {no_survivors.size} cohorts have neither index nor shrinkage, "
            "so their survivors and last F are zero"
        )
    if solution.f.max() > HIGHEST_F:
        warnings.append(f"F reaches {solution.f.max():.3g}, which is hardly credible")
    if control.mostly_closed(stock.tables["catch_numbers"]):
        warnings.append(
            "most of the taper has zero catch, so the stock's size is poorly fixed; raise tsrange"
        )
    return warnings


def _catchability_table(stock: Stock, fleet_names: list[str], lines: Floats) -> pd.DataFrame:
    """Return a row for each fleet and age whose line has a finite standard error."""
    fleet, age = np.nonzero(np.isfinite(lines[..., STANDARD_ERROR]))
    intercept, slope, se, is_power_model = lines[fleet, age].T
    with np.errstate(over="ignore", divide="ignore"):
        q = np.exp(-intercept / slope)
        power = 1 / slope
    columns = {
        "fleet": np.take(fleet_names, fleet),
        "age": stock.ages[age],
        "model": np.where(is_power_model, "power", "constant"),
        "q": q,
        "power": power,
        "intercept": intercept,
        "slope": slope,
        "se": se,
    }
    return pd.DataFrame(columns)


def _residual_table(stock: Stock, fleet_names: list[str], observed: Observations) -> pd.DataFrame:
    """Return a row for each index value that has some weight in the fit."""
    columns = {
        "fleet": np.take(fleet_names, observed.fleet),
        "year": stock.years[observed.year],
        "age": stock.ages[observed.age],
        "residual": observed.estimate - observed.log_numbers,
        "taper": observed.taper,
    }
    return pd.DataFrame(columns)[observed.weight > 0].reset_index(drop=True)


def _survivor_table(stock: Stock, log_survivors: Floats) -> pd.DataFrame:
    """Return the numbers on 1 January after the last catch, from the second age to the oldest true age."""
    ages = stock.ages[1:-1]
    youngest_first = log_survivors[::-1]
    return pd.DataFrame({"age": ages, "numbers": np.exp(youngest_first[: ages.size])})


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class XsaRetrospective(Result):
    """Yearly `series` by peel, and Mohn's `rho` by quantity.

    Peel n is the fit without the last n years, so peel 0 is the full fit.
    """

    series: pd.DataFrame
    rho: pd.Series

    def to_frame(self) -> pd.DataFrame:
        """Return the series, with one row for each peel and year."""
        return self.series.copy()

    def __repr__(self) -> str:
        lines = ["Mohn's rho"]
        lines += [f"  {name:<11}  {value:+.3f}" for name, value in self.rho.items()]
        lines += [f"  warning: {text}" for text in self.warnings]
        return "\n".join(lines)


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
    most_peels = years.size - FEWEST_YEARS
    if peels > most_peels:
        raise InputError(f"{years.size} years allow at most {most_peels} peels, not {peels}")
    last_years = {peel: years[-1 - peel] for peel in range(1, peels + 1)}

    peeled_fits = {}
    warnings = []
    for peel, last_year in last_years.items():
        try:
            shortened = fit.stock.between(years[0], last_year)
            peeled_fits[peel] = fit_xsa(shortened, fit.indices, **vars(fit.control))
        except InputError as error:
            warnings.append(f"the peel to {last_year} failed: {error}")
    unconverged = sum(not peeled_fit.converged for peeled_fit in peeled_fits.values())
    if unconverged:
        warnings.append(f"{unconverged} of {peels} peels have not converged")

    series = _series_by_peel({0: fit, **peeled_fits})
    return XsaRetrospective(series=series, rho=_rho_by_quantity(series, last_years), warnings=tuple(warnings))


def _series_by_peel(fits: Mapping[int, XsaFit]) -> pd.DataFrame:
    """Return the tracked quantities of each peel's fit, with one row for each peel and year."""
    tables = []
    for peel, fit in fits.items():
        summary = fit.stock.summary().filter(TRACKED).reset_index()
        tables.append(labelled(summary, peel=peel, converged=fit.converged))
    return pd.concat(tables, ignore_index=True)


def _rho_by_quantity(series: pd.DataFrame, last_years: Mapping[int, int]) -> pd.Series:
    """Return Mohn's rho, which compares each peel's last year with the same year of the full fit."""
    values = series.drop(columns="converged").set_index(["peel", "year"])
    peeled = values.reindex(list(last_years.items()))  # a peel that failed gets a row of NaN
    full = values.loc[[(0, year) for year in last_years.values()]]
    rho = mohns_rho(peeled.to_numpy(), full.to_numpy())
    return pd.Series(rho, index=values.columns, name="rho").rename_axis("quantity")
