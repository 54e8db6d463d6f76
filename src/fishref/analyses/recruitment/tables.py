"""A stock's recruitment curves, and the reference points and status that follow from them."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from fishref.analyses.findings import (
    Check,
    Findings,
    data_checks,
    fit_check,
    reach_checks,
    residual_check,
    status,
)
from fishref.core.seeds import stream
from fishref.core.tidy import concatenated_by_name, labelled, quantile_table
from fishref.errors import InputError, IntervalWarning, obstacle
from fishref.methods.equilibrium.intervals import POINTS, parameter_intervals, reference_point_intervals
from fishref.methods.equilibrium.reference_points import ReferencePoints, equilibrium_curves, reference_points
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import STANDARD_CURVES
from fishref.methods.recruitment.fitting import (
    RecruitmentFit,
    compare_recruitment,
    curve_line,
    fit_recruitment,
)
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.methods.recruitment.posterior import recruitment_posterior
from fishref.output.labels import label
from fishref.stock import DYNAMICS, Stock

Years = tuple[int, int] | None


def analyse_recruitment(
    stock: Stock,
    models: Sequence[str] = STANDARD_CURVES,
    level: float = 0.95,
    seed: int = 1,
    central: str = "median",
    break_point: float | None = None,
    steepness: float | None = None,
    spr0: float | None = None,
    replicates: int = 1000,
    biology_years: Years = None,
) -> Findings:
    """Return the tables `fits`, `comparison`, `intervals`, `curves` and `residuals`.

    A stock with data at age also gets `equilibria` and `status`, under the mean biology of `biology_years`.
    """
    if break_point is not None and "segmented" not in models:
        raise InputError("a break point applies only to the segmented curve")
    fit_model = partial(fit_recruitment, stock, central=central, steepness=steepness, spr0=spr0)
    fits = [
        fit_model(model, break_point=break_point if model == "segmented" else None)
        for model in dict.fromkeys(models)
    ]
    checks = data_checks("ssb", fits[0].ssb)
    notes = [f"Results use the {central} curve."]
    parts = [{"comparison": compare_recruitment(fits).reset_index()}]
    for fit in fits:
        findings = _analyse_fit(stock, fit, level, seed, replicates, biology_years)
        parts.append({name: labelled(table, model=fit.model) for name, table in findings.tables.items()})
        checks += findings.checks
        notes += findings.notes
    return Findings(concatenated_by_name(parts), tuple(checks), tuple(dict.fromkeys(notes)))


def _analyse_fit(
    stock: Stock, fit: RecruitmentFit, level: float, seed: int, replicates: int, biology_years: Years
) -> Findings:
    """Return one curve's tables, checks and notes."""
    notes = []
    points = None
    try:
        points = reference_points(stock, fit, biology_years)
        with warnings.catch_warnings(action="ignore", category=IntervalWarning):  # they become checks
            rng = stream(seed, fit.model)
            intervals = reference_point_intervals(stock, fit, level, rng, replicates, biology_years)
    except InputError as error:
        absent = "reference points" if points is None else "intervals for the reference points"
        notes.append(f"No {absent}: {error}.")
        notes.append("The intervals of the parameters take SSB as given, with no feedback from recruits.")
        intervals = parameter_intervals(fit, level, stream(seed, fit.model), replicates)
    interval_warnings = intervals.attrs["warnings"]

    tables = _curve_tables(fit)
    if points is None:
        checks = [fit_check(fit.model, fit.warnings)]
    else:
        intervals = _with_points(intervals, points)
        tables.update(
            _equilibrium_tables(stock, fit, points, intervals.drop(columns="failed"), biology_years)
        )
        checks = [fit_check(fit.model, fit.warnings + points.warnings)]
        checks += _point_checks(fit, points, stock.summary()["fbar"].max())
        fmsy_limits = intervals.loc["fmsy", ["lower", "upper"]].to_numpy(float)
        if np.allclose(fmsy_limits, points.fmax, rtol=1e-4):
            notes.append(
                f"Under {label(fit.model)}, Fmsy is Fmax, which recruitment does not move. Its interval "
                "has no width because biology and selectivity are taken as known."
            )
    tables["intervals"] = intervals.reset_index()
    tables["fits"]["central"] = fit.central
    checks.append(residual_check(fit.model, fit.residuals))
    checks += [Check(f"{label(fit.model)} intervals", False, text) for text in interval_warnings]
    return Findings(tables, tuple(checks), tuple(notes))


