"""Computing a stock's answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from fishref.analyses.advice.assumptions import Assumptions
from fishref.analyses.advice.catch import advised_catch_table, catch_draws, forecast_table, options_tables
from fishref.analyses.advice.cautions import answer_cautions, procedure_cautions
from fishref.analyses.advice.evidence import long_term_tables, recruitment_tables
from fishref.analyses.advice.points import (
    budget_table,
    consequences_table,
    points_for_advice,
    points_table,
    true_points,
)
from fishref.analyses.advice.result import Advice
from fishref.analyses.advice.settings import AdviceSettings
from fishref.analyses.advice.settling import as_read, settle, with_chosen_pairs
from fishref.analyses.advice.status import kobe_table, status_table
from fishref.analyses.findings import series_with_limits
from fishref.core.cautions import Caution, Weight, as_caution
from fishref.errors import InputError, SettingError, obstacle, require_kind
from fishref.methods.equilibrium.ices import IcesReferencePoints
from fishref.methods.management.forecast import RULE
from fishref.methods.management.forecast_inputs import forecast_inputs
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.methods.uncertainty.total import ReferencePointUncertainty, uncertainty_model
from fishref.stock import Stock, require_stock


def advise(stock: Stock, settings: AdviceSettings | None = None) -> Advice:
    """Give a stock's whole answer: the F to fish at, what follows from it, the status and the catch options.

    The assumptions are settled once, and every part of the answer rests on them. A part that the data do not
    allow is left out, and a caution gives the reason. This is not ICES advice.

    Parameters
    ----------
    stock : Stock
        For the whole answer it needs numbers, F, M, weight and maturity at age.
    settings : AdviceSettings, optional
        The expert's choices. Each that is not given takes its default.

    Returns
    -------
    Advice
        Its tables, its cautions, and the `assumptions` behind them. Printing it gives the answer in words.

    Examples
    --------
    >>> settings = fishref.AdviceSettings(points={"fmsy": 0.221, "blim": 6011}, sigma_ssb=0.139)
    >>> advice = fishref.advise(stock, settings)
    >>> round(advice.points.loc["bpa", "estimate"]), round(advice.advised_catch, -2)
    (7555, 13800.0)
    """
    require_stock(stock)
    settings = AdviceSettings() if settings is None else settings
    require_kind("settings", settings, AdviceSettings, "fishref.AdviceSettings(**keys)")
    stock = as_read(stock, settings)
    stock = replace(stock, agreed={**stock.agreed, **settings.agreed})
    assumptions = settle(stock, settings)
    cautions: list[Caution] = []

    # The forecast's table comes first, so that a wrong one stops the work before it starts.
    inputs = None
    with _caution_if_impossible("catch options", cautions, Weight.MODERATE if stock.tables else Weight.NOTE):
        inputs = forecast_table(stock, assumptions)

    stock = with_chosen_pairs(stock, settings)
    points = points_for_advice(stock, assumptions)
    has_points = points.steps["value"].drop("sigma_ssb").notna().any()
    uncertainty = None
    with _caution_if_impossible("intervals", cautions, Weight.MODERATE, is_needed=not has_points):
        uncertainty = true_points(stock, assumptions)

    tables = {"points": points_table(stock, points, uncertainty, assumptions)}
    tables["status"] = status_table(stock, tables["points"], uncertainty, assumptions["sigma_ssb"])
    tables["steps"] = points.steps
    if uncertainty is not None:
        tables["budget"] = budget_table(uncertainty)
        tables["consequences"] = consequences_table(points, uncertainty, assumptions)
    if inputs is not None:
        tables.update(_catch_tables(stock, inputs, points, uncertainty, assumptions, cautions))
    tables["assumptions"] = assumptions.to_frame()
    tables["series"] = series_with_limits(stock, assumptions["level"]).set_index("year")
    tables["kobe"] = kobe_table(stock, tables["points"])
    tables.update(recruitment_tables(stock, assumptions))
    tables.update(long_term_tables(points))
    tables = {name: table for name, table in tables.items() if table is not None}

    cautions = [
        *(as_caution(warning, "reading") for warning in stock.warnings),
        *procedure_cautions(stock, points),
        *answer_cautions(stock, tables, assumptions),
        *cautions,
    ]
    if uncertainty is not None:
        cautions += [*uncertainty.warnings, *uncertainty.notes]
    weightiest_first = sorted(dict.fromkeys(cautions), key=lambda caution: -caution.weight)
    return Advice(tables, tuple(weightiest_first))


@contextmanager
def _caution_if_impossible(
    part: str, cautions: list[Caution], weight: Weight, is_needed: bool = False
) -> Iterator[None]:
    """Turn a lack of data for one `part` of the answer into a caution. A wrong setting stays an error."""
    try:
        yield
    except InputError as error:
        if is_needed or isinstance(error, SettingError):
            raise
        cautions.append(Caution(f"there are no {part}: {error}", f"no-{part.replace(' ', '-')}", weight))


def _catch_tables(
    stock: Stock,
    inputs: pd.DataFrame,
    points: IcesReferencePoints,
    uncertainty: ReferencePointUncertainty | None,
    assumptions: Assumptions,
    cautions: list[Caution],
) -> dict[str, pd.DataFrame]:
    """Return the forecast's tables as far as they are possible, and add the reason for any that is not."""
    tables = {"forecast_inputs": inputs}
    for text in inputs.attrs.pop("warnings", ()):
        cautions.append(
            Caution(f"in the forecast's table, {text}", "reading-forecast-inputs", Weight.MODERATE)
        )
    with _caution_if_impossible("catch options", cautions, Weight.SERIOUS):
        tables.update(options_tables(inputs, points, stock.agreed.get("fmsy"), assumptions))
    if "catch_options" not in tables or RULE not in tables["catch_options"].index:
        return tables
    catches = None
    with _caution_if_impossible("limits of the advised catch", cautions, Weight.MODERATE):
        catches = catch_draws(stock, inputs, points, uncertainty, assumptions)
    tables["advised_catch"] = advised_catch_table(tables["catch_options"], catches, assumptions)
    return tables


def _require_answer(stock: Stock) -> None:
    if obstacle(fit_recruitment, stock):
        uncertainty_model(stock)


REQUIREMENTS = {"advice": _require_answer, "catch options": forecast_inputs}
