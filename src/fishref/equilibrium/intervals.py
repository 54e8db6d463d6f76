"""Intervals for a recruitment fit and its reference points, by simulating the stock again."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from fishref.arrays import Floats
from fishref.diagnostics import autocorrelation
from fishref.equilibrium.per_recruit import Schedule, yearly_schedules
from fishref.equilibrium.reference_points import solve
from fishref.errors import InputError, require_count, require_level
from fishref.recruitment.deviations import autocorrelated
from fishref.recruitment.fitting import RecruitmentFit
from fishref.recruitment.history import replay
from fishref.seeds import Seed, generator
from fishref.stock import DYNAMICS, Stock

POINTS = ["fmsy", "msy", "ssb_msy", "fcrash", "ssb_virgin"]


def reference_point_intervals(
    stock: Stock,
    fit: RecruitmentFit,
    level: float = 0.95,
    seed: Seed = None,
    replicates: int = 1000,
    years: tuple[int, int] | None = None,
) -> pd.DataFrame:
    """`estimate`, `lower` and `upper` by quantity, and the replicates that `failed` to give it a value.

    The stock's fishing history is replayed with recruits drawn about the fitted curve, with the residuals'
    SD and autocorrelation, so that recruits feed back into later SSB. Each replicate is refitted, and the
    limits are bias-corrected percentiles. `years` are those of the biology, as in `reference_points`.
    """
    schedule = yearly_schedules(stock, years).mean()
    simulate = _resimulation(stock, fit)
    return _intervals(fit, simulate, lambda fits: _ranked(schedule, fits), level, seed, replicates)


def parameter_intervals(
    fit: RecruitmentFit, level: float, seed: Seed, replicates: int = 1000
) -> pd.DataFrame:
    """The same for the curve's parameters alone, with SSB held as assessed: all that yearly series allow."""

    def simulate(noise: Callable[[int], Floats]) -> tuple[Floats, Floats]:
        recruits = fit.predict(fit.ssb) * noise(fit.ssb.size)
        return np.broadcast_to(fit.ssb, recruits.shape), recruits

    return _intervals(fit, simulate, RecruitmentFit.to_frame, level, seed, replicates)


# Given a source of (replicate, year) multipliers, the (replicate, pair) SSB and recruits.
Simulation = Callable[[Callable[[int], Floats]], tuple[Floats, Floats]]


def _resimulation(stock: Stock, fit: RecruitmentFit) -> Simulation:
    if np.ndim(fit.sigma):
        raise InputError("intervals need a fit to one stock, not to a batch of replicates")
    window = stock.between(fit.years[0], fit.years[-1] + stock.lag)
    window = window.complete("simulating the stock", "numbers", *DYNAMICS)
    fitted = np.flatnonzero(np.isin(window.years[: window.years.size - stock.lag], fit.years))

    def simulate(noise: Callable[[int], Floats]) -> tuple[Floats, Floats]:
        multipliers = noise(window.years.size)
        ssb, recruits = replay(window, fit.curve, multipliers)
        if stock.lag == 0:  # the first year's recruits are as assessed, so their residual would never vary
            recruits[:, 0] = fit.predict(ssb[:, 0]) * multipliers[:, 0]
        return ssb[:, fitted], recruits[:, fitted + stock.lag]

    return simulate


def _intervals(
    fit: RecruitmentFit,
    simulate: Simulation,
    summarise: Callable[[RecruitmentFit], pd.DataFrame],
    level: float,
    seed: Seed,
    replicates: int,
) -> pd.DataFrame:
    require_level(level)
    require_count("replicates", replicates)
    rng, n = generator(seed), fit.ssb.size
    # Fitting a curve takes up part of the noise, so the residuals understate both its SD and its memory.
    k, observed = len(vars(fit.curve)), autocorrelation(fit.residuals)
    rho = float(np.clip(observed + (k + 3 * observed) / n, 0, 0.9))
    sigma = fit.sigma * np.sqrt(n / max(n - k * (1 + rho) / (1 - rho), n / 2))

    def noise(years: int) -> Floats:
        return np.exp(sigma * autocorrelated(rng.standard_normal((replicates, years)), rho))

    with np.errstate(over="ignore", invalid="ignore"):
        ssb, recruits = simulate(noise)
        alive = np.all((ssb > 1e-100) & (recruits > 1e-100) & (ssb + recruits < 1e100), axis=1)
    estimates = summarise(fit).iloc[0]
    draws = (
        summarise(fit.refit(ssb[alive], recruits[alive]))
        if alive.any()
        else pd.DataFrame(columns=estimates.index)
    )
    rows = {name: _limits(draws[name].dropna().to_numpy(), value, level) for name, value in estimates.items()}
    table = pd.DataFrame(rows, index=["lower", "upper"]).T.rename_axis("quantity")
    table.insert(0, "estimate", estimates)
    return table.assign(failed=replicates - draws.count()).drop("sigma")


def _ranked(schedule: Schedule, fit: RecruitmentFit) -> pd.DataFrame:
    """Parameters and reference points. One that does not exist is put at the end to which it ran off."""
    points = solve(schedule, fit.curve, fit.density_dependent).to_frame()[POINTS]
    unlimited = ~np.ravel(fit.density_dependent)
    viable = points["ssb_virgin"].notna()
    points.loc[viable] = points.loc[viable].fillna({"fcrash": np.inf, "fmsy": np.inf})
    points.loc[unlimited, ["msy", "ssb_msy", "ssb_virgin"]] = np.inf
    points.loc[~viable & ~unlimited] = 0.0
    return pd.concat([fit.to_frame(), points], axis=1)


def _limits(draws: Floats, estimate: float, level: float) -> tuple[float, float]:
    """Efron's bias-corrected percentiles, widened if need be to hold the plain ones."""
    if not draws.size:
        return np.nan, np.nan
    below = np.mean(draws < estimate) + np.mean(draws == estimate) / 2 if np.isfinite(estimate) else 0.5
    shift, z = 2 * ndtri(np.clip(below, 0.01, 0.99)), ndtri((1 + level) / 2)
    lower = np.quantile(draws, ndtr(min(shift, 0) - z), method="lower")
    return lower, np.quantile(draws, ndtr(max(shift, 0) + z), method="higher")
