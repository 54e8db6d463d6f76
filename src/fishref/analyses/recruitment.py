"""A stock's recruitment curves, and the reference points and status that follow from them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishref.analyses.findings import Findings, data_checks, fit_check, residual_check, status
from fishref.equilibrium.intervals import parameter_intervals, reference_point_intervals
from fishref.equilibrium.reference_points import ReferencePoints, equilibrium_curves, reference_points
from fishref.errors import InputError
from fishref.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.seeds import stream
from fishref.stock import Stock
from fishref.tidy import labelled, stacked

MODELS = ("beverton-holt", "ricker")


def analyse_recruitment(
    stock: Stock, models: Sequence[str] = MODELS, level: float = 0.95, seed: int = 1
) -> Findings:
    """Tables `fits`, `intervals`, `curves` and `residuals`; with ages, `equilibria` and `status`."""
    fits = [fit_recruitment(stock, model) for model in dict.fromkeys(models)]
    checks, notes, parts = data_checks("ssb", fits[0].ssb), [], []
    for fit in fits:
        points = None
        try:
            points = reference_points(stock, fit)
            intervals = reference_point_intervals(stock, fit, level, stream(seed, fit.model))
        except InputError as lack:
            notes.append(f"{'No intervals for the' if points else 'No'} reference points: {lack}.")
            notes.append("The intervals of the parameters take SSB as given, with no feedback from recruits.")
            intervals = parameter_intervals(fit, level, stream(seed, fit.model))
        tables = _curve_tables(fit)
        if points:
            intervals = _with_points(intervals, points)
            tables |= _equilibrium_tables(stock, fit, points, intervals)
        tables["intervals"] = intervals.reset_index()
        parts.append({name: labelled(table, model=fit.model) for name, table in tables.items()})
        checks += [
            fit_check(fit.model, fit.warnings + (points.warnings if points else ())),
            residual_check(fit.model, fit.residuals),
        ]
    return Findings(stacked(parts), tuple(checks), tuple(dict.fromkeys(notes)))


def _curve_tables(fit: RecruitmentFit) -> dict[str, pd.DataFrame]:
    ssb = np.linspace(0, 1.1 * fit.ssb.max(), 201)
    pairs = {"year": fit.years, "ssb": fit.ssb, "recruitment": fit.recruits}
    return {
        "fits": fit.to_frame(),
        "curves": pd.DataFrame({"ssb": ssb, "recruitment": fit.predict(ssb)}),
        "residuals": pd.DataFrame({**pairs, "fitted": fit.predict(fit.ssb), "residual": fit.residuals}),
    }


def _with_points(intervals: pd.DataFrame, points: ReferencePoints) -> pd.DataFrame:
    """Every reference point as `points` has it, including those that have no interval."""
    values = points.to_frame().iloc[0]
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
