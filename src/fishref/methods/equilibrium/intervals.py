"""Intervals for a recruitment fit and its reference points, by simulating the stock again."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from fishref.core.arrays import Flags, Floats, Ints
from fishref.core.diagnostics import autocorrelation, corrected_autocorrelation
from fishref.core.limits import draw_limits
from fishref.core.results import outside, stretch_warnings
from fishref.core.seeds import Seed, generator
from fishref.errors import InputError, either_name, require_count, require_level, warn_about_intervals
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import Schedule, mean_schedule
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.recruitment.fitting import RecruitmentFit, require_fit
from fishref.methods.recruitment.history import replay
from fishref.stock import DYNAMICS, Stock

POINTS = ["fmsy", "msy", "ssb_msy", "fcrash", "ssb_virgin"]

# A replicate whose SSB or recruitment leaves this range has died out or overflowed.
_EXTINCT = 1e-30
_OVERFLOW = 1e30
_FEWEST_DEGREES_OF_FREEDOM = 4

# Given a number of years, this draws (replicate, year) multipliers of recruitment.
NoiseSource = Callable[[int], Floats]
# Given a curve for each replicate and a source of noise, this returns (replicate, pair) SSB and recruits.
Simulation = Callable[[Curve, NoiseSource], tuple[Floats, Floats]]
# Given a fit, this returns a table with a row for each replicate and a column for each quantity.
Summary = Callable[[RecruitmentFit], pd.DataFrame]


def reference_point_intervals(
    stock: Stock,
    fit: RecruitmentFit,
    level: float = 0.95,
    seed: Seed = None,
    replicates: int = 1000,
    years: tuple[int, int] | None = None,
    *,
    biology_years: tuple[int, int] | None = None,
) -> pd.DataFrame:
    """Give intervals that carry recruitment noise, for one curve's parameters and reference points.

    The stock's fishing history is replayed with recruits drawn about the fitted curve, with the residuals' SD
    and autocorrelation, so that recruits feed back into later SSB. Each replicate is refitted, and the limits
    are bias-corrected percentiles.

    Parameters
    ----------
    stock, fit, years, biology_years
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
    schedule = mean_schedule(stock, either_name(biology_years=biology_years, years=years))
    require_fit(fit)
    simulate = resimulation(stock, fit.years)
    summarise = partial(ranked_points, schedule)
    table = _intervals_of_one_fit(fit, simulate, summarise, level, seed, replicates)
    warn_about_intervals(table.attrs["warnings"])
    return table


def parameter_intervals(
    fit: RecruitmentFit, level: float, seed: Seed, replicates: int = 1000
) -> pd.DataFrame:
    """Return intervals for the curve's parameters alone, with SSB held as assessed. They need no ages."""

    def simulate(curve: Curve, noise: NoiseSource) -> tuple[Floats, Floats]:
        recruits = curve[:, None].recruits(fit.ssb) * noise(fit.ssb.size)
        return np.broadcast_to(fit.ssb, recruits.shape), recruits

    return _intervals_of_one_fit(fit, simulate, _parameters, level, seed, replicates)


def resimulation(stock: Stock, spawning_years: Ints) -> Simulation:
    """Return a function that replays the stock's history and gives its pairs for `spawning_years`."""
    window = stock.between(spawning_years[0], spawning_years[-1] + stock.lag)
    window = window.complete("simulating the stock", "numbers", *DYNAMICS)
    years_with_recruits = window.years[: window.years.size - stock.lag]
    spawning_columns = np.flatnonzero(np.isin(years_with_recruits, spawning_years))

    def simulate(curve: Curve, noise: NoiseSource) -> tuple[Floats, Floats]:
        multipliers = noise(window.years.size)
        ssb, recruits = replay(window, curve, multipliers)
        if stock.lag == 0:  # the first year's recruits are as assessed, so their residual would never vary
            recruits[:, 0] = curve.recruits(ssb[:, 0]) * multipliers[:, 0]
        return ssb[:, spawning_columns], recruits[:, spawning_columns + stock.lag]

    return simulate


def _intervals_of_one_fit(
    fit: RecruitmentFit, simulate: Simulation, summarise: Summary, level: float, seed: Seed, replicates: int
) -> pd.DataFrame:
    """Check a user's settings, and return intervals by quantity, with any warning in `attrs["warnings"]`."""
    require_level(level)
    require_count("replicates", replicates)
    if np.ndim(fit.sigma) > 0:
        raise InputError("intervals need a fit to one stock, not to a batch of replicates")
    table = batch_intervals(fit, simulate, summarise, level, [generator(seed)], replicates)
    table = table.droplevel("dataset")
    table.attrs["warnings"] = stretch_warnings(table.pop("stretched"))
    return table


