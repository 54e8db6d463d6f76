"""Known-biomass production fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Estimate, Flags, Floats, scalar_or_array
from fishref.core.compiled import over_replicates
from fishref.core.results import Result, flagged, stretch_warnings
from fishref.core.seeds import Seed, generator
from fishref.errors import InputError, choose, require_count, require_level, warn_about_intervals
from fishref.methods.production.cautions import ONE_WAY, data_cautions, one_way
from fishref.methods.production.intervals import (
    DEFAULT,
    METHODS,
    bootstrap_limits,
    estimates_of,
    limits_table,
    posterior_limits,
)
from fishref.methods.production.least_squares import P_BOUNDS, R_BOUNDS, fit_curves
from fishref.methods.production.model import msy_points, observed_production
from fishref.methods.production.posterior import DRAWS, posterior_draws
from fishref.methods.resampling.trend import THIN_PLATE, TRENDS
from fishref.stock import consecutive

# Each model's shape p. NaN means that p is estimated.
SHAPES = {"schaefer": 1.0, "pella-tomlinson": np.nan, "fox": 0.0}
_BOUND_TOLERANCE = 1e-9
_BLOCK = 256  # replicates; small blocks keep mean biomass and production in the processor's cache
_EARLIEST_YEAR = 1800
_LATEST_YEAR = 2200


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ProductionFit(Result):
    """A fitted curve SP = (r / p) B (1 - (B / K)^p) and its reference points.

    r, `fmsy` and `fcrash` are per year; K, `bmsy` and `msy` have the data's unit, and `rss` its square.
    `on_bound` is true where r or p sits on a bound or K is infinite. `biomass` and `catch` are the data.
    """

    quantities: ClassVar = ("r", "K", "p", "bmsy", "fmsy", "msy", "fcrash", "rss")
    model: str
    r: Estimate
    K: Estimate
    p: Estimate
    bmsy: Estimate
    fmsy: Estimate
    msy: Estimate
    fcrash: Estimate
    rss: Estimate
    on_bound: Estimate
    biomass: Floats
    catch: Floats

    def intervals(
        self,
        level: float = 0.95,
        seed: Seed = None,
        method: str | None = None,
        resamples: int = DRAWS,
        *,
        trend: str = THIN_PLATE,
    ) -> pd.DataFrame:
        """Return limits `lower` and `upper` by quantity, and the number of resamples that `failed`.

        The default `method`, "posterior", allows for autocorrelated process error. Where the data set no
        upper limit, it is infinite. An interval that misses the estimate is stretched to it. That and
        other cautions are raised as warnings, and kept in `.attrs["warnings"]`.

        "gam-ar" (de la Rosa 2023), "ar-sieve" and "moving-blocks" resample biomass and catch about their
        `trend`, "thin-plate" as in mgcv or "pygam". They keep the path that the stock took, so under process
        error their 95% intervals often miss: docs/production.md has the measured coverage.
        """
        method = method or DEFAULT
        rng = generator(seed)
        choose("interval method", method, dict.fromkeys(METHODS))
        choose("trend", trend, TRENDS)
        require_level(level)
        require_count("resamples", resamples)
        if np.ndim(self.rss):
            raise InputError("intervals need a fit to one series, not to a batch of replicates")

        if method == DEFAULT:
            draws = posterior_draws(self.biomass, self.catch, SHAPES[self.model], resamples, rng)
            limits = posterior_limits(draws, estimates_of(self), level)
        else:
            # The bootstrap works on a batch, which here has one replicate.
            [limits] = bootstrap_limits(
                partial(fit_unchecked, model=self.model),
                self.biomass[None],
                self.catch[None],
                [rng],
                method=method,
                engine="libraries",
                level=level,
                resamples=resamples,
                trend=trend,
            )

        table = limits_table(limits)
        stretched = table.pop("stretched")
        no_upper_limit = np.isinf(table["upper"]).any()
        is_bootstrap = method != DEFAULT
        cautions = {
            **data_cautions(self.biomass, self.catch),
            "the data set no upper limit on K, Bmsy or MSY": no_upper_limit,
            f"{method} leaves out most process error, so its intervals may be too narrow": is_bootstrap,
        }
        table.attrs["warnings"] = stretch_warnings(stretched) + flagged(cautions)
        warn_about_intervals(table.attrs["warnings"])
        return table


def fit_production(biomass: ArrayLike, catch: ArrayLike, model: str = "pella-tomlinson") -> ProductionFit:
    """Fit surplus production, B(t+1) - B(t) + C(t), to mean biomass by least squares.

    The fit is the global optimum with r in [0.05, 2], p in [0.25, 3.5] and K > 0, which are knobi's bounds.

    Parameters
    ----------
    biomass : array
        Biomass on 1 January, as (..., year). It may run one year longer than `catch`.
    catch : array
        Catch over the year, in the same unit. Series indexed by year must start together, and have no gap.
    model : {"pella-tomlinson", "schaefer", "fox"}
        The form of the curve.

    Returns
    -------
    ProductionFit
        One fit, or one for each leading index.

    Examples
    --------
    >>> series = stock.summary()
    >>> round(fishref.fit_production(series["biomass"], series["catch"]).msy, -2)
    14700.0
    """
    biomass = _as_series_if_one_column(biomass)
    catch = _as_series_if_one_column(catch)
    _require_same_years(biomass, catch)
    biomass = _as_floats("biomass", biomass)
    catch = _as_floats("catch", catch)
    _require_usable_data(biomass, catch, model)

    fit = fit_unchecked(biomass, catch, model)
    is_batch = np.ndim(fit.rss) > 0
    if is_batch:
        return fit
    if np.isnan(fit.rss):
        raise InputError("mean biomass is the same in every year, so it cannot trace a production curve")
    return replace(fit, warnings=fit.warnings + flagged({ONE_WAY: one_way(biomass)}))


def require_years(years: int, model: str) -> None:
    """Check that `model` exists, and that `years` of biomass leave it a degree of freedom."""
    shape = choose("production model", model, SHAPES)
    fewest = 5 if np.isnan(shape) else 4
    if years < fewest:
        raise InputError(f"a {model} fit needs {fewest} years of biomass; there are {years}")


def fit_unchecked(biomass: Floats, catch: Floats, model: str) -> ProductionFit:
    """Fit as `fit_production` does, but without checking the data, as resampled series need.

    Catch may be negative. A fit that fails is NaN, and is counted in the warnings.
    """
    shape = SHAPES[model]
    replicates = np.broadcast_shapes(biomass.shape[:-1], catch.shape[:-1])
    biomass_rows = _as_rows(biomass, replicates)
    catch_rows = _as_rows(catch, replicates)
    fits = over_replicates(partial(_fit_rows, shape), biomass_rows, catch_rows, block=_BLOCK)
    r, K, p, rss = fits.T.reshape(4, *replicates)

    infinite_k = np.isinf(K)
    bounds_reached = {
        "production does not fall as biomass rises: K is infinite and there is no MSY": infinite_k,
        **_at_bounds("r", r, R_BOUNDS),
        **_at_bounds("p", p, P_BOUNDS),
    }
    on_bound = np.any(list(bounds_reached.values()), axis=0)
    problems = {**bounds_reached, "no fit: biomass is constant or not positive": np.isnan(rss)}

    # A curve with an infinite K has no reference points, not even Fmsy.
    points = msy_points(np.where(infinite_k, np.nan, r), np.where(infinite_k, np.nan, K), p)
    estimates = {"r": r, "K": K, "p": p, "rss": rss, "on_bound": on_bound, **points}
    return ProductionFit(
        model=model,
        biomass=biomass,
        catch=catch,
        warnings=flagged(problems),
        **{name: scalar_or_array(value) for name, value in estimates.items()},
    )


def fit_window(fit: ProductionFit, first_year: int, years: pd.Index) -> ProductionFit:
    """Refit the model to the production of `years` only. The fit's data begin in `first_year`."""
    start = years[0] - first_year
    stop = years[-1] - first_year + 1
    # The last year's production needs the biomass at the start of the next.
    return fit_unchecked(fit.biomass[start : stop + 1], fit.catch[start:stop], fit.model)


