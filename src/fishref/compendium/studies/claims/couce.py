"""The claims of Couce (2024) about recruitment noise and reference points, tested on the case stock."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, extremes, one_row, ratio_of_rows
from fishref.compendium.verdicts import Condition
from fishref.core.tidy import where
from fishref.output.labels import label

MODELS = ("beverton-holt", "ricker")
F_POINTS = ["fmsy", "fcrash"]
BIOMASS_POINTS = ["msy", "ssb_msy", "ssb_virgin"]
PROPORTION_TOLERANCE = 0.2  # how far from exact proportion still counts as in step
MOST_MISSING = 0.05  # a point "nearly always exists" if it is missing from a smaller share of replicates


def _parameters_move_points(results: Results) -> Iterator[Condition]:
    """Yield that MSY and Fcrash rise with a, and that each biomass point falls as Ricker's b rises."""
    varied = results.own("varied_points")
    for model, point in product(MODELS, ["msy", "fcrash"]):
        measure, change = _response(varied, model, "a", point)
        yield Condition(measure, change, above=0)
    for point in BIOMASS_POINTS:
        measure, change = _response(varied, "ricker", "b", point)
        yield Condition(measure, change, below=0)


def _response(varied: pd.DataFrame, model: str, parameter: str, point: str) -> tuple[str, float]:
    """Return a point's relative change under the largest rise of a parameter, after the words for it."""
    rise = varied["change"].max()
    fitted = one_row(varied, model=model, parameter=parameter, change=0)
    raised = one_row(varied, model=model, parameter=parameter, change=rise)
    measure = f"change in {label(point)} as {label(model)}'s {parameter} rises {rise:.0%}"
    return measure, raised[point] / fitted[point] - 1


def _replicates_are_enough(results: Results) -> Iterator[Condition]:
    """Yield that all statistics settle well before the last replicate, and that the SD and CV settle last.

    Means and errors are taken over the orders in which the replicates were shuffled.
    """
    by_order = results.own("replicates_by_order")
    replicates = results.own("discards")["replicates"].max()
    widest_band = where(by_order, band=by_order["band"].max())
    for model, rows in widest_band.groupby("model", sort=False):
        needed = rows.pivot(index="order", columns="statistic", values="needed")
        share = needed.max(axis=1) / replicates
        measure = f"share of {replicates:,} replicates needed to settle, {label(model)}"
        yield Condition(measure, share.mean(), share.sem(), below=0.8)

        needed_by_sd_and_cv = needed[["sd", "cv"]].max(axis=1)
        needed_by_others = needed.drop(columns=["sd", "cv"]).max(axis=1)
        extra = needed_by_sd_and_cv - needed_by_others
        measure = f"extra replicates that SD and CV need, {label(model)}"
        yield Condition(measure, extra.mean(), extra.sem(), above=0)


def _thesis_cvs(results: Results) -> pd.DataFrame:
    """Return the CV of each reference point, over the replicates that the thesis's rule keeps."""
    return where(results.own("statistics"), rule="thesis", quantity=F_POINTS + BIOMASS_POINTS, statistic="cv")


def _cvs_grow_with_noise(results: Results) -> Iterator[Condition]:
    """Yield that a point's CV over the CV of recruitment is about the same at the highest and lowest noise.

    Beverton-Holt's Fcrash and SSBmsy are the exceptions: their CVs must grow more slowly than the noise.
    """
    cvs = _thesis_cvs(results)
    lowest_noise, highest_noise = extremes(cvs["recruitment_cv"])
    long_window_start = cvs["start_year"].min()
    for model, point in product(MODELS, F_POINTS + BIOMASS_POINTS):
        design = {"start_year": long_window_start, "model": model, "quantity": point}
        noisy = one_row(cvs, **design, recruitment_cv=highest_noise)[["value", "se"]]
        quiet = one_row(cvs, **design, recruitment_cv=lowest_noise)[["value", "se"]]
        growth, se = ratio_of_rows(noisy / highest_noise, quiet / lowest_noise, "value", "se")

        measure = f"growth of the CV of {label(point)} over that of the noise, {label(model)}"
        if model == "beverton-holt" and point in ("fcrash", "ssb_msy"):
            yield Condition(measure, growth, se, below=1 - PROPORTION_TOLERANCE)
        else:
            yield Condition(
                measure, growth, se, above=1 - PROPORTION_TOLERANCE, below=1 + PROPORTION_TOLERANCE
            )