def analyse_posterior(
    stock: Stock,
    models: Sequence[str] = STANDARD_CURVES,
    level: float = 0.95,
    seed: int = 1,
    central: str = "median",
    proposals: int = 100_000,
    biology_years: Years = None,
) -> Findings:
    """Return the table `posterior`: each model's medians and intervals. Its priors are among the notes."""
    tables = []
    checks = []
    notes = []
    has_schedule = obstacle(lambda data: yearly_schedules(data, biology_years), stock) is None
    for model in dict.fromkeys(models):
        posterior = recruitment_posterior(
            stock, model, proposals=proposals, seed=stream(seed, "posterior", model), central=central
        )
        draws = posterior.to_frame()
        if has_schedule:
            draws = draws.join(reference_points(stock, posterior, biology_years).to_frame()[POINTS])
        tables.append(labelled(quantile_table(draws, level), model=model))
        text = (
            "; ".join(posterior.warnings) or f"effective sample size {posterior.effective_sample_size:,.0f}"
        )
        checks.append(Check(f"{label(model)} posterior", not posterior.warnings, text))
        notes.append(f"{label(model)} priors: {posterior.priors}.")
    return Findings({"posterior": pd.concat(tables, ignore_index=True)}, tuple(checks), tuple(notes))


def _point_checks(fit: RecruitmentFit, points: ReferencePoints, highest_f: float) -> list[Check]:
    checks = reach_checks(fit.model, "ssb_msy", points.ssb_msy, fit.ssb)
    checks += reach_checks(fit.model, "fmsy", points.fmsy, np.array(highest_f))
    if points.fmsy > 0.99 * points.fcrash:
        text = "Fmsy is at Fcrash: yield rises until the stock collapses, so it is no safe target"
        checks.append(Check(f"{label(fit.model)} Fmsy", False, text))
    return checks


def _curve_tables(fit: RecruitmentFit) -> dict[str, pd.DataFrame]:
    pairs = {"year": fit.years, "ssb": fit.ssb, "recruitment": fit.recruits}
    return {
        "fits": fit.to_frame(),
        "curves": curve_line(fit),
        "residuals": pd.DataFrame({**pairs, "fitted": fit.predict(fit.ssb), "residual": fit.residuals}),
    }


def _with_points(intervals: pd.DataFrame, points: ReferencePoints) -> pd.DataFrame:
    """Add the reference points that have no interval, and take every estimate from `points`."""
    values = points.to_frame().iloc[0]
    if not points.collapse_threshold > 0:
        values = values.drop(["collapse_threshold", "collapse_threshold_msy"])
    table = intervals.reindex(intervals.index.union(values.index, sort=False)).rename_axis("quantity")
    table.loc[values.index, "estimate"] = values
    return table.astype({"failed": "Int64"})


def _equilibrium_tables(
    stock: Stock, fit: RecruitmentFit, points: ReferencePoints, intervals: pd.DataFrame, biology_years: Years
) -> dict[str, pd.DataFrame]:
    summary = stock.summary()
    highest_f = np.nanmax([summary["fbar"].max(), 2.5 * points.fmsy])
    return {
        "fits": pd.concat([fit.to_frame(), points.to_frame()], axis=1),
        "equilibria": equilibrium_curves(stock, fit, np.linspace(0, highest_f, 201), biology_years),
        "status": status(summary["ssb"], summary["fbar"], intervals.loc["ssb_msy"], intervals.loc["fmsy"]),
    }


def _require_equilibrium(stock: Stock) -> None:
    yearly_schedules(stock)
    usable_pairs(stock)


REQUIREMENTS = {
    "stock-recruitment fit": usable_pairs,
    "age-based reference points": _require_equilibrium,
    "recruitment simulation": lambda stock: _require_equilibrium(
        stock.complete("the simulation study", "numbers", *DYNAMICS)
    ),
}
