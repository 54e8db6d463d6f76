"""Couce's open questions: bias, the wrong curve, series length alone, autocorrelation, and intervals.

A design is one true curve, one window of years, and one CV and autocorrelation `rho` of the noise on
recruitment. Every standard curve is fitted to each of its replicates.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from fishref.compendium.jobs import Outputs, if_data_allow
from fishref.compendium.studies.recruitment.windows import both_windows
from fishref.compendium.studies.recruitment_choice.noise import four_curves, long_term_biomass
from fishref.core.arrays import Floats
from fishref.core.chunks import normal_rows, split
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated, concatenated_by_name, labelled
from fishref.methods.conventions import USUAL_CURVES
from fishref.methods.equilibrium.intervals import POINTS, batch_intervals, ranked_points, resimulation, usable
from fishref.methods.equilibrium.reference_points import equilibrium, solve
from fishref.methods.per_recruit import Schedule, yearly_schedules
from fishref.methods.recruitment.averaging import first_lowest
from fishref.methods.recruitment.curves import STANDARD_CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.deviations import autocorrelated, log_sd, mean_one
from fishref.methods.recruitment.fitting import fit_pairs, fit_recruitment
from fishref.stock import Stock

DESIGN = ["truth", "window", "recruitment_cv", "rho"]  # the columns that identify one
CHOSEN = "aicc"  # the `model` of the rows for whichever curve AICc picks in each replicate
RANGE_LOSS = 0.05  # ICES's Fmsy range gives up at most this share of MSY
_LEVEL = 0.95  # of the intervals whose coverage is measured
_SOLVER_TOLERANCE = 1e-6  # relative
_YEARS_DRAWN = 200  # whatever the window's length, so that a replicate has the same draws in every window
_FITS_AT_ONCE = 10_000


def simulated_pairs(
    stock: Stock, truth: Curve, cv: float, rho: float, rows: range, seed: int
) -> tuple[Floats, Floats]:
    """Simulate the SSB and the recruits that it spawns, each (replicate, year), for the replicates `rows`.

    All designs share their draws, matched by year, so comparisons between designs are paired.
    """

    def draw_multipliers(years: int) -> Floats:
        """Draw (replicate, year) lognormal multipliers of recruitment, with a mean of one."""
        rng = stream(seed, "recruitment-choice", stock.name)
        # A fixed width gives a replicate the same draws in every window.
        normal = normal_rows(rng, rows, max(years, _YEARS_DRAWN))
        deviations = autocorrelated(normal[:, :years], rho)
        multipliers = mean_one(log_sd(cv), deviations)
        # A stationary AR(1) series is the same backwards, and the windows share their last year.
        return multipliers[:, ::-1]

    spawning_years = stock.years[: stock.years.size - stock.lag]
    simulate = resimulation(stock, spawning_years)
    return simulate(truth, draw_multipliers)


def curve_errors(
    long: Stock, window: Stock, truth: str, cv: float, rho: float, rows: range, seed: int
) -> pd.DataFrame:
    """Fit every curve to the replicates `rows`, and return the errors of its reference points.

    The true curve is the model `truth` as fitted to the `long` window. It is simulated over the years of
    `window`. There is a row for each model and replicate, and then one for each replicate's CHOSEN curve.

    - A reference point's column holds estimate / truth - 1.
    - Its `ranked_` column counts a point that does not exist as zero or infinite.
    - `yield_lost` and `collapse` are what fishing at the estimated Fmsy does to the true equilibrium.
    - `picked` is one for the curve with the replicate's lowest AICc, and zero for the others.
    """
    true_curve = fit_recruitment(long, truth).curve
    schedule = yearly_schedules(long).mean()
    ssb, recruits = simulated_pairs(window, true_curve, cv, rho, rows, seed)
    alive = usable(ssb, recruits)
    alive_replicates = np.array(rows)[alive]

    by_model = {}
    for model in STANDARD_CURVES:
        errors = _fit_errors(schedule, true_curve, model, ssb[alive], recruits[alive])
        # A replicate whose stock died out or overflowed keeps its row, filled with NaN.
        by_model[model] = errors.set_index(alive_replicates).reindex(rows)
    table = pd.concat(by_model, names=["model", "replicate"]).reset_index()

    # The table has all the replicates of the first model, then all those of the second, and so on.
    best_model = first_lowest([errors["aicc"] for errors in by_model.values()])
    best_rows = best_model * len(rows) + np.arange(len(rows))
    picked = table.index.isin(best_rows) & table["aicc"].notna()
    table["picked"] = picked.astype(float)
    chosen = table.loc[best_rows].assign(model=CHOSEN, picked=np.nan)
    return concatenated([table, chosen])


def _fit_errors(schedule: Schedule, truth: Curve, model: str, ssb: Floats, recruits: Floats) -> pd.DataFrame:
    """Fit one model to (replicate, year) pairs, and return its errors as `curve_errors` describes them."""
    fit = fit_pairs(ssb, recruits, model)
    true_points = solve(schedule, truth)
    fitted_points = solve(schedule, fit.curve, fit.density_dependent)

    true_values = true_points.to_frame()[POINTS].iloc[0]
    errors = fitted_points.to_frame()[POINTS] / true_values - 1
    ranked_errors = ranked_points(schedule, fit)[POINTS] / true_values - 1

    has_fmsy = np.isfinite(fitted_points.fmsy)
    outcome = equilibrium(schedule, truth, np.where(has_fmsy, fitted_points.fmsy, 0))
    yield_lost = 1 - outcome["landings"] / true_points.msy
    collapsed = outcome["ssb"] == 0
    return errors.join(ranked_errors.add_prefix("ranked_")).assign(
        aicc=fit.aicc,
        yield_lost=np.where(has_fmsy, yield_lost, np.nan),
        collapse=np.where(has_fmsy, collapsed, np.nan),
    )


def _mean_with_error(values: pd.Series, name: str) -> dict[str, float]:
    """Return the mean under `name`, and its Monte Carlo error under `name`_se."""
    return {name: values.mean(), f"{name}_se": values.sem()}


def root_mean_square(values: pd.Series, name: str) -> dict[str, float]:
    """Return the root mean square under `name`, and its Monte Carlo error under `name`_se.

    By the delta method, that error is the error of the mean square over twice the root.
    """
    squares = values**2
    root = np.sqrt(squares.mean())
    se = squares.sem() / (2 * root) if root else 0.0
    return {name: root, f"{name}_se": se}


def accuracy(errors: pd.DataFrame) -> pd.DataFrame:
    """Return each reference point's relative bias, RMSE and CV by design and model, with Monte Carlo errors.

    Those leave out the replicates `missing` the point. `median_of_all` counts them as zero or infinite.
    """
    keys = [*DESIGN, "model"]
    rows = []
    for key, replicates in errors.groupby(keys, sort=False):
        labels = dict(zip(keys, key, strict=True))
        for quantity in POINTS:
            error = replicates[quantity]
            # The root mean square of estimate / mean estimate - 1 is the CV.
            about_mean = (1 + error) / (1 + error.mean()) - 1
            ranked_error = replicates[f"ranked_{quantity}"].dropna()
            rows.append(
                {
                    **labels,
                    "quantity": quantity,
                    **_mean_with_error(error, "bias"),
                    **root_mean_square(error, "rmse"),
                    "median_bias": error.quantile(0.5),
                    "missing": error.isna().sum(),
                    **root_mean_square(about_mean, "cv"),
                    "median_of_all": ranked_error.quantile(0.5, interpolation="lower"),
                    "share_missing": error.isna().mean(),
                }
            )
    return pd.DataFrame(rows)


def consequences(errors: pd.DataFrame) -> pd.DataFrame:
    """Return how often AICc picks each curve, and what fishing at its Fmsy costs, with Monte Carlo errors.

    `in_range` is the share of all replicates that lose no more yield than ICES's Fmsy range allows.
    """
    by_design_and_model = errors.groupby([*DESIGN, "model"], sort=False)
    return by_design_and_model.apply(_mean_consequences).reset_index()


def _mean_consequences(replicates: pd.DataFrame) -> pd.Series:
    """Return the row of `consequences` for one design and model."""
    yield_lost = replicates["yield_lost"]
    return pd.Series(
        {
            **_mean_with_error(replicates["picked"], "picked"),
            **_mean_with_error(yield_lost, "yield_lost"),
            **_mean_with_error(replicates["collapse"], "collapse"),
            "replicates": len(replicates),
            "no_fmsy": yield_lost.isna().sum(),
            **_mean_with_error(yield_lost <= RANGE_LOSS, "in_range"),
        }
    )


def intervals_held(
    stock: Stock, model: str, cv: float, rho: float, rows: range, replicates: int, seed: int
) -> pd.DataFrame:
    """Return whether the 95% intervals of `reference_point_intervals` `held` the truth.

    The truth is the `model` as fitted to the stock. Each of the data sets `rows` is simulated from it, and
    gets its intervals from this many `replicates`. There is a row for each data set and reference point.
    """
    true_fit = fit_recruitment(stock, model)
    points_of = partial(ranked_points, yearly_schedules(stock).mean())
    simulate = resimulation(stock, true_fit.years)
    # The noise has mean one, so the curve is raised until the fitted one is the median.
    mean_curve = true_fit.curve.scaled(np.hypot(1, cv))
    ssb, recruits = simulated_pairs(stock, mean_curve, cv, rho, rows, seed)
    alive = np.flatnonzero(usable(ssb, recruits))

    datasets_at_once = max(1, _FITS_AT_ONCE // replicates)
    parts = []
    for block in split(range(alive.size), datasets_at_once):
        positions = alive[block]
        datasets = rows.start + positions
        streams = [
            stream(seed, "recruitment-intervals", stock.name, model, cv, rho, dataset) for dataset in datasets
        ]
        fits = true_fit.refit(ssb[positions], recruits[positions])
        intervals = batch_intervals(fits, simulate, points_of, _LEVEL, streams, replicates)
        # A batch numbers its data sets from zero.
        parts.append(intervals.rename(index=dict(enumerate(datasets)), level="dataset"))
    every_row = pd.MultiIndex.from_product([rows, POINTS], names=["dataset", "quantity"])
    limits = pd.concat(parts).reindex(every_row).reset_index()

    outcomes = _with_outcomes(limits, points_of(true_fit).iloc[0])
    return labelled(outcomes, model=model, recruitment_cv=cv, rho=rho)


def _with_outcomes(limits: pd.DataFrame, true_points: pd.Series) -> pd.DataFrame:
    """Mark each interval that `held` its true point, is `open_ended`, or `failed` to be computed."""
    truth = limits["quantity"].map(true_points)
    # Where an estimate sits on a limit of its own, such as Fmax, so may the truth: allow for the solver.
    above_lower = limits["lower"] <= truth * (1 + _SOLVER_TOLERANCE)
    below_upper = truth * (1 - _SOLVER_TOLERANCE) <= limits["upper"]
    return limits.assign(
        stretched=limits["stretched"].eq(True),  # it is NaN for a data set with no interval
        held=above_lower & below_upper,
        open_ended=np.isinf(limits["upper"]),
        failed=limits["lower"].isna(),
    )


def interval_coverage(outcomes: pd.DataFrame) -> pd.DataFrame:
    """Return the share of intervals that held the truth. One that `failed` counts as a miss."""
    groups = outcomes.groupby(["model", "recruitment_cv", "rho", "quantity"], sort=False)
    table = groups.agg(
        coverage=("held", "mean"),
        coverage_se=("held", "sem"),
        open_ended=("open_ended", "mean"),
        failed=("failed", "sum"),
        stretched=("stretched", "mean"),
    )
    return table.reset_index()


@if_data_allow
def fit_every_curve(
    stock: Stock, short_start: int | None, cvs: list[float], rho: float, rows: range, seed: int
) -> Outputs:
    """Return the `errors` of the replicates `rows` in every design, as one table for each true curve.

    The noise is independent from year to year in both windows. In the long one it is also tried with `rho`.
    """
    windows = both_windows(stock, short_start)
    windows_and_rhos = [("long", 0.0), ("short", 0.0), ("long", rho)]
    by_truth = []
    for truth in STANDARD_CURVES:
        parts = []
        for (window, design_rho), cv in product(windows_and_rhos, cvs):
            errors = curve_errors(windows["long"], windows[window], truth, cv, design_rho, rows, seed)
            parts.append(labelled(errors, truth=truth, window=window, recruitment_cv=cv, rho=design_rho))
        by_truth.append(concatenated(parts))
    return {"errors": by_truth}


@if_data_allow
def cover_recruitment(stock: Stock, cv: float, rho: float, rows: range, resamples: int, seed: int) -> Outputs:
    """Return the `outcomes` of the data sets `rows` for each two-parameter curve, without and with `rho`."""
    long = both_windows(stock, None)["long"]
    outcomes = []
    for model, design_rho in product(USUAL_CURVES, (0.0, rho)):
        outcomes.append(intervals_held(long, model, cv, design_rho, rows, resamples, seed))
    return {"outcomes": concatenated(outcomes)}


@if_data_allow
def summarise_choice(
    stock: Stock,
    errors: Sequence[pd.DataFrame],
    outcomes: Sequence[pd.DataFrame],
    sigmas: list[float],
    replicates: int,
    seed: int,
) -> Outputs:
    """Return every table of the study. `errors` runs through all the true curves for each chunk in turn."""
    long = both_windows(stock, None)["long"]
    by_truth = []
    for index in range(len(STANDARD_CURVES)):
        chunks = errors[index :: len(STANDARD_CURVES)]
        table = concatenated(chunks)
        by_truth.append({"accuracy": accuracy(table), "consequences": consequences(table)})
    return {
        **concatenated_by_name(by_truth),
        "coverage": interval_coverage(concatenated(outcomes)),
        **four_curves(long, seed),
        "long_term": long_term_biomass(long, sigmas, replicates, seed),
    }