def _as_rows(series: Floats, replicates: tuple[int, ...]) -> Floats:
    """Broadcast a (..., year) series to the shape of the `replicates`, and flatten it to (row, year)."""
    years = series.shape[-1]
    broadcast = np.broadcast_to(np.asarray(series, float), (*replicates, years))
    return broadcast.reshape(-1, years)


def _fit_rows(shape: float, biomass: Floats, catch: Floats) -> Floats:
    """Return a row of r, K, p and RSS for each row of (replicate, year) biomass and catch."""
    mean_biomass, surplus = observed_production(biomass, catch)
    return fit_curves(np.ascontiguousarray(mean_biomass), np.ascontiguousarray(surplus), shape)


def _at_bounds(name: str, values: Floats, bounds: tuple[float, float]) -> dict[str, Flags]:
    """Return a warning for each of a parameter's bounds, with the replicates that sit on it."""
    lower, upper = bounds
    return {
        f"{name} is on its lower bound, {lower:g}": np.abs(values - lower) < _BOUND_TOLERANCE,
        f"{name} is on its upper bound, {upper:g}": np.abs(values - upper) < _BOUND_TOLERANCE,
    }


def _as_series_if_one_column(values: ArrayLike) -> ArrayLike:
    """Treat a DataFrame of one column as a series, and not as many replicates of one year."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        return values.iloc[:, 0]
    return values


def _require_same_years(biomass: ArrayLike, catch: ArrayLike) -> None:
    """Check that two series indexed by year start together, since their values are paired by position."""
    biomass_start = _first_year("biomass", biomass)
    catch_start = _first_year("catch", catch)
    if biomass_start is None or catch_start is None:
        return
    if biomass_start != catch_start:
        raise InputError(f"biomass starts in {biomass_start}, but catch in {catch_start}")


def _first_year(name: str, values: ArrayLike) -> int | None:
    """Return the first year of a series whose years have no gap, or None if it is not indexed by year."""
    if not (isinstance(values, pd.Series) and _holds_years(values.index)):
        return None
    try:
        return consecutive("year", values.index.to_numpy())[0]
    except InputError as error:
        raise InputError(f"in the index of {name}, ", error.message) from None


def _holds_years(index: pd.Index) -> bool:
    """Return whether the labels are years, and not the row numbers of a larger table."""
    is_numeric = index.dtype.kind in "iuf"
    if index.empty or not is_numeric:
        return False
    if str(index.name).lower() == "year":
        return True
    return _EARLIEST_YEAR <= index.min() <= index.max() <= _LATEST_YEAR


def _as_floats(name: str, values: ArrayLike) -> Floats:
    """Return a read-only copy of the values, as an array of at least one dimension."""
    try:
        return scalar_or_array(np.atleast_1d(np.asarray(values, dtype=float)))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers with years last") from None


def _require_usable_data(biomass: Floats, catch: Floats, model: str) -> None:
    """Check that (..., year) biomass and catch match, are long enough, and hold possible values."""
    biomass_years = biomass.shape[-1]
    catch_years = catch.shape[-1]
    if biomass_years - catch_years not in (0, 1):
        raise InputError(
            f"biomass has {biomass_years} years and catch {catch_years}; "
            "biomass must have as many as catch, or one more"
        )
    require_years(biomass_years, model)
    try:
        np.broadcast_shapes(biomass.shape[:-1], catch.shape[:-1])
    except ValueError:
        raise InputError(f"biomass {biomass.shape} and catch {catch.shape} differ in replicates") from None
    catch_used = catch[..., : biomass_years - 1]
    _require_every_year("biomass", biomass, lambda value: value > 0, "positive")
    _require_every_year("catch", catch_used, lambda value: value >= 0, "zero or more")


def _require_every_year(
    name: str, values: Floats, large_enough: Callable[[Estimate], Flags], rule: str
) -> None:
    """Check that every value is finite and `large_enough`. The `rule` says in words what that means."""
    # Testing only the extremes is quick for a large batch. `initial` lets an empty batch pass.
    if large_enough(values.min(initial=1)) and values.max(initial=1) < np.inf:
        return
    valid = large_enough(values) & np.isfinite(values)
    place = np.argwhere(~valid)[0]
    raise InputError(f"{name} must be {rule} in every year, but {name}{place.tolist()} is {values[*place]:g}")
