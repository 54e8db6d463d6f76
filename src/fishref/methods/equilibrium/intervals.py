"""Intervals for a recruitment fit and its reference points, by simulating the stock again."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from fishref.core.arrays import Flags, Floats, Ints
from fishref.core.diagnostics import autocorrelation, corrected_autocorrelation
from fishref.core.results import outside, stretch_warnings
from fishref.core.seeds import Seed, generator
from fishref.errors import InputError, require_count, require_level, warn_about_intervals
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import Schedule, yearly_schedules
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.recruitment.fitting import RecruitmentFit, require_fit
from fishref.methods.recruitment.history import replay
from fishref.stock import DYNAMICS, Stock

POINTS = ["fmsy", "msy", "ssb_msy", "fcrash", "ssb_virgin"]

# Given curves and a source of (replicate, years) multipliers, the (replicate, pair) SSB and recruits.
Simulation = Callable[[Curve, Callable[[int], Floats]], tuple[Floats, Floats]]


def reference_point_intervals(
    stock: Stock,
    fit: RecruitmentFit,
    level: float = 0.95,
    seed: Seed = None,
    replicates: int = 1000,
    years: tuple[int, int] | None = None,
) -> pd.DataFrame:
    """Give intervals that carry recruitment noise, for one curve's parameters and reference points.

    The stock's fishing history is replayed with recruits drawn about the fitted curve, with the residuals' SD
    and autocorrelation, so that recruits feed back into later SSB. Each replicate is refitted, and the limits
    are bias-corrected percentiles.

    Parameters
    ----------
    stock, fit, years
        As in `reference_points`. The stock also needs numbers at age.
    level : float
        The nominal coverage of the intervals.
    seed : int or Generator, optional
        Makes the draws repeatable.
    replicates : int
        How many histories to replay.

    Returns
    -------
    DataFrame
        By quantity: `estimate`, `lower`, `upper`, and the replicates that `failed` to give it a value. An
        interval that misses its estimate is stretched to it, with an IntervalWarning that is also kept in
        `attrs["warnings"]`.

    Examples
    --------
    >>> limits = fishref.reference_point_intervals(stock, fishref.fit_recruitment(stock), seed=1)
    >>> limits.loc["fmsy", ["lower", "upper"]].round(1).tolist()
    [0.4, 0.5]
    """
    summarise = partial(ranked_points, yearly_schedules(stock, years).mean())
    require_fit(fit)
    table = _single(fit, resimulation(stock, fit.years), summarise, level, seed, replicates)
    warn_about_intervals(table.attrs["warnings"])
    return table


def parameter_intervals(
    fit: RecruitmentFit, level: float, seed: Seed, replicates: int = 1000
) -> pd.DataFrame:
    """Return intervals for the curve's parameters alone, with SSB held as assessed. They need no ages."""

    def simulate(curve: Curve, noise: Callable[[int], Floats]) -> tuple[Floats, Floats]:
        recruits = curve[:, None].recruits(fit.ssb) * noise(fit.ssb.size)
        return np.broadcast_to(fit.ssb, recruits.shape), recruits

    return _single(fit, simulate, _parameters, level, seed, replicates)


def resimulation(stock: Stock, spawning_years: Ints) -> Simulation:
    """Return a function that replays the stock's history and gives its pairs for `spawning_years`."""
    window = stock.between(spawning_years[0], spawning_years[-1] + stock.lag)
    window = window.complete("simulating the stock", "numbers", *DYNAMICS)
    fitted = np.flatnonzero(np.isin(window.years[: window.years.size - stock.lag], spawning_years))

    def simulate(curve: Curve, noise: Callable[[int], Floats]) -> tuple[Floats, Floats]:
        multipliers = noise(window.years.size)
        ssb, recruits = replay(window, curve, multipliers)
        if stock.lag == 0:  # the first year's recruits are as assessed, so their residual would never vary
            recruits[:, 0] = curve.recruits(ssb[:, 0]) * multipliers[:, 0]
        return ssb[:, fitted], recruits[:, fitted + stock.lag]

    return simulate


def _single(
    fit: RecruitmentFit,
    simulate: Simulation,
    summarise: Callable[[RecruitmentFit], pd.DataFrame],
    level: float,
    seed: Seed,
    replicates: int,
) -> pd.DataFrame:
    require_level(level)
    require_count("replicates", replicates)
    if np.ndim(fit.sigma):
        raise InputError("intervals need a fit to one stock, not to a batch of replicates")
    table = batch_intervals(fit, simulate, summarise, level, [generator(seed)], replicates).droplevel(
        "dataset"
    )
    table.attrs["warnings"] = stretch_warnings(table.pop("stretched"))
    return table


