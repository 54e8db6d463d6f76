"""Reference points from long stochastic simulations, as ICES derives them with EqSim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Estimate, Floats
from fishref.core.compiled import over_replicates
from fishref.core.results import Result, flagged
from fishref.core.seeds import Seed, generator
from fishref.errors import (
    InputError,
    choose,
    require_correlation,
    require_count,
    require_positive,
    require_size,
)
from fishref.methods.equilibrium.limits import limit_points
from fishref.methods.equilibrium.loess import loess
from fishref.methods.equilibrium.long_term import Simulation, resampled_years, simulation
from fishref.methods.recruitment.averaging import bootstrap_curves
from fishref.methods.recruitment.curves import CURVES
from fishref.stock import Stock

MODELS = ("beverton-holt", "ricker", "segmented")
KEPT_YEARS = 50
GOOD_YIELD = 0.95
RISKS = {"fp05": 0.05, "f50": 0.5}
_MSY = ("fmsy", "fmsy_lower", "fmsy_upper", "msy", "ssb_msy")
_SUMMARISED = ("landings", "catch", "ssb", "recruitment")
_STATISTICS = ("q05", "median", "q95", "mean")
_PILOT = np.geomspace(0.02, 5, 24)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StochasticReferencePoints(Result):
    """Points that do not exist, or lie beyond the F grid, are NaN, and `missing` gives the reason.

    `curves` has a row for each target `fbar`: the 5% quantile, median, 95% quantile and mean of landings,
    catch, SSB and recruitment, and `p_below`, the yearly probability that SSB is not above `blim`. `draws`
    has each replicate's recruitment curve. MSY points follow the median or mean `statistic`.
    """

    quantities: ClassVar = (*_MSY, *RISKS, "blim")
    central: ClassVar = "median"  # recruits vary about the median curve, with no bias correction
    statistic: str
    fmsy: float
    fmsy_lower: float
    fmsy_upper: float
    msy: float
    ssb_msy: float
    fp05: float
    f50: float
    blim: float
    years: tuple[int, int]
    curves: pd.DataFrame
    draws: pd.DataFrame
    missing: Mapping[str, str]
    _simulation: Simulation

    @property
    def model_shares(self) -> pd.Series:
        """The share of replicates that each model won."""
        return self.draws["model"].value_counts(normalize=True).sort_index().rename("share")

    def series(self, fbar: float) -> pd.DataFrame:
        """Run one target F again with the same random inputs: a row for each `replicate` and `year`.

        Columns are recruitment, ssb, the realised fbar, catch and landings. Summaries use the last 50 years.
        """
        replicates, years = self._simulation.deviations.shape
        run = self._simulation.run(np.array([require_size("fbar", fbar)]), years)
        index = pd.MultiIndex.from_product(
            [range(replicates), range(1, years + 1)], names=["replicate", "year"]
        )
        return pd.DataFrame({name: run[name].ravel() for name in run}, index, dtype=float).reset_index()


def stochastic_reference_points(
    stock: Stock,
    models: str | Sequence[str] = MODELS,
    *,
    blim: float | None = None,
    btrigger: float | None = None,
    years: tuple[int, int] | None = None,
    selectivity_years: tuple[int, int] | None = None,
    curve_years: tuple[int, int] | None = None,
    constant_biology: bool = False,
    constant_selectivity: bool = False,
    f_cv: float = 0.0,
    f_phi: float = 0.0,
    ssb_cv: float = 0.0,
    rho: float | None = None,
    break_point: float | None = None,
    statistic: str = "median",
    fbar: ArrayLike | None = None,
    replicates: int = 1000,
    horizon: int = 200,
    seed: Seed = None,
) -> StochasticReferencePoints:
    """Find Fmsy, its range, Fp05 and F50 by long simulations, as EqSim does.

    Each replicate takes the best of `models` for one resample of the stock-recruitment pairs, and is fished
    at each target F. The range gives 95% of MSY. At Fp05 and F50, SSB is under Blim in 5% and 50% of years.

    Parameters
    ----------
    stock : Stock
        It needs SSB, recruitment, and F, M, weight and maturity at age.
    models : str or sequence of str
        The recruitment curves to average over.
    blim : float, optional
        The limit SSB. By default, that of `limit_points`.
    btrigger : float, optional
        Below this SSB, F falls in proportion to SSB. By default there is no such rule.
    years, selectivity_years : tuple of int, optional
        Each simulated year draws its biology from `years`, by default the five before the last, and its
        selectivity from `selectivity_years`, by default the same.
    curve_years : tuple of int, optional
        The years to which the curves are fitted. By default, all.
    constant_biology, constant_selectivity : bool
        Whether to use the mean of those years in place of draws from them.
    ssb_cv : float
        The SD of the error in the ln SSB that the rule sees, which is new each year.
    f_cv, f_phi : float
        The innovation SD and the autocorrelation of the advice error in ln F.
    rho : float, optional
        The autocorrelation of recruitment. By default it is estimated for each replicate.
    break_point : float, optional
        Fixes the break of the segmented curve.
    statistic : {"median", "mean"}
        Which statistic of landings the MSY points follow.
    fbar : array, optional
        Ten or more target Fs. By default, 40 that suit the stock.
    replicates, horizon : int
        How many stocks to simulate, and for how many years. The last 50 are summarised.
    seed : int or Generator, optional
        Makes the draws repeatable.

    Returns
    -------
    StochasticReferencePoints
        A point that does not exist is NaN, and `missing` gives the reason.

    Examples
    --------
    >>> points = fishref.stochastic_reference_points(stock, blim=6000, replicates=100, seed=1)
    >>> round(points.fmsy, 1)
    0.3
    """
    choose("statistic", statistic, dict.fromkeys(["median", "mean"]))
    require_count("replicates", replicates)
    if require_size("ssb_cv", ssb_cv) > 2:
        raise InputError(f"ssb_cv is an SD of ln SSB, such as 0.2, not {ssb_cv}")
    require_count("horizon", horizon, KEPT_YEARS)
    require_correlation("f_phi", f_phi)
    if rho is not None:
        require_correlation("rho", rho)
    if require_size("f_cv", f_cv) > 2 * np.sqrt(1 - f_phi**2):
        raise InputError(f"f_cv {f_cv} and f_phi {f_phi} give ln F an SD over 2; f_cv is not a percentage")
    years, rng = resampled_years(stock, years), generator(seed)
    blim = limit_points(stock).blim if blim is None else require_positive("blim", blim)
    draws = bootstrap_curves(stock, models, replicates, rng, break_point, curve_years)
    runs = simulation(
        stock,
        draws if rho is None else draws.assign(rho=rho),
        rng,
        years=years,
        selectivity_years=resampled_years(stock, years if selectivity_years is None else selectivity_years),
        horizon=horizon,
        f_cv=f_cv,
        f_phi=f_phi,
        ssb_cv=ssb_cv,
        constant_biology=constant_biology,
        constant_selectivity=constant_selectivity,
        btrigger=0.0 if btrigger is None else require_size("btrigger", btrigger),
    )
    curves = scan(runs, _default_grid(runs, blim, statistic) if fbar is None else _checked_grid(fbar), blim)
    points, missing = read_points(curves, statistic)
    unlimited = ~draws["density_dependent"].to_numpy()
    levelling = [name for name, kind in CURVES.items() if kind.always_levels_off]
    if np.mean(unlimited & ~draws["model"].isin(levelling)) >= (0.5 if statistic == "median" else 1e-9):
        points |= dict.fromkeys(_MSY, np.nan)
        missing |= dict.fromkeys(
            _MSY, f"curves that never level off leave the {statistic} yield without limit"
        )
    absent = (
        f"no {', '.join(name for name in missing if missing[name] == reason)}: {reason}"
        for reason in dict.fromkeys(missing.values())
    )
    cautions: dict[str, Estimate] = {
        "recruitment does not level off within the SSB seen": unlimited,
        "a landed age has a landings weight of zero, which counts as no yield": runs.weightless_landings,
    }
    return StochasticReferencePoints(
        **points,
        statistic=statistic,
        blim=blim,
        years=years,
        curves=curves,
        draws=runs.draws,
        missing=missing,
        warnings=(*absent, *flagged(cautions)),
        _simulation=runs,
    )


def scan(runs: Simulation, targets: Floats, blim: float) -> pd.DataFrame:
    """The `curves` table. Targets run a few at a time, so memory does not grow with their number."""
    # A block shares the cost of looking up each year's draws, which for one target exceeds the run's own.
    block = max(8, 8000 // len(runs.draws))
    rows = over_replicates(partial(_summaries, runs, blim), targets, block=block)
    columns = [f"{name}_{statistic}" for name in _SUMMARISED for statistic in _STATISTICS]
    return pd.DataFrame(np.c_[targets, rows], columns=["fbar", *columns, "p_below"])


def _summaries(runs: Simulation, blim: float, targets: Floats) -> Floats:
    series, columns = runs.run(targets, KEPT_YEARS), []
    for name in _SUMMARISED:
        pooled = np.sort(series[name].reshape(targets.size, -1))  # which makes the quantiles much faster
        columns += [*np.quantile(pooled, [0.05, 0.5, 0.95], axis=-1), pooled.mean(axis=-1, dtype=float)]
    return np.column_stack([*columns, (series["ssb"] <= blim).mean(axis=(1, 2))])


def read_points(curves: pd.DataFrame, statistic: str) -> tuple[dict[str, float], dict[str, str]]:
    """The points on the `curves`, and the reason for each that is missing."""
    f, risk = curves["fbar"].to_numpy(), curves["p_below"].to_numpy()
    found = _msy_points(f, curves[f"landings_{statistic}"].to_numpy(), curves[f"ssb_{statistic}"].to_numpy())
    found |= {name: _f_at_risk(f, risk, level) for name, level in RISKS.items()}
    missing = {name: value for name, value in found.items() if isinstance(value, str)}
    return {name: np.nan if name in missing else float(value) for name, value in found.items()}, missing


def _msy_points(f: Floats, landings: Floats, ssb: Floats) -> dict[str, float | str]:
    """Return Fmsy, its range, MSY and SSBmsy. A point that does not exist is a string that says why."""
    if not landings.any():
        return dict.fromkeys(_MSY, "no F gives any long-term landings")
    fine = np.linspace(f[0], f[-1], 5000)
    smooth = loess(f, landings)(fine)
    top = smooth.argmax()
    if not (0 < top < fine.size - 1 and 0 < landings.argmax() < f.size - 1):
        return dict.fromkeys(_MSY, f"landings are highest at an end of the F grid, {f[0]:.3g} to {f[-1]:.3g}")
    peak = {"fmsy": fine[top], "msy": smooth[top], "ssb_msy": np.interp(fine[top], f, ssb)}
    good = fine[smooth >= GOOD_YIELD * landings.max()]
    if not good.size:
        return peak | dict.fromkeys(["fmsy_lower", "fmsy_upper"], "the F grid is too coarse for the peak")
    beyond = "landings are still within 5% of MSY where the F grid ends, at {:.3g}".format
    return peak | {
        "fmsy_lower": good[0] if good[0] > f[0] else beyond(f[0]),
        "fmsy_upper": good[-1] if good[-1] < f[-1] else beyond(f[-1]),
    }


def _f_at_risk(f: Floats, risk: Floats, level: float) -> float | str:
    """The F at which `risk` last rises through `level`, or why there is none."""
    safe = np.flatnonzero(risk < level)
    if not safe.size:
        return f"the risk to Blim is {level:.0%} or more even at F = {f[0]:.3g}"
    if safe[-1] == f.size - 1:
        return f"the risk to Blim is still under {level:.0%} where the F grid ends, at {f[-1]:.3g}"
    step = slice(safe[-1], safe[-1] + 2)
    return float(np.interp(level, risk[step], f[step]))


def _default_grid(runs: Simulation, blim: float, statistic: str) -> Floats:
    """Return 40 target Fs that span the points found by a small pilot run, closer together at low F."""
    pilot = scan(runs.head(100), _PILOT, blim)
    landings = pilot[f"landings_{statistic}"]
    wanted = (landings >= 0.9 * landings.max()) & (landings > 0) | (pilot["p_below"] < 0.6)
    top = _PILOT[min(np.flatnonzero(wanted).max(initial=0) + 2, _PILOT.size - 1)]
    return top * np.linspace(0, 1, 40) ** 1.5


def _checked_grid(fbar: ArrayLike) -> Floats:
    targets = np.unique([require_size("fbar", value) for value in np.ravel(fbar).tolist()])
    if targets.size < 10:
        raise InputError(f"fbar needs 10 or more different values to trace a yield curve, not {targets.size}")
    return targets
