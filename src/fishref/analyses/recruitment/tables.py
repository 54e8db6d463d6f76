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
from fishref.methods.recruitment.fitting import RecruitmentFit, compare_recruitment, fit_recruitment
from fishref.methods.recruitment.posterior import recruitment_posterior
from fishref.output.labels import label
from fishref.stock import DYNAMICS, Stock

MODELS = STANDARD_CURVES


def analyse_recruitment(
    stock: Stock,
    models: Sequence[str] = MODELS,
    level: float = 0.95,
    seed: int = 1,
    central: str = "median",
    break_point: float | None = None,
    steepness: float | None = None,
    spr0: float | None = None,
    replicates: int = 1000,
) -> Findings:
    """Tables `fits`, `comparison`, `intervals`, `curves`, `residuals`; with ages, `equilibria`, `status`."""
    if break_point is not None and "segmented" not in models:
        raise InputError("a break point applies only to the segmented curve")
    fit_model = partial(fit_recruitment, stock, central=central, steepness=steepness, spr0=spr0)
    fits = [
        fit_model(model, break_point=break_point if model == "segmented" else None)
        for model in dict.fromkeys(models)
    ]
    checks, parts = data_checks("ssb", fits[0].ssb), [{"comparison": compare_recruitment(fits).reset_index()}]
    notes = [f"Results use the {central} curve."]
    for fit in fits:
        points = None
        try:
            points = reference_points(stock, fit)
            with warnings.catch_warnings(action="ignore", category=IntervalWarning):  # they become checks
                intervals = reference_point_intervals(stock, fit, level, stream(seed, fit.model), replicates)
        except InputError as lack:
            notes.append(f"{'No intervals for the' if points else 'No'} reference points: {lack}.")
            notes.append("The intervals of the parameters take SSB as given, with no feedback from recruits.")
            intervals = parameter_intervals(fit, level, stream(seed, fit.model), replicates)
        tables, cautions = _curve_tables(fit), intervals.attrs["warnings"]
        if points:
            intervals = _with_points(intervals, points)
            if np.allclose(intervals.loc["fmsy", ["lower", "upper"]].to_numpy(float), points.fmax, rtol=1e-4):
                notes.append(
                    f"Under {label(fit.model)}, Fmsy is Fmax, which recruitment does not move. Its interval "
                    "has no width because biology and selectivity are taken as known."
                )
            tables |= _equilibrium_tables(stock, fit, points, intervals.drop(columns="failed"))
        tables["intervals"] = intervals.reset_index()
        parts.append({name: labelled(table, model=fit.model) for name, table in tables.items()})
        parts[-1]["fits"]["central"] = central
        checks += [
            fit_check(fit.model, fit.warnings + (points.warnings if points else ())),
            *(_point_checks(fit, points, stock.summary()["fbar"].max()) if points else ()),
            residual_check(fit.model, fit.residuals),
            *(Check(f"{label(fit.model)} intervals", False, text) for text in cautions),
        ]
    return Findings(concatenated_by_name(parts), tuple(checks), tuple(dict.fromkeys(notes)))


def analyse_posterior(
    stock: Stock,
    models: Sequence[str] = MODELS,
    level: float = 0.95,
    seed: int = 1,
    central: str = "median",
    proposals: int = 100_000,
) -> Findings:
    """The table `posterior`: each model's medians and intervals, with its priors among the notes."""
    tables, checks, notes = [], [], []
    for model in dict.fromkeys(models):
        posterior = recruitment_posterior(
            stock, model, proposals=proposals, seed=stream(seed, "posterior", model), central=central
        )
        draws = posterior.to_frame()
        if obstacle(yearly_schedules, stock) is None:
            draws = draws.join(reference_points(stock, posterior).to_frame()[POINTS])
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
    ssb = np.linspace(0, 1.1 * fit.ssb.max(), 201)
    pairs = {"year": fit.years, "ssb": fit.ssb, "recruitment": fit.recruits}
    return {
        "fits": fit.to_frame(),
        "curves": pd.DataFrame({"ssb": ssb, "recruitment": fit.predict(ssb)}),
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
    stock: Stock, fit: RecruitmentFit, points: ReferencePoints, intervals: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    summary = stock.summary()
    highest = np.nanmax([summary["fbar"].max(), 2.5 * points.fmsy])
    return {
        "fits": pd.concat([fit.to_frame(), points.to_frame()], axis=1),
        "equilibria": equilibrium_curves(stock, fit, np.linspace(0, highest, 201)),
        "status": status(summary["ssb"], summary["fbar"], intervals.loc["ssb_msy"], intervals.loc["fmsy"]),
    }


def _require_equilibrium(stock: Stock) -> None:
    yearly_schedules(stock)
    fit_recruitment(stock)


REQUIREMENTS = {
    "stock-recruitment fit": fit_recruitment,
    "age-based reference points": _require_equilibrium,
    "recruitment simulation": lambda stock: _require_equilibrium(
        stock.complete("the simulation study", "numbers", *DYNAMICS)
    ),
}