def batch_intervals(
    fit: RecruitmentFit,
    simulate: Simulation,
    summarise: Callable[[RecruitmentFit], pd.DataFrame],
    level: float,
    streams: Sequence[np.random.Generator],
    replicates: int,
) -> pd.DataFrame:
    """The interval of every quantity that `summarise` gives, for each data set with its own stream."""
    n, k = fit.ssb.shape[-1], fit.free_parameters
    # Fitting a curve takes up part of the noise, so the residuals understate both its memory and its SD.
    rho = corrected_autocorrelation(np.ravel(autocorrelation(fit.residuals)), n, k)
    sigma = fit.sigma * np.sqrt(n / np.maximum(n - k * (1 + rho) / (1 - rho), n / 2))
    parent = np.repeat(np.arange(rho.size), replicates)
    # The SD is itself uncertain. Drawing it does for these intervals what Student's t does for a mean's.
    freedom = np.maximum((n - k) * (1 - rho**2) / (1 + rho**2), 4)
    scatter = [rng.chisquare(df, replicates) / df for rng, df in zip(streams, freedom, strict=True)]
    sd = sigma[parent] / np.sqrt(np.concatenate(scatter))

    def noise(years: int) -> Floats:
        normal = np.concatenate([rng.standard_normal((replicates, years)) for rng in streams])
        return np.exp(sd[:, None] * autocorrelated(normal, rho[parent]))

    with np.errstate(over="ignore", invalid="ignore"):
        ssb, recruits = simulate(fit.median[np.ones(np.shape(fit.a), dtype=bool)][parent], noise)
        alive = usable(ssb, recruits)
    estimates = summarise(fit)
    draws = np.full((parent.size, estimates.shape[1]), np.nan)
    if alive.any():
        draws[alive] = summarise(fit.refit(ssb[alive], recruits[alive]))
    draws = draws.reshape(rho.size, replicates, -1).swapaxes(1, 2).reshape(-1, replicates)
    index = pd.MultiIndex.from_product([range(rho.size), estimates.columns], names=["dataset", "quantity"])
    return _limits(draws, estimates.to_numpy().ravel(), level).set_index(index)


def usable(ssb: Floats, recruits: Floats) -> Flags:
    """Return which replicates have a stock that neither died out nor overflowed."""
    return np.all((ssb > 1e-30) & (recruits > 1e-30) & (ssb + recruits < 1e30), axis=-1)


def _parameters(fit: RecruitmentFit) -> pd.DataFrame:
    """Return the curve's parameters, with infinity for those that the data do not bound."""
    table = pd.DataFrame({name: np.ravel(values) for name, values in vars(fit.curve).items()})
    table.loc[np.ravel(fit.curve.unbounded(fit.ssb, fit.density_dependent)), ["a", "b"]] = np.inf
    return table


def ranked_points(schedule: Schedule, fit: RecruitmentFit) -> pd.DataFrame:
    """Return parameters and reference points, with zero or infinity for a point that does not exist."""
    points = solve(schedule, fit.curve, fit.density_dependent).to_frame()[POINTS]
    unlimited = ~np.ravel(fit.density_dependent)
    viable = points["ssb_virgin"].notna()
    points.loc[viable] = points.loc[viable].fillna({"fcrash": np.inf, "fmsy": np.inf})
    points.loc[unlimited, ["msy", "ssb_msy", "ssb_virgin"]] = np.inf
    points.loc[~viable & ~unlimited] = 0.0
    return pd.concat([_parameters(fit), points], axis=1)


def _limits(draws: Floats, estimates: Floats, level: float) -> pd.DataFrame:
    """Efron's bias-corrected percentiles of each row of `draws`, widened to hold the plain ones."""
    found, centre = np.sum(~np.isnan(draws), axis=1), estimates[:, None]
    below = ((draws < centre).sum(axis=1) + (draws == centre).sum(axis=1) / 2) / np.maximum(found, 1)
    shift = np.where(np.isfinite(estimates), 2 * ndtri(np.clip(below, 0.01, 0.99)), 0)
    z, ordered, rows = ndtri((1 + level) / 2), np.sort(draws, axis=1), np.arange(len(draws))
    lower = ordered[rows, np.floor((found - 1) * ndtr(np.minimum(shift, 0) - z)).astype(int)]
    upper = ordered[rows, np.ceil((found - 1) * ndtr(np.maximum(shift, 0) + z)).astype(int)]
    limits = {"lower": np.fmin(lower, estimates), "upper": np.fmax(upper, estimates)}
    counts = {"failed": draws.shape[1] - found, "stretched": outside(estimates, lower, upper)}
    table = pd.DataFrame({"estimate": estimates, **limits, **counts})
    table.loc[found == 0, list(limits)] = np.nan
    return table
