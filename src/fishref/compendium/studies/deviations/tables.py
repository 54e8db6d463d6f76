"""Recovery under depensation, and what the size and pattern of the deviations do to a fitted curve."""

from collections.abc import Iterator
from functools import partial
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
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_pairs, fit_recruitment
from fishref.stock import Stock

# The study of recovery.
POWERS = (1, 1.5, 2, 3)  # c in the generalised Beverton-Holt curve, which has depensation if c is above 1
STARTS = (0.05, 0.01, 0.002)  # shares of virgin SSB
HORIZON = 60  # years

# The study of the fitted curve. A design is a pattern of log deviations and their SD.
DESIGNS = (
    ("independent", 0.3),
    ("independent", 0.6),
    ("independent", 0.9),
    ("independent", 1.2),
    ("autocorrelated", 0.6),
    ("spells", 0.6),
)
SPELL_YEARS = 10
SPELL_RATIO = 3  # the SD in a noisy spell over that in a quiet one


def recovery(stock: Stock, replicates: int, seed: int) -> Iterator[dict[str, float]]:
    """Yield the mean `years` that an unfished stock takes to reach SSBmsy, for each of STARTS and POWERS.

    Recruits follow the fitted Beverton-Holt a and b, with SSB raised to the power `c`. `half_saturation` is b
    as a share of virgin SSB. The stock starts with the virgin age structure. A replicate that has not
    `recovered` by the horizon counts as taking that long. Nothing is yielded if the curve has no SSBmsy.
    """
    fit = fit_recruitment(stock, "beverton-holt", central="mean")
    schedule = yearly_schedules(stock, pooled=True).mean()
    points = solve(schedule, fit.curve, fit.density_dependent)
    if not points.ssb_msy > 0:
        return

    virgin_numbers = points.recruitment_virgin * schedule.numbers(0.0)
    normal = stream(seed, "recovery", stock.name).standard_normal((replicates, HORIZON))
    noise = mean_one(fit.sigma, normal)
    for start, c in product(STARTS, POWERS):
        curve = GeneralisedBevertonHolt(fit.a, fit.b, c)
        ssb = projected_ssb(stock, curve, 0.0, noise, start * virgin_numbers)
        is_rebuilt = ssb >= points.ssb_msy  # (replicate, year)
        recovered = is_rebuilt.any(axis=1)
        first_year_rebuilt = is_rebuilt.argmax(axis=1)
        years = pd.Series(np.where(recovered, first_year_rebuilt, HORIZON))
        yield {
            "start": start,
            "c": c,
            "half_saturation": fit.b / points.ssb_virgin,
            "years": years.mean(),
            "years_se": years.sem(),
            "recovered": recovered.mean(),
        }


def deviations(pattern: str, sigma: float, rho: float, normal: Floats) -> Floats:
    """Return (replicate, year) log deviations of mean variance sigma^2, from standard `normal` draws.

    The `pattern` is "independent", "autocorrelated" with lag-1 correlation `rho`, or "spells", in which
    quiet and noisy spells take turns.
    """
    if pattern == "spells":
        spell = np.arange(normal.shape[1]) // SPELL_YEARS
        relative_sd = np.where(spell % 2 == 1, SPELL_RATIO, 1)
        sd_by_year = sigma * relative_sd / np.sqrt(np.mean(relative_sd**2))
        return sd_by_year * normal
    correlation = rho if pattern == "autocorrelated" else 0
    return sigma * autocorrelated(normal, correlation)


def curve_estimates(stock: Stock, rho: float, replicates: int, seed: int) -> Iterator[dict[str, object]]:
    """Yield the errors of Ricker's ln a and b in each design, and how often the 95% interval holds ln a.

    Ricker's fit is a straight line, so its estimates and textbook interval exist in every replicate. The
    error of b is multiplied by the mean SSB, so that it has no unit. `failed` counts the replicates in which
    the stock died out or overflowed. Nothing is yielded if the stock's curve has no density dependence.
    """
    truth = fit_recruitment(stock, "ricker")
    simulate = resimulation(stock, truth.years)
    if not truth.density_dependent:
        return

    normal = stream(seed, "deviations", stock.name).standard_normal((replicates, stock.years.size))
    for pattern, sigma in DESIGNS:
        noise = np.exp(deviations(pattern, sigma, rho, normal))
        ssb, recruits = simulate(truth.curve, partial(_first_years, noise))
        alive = usable(ssb, recruits)
        ssb = ssb[alive]
        recruits = recruits[alive]

        fit = fit_pairs(ssb, recruits, "ricker")
        log_a_error = pd.Series(np.log(fit.a / truth.a))
        b_error = pd.Series((fit.b - truth.b) * truth.ssb.mean())
        held = log_a_error.abs() <= _log_a_half_width(fit, ssb, recruits)
        yield {
            "pattern": pattern,
            "sigma": sigma,
            **root_mean_square(log_a_error, "a_error"),
            **root_mean_square(b_error, "b_error"),
            "coverage": held.mean(),
            "coverage_se": held.sem(),
            "failed": (~alive).sum(),
        }


def _first_years(noise: Floats, years: int) -> Floats:
    """Return the first `years` of (replicate, year) noise."""
    return noise[:, :years]


def _log_a_half_width(fit: RecruitmentFit, ssb: Floats, recruits: Floats) -> Floats:
    """Return half the width of the textbook 95% interval of Ricker's ln a, from (replicate, pair) arrays.

    ln a is the intercept of the regression of ln(R / S) on S. With n pairs and a residual variance s^2, its
    variance is s^2 mean(S^2) / (n var(S)).
    """
    pairs = ssb.shape[1]
    residuals = np.log(recruits / fit.curve[:, None].recruits(ssb))
    residual_variance = residuals.var(axis=1, ddof=2)
    se = np.sqrt(residual_variance * np.mean(ssb**2, axis=1) / (pairs * ssb.var(axis=1)))
    t_quantile = stdtrit(pairs - 2, 0.975)
    return t_quantile * se


@if_data_allow
def vary_deviations(stock: Stock, rho: float, replicates: int, seed: int) -> Outputs:
    """Return the `recovery` and the curve's `estimates`, each empty if its curve has no equilibrium."""
    long_window = both_windows(stock, None)["long"]
    recovery_rows = list(recovery(long_window, replicates, seed))
    estimate_rows = list(curve_estimates(long_window, rho, replicates, seed))
    # An empty table still needs a column, or its file could not be read back.
    return {
        "recovery": pd.DataFrame(recovery_rows) if recovery_rows else pd.DataFrame(columns=["start"]),
        "estimates": pd.DataFrame(estimate_rows) if estimate_rows else pd.DataFrame(columns=["pattern"]),
    }
