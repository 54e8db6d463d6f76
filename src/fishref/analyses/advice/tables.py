"""The tables of a stock's answer."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from fishref.analyses.advice.catch import catch_tables
from fishref.analyses.advice.wording import cautions, sentences
from fishref.analyses.findings import Check, Findings
from fishref.analyses.points import reported_points
from fishref.analyses.sections import Options
from fishref.errors import InputError, obstacle
from fishref.methods.equilibrium.ices import CAVEAT, IcesReferencePoints
from fishref.methods.management.forecast_inputs import forecast_inputs
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.methods.uncertainty.total import (
    ReferencePointUncertainty,
    reference_point_uncertainty,
    uncertainty_model,
)
from fishref.stock import Stock

T = TypeVar("T")
ORDER = (
    "fmsy",
    "equilibrium_fmsy",
    "production_fmsy",
    "msy",
    "ssb_msy",
    "bmsy",
    "blim",
    "bpa",
    "btrigger",
    "fpa",
    "flim",
)


def analyse_advice(stock: Stock, options: Options) -> Findings:
    """Tables `points` and `status`; `steps`; `budget`; and the forecast's, each as far as the data allow.

    The notes are the answer in sentences, and the checks are its cautions, the weightiest first.
    """
    lacks: dict[str, str] = {}

    def attempt(part: str, step: Callable[[], T]) -> T | None:
        try:
            return step()
        except InputError as lack:
            lacks[part] = str(lack)
            return None

    points = attempt("points by ICES's procedure", lambda: reported_points(stock, options))
    # The empirical Blim is left to be found again in each draw of the assessment's error.
    blim = points.blim if points and (options.blim or options.stock_type) else None
    doubt = attempt(
        "intervals", lambda: reference_point_uncertainty(stock, options.level, options.seed, blim=blim)
    )
    if points is None and doubt is None:
        raise InputError(lacks["intervals"])
    tables = {"points": _points(stock, points, doubt)}
    tables["status"] = _status(stock, tables["points"].set_index("point")["estimate"], doubt)
    if doubt:
        shares = pd.concat({"share": doubt.budget.stack(), "se": doubt.budget_se.stack()}, axis=1)
        tables["budget"] = shares.reset_index()
    if points:
        tables["steps"] = points.steps.reset_index()
        tables |= attempt("catch options", lambda: catch_tables(stock, points, doubt, options)) or {}
    checks = tuple(Check("Answer", False, text) for text in cautions(stock, tables, points, doubt, lacks))
    return Findings(tables, checks, (*sentences(tables, options.level), CAVEAT))


def _points(
    stock: Stock, points: IcesReferencePoints | None, doubt: ReferencePointUncertainty | None
) -> pd.DataFrame:
    """By `point`: `estimate`, `lower`, `upper` and `agreed`. ICES's procedure gives no intervals."""
    table = pd.DataFrame(np.nan, pd.Index(ORDER, name="point"), ["estimate", "lower", "upper"])
    if points:
        table["estimate"] = points.to_frame().iloc[0]
    if doubt:
        table.update(
            doubt.intervals.rename({"fmsy": "equilibrium_fmsy" if doubt.age_based else "production_fmsy"})
        )
    return table.assign(agreed=pd.Series(stock.agreed, dtype=float)).dropna(how="all").reset_index()


def _status(stock: Stock, points: pd.Series, doubt: ReferencePointUncertainty | None) -> pd.DataFrame:
    """The last F or SSB `against` each point, as a `ratio`, with the `chance` of the wrong side."""
    last = {name: values.dropna().iloc[-1:] for name, values in stock.summary().items()}
    rows = {
        point: (quantity, last[quantity].index[0], last[quantity].iloc[0] / points[point], np.nan, np.nan)
        for point, quantity in {"fmsy": "fbar", "btrigger": "ssb", "blim": "ssb"}.items()
        if quantity in last and points.get(point, 0) > 0
    }
    if doubt:
        above, below = (row for _, row in doubt.chances.iterrows())
        quantity, point = ("fbar", "equilibrium_fmsy") if doubt.age_based else ("f", "production_fmsy")
        rows[point] = (
            quantity,
            above["year"],
            doubt.intervals["estimate"]["f_ratio"],
            above["probability"],
            above["se"],
        )
        if "blim" in rows:
            rows["blim"] = (*rows["blim"][:3], below["probability"], below["se"])
    table = pd.DataFrame(
        rows.values(), pd.Index(rows, name="against"), ["quantity", "year", "ratio", "chance", "se"]
    )
    return table.reindex([name for name in ORDER if name in rows]).astype({"year": int}).reset_index()


def _require_answer(stock: Stock) -> None:
    if obstacle(fit_recruitment, stock):
        uncertainty_model(stock)


REQUIREMENTS = {"advice": _require_answer, "catch options": forecast_inputs}
