"""What is measured on each of many stocks. Every function gives a tidy table, or raises InputError."""

import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from fishref.assessment_error import USUAL_SIGMA, Z95, AssessmentError
from fishref.compendium.studies.recruitment.windows import both_windows
from fishref.compendium.studies.recruitment_choice.tables import simulated_pairs
from fishref.compendium.studies.uncertainty.simulated import QUANTITIES, TRUTHS, held
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, labelled
from fishref.errors import InputError, IntervalWarning
from fishref.methods.equilibrium.ices import ices_reference_points
from fishref.methods.equilibrium.intervals import POINTS, ranked_points, reference_point_intervals, usable
from fishref.methods.equilibrium.reference_points import reference_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.averaging import first_lowest
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_pairs, fit_recruitment
from fishref.methods.uncertainty.drift import AHEAD
from fishref.methods.uncertainty.total import reference_point_uncertainty
from fishref.stock import Stock

FEWEST_YEARS = 20  # of a stock cut short
PLAUSIBLE = 4  # units of AICc from the best curve
DESIGNS = (("long", 0.2), ("long", 0.4), ("short", 0.4))
_REPLICATES = 1000


def best_fit(stock: Stock) -> RecruitmentFit:
    """Return the curve with the lowest AICc, among those that have density dependence."""
    fits = [fit for model in TRUTHS if (fit := fit_recruitment(stock, model)).density_dependent]
    if not fits:
        raise InputError("no curve has density dependence")
    return fits[first_lowest([fit.aicc for fit in fits])]


def traits(stock: Stock, seed: int) -> pd.DataFrame:
    """Return what kind of stock it is, and its Fmsy with the interval of total uncertainty."""
    fits = [fit_recruitment(stock, model) for model in TRUTHS]
    best = fits[first_lowest([fit.aicc for fit in fits])]
    residuals = pd.Series(np.log(best.recruits / best.predict(best.ssb)))
    row = {
        "pairs": best.ssb.size,
        "contrast": best.ssb.max() / best.ssb.min(),
        "sigma": best.sigma,
        "rho": residuals.autocorr(),
        "natural_mortality": yearly_schedules(stock).natural_mortality.mean(),
        "model": best.model,
        "plausible_curves": sum(fit.aicc - best.aicc < PLAUSIBLE for fit in fits),
    }
    fmsy = reference_point_uncertainty(stock, seed=stream(seed, "traits", stock.name)).intervals.loc["fmsy"]
    return pd.DataFrame([{**row, **fmsy.add_prefix("fmsy_")}])


def budget(stock: Stock, seed: int) -> pd.DataFrame:
    """Return each source's share, with the stock "as_given" and with an "assumed" error of its assessment."""
    limits = np.exp(Z95 * USUAL_SIGMA * np.array([[-1], [1]])).repeat(stock.years.size, axis=1)
    assumed = AssessmentError(
        source="an assumption", years=stock.years, limits={"ssb": limits, "recruitment": limits}
    )
    parts = []
    for name, each in {"as_given": stock, "assumed": replace(stock, error=assumed)}.items():
        doubt = reference_point_uncertainty(each, seed=stream(seed, "budget", stock.name))
        shares = doubt.budget.reindex(QUANTITIES).stack().rename("share").reset_index()
        parts.append(labelled(shares, error=name))
    return concatenated(parts)


def hindcast(stock: Stock, seed: int) -> pd.DataFrame:
    """Return whether the intervals of the stock cut five years short held the later estimate, for two cuts.

    The "total" intervals are `reference_point_uncertainty`'s. The control, "noise", takes the best curve as
    known. A cut whose best curve gives no interval counts as a miss.
    """
    first, parts = stock.years[0], []
    for end in stock.years[-1] - np.array([0, AHEAD]):
        if end - AHEAD - first + 1 < FEWEST_YEARS:
            continue
        later, short = stock.between(first, end), stock.between(first, end - AHEAD)
        estimates = reference_points(later, best_fit(later)).to_frame().iloc[0][QUANTITIES]
        rng = stream(seed, "hindcast", stock.name, end)
        total = held(short, estimates, rng)
        noise = total[["quantity", "truth"]].join(_noise_limits(short, rng), on="quantity")
        for method, table in {"total": total, "noise": noise.eval("held = lower <= truth <= upper")}.items():
            parts.append(labelled(table.rename(columns={"truth": "later"}), method=method, cut=end - AHEAD))
    if not parts:
        raise InputError(f"cut {AHEAD} years short, it has fewer than {FEWEST_YEARS} years")
    return concatenated(parts)


def _noise_limits(stock: Stock, rng: np.random.Generator) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=IntervalWarning):
        try:
            return reference_point_intervals(stock, best_fit(stock), seed=rng)[["estimate", "lower", "upper"]]
        except InputError:
            return pd.DataFrame(np.nan, QUANTITIES, ["estimate", "lower", "upper"])


def agreed(stock: Stock, seed: int) -> pd.DataFrame:
    """Return each point of ICES's procedure, run with no settings, beside the one that ICES agreed."""
    if not stock.agreed:
        raise InputError("its file has no agreed point")
    ours = ices_reference_points(stock, seed=stream(seed, "agreed", stock.name)).to_frame().iloc[0]
    rows = [(name, ours[name], value) for name, value in stock.agreed.items()]
    return pd.DataFrame(rows, columns=["point", "ours", "agreed"])


def noise_spreads(stock: Stock, seed: int) -> pd.DataFrame:
    """Return the `spread` of each point in Couce's simulation, with one truth for both windows.

    That is half the central 68% range over the true value. It is the CV of a normal estimate, and stays
    defined when some replicates have no such point.
    """
    windows, rows = both_windows(stock, None), []
    schedule = yearly_schedules(windows["long"]).mean()
    for model, (window, cv) in product(("beverton-holt", "ricker"), DESIGNS):
        truth = fit_recruitment(windows["long"], model)
        if truth.on_bound or not reference_points(windows["long"], truth).fmsy > 0:
            raise InputError(f"its {model} fit is on a bound or has no Fmsy, and so cannot serve as a truth")
        ssb, recruits = simulated_pairs(windows[window], truth.curve, cv, 0.0, range(_REPLICATES), seed)
        alive = usable(ssb, recruits)
        found = ranked_points(schedule, fit_pairs(ssb[alive], recruits[alive], model))[POINTS]
        low, high = (found.quantile(share, interpolation="nearest") for share in (0.16, 0.84))
        spread = ((high - low) / 2 / ranked_points(schedule, truth)[POINTS].iloc[0]).fillna(np.inf)
        design = {"model": model, "window": window, "recruitment_cv": cv, "failed": (~alive).sum()}
        rows += [{**design, "quantity": name, "spread": value} for name, value in spread.items()]
    return pd.DataFrame(rows)


MEASURES = {
    "traits": traits,
    "budget": budget,
    "hindcast": hindcast,
    "agreed": agreed,
    "spreads": noise_spreads,
}
