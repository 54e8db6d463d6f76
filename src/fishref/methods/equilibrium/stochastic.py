"""Reference points from long stochastic simulations, as ICES derives them with EqSim."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Floats
from fishref.core.cautions import Caution, Weight
from fishref.core.results import Result, flagged, missing_point_cautions
from fishref.core.seeds import Seed, generator
from fishref.errors import (
    InputError,
    choose,
    either_name,
    require_correlation,
    require_count,
    require_positive,
    require_size,
)
from fishref.methods.conventions import USUAL_CURVES, require_advice_error
from fishref.methods.equilibrium.limits import default_blim_caution, limit_points
from fishref.methods.equilibrium.long_term import Simulation, resampled_years, simulation
from fishref.methods.equilibrium.yield_curves import (
    KEPT_YEARS,
    MSY_POINTS,
    RISKS,
    Scan,
    absent,
    read_points,
    scan,
)
from fishref.methods.recruitment.averaging import bootstrap_curves
from fishref.methods.recruitment.curves import CURVES
from fishref.stock import Stock

PILOT_REPLICATES = 100
_PILOT_F = np.geomspace(0.02, 5, 24)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StochasticReferencePoints(Result):
    """Points that do not exist, or lie beyond the F grid, are NaN, and `missing` gives the reason.

    `curves` has a row for each target `fbar`: the 5% quantile, median, 95% quantile and mean of landings,
    catch, SSB and recruitment, and `p_below`, the yearly probability that SSB is not above `blim`. `draws`
    has each replicate's recruitment curve. MSY points follow the median or mean `statistic`, and `years` are
    those of the biology.
    """

    quantities: ClassVar = (*MSY_POINTS, *RISKS, "blim")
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
    _scan: Scan

    @property
    def model_shares(self) -> pd.Series:
        """Return the share of replicates that each model won."""
        return self.draws["model"].value_counts(normalize=True).sort_index().rename("share")

    @cached_property
    def monte_carlo_errors(self) -> pd.Series:
        """Return the standard error of each F point: how much it would differ between seeds."""
        names = ["fmsy", "fmsy_lower", "fmsy_upper", *RISKS]

        def f_points(curves: pd.DataFrame) -> Floats:
            points = read_points(curves, self.statistic)
            return np.array([points[name].value for name in names])

        return pd.Series(self._scan.monte_carlo_error(f_points), names)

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


def scan_of(points: StochasticReferencePoints) -> Scan:
    """Return the scan behind `points`, which gives the Monte Carlo error of anything read from its curves."""
    return points._scan


def stochastic_reference_points(
    stock: Stock,
    models: str | Sequence[str] = USUAL_CURVES,
    *,
    blim: float | None = None,
    btrigger: float | None = None,
    biology_years: tuple[int, int] | None = None,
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
        The limit SSB. By default, that of `limit_points`, with a warning that `advise` finds it otherwise.
    btrigger : float, optional
        Below this SSB, F falls in proportion to SSB. By default there is no such rule.
    biology_years, selectivity_years : tuple of int, optional
        Each simulated year draws its biology from `biology_years`, by default the five before the last, and
        its selectivity from `selectivity_years`, by default the same.
    years : tuple of int, optional
        Another name for `biology_years`.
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
        Fixes the break of the segmented curve, which is otherwise fitted.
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
    require_count("horizon", horizon, KEPT_YEARS)
    require_advice_error(f_cv, f_phi)
    if require_size("ssb_cv", ssb_cv) > 2:
        raise InputError(f"ssb_cv is an SD of ln SSB, such as 0.2, not {ssb_cv}")
    if rho is not None:
        require_correlation("rho", rho)
    biology_years = resampled_years(stock, either_name(biology_years=biology_years, years=years))
    selectivity_years = resampled_years(
        stock, biology_years if selectivity_years is None else selectivity_years
    )
    rng = generator(seed)
    warnings = []
    if blim is None:
        blim = limit_points(stock).blim
        warnings.append(default_blim_caution(blim))
    blim = require_positive("blim", blim)

    draws = bootstrap_curves(stock, models, replicates, rng, break_point, curve_years)
    if rho is not None:
        draws = draws.assign(rho=rho)
    runs = simulation(
        stock,
        draws,
        rng,
        years=biology_years,
        selectivity_years=selectivity_years,
        horizon=horizon,
        f_cv=f_cv,
        f_phi=f_phi,
        ssb_cv=ssb_cv,
        constant_biology=constant_biology,
        constant_selectivity=constant_selectivity,
        btrigger=0.0 if btrigger is None else require_size("btrigger", btrigger),
    )
    targets = _default_grid(runs, blim, statistic) if fbar is None else _checked_grid(fbar)
    scanned = scan(runs, targets, blim)
    points = read_points(scanned.curves, statistic)
    if _yield_is_unlimited(draws, statistic):
        reason = f"curves that never level off leave the {statistic} yield without limit"
        points.update(dict.fromkeys(MSY_POINTS, absent(reason)))
    missing = {name: point.reason for name, point in points.items() if point.reason}
    return StochasticReferencePoints(
        **{name: float(point.value) for name, point in points.items()},
        statistic=statistic,
        blim=blim,
        years=biology_years,
        curves=scanned.curves,
        draws=runs.draws,
        missing=missing,
        warnings=(*missing_point_cautions(missing), *_cautions(runs), *warnings),
        _simulation=runs,
        _scan=scanned,
    )


def _yield_is_unlimited(draws: pd.DataFrame, statistic: str) -> bool:
    """Tell whether enough curves rise without end to make the median or mean yield infinite."""
    levelling_models = [name for name, kind in CURVES.items() if kind.always_levels_off]
    never_levels_off = ~draws["density_dependent"] & ~draws["model"].isin(levelling_models)
    if statistic == "median":
        return bool(never_levels_off.mean() >= 0.5)
    return bool(never_levels_off.any())


def _cautions(runs: Simulation) -> Iterator[Caution]:
    """Yield what was odd about the curves or the weights."""
    still_rising = ~runs.draws["density_dependent"].to_numpy()
    for text in flagged({"recruitment does not level off within the SSB seen": still_rising}):
        yield Caution(text, "recruitment-still-rising", Weight.MODERATE)
    if runs.weightless_landings:
        text = "a landed age has a landings weight of zero, which counts as no yield"
        yield Caution(text, "weightless-landings", Weight.MODERATE)


def _default_grid(runs: Simulation, blim: float, statistic: str) -> Floats:
    """Return 40 target Fs that span the points found by a small pilot run, closer together at low F."""
    pilot = scan(runs.head(PILOT_REPLICATES), _PILOT_F, blim).curves
    landings = pilot[f"landings_{statistic}"]
    near_peak = (landings >= 0.9 * landings.max()) & (landings > 0)
    near_or_under_f50 = pilot["p_below"] < 0.6
    last_wanted = np.flatnonzero(near_peak | near_or_under_f50).max(initial=0)
    highest_f = _PILOT_F[min(last_wanted + 2, _PILOT_F.size - 1)]
    return highest_f * np.linspace(0, 1, 40) ** 1.5


def _checked_grid(fbar: ArrayLike) -> Floats:
    targets = np.unique([require_size("fbar", value) for value in np.ravel(fbar).tolist()])
    if targets.size < 10:
        raise InputError(f"fbar needs 10 or more different values to trace a yield curve, not {targets.size}")
    return targets
