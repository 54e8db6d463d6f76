"""Known-biomass production fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Estimate, Flags, Floats, estimate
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

SHAPES = {"schaefer": 1.0, "pella-tomlinson": np.nan, "fox": 0.0}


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
        """Limits `lower` and `upper` by quantity, and the number of resamples that `failed`.

        The default `method`, "posterior", allows for autocorrelated process error. Where the data set no
        upper limit, it is infinite. An interval that misses the estimate is stretched to it. That and
        other cautions are raised as warnings, and kept in `.attrs["warnings"]`.

        "gam-ar" (de la Rosa 2023), "ar-sieve" and "moving-blocks" resample biomass and catch about their
        `trend`, "thin-plate" as in mgcv or "pygam". They keep the path that the stock took, so under process
        error their 95% intervals often miss: docs/production.md has the measured coverage.
        """
        method, rng = method or DEFAULT, generator(seed)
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
            refit, series = partial(fit_unchecked, model=self.model), (self.biomass[None], self.catch[None])
            [limits] = bootstrap_limits(
                refit,
                *series,
                [rng],
                method=method,
                engine="libraries",
                level=level,
                resamples=resamples,
                trend=trend,
            )
        table = limits_table(limits)
        table.attrs["warnings"] = stretch_warnings(table.pop("stretched")) + flagged(
            {
                **data_cautions(self.biomass, self.catch),
                "the data set no upper limit on K, Bmsy or MSY": np.isinf(table["upper"]).any(),
                f"{method} leaves out most process error, so its intervals may be too narrow": method
                != DEFAULT,
            }
        )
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
    biomass, catch = _column(biomass), _column(catch)
    _require_same_years(biomass=biomass, catch=catch)
    stock, removed = _series("biomass", biomass), _series("catch", catch)
    if stock.shape[-1] - removed.shape[-1] not in (0, 1):
        raise InputError(
            f"biomass has {stock.shape[-1]} years and catch {removed.shape[-1]}; "
            "biomass must have as many as catch, or one more"
        )
    require_years(stock.shape[-1], model)
    try:
        np.broadcast_shapes(stock.shape[:-1], removed.shape[:-1])
    except ValueError:
        raise InputError(f"biomass {stock.shape} and catch {removed.shape} differ in replicates") from None
    used = removed[..., : stock.shape[-1] - 1]
    _require("biomass", stock, lambda x: x > 0, "positive")
    _require("catch", used, lambda x: x >= 0, "zero or more")
    fit = fit_unchecked(stock, removed, model)
    if np.ndim(fit.rss) == 0 and np.isnan(fit.rss):
        raise InputError("mean biomass is the same in every year, so it cannot trace a production curve")
    return (
        fit if np.ndim(fit.rss) else replace(fit, warnings=fit.warnings + flagged({ONE_WAY: one_way(stock)}))
    )


def require_years(years: int, model: str) -> None:
    """Check that `model` exists, and that `years` of biomass leave it a degree of freedom."""
    fewest = 5 if np.isnan(choose("production model", model, SHAPES)) else 4
    if years < fewest:
        raise InputError(f"a {model} fit needs {fewest} years of biomass; there are {years}")


def fit_unchecked(biomass: Floats, catch: Floats, model: str) -> ProductionFit:
    """`fit_production` for resampled series: catch may be negative, and a failed fit is NaN and counted."""
    shape = SHAPES[model]
    replicates = np.broadcast_shapes(biomass.shape[:-1], catch.shape[:-1])
    rows = (
        np.broadcast_to(np.asarray(series, float), (*replicates, series.shape[-1])).reshape(
            -1, series.shape[-1]
        )
        for series in (biomass, catch)
    )
    # Small blocks keep mean biomass and production in the processor's cache.
    fits = over_replicates(partial(_fit_rows, shape), *rows, block=256)
    r, K, p, rss = fits.T.reshape(4, *replicates)
    no_limit = np.isinf(K)
    bounds = {
        "production does not fall as biomass rises: K is infinite and there is no MSY": no_limit,
        **_at_bounds("r", r, R_BOUNDS),
        **_at_bounds("p", p, P_BOUNDS),
    }
    points = msy_points(np.where(no_limit, np.nan, r), np.where(no_limit, np.nan, K), p)
    values = {"r": r, "K": K, "p": p, "rss": rss, "on_bound": np.any(list(bounds.values()), axis=0), **points}
    return ProductionFit(
        model=model,
        biomass=biomass,
        catch=catch,
        warnings=flagged({**bounds, "no fit: biomass is constant or not positive": np.isnan(rss)}),
        **{name: estimate(value) for name, value in values.items()},
    )


def _fit_rows(shape: float, biomass: Floats, catch: Floats) -> Floats:
    mean_biomass, surplus = map(np.ascontiguousarray, observed_production(biomass, catch))
    return fit_curves(mean_biomass, surplus, shape)


def _at_bounds(name: str, values: Floats, bounds: tuple[float, float]) -> dict[str, Flags]:
    return {
        f"{name} is on its {side} bound, {bound:g}": np.abs(values - bound) < 1e-9
        for side, bound in zip(("lower", "upper"), bounds, strict=True)
    }


def _column(values: ArrayLike) -> ArrayLike:
    """Treat a DataFrame of one column as a series, and not as many replicates of one year."""
    return values.iloc[:, 0] if isinstance(values, pd.DataFrame) and values.shape[1] == 1 else values


def _require_same_years(**series: ArrayLike) -> None:
    """Raise InputError unless the series' indices of years agree, since values are paired by position."""
    first = {}
    for name, values in series.items():
        if isinstance(values, pd.Series) and _holds_years(values.index):
            try:
                first[name] = consecutive("year", values.index.to_numpy())[0]
            except InputError as fault:
                raise InputError(f"in the index of {name}, {fault}") from None
    if len(set(first.values())) > 1:
        raise InputError("biomass starts in {biomass}, but catch in {catch}".format(**first))


def _holds_years(index: pd.Index) -> bool:
    """Whether labels are years, and not the row numbers of a larger table."""
    if index.empty or index.dtype.kind not in "iuf":
        return False
    return str(index.name).lower() == "year" or 1800 <= index.min() <= index.max() <= 2200


def _series(name: str, values: ArrayLike) -> Floats:
    try:
        return estimate(np.atleast_1d(np.asarray(values, dtype=float)))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers with years last") from None


def _require(name: str, values: Floats, valid: Callable[[Estimate], Flags], rule: str) -> None:
    if not (valid(values.min(initial=1)) and values.max(initial=1) < np.inf):
        place = np.argwhere(~(valid(values) & np.isfinite(values)))[0]
        raise InputError(
            f"{name} must be {rule} in every year, but {name}{place.tolist()} is {values[*place]:g}"
        )
