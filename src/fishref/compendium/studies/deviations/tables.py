"""Recovery under depensation, and what the size and pattern of the deviations do to a fitted curve."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.compendium.studies.recruitment.windows import both_windows
from fishref.compendium.studies.recruitment_choice.noise import projected_ssb
from fishref.compendium.studies.recruitment_choice.tables import root_mean_square
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.methods.equilibrium.intervals import resimulation, usable
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves.generalised_beverton_holt import GeneralisedBevertonHolt
from fishref.methods.recruitment.deviations import autocorrelated, mean_one
from fishref.methods.recruitment.fitting import fit_pairs, fit_recruitment
from fishref.stock import Stock

POWERS, STARTS, HORIZON = (1, 1.5, 2, 3), (0.05, 0.01, 0.002), 60
SIGMAS, PATTERN_SIGMA = (0.3, 0.6, 0.9, 1.2), 0.6
SPELL_YEARS, SPELL_RATIO = 10, 3  # each spell's length, and the high SD over the low


def recovery(stock: Stock, replicates: int, seed: int) -> Iterator[dict[str, float]]:
    """Yield the `years` that an unfished stock takes to reach SSBmsy from a `start`, a share of virgin SSB.

    Recruits follow the fitted Beverton-Holt a and b, with SSB raised to the power `c`. The stock starts with
    the virgin age structure. One that has not `recovered` by the horizon counts as taking that long.
    """
    fit = fit_recruitment(stock, "beverton-holt", central="mean")
    schedule = yearly_schedules(stock, pooled=True).mean()
    points = solve(schedule, fit.curve, fit.density_dependent)
    virgin = points.recruitment_virgin * schedule.numbers(0.0)
    noise = mean_one(fit.sigma, stream(seed, "recovery", stock.name).standard_normal((replicates, HORIZON)))
    for start, c in product(STARTS, POWERS) if points.ssb_msy > 0 else ():
        curve = GeneralisedBevertonHolt(fit.a, fit.b, c)
        above = projected_ssb(stock, curve, 0.0, noise, start * virgin) >= points.ssb_msy
        years = pd.Series(np.where(above.any(axis=1), above.argmax(axis=1), HORIZON))
        found = {"years": years.mean(), "years_se": years.sem(), "recovered": above.any(axis=1).mean()}
        yield {"start": start, "c": c, "half_saturation": fit.b / points.ssb_virgin, **found}


def deviations(pattern: str, sigma: float, rho: float, normal: Floats) -> Floats:
    """Return (replicate, year) log deviations of mean variance sigma^2, from standard `normal` draws."""
    if pattern == "spells":
        sds = np.where(np.arange(normal.shape[1]) // SPELL_YEARS % 2, SPELL_RATIO, 1)
        return sigma * sds / np.sqrt(np.mean(sds**2)) * normal
    return sigma * autocorrelated(normal, rho if pattern == "autocorrelated" else 0)


def curve_estimates(stock: Stock, rho: float, replicates: int, seed: int) -> Iterator[dict[str, object]]:
    """Yield the errors of Ricker's ln a and b, and how often the regression's 95% interval holds ln a.

    Ricker's fit is a straight line, so its estimates and textbook interval exist in every replicate. The
    error of b is given times the mean SSB, which has no unit.
    """
    truth = fit_recruitment(stock, "ricker")
    simulate = resimulation(stock, truth.years)
    normal = stream(seed, "deviations", stock.name).standard_normal((replicates, stock.years.size))
    designs = [
        *(("independent", sd) for sd in SIGMAS),
        ("autocorrelated", PATTERN_SIGMA),
        ("spells", PATTERN_SIGMA),
    ]
    for pattern, sigma in designs if truth.density_dependent else ():
        noise = np.exp(deviations(pattern, sigma, rho, normal))
        ssb, recruits = simulate(truth.curve, lambda years, noise=noise: noise[:, :years])  # type: ignore[misc]
        alive = usable(ssb, recruits)
        ssb, fit = ssb[alive], fit_pairs(ssb[alive], recruits[alive], "ricker")
        pairs, error = ssb.shape[1], pd.Series(np.log(fit.a / truth.a))
        variance = np.log(recruits[alive] / fit.curve[:, None].recruits(ssb)).var(axis=1, ddof=2)
        se = np.sqrt(variance * np.mean(ssb**2, axis=1) / (pairs * ssb.var(axis=1)))
        held = error.abs() <= stdtrit(pairs - 2, 0.975) * se
        yield {
            "pattern": pattern,
            "sigma": sigma,
            **root_mean_square(error, "a_error"),
            **root_mean_square(pd.Series((fit.b - truth.b) * truth.ssb.mean()), "b_error"),
            "coverage": held.mean(),
            "coverage_se": held.sem(),
            "failed": (~alive).sum(),
        }


@if_data_allow
def vary_deviations(stock: Stock, rho: float, replicates: int, seed: int) -> Outputs:
    """Return the `recovery` and the curve's `estimates`, each empty if its curve has no equilibrium."""
    long = both_windows(stock, None)["long"]
    recovered, estimated = (
        list(recovery(long, replicates, seed)),
        list(curve_estimates(long, rho, replicates, seed)),
    )
    return {
        "recovery": pd.DataFrame(recovered, columns=None if recovered else ["start"]),
        "estimates": pd.DataFrame(estimated, columns=None if estimated else ["pattern"]),
    }
