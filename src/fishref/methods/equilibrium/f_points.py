"""The steps of ICES's procedure that need long-term simulations: Fmsy, Flim, MSY Btrigger and Fpa."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fishref.core.wording import listed
from fishref.methods.conventions import ONE_IN_TWENTY
from fishref.methods.equilibrium.blim import Step
from fishref.methods.equilibrium.long_term import resampled_years
from fishref.methods.equilibrium.stochastic import (
    PILOT_REPLICATES,
    StochasticReferencePoints,
    scan_of,
    stochastic_reference_points,
)
from fishref.methods.equilibrium.yield_curves import range_around
from fishref.methods.gaps import assessed_fbar
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.stock import Stock

YEARS_AT_FMSY = 5
Steps: TypeAlias = dict[str, Step]
Run: TypeAlias = StochasticReferencePoints


def require_simulation(
    stock: Stock, biology_years: tuple[int, int] | None = None, curve_years: tuple[int, int] | None = None
) -> None:
    """Raise InputError unless the stock has what a long-term simulation needs."""
    yearly_schedules(stock, resampled_years(stock, biology_years))
    usable_pairs(stock, curve_years)


def default_break(stock: Stock, blim: float, curve_years: tuple[int, int] | None) -> float:
    """Return where the segmented curve breaks: at Blim, or the lowest SSB fitted if that is higher."""
    observed_ssb = usable_pairs(stock, curve_years).ssb
    return float(max(blim, observed_ssb.min()))


def simulate_points(stock: Stock, known: Steps, settings: dict[str, Any]) -> tuple[Steps, dict[str, Run]]:
    """Run the simulations in ICES's order. Return them by name, and `known` with every other step added."""
    steps = dict(known)
    has_blim = not np.isnan(steps["blim"].value)
    risk_threshold = steps["blim" if has_blim else "bpa"].value
    break_point = settings.get("break_point") or default_break(
        stock, risk_threshold, settings.get("curve_years")
    )
    segmented_at_blim = {"models": "segmented", "break_point": break_point}
    settings = {**settings, "blim": risk_threshold}
    if settings["models"] is None:
        settings.update(segmented_at_blim)

    no_rule = stochastic_reference_points(stock, **settings)
    curves = _curves_in_words(no_rule, settings.get("break_point"))
    how = f"the peak of {no_rule.statistic} landings, with advice error and no rule, on {curves}"
    steps["fmsy_uncapped"] = _read(no_rule, "fmsy", how)

    no_error = _run_without_error(stock, {**settings, **segmented_at_blim}, len(no_rule.draws))
    runs = {"no_rule": no_rule, "no_error": no_error}
    if "btrigger" not in steps:
        steps["btrigger"] = _btrigger(stock, steps, no_error)

    if not has_blim:
        steps.setdefault("flim", Step(np.nan, "there is no Blim"))
        steps.setdefault("fpa", Step(np.nan, "there is no Blim"))
    if "flim" not in steps:
        how = "SSB is under Blim in half the years, on a segmented curve with no advice error"
        steps["flim"] = _read(no_error, "f50", how)
    if "fpa" not in steps:
        with_rule = {**settings, "btrigger": steps["btrigger"].value}
        runs["rule"] = _run_around_fp05(stock, with_rule, len(no_rule.draws))
        how = "Fp05: SSB is under Blim in 5% of years, with advice error and the rule"
        steps["fpa"] = _read(runs["rule"], "fp05", how)

    for name, step in _fmsy_and_range(no_rule, steps.get("fmsy"), steps["fpa"]).items():
        steps.setdefault(name, step)
    return steps, runs


def _run(stock: Stock, settings: dict[str, Any], **changes: Any) -> Run:
    """Simulate under the `settings`, with some of them changed."""
    return stochastic_reference_points(stock, **{**settings, **changes})