def _window_ratios(results: Results, model: str) -> pd.DataFrame:
    """Return the long window's CV over the short one's, as a `value` and `se` for each reference point.

    Both windows have the same true curve and the middle level of noise. Only the points that nearly always
    exist are included.
    """
    accuracy = where(results.own("choice_accuracy"), truth=model, model=model, rho=0)
    middle_noise = accuracy["recruitment_cv"].quantile(0.5, interpolation="higher")
    ratios = {}
    for point, windows in where(accuracy, recruitment_cv=middle_noise).groupby("quantity", sort=False):
        if windows["share_missing"].max() < MOST_MISSING:
            long = one_row(windows, window="long")
            short = one_row(windows, window="short")
            ratios[point] = ratio_of_rows(long, short, "cv", "cv_se")
    return pd.DataFrame(ratios, index=["value", "se"]).T


def _fewer_years_are_noisier(results: Results) -> Iterator[Condition]:
    """Yield that each point's CV is lower in the long window than in the short one."""
    for model in MODELS:
        for point, row in _window_ratios(results, model).iterrows():
            measure = f"CV of {label(point)}, long window over short, {label(model)}"
            yield Condition(measure, row["value"], row["se"], below=1)


def _fewer_years_hurt_f_points(results: Results) -> Iterator[Condition]:
    """Yield that a short window hurts F points more than others under Ricker, and less under Beverton-Holt.

    The lower a point's ratio of CVs, the more the short window hurts it.
    """
    bounds = {"ricker": {"below": 0}, "beverton-holt": {"above": 0}}
    for model, bound in bounds.items():
        ratios = _window_ratios(results, model)
        f_mean = ratios.reindex(F_POINTS).mean()
        biomass_mean = ratios.reindex(BIOMASS_POINTS).mean()
        difference = f_mean["value"] - biomass_mean["value"]
        se = np.hypot(f_mean["se"], biomass_mean["se"])
        measure = (
            f"the F points' ratio of CVs, long window over short, less the other points', {label(model)}"
        )
        yield Condition(measure, difference, se, **bound)


def _ricker_is_steadier(results: Results) -> Iterator[Condition]:
    """Yield that Ricker's CV is the lower in most comparisons, over the windows, noise levels and points."""
    cvs = _thesis_cvs(results).set_index(["start_year", "recruitment_cv", "quantity"])
    beverton_holt = where(cvs, model="beverton-holt")
    ricker = where(cvs, model="ricker")
    difference = beverton_holt["value"] - ricker["value"]
    difference_se = (beverton_holt["se"] ** 2 + ricker["se"] ** 2) ** 0.5
    z = (difference / difference_se).dropna()

    # Another run would find Ricker's CV the lower with a chance p = ndtr(z), whose variance is p (1 - p).
    variances = ndtr(z) * ndtr(-z)
    se = np.sqrt(variances.mean() / max(len(z), 1))
    yield Condition("share of comparisons in which Ricker's CV is lower", (z > 0).mean(), se, above=0.5)


def _range_covers_fmsy(results: Results) -> Iterator[Condition]:
    """Yield that Fmsy differs among the fits, and that most estimates lie in the true range of Fmsy."""
    fmsy = results.own("recruitment_fits")["fmsy"]
    measure = "highest Fmsy of his curves and windows, over the lowest"
    yield Condition(measure, fmsy.max() / fmsy.min(), above=1.1)

    chosen_by_aicc = where(results.own("choice_consequences"), model="aicc", rho=0)
    noisiest = where(chosen_by_aicc, recruitment_cv=chosen_by_aicc["recruitment_cv"].max())
    for row in noisiest.itertuples():
        measure = (
            f"share of AICc's estimates in the true range, {label(row.truth)} truth, {row.window} window"
        )
        yield Condition(measure, row.in_range, row.in_range_se, above=0.8)


CLAIMS = (
    Claim(
        "A higher a raises yield and Fcrash, and a higher Ricker b lowers every biomass point.",
        _parameters_move_points,
    ),
    Claim("2,500 replicates are enough, and the SD and CV are the last to settle.", _replicates_are_enough),
    Claim(
        "CVs grow in step with the noise, but for Beverton-Holt's Fcrash and SSBmsy.", _cvs_grow_with_noise
    ),
    Claim("A shorter series gives noisier estimates.", _fewer_years_are_noisier),
    Claim(
        "Fewer years hurt Fmsy and Fcrash most under Ricker, and least under Beverton-Holt.",
        _fewer_years_hurt_f_points,
    ),
    Claim("On hake, Ricker gives steadier estimates than Beverton-Holt.", _ricker_is_steadier),
    Claim(
        "Fmsy depends on the curve and the years, and a range in place of one value would cover that.",
        _range_covers_fmsy,
    ),
)
