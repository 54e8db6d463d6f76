"""The catch options, and the interval of the advised catch."""

import numpy as np
import pandas as pd

from fishref.analyses.sections import Options
from fishref.core.arrays import Floats, divide_or_zero
from fishref.core.population import next_year, survival
from fishref.core.tidy import labelled
from fishref.methods.equilibrium.ices import IcesReferencePoints
from fishref.methods.error_draws import last_assessed
from fishref.methods.management.forecast import Forecast, catch_options
from fishref.methods.management.forecast_inputs import (
    HIGHEST_F,
    forecast_inputs,
    forecast_years,
    with_catches,
)
from fishref.methods.uncertainty.total import ReferencePointUncertainty
from fishref.stock import Stock

RULE = "MSY advice rule"


def catch_tables(
    stock: Stock, points: IcesReferencePoints, doubt: ReferencePointUncertainty | None, options: Options
) -> dict[str, pd.DataFrame]:
    """Tables `forecast_inputs`, `catch_options` and, if there is an Fmsy, `advised_catch`."""
    inputs = forecast_inputs(stock)
    between = None if options.intermediate_catch is None else ("catch", options.intermediate_catch)
    rows = catch_options(inputs, points, intermediate=between, tac=options.tac, after="same")
    before = rows.attrs["intermediate"]
    tables = {
        "forecast_inputs": inputs,
        "intermediate_year": pd.DataFrame([before]),
        "catch_options": labelled(rows.reset_index(), year=before["year"] + 1),
    }
    if RULE in rows.index:
        draws = (
            _catch_draws(stock, inputs, between, points, doubt) if doubt and doubt.age_based else np.empty(0)
        )
        lower, upper = (
            np.quantile(draws, [(1 - options.level) / 2, (1 + options.level) / 2])
            if len(draws)
            else [np.nan] * 2
        )
        advised = {"year": before["year"] + 1, "catch": rows["catch"][RULE], "lower": lower, "upper": upper}
        tables["advised_catch"] = pd.DataFrame(
            [advised | rows.loc[RULE, ["fbar", "ssb", "ssb_after"]].to_dict()]
        )
    return tables


def _catch_draws(
    stock: Stock,
    inputs: pd.DataFrame,
    between: tuple[str, float] | None,
    points: IcesReferencePoints,
    doubt: ReferencePointUncertainty,
) -> Floats:
    """The catch that the rule gives in each draw, with its Fmsy as far from the median as the draw's is."""
    forecast, draws = Forecast(*forecast_years(inputs, None), "same"), doubt.draws
    median = doubt.intervals["estimate"]["fmsy"]
    if not 0 < median < np.inf:
        return np.empty(0)
    fmsy = np.minimum(points.fmsy * draws["fmsy"].to_numpy() / median, HIGHEST_F)
    numbers, f_error = _starting_errors(stock, doubt)
    _, later = forecast.through_intermediate(forecast.first.numbers * numbers, between, f_error)
    return forecast.option(later, "rule", fmsy, points.btrigger)["catch"]


def _starting_errors(stock: Stock, doubt: ReferencePointUncertainty) -> tuple[Floats, Floats]:
    """Multipliers of the intermediate year's (draw, age) numbers, and of its (draw,) Fbar."""
    errors, rows = doubt.errors, doubt.draws["data_set"].to_numpy()
    if errors is None:
        usual = doubt.draws["size_error"].to_numpy()
        return usual[:, None], 1 / usual
    past = with_catches(stock)
    if stock.years[last_assessed(stock)] > past.years[-1]:
        return errors.numbers[rows], errors.fbar[rows]
    numbers, f, m = (past.tables[name][-1] for name in ("numbers", "fishing_mortality", "natural_mortality"))
    assessed = next_year(numbers * survival(f, m), stock.plus_group)
    drawn = next_year(numbers * errors.numbers * survival(f * errors.fishing_mortality, m), stock.plus_group)
    return np.where(assessed > 0, divide_or_zero(drawn, assessed), 1)[rows], errors.fbar[rows]