def _run_without_error(stock: Stock, settings: dict[str, Any], replicates: int) -> Run:
    """Simulate with no advice error, and with constant biology and selectivity."""
    # With recruitment as its only noise, this run needs only a quarter of the replicates.
    fewer_replicates = max(replicates // 4, min(replicates, PILOT_REPLICATES))
    without_error = {
        "f_cv": 0.0,
        "f_phi": 0.0,
        "constant_biology": True,
        "constant_selectivity": True,
        "replicates": fewer_replicates,
    }
    return _run(stock, settings, **without_error)


def _run_around_fp05(stock: Stock, settings: dict[str, Any], replicates: int) -> Run:
    """Simulate in full only the Fs near a small run's Fp05, which is all that is wanted of the rule."""
    if settings.get("fbar") is None and replicates > PILOT_REPLICATES:
        pilot = _run(stock, settings, replicates=PILOT_REPLICATES)
        if pilot.fp05 > 0:
            nearby_f = pilot.fp05 * np.geomspace(0.7, 1.4, 10)
            nearby = _run(stock, settings, fbar=nearby_f)
            if nearby.fp05 > 0:
                return nearby
    return stochastic_reference_points(stock, **settings)


def _curves_in_words(run: Run, break_point: float | None) -> str:
    """Name the curves that the run's replicates took."""
    names = []
    for model in run.model_shares.index:
        if model != "segmented":
            names.append(f"{CURVES[model].label} curves")
        elif break_point:
            names.append(f"segmented curves broken at {break_point:,.0f}")
        else:
            names.append("segmented curves with a fitted break")
    return listed(names)


def _read(run: Run, name: str, how: str) -> Step:
    """Return one of a run's points as a step. If it does not exist, the reason replaces `how`."""
    if name in run.missing:
        return Step(np.nan, run.missing[name])
    return Step(getattr(run, name), how, run.monte_carlo_errors[name])


def _btrigger(stock: Stock, steps: Steps, no_error: Run) -> Step:
    """Return MSY Btrigger: Bpa, unless the stock has long been fished at or below Fmsy."""
    summary = stock.summary()
    bpa = steps["bpa"].value
    fmsy = steps.get("fmsy", steps["fmsy_uncapped"])
    recent_f = assessed_fbar(stock).iloc[-YEARS_AT_FMSY:]
    if np.isnan(fmsy.value):
        return Step(bpa, "Bpa, as landings have no peak to give an Fmsy")
    if (recent_f > fmsy.value).any():
        return Step(bpa, f"Bpa, as F was above Fmsy in at least one of the last {YEARS_AT_FMSY} years")

    long_term = _low_ssb_at(fmsy, no_error)
    last_ssb = summary["ssb"].dropna().iloc[-1]
    low_last_ssb = last_ssb * np.exp(-ONE_IN_TWENTY * steps["sigma_ssb"].value)
    if bpa >= min(long_term.value, low_last_ssb):
        return Step(bpa, "Bpa, which is above the 5th percentile of the last SSB or of SSB at Fmsy")
    if low_last_ssb < long_term.value:
        return Step(low_last_ssb, "the 5th percentile of the last SSB, which is under that of SSB at Fmsy")
    return long_term


def _low_ssb_at(fmsy: Step, no_error: Run) -> Step:
    """Return the 5th percentile of SSB at Fmsy. Its error comes both from this run and from Fmsy."""

    def low_ssb(curves: pd.DataFrame, fbar: float = fmsy.value) -> float:
        return float(np.interp(fbar, curves["fbar"], curves["ssb_q05"]))

    value = low_ssb(no_error.curves)
    error_from_run = scan_of(no_error).monte_carlo_error(low_ssb).item()
    error_from_fmsy = low_ssb(no_error.curves, fmsy.value + fmsy.se) - value
    how = f"the 5th percentile of SSB at Fmsy, as F has been at or below Fmsy for {YEARS_AT_FMSY} years"
    return Step(value, how, float(np.hypot(error_from_run, error_from_fmsy)))


def _fmsy_and_range(no_rule: Run, given_fmsy: Step | None, fpa: Step) -> Steps:
    """Return Fmsy and its range. Fpa caps both, except an Fmsy that was given."""
    capped = Step(fpa.value, "capped at Fpa", fpa.se)
    if given_fmsy is not None:
        steps = {"fmsy": given_fmsy, **_range_around(no_rule, given_fmsy, "the given Fmsy")}
    elif _peak_is_above(no_rule, fpa.value):
        steps = {"fmsy": capped, **_range_around(no_rule, capped, "the capped Fmsy"), "fmsy_upper": capped}
    else:
        how = "the peak, which is within Fpa" if fpa.value > 0 else "the peak, with no Fpa to cap it"
        steps = {
            "fmsy": _read(no_rule, "fmsy", how),
            "fmsy_lower": _read(no_rule, "fmsy_lower", "the lowest F that gives 95% of the peak"),
            "fmsy_upper": _read(no_rule, "fmsy_upper", "the highest F that gives 95% of the peak"),
        }
    upper_is_within_fpa = steps["fmsy_upper"].value <= fpa.value
    if steps["fmsy"].value <= fpa.value and not upper_is_within_fpa:
        steps["fmsy_upper"] = capped
    return steps


def _peak_is_above(no_rule: Run, fpa: float) -> bool:
    """Tell whether landings peak above Fpa, or are still rising there."""
    if not np.isnan(no_rule.fmsy):
        return no_rule.fmsy > fpa
    highest = no_rule.curves[f"landings_{no_rule.statistic}"].argmax()
    return bool(no_rule.curves["fbar"].iloc[highest] > fpa)


def _range_around(no_rule: Run, fmsy: Step, fmsy_in_words: str) -> Steps:
    """Return the range of an Fmsy that is not the peak: the Fs that give 95% of its own landings."""

    def ends(curves: pd.DataFrame, fbar: float = fmsy.value) -> np.ndarray:
        return range_around(curves, no_rule.statistic, fbar)

    values = ends(no_rule.curves)
    errors_from_run = scan_of(no_rule).monte_carlo_error(ends)
    errors_from_fmsy = ends(no_rule.curves, fmsy.value - np.nan_to_num(fmsy.se)) - values
    errors = np.hypot(errors_from_run, errors_from_fmsy)
    steps = {}
    for index, (name, end) in enumerate({"fmsy_lower": "lowest", "fmsy_upper": "highest"}.items()):
        if np.isnan(values[index]):
            steps[name] = Step(np.nan, "it lies beyond the F grid")
        else:
            how = f"the {end} F that gives 95% of the landings at {fmsy_in_words}"
            steps[name] = Step(values[index], how, errors[index])
    return steps
