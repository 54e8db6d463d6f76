"""Equilibrium curves, and the reference points on them. Yield is landings, and F is Fbar per year."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Estimate, Flags, Floats, divide_or_zero, estimate
from fishref.core.compiled import over_replicates
from fishref.core.results import Result, flagged
from fishref.core.search import Objective, first_zero, minimise
from fishref.errors import require_size
from fishref.methods.per_recruit import Schedule, yearly_schedules
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.fitting import RecruitmentFit, require_fit
from fishref.methods.recruitment.steepness import to_steepness
from fishref.stock import Stock

# The grid only brackets each point, which is then solved. It ends far above any real fishery.
_F_GRID = np.r_[0, np.geomspace(1e-4, 1e-2, 8)[:-1], np.geomspace(1e-2, 100, 81)]
_MSY = ("fmsy", "msy", "ssb_msy")
_CURVE = ("steepness", "recruitment_virgin", "collapse_threshold", "collapse_threshold_msy")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReferencePoints(Result):
    """Deterministic reference points. One that does not exist is NaN, and `missing` gives the reason.

    `central` says whether they follow the median or the mean curve. Under depensation they are those of the
    stable equilibrium, and a stock below `collapse_threshold` dies out unfished; one below
    `collapse_threshold_msy` does so at Fmsy. `spr0` is the unfished SSB per recruit.
    """

    quantities: ClassVar = (*_MSY, "fcrash", "ssb_virgin", "f01", "fmax", "f_spr30", *_CURVE)
    model: str
    central: str
    fmsy: Estimate
    msy: Estimate
    ssb_msy: Estimate
    fcrash: Estimate
    ssb_virgin: Estimate
    f01: Estimate
    fmax: Estimate
    f_spr30: Estimate
    steepness: Estimate
    recruitment_virgin: Estimate
    collapse_threshold: Estimate
    collapse_threshold_msy: Estimate
    spr0: float
    missing: Mapping[str, str]


def reference_points(
    stock: Stock, fit: RecruitmentFit, years: tuple[int, int] | None = None
) -> ReferencePoints:
    """Solve the equilibrium reference points of a fitted curve, with FLBRP's conventions.

    Parameters
    ----------
    stock : Stock
        It needs F, M, weight and maturity at age.
    fit : RecruitmentFit
        One fit, a batch or a posterior.
    years : tuple of int, optional
        The first and last year over which biology and selectivity are averaged. By default, the last three.

    Returns
    -------
    ReferencePoints
        Yield is landings, and F is Fbar per year.

    Examples
    --------
    >>> fit = fishref.fit_recruitment(stock, "beverton-holt")
    >>> round(fishref.reference_points(stock, fit).fmsy, 2)
    0.29
    """
    schedule = yearly_schedules(stock, years).mean()
    require_fit(fit)
    return solve(schedule, fit.curve, fit.density_dependent, fit.central)


def equilibrium_curves(
    stock: Stock, fit: RecruitmentFit, fbar: ArrayLike, years: tuple[int, int] | None = None
) -> pd.DataFrame:
    """Give the equilibrium that each constant F leads to.

    Parameters
    ----------
    stock, fit, years
        As in `reference_points`.
    fbar : float or array
        Values of Fbar, per year.

    Returns
    -------
    DataFrame
        For each `fbar`: SSB and landings per recruit (`spr`, `ypr`), `ssb`, `recruitment` and `landings`.
        Without density dependence the last three are NaN.

    Examples
    --------
    >>> curves = fishref.equilibrium_curves(stock, fishref.fit_recruitment(stock), [0, 0.3])
    >>> curves["landings"].round(-2).tolist()
    [0.0, 14400.0]
    """
    require_fit(fit)
    rates = np.array([require_size("fbar", value) for value in np.ravel(fbar).tolist()])
    curve = _nan_without_equilibrium(fit.curve, fit.density_dependent)
    return pd.DataFrame({"fbar": rates, **equilibrium(yearly_schedules(stock, years).mean(), curve, rates)})


def equilibrium(schedule: Schedule, curve: Curve, fbar: Estimate) -> dict[str, Estimate]:
    """The state that a constant `fbar` leads to: recruits = SSB / spr and landings = recruits x ypr."""
    spr, ypr = schedule.per_recruit(fbar)
    ssb = curve.equilibrium_ssb(spr)
    recruits = divide_or_zero(ssb, spr)
    return {"spr": spr, "ypr": ypr, "ssb": ssb, "recruitment": recruits, "landings": recruits * ypr}


def solve(
    schedule: Schedule, fitted: Curve, density_dependent: Estimate = True, central: str = "median"
) -> ReferencePoints:
    """The reference points of one curve or a batch of them."""
    regulated = _nan_without_equilibrium(fitted, density_dependent)
    shape = np.shape(regulated.a)
    curve = regulated[np.ones(shape, dtype=bool)]
    spr0 = float(schedule.ssb_per_recruit(0.0))
    batch = over_replicates(
        lambda rows: _curve_points(schedule, curve[rows], spr0), np.arange(curve.a.size), block=4096
    )
    values = {name: value.reshape(shape) for name, value in batch.items()} | _per_recruit_points(schedule)
    virgin = values["ssb_virgin"]
    values["ssb_virgin"] = np.where(virgin > 0, virgin, np.nan)
    causes = _missing_reasons(values, virgin)
    return ReferencePoints(
        model=curve.name,
        central=central,
        spr0=spr0,
        missing={name: reason for reason, names, holds in causes for name in names if holds.any()},
        warnings=flagged(
            {
                f"no {', '.join(name for name in names if name not in _CURVE)}: {reason}": holds
                for reason, names, holds in causes
            }
        ),
        **{name: estimate(value) for name, value in values.items()},
    )


def _curve_points(schedule: Schedule, curve: Curve, spr0: float) -> dict[str, np.ndarray]:
    """The points that depend on the curve, for a flat batch of curves."""
    landings = equilibrium(schedule, curve[:, None], _F_GRID)["landings"]
    fmsy = _peak(lambda f, rows: equilibrium(schedule, curve[rows], f)["landings"], landings)
    at_fmsy, crash_spr = equilibrium(schedule, curve, fmsy), curve.crash_spr()
    steepness, recruitment_virgin = to_steepness(curve, spr0)
    return {
        "steepness": steepness,
        "recruitment_virgin": recruitment_virgin,
        "collapse_threshold": curve.collapse_threshold(spr0),
        "collapse_threshold_msy": curve.collapse_threshold(at_fmsy["spr"]),
        "fmsy": fmsy,
        "msy": at_fmsy["landings"],
        "ssb_msy": at_fmsy["ssb"],
        "fcrash": _f_at_spr(schedule, np.where(crash_spr > 0, crash_spr, np.nan)),
        "ssb_virgin": curve.equilibrium_ssb(spr0),
    }


def _nan_without_equilibrium(curve: Curve, density_dependent: Estimate) -> Curve:
    """Return the curve with NaN parameters wherever it has no density dependence."""
    parameters = np.broadcast_arrays(*vars(curve).values())
    return type(curve)(*(np.where(density_dependent, parameter, np.nan) for parameter in parameters))


def _peak(height: Objective, on_grid: Floats) -> Floats:
    """Return the F that maximises each (problem, grid) curve; NaN if the curve has no interior peak."""
    peaks = on_grid.max(axis=-1) > on_grid[:, -1] * (1 + 1e-9)
    f = minimise(lambda f, rows: -height(f, rows), _F_GRID, np.where(peaks[:, None], -on_grid, 0))
    return np.where(peaks, f, np.nan)


def _f_at_spr(schedule: Schedule, target: Floats) -> Floats:
    on_grid = schedule.ssb_per_recruit(_F_GRID) - target[:, None]
    return first_zero(lambda f, rows: schedule.ssb_per_recruit(f) - target[rows], _F_GRID, on_grid)


def _per_recruit_points(schedule: Schedule) -> dict[str, Floats]:
    spr, ypr = schedule.per_recruit(_F_GRID)

    def slope(f: Floats) -> Floats:
        # A complex step gives the derivative to rounding, with no second formula to keep in line.
        return schedule.per_recruit(f + 1e-30j)[1].imag / 1e-30

    slopes = slope(_F_GRID)
    return {
        "f01": first_zero(lambda f, _: slope(f) - slopes[0] / 10, _F_GRID, slopes[None] - slopes[0] / 10)[0],
        "fmax": _peak(lambda f, _: schedule.per_recruit(f)[1], ypr[None])[0],
        "f_spr30": _f_at_spr(schedule, 0.3 * spr[:1])[0],
    }


def _missing_reasons(
    values: Mapping[str, Floats], virgin: Floats
) -> list[tuple[str, tuple[str, ...], Flags]]:
    """Each reason for a point to be missing, the points it takes away, and where it holds."""
    absent, viable = {name: np.isnan(value) for name, value in values.items()}, virgin > 0
    every = (*_MSY, "fcrash", "ssb_virgin", *_CURVE)
    return [
        ("without density dependence the stock has no equilibrium", every, np.isnan(virgin)),
        ("the stock cannot replace itself even without fishing", every, virgin == 0),
        ("equilibrium yield has no peak as F rises", _MSY, viable & absent["fmsy"]),
        (f"no F up to {_F_GRID[-1]:g} collapses the stock", ("fcrash",), viable & absent["fcrash"]),
        ("yield per recruit has no peak as F rises", ("fmax",), absent["fmax"]),
        ("the slope of yield per recruit never falls to a tenth", ("f01",), absent["f01"]),
        ("SSB per recruit never falls to 30%", ("f_spr30",), absent["f_spr30"]),
    ]