def batch_intervals(
    fit: RecruitmentFit,
    simulate: Simulation,
    summarise: Summary,
    level: float,
    streams: Sequence[np.random.Generator],
    replicates: int,
) -> pd.DataFrame:
    """Return the interval of every quantity that `summarise` gives, by data set and quantity.

    `fit` is a fit to one data set, or to a batch of them. Each data set is simulated `replicates` times, with
    random numbers from its own generator in `streams`. The columns are those of `_limits`: bias-corrected
    percentiles, widened to hold the plain ones and then stretched to hold the estimate.
    """
    rho_by_dataset, sd_by_row = _noise_parameters(fit, streams, replicates)
    dataset_count = rho_by_dataset.size
    # The simulations are stacked: first all the replicates of one data set, and then those of the next.
    dataset_of_row = np.repeat(np.arange(dataset_count), replicates)

    def noise(years: int) -> Floats:
        normal = np.concatenate([rng.standard_normal((replicates, years)) for rng in streams])
        return np.exp(sd_by_row[:, None] * autocorrelated(normal, rho_by_dataset[dataset_of_row]))

    with np.errstate(over="ignore", invalid="ignore"):
        true_curves = fit.median.flattened()[dataset_of_row]
        ssb, recruits = simulate(true_curves, noise)
        alive = usable(ssb, recruits)

    estimates = summarise(fit)
    quantities = estimates.columns
    draws = np.full((dataset_of_row.size, quantities.size), np.nan)
    if alive.any():
        draws[alive] = summarise(fit.refit(ssb[alive], recruits[alive]))

    # Rearrange the draws to have a row for each data set and quantity, and a column for each replicate.
    draws = draws.reshape(dataset_count, replicates, quantities.size)
    draws = draws.swapaxes(1, 2).reshape(-1, replicates)
    index = pd.MultiIndex.from_product([range(dataset_count), quantities], names=["dataset", "quantity"])
    return _limits(draws, estimates.to_numpy().ravel(), level).set_index(index)


def _noise_parameters(
    fit: RecruitmentFit, streams: Sequence[np.random.Generator], replicates: int
) -> tuple[Floats, Floats]:
    """Return each data set's autocorrelation of ln R, and draw an SD of ln R for each of its replicates.

    The SDs are in one flat array, with the replicates of the first data set first.
    """
    n = fit.ssb.shape[-1]
    k = fit.free_parameters

    # Fitting a curve takes up part of the noise, so the residuals understate both its memory and its SD.
    residual_rho = np.ravel(autocorrelation(fit.residuals))
    rho = corrected_autocorrelation(residual_rho, n, k)
    pairs_used_up = k * (1 + rho) / (1 - rho)
    sigma = fit.sigma * np.sqrt(n / np.maximum(n - pairs_used_up, n / 2))

    # The SD is itself uncertain. Drawing it does for these intervals what Student's t does for a mean's.
    degrees_of_freedom = np.maximum((n - k) * (1 - rho**2) / (1 + rho**2), _FEWEST_DEGREES_OF_FREEDOM)
    variance_ratios = []
    for rng, degrees in zip(streams, degrees_of_freedom, strict=True):
        variance_ratios.append(rng.chisquare(degrees, replicates) / degrees)
    sd = np.repeat(sigma, replicates) / np.sqrt(np.concatenate(variance_ratios))
    return rho, sd


def usable(ssb: Floats, recruits: Floats) -> Flags:
    """Return which rows of (replicate, pair) arrays have a stock that neither died out nor overflowed."""
    in_range = (ssb > _EXTINCT) & (recruits > _EXTINCT) & (ssb + recruits < _OVERFLOW)
    return np.all(in_range, axis=-1)


def _parameters(fit: RecruitmentFit) -> pd.DataFrame:
    """Return the curve's parameters, with infinity for those that the data do not bound."""
    table = pd.DataFrame({name: np.ravel(values) for name, values in vars(fit.curve).items()})
    unbounded = np.ravel(fit.curve.unbounded(fit.ssb, fit.density_dependent))
    table.loc[unbounded, ["a", "b"]] = np.inf
    return table


def ranked_points(schedule: Schedule, fit: RecruitmentFit) -> pd.DataFrame:
    """Return parameters and reference points, with zero or infinity for a point that does not exist.

    Unlike NaN, those values can be ranked among the others, so the replicate still counts in a percentile.
    """
    points = solve(schedule, fit.curve, fit.density_dependent).to_frame()[POINTS]
    unlimited = ~np.ravel(fit.density_dependent)
    viable = points["ssb_virgin"].notna()
    # If a viable stock has no Fcrash or no Fmsy, then no F is high enough to reach it.
    points.loc[viable] = points.loc[viable].fillna({"fcrash": np.inf, "fmsy": np.inf})
    # Without density dependence, nothing limits the stock's size or its yield.
    points.loc[unlimited, ["msy", "ssb_msy", "ssb_virgin"]] = np.inf
    # Any other stock dies out even without fishing.
    points.loc[~viable & ~unlimited] = 0.0
    return pd.concat([_parameters(fit), points], axis=1)


def _limits(draws: Floats, estimates: Floats, level: float) -> pd.DataFrame:
    """Return Efron's bias-corrected percentiles of each row of `draws`, widened to hold the plain ones.

    `draws` is (quantity, replicate), with NaN for a replicate that failed. An interval that misses its
    estimate is stretched to it.
    """
    valid_count = np.sum(~np.isnan(draws), axis=1)
    lower, upper = draw_limits(draws.T, level, "bias-corrected", estimates)
    table = pd.DataFrame(
        {
            "estimate": estimates,
            "lower": np.fmin(lower, estimates),
            "upper": np.fmax(upper, estimates),
            "failed": draws.shape[1] - valid_count,
            "stretched": outside(estimates, lower, upper),
        }
    )
    table.loc[valid_count == 0, ["lower", "upper"]] = np.nan
    return table
