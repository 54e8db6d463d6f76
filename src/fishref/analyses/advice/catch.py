"""The answer's catch options, and the interval of its advised catch."""

import numpy as np
import pandas as pd

from fishref.analyses.advice.assumptions import Assumptions
from fishref.core.seeds import stream
from fishref.core.tidy import labelled
from fishref.errors import InputError, SettingError
from fishref.methods.equilibrium.ices import IcesReferencePoints
from fishref.methods.management.catch_draws import advised_catches, starting_errors
from fishref.methods.management.forecast import RULE, Forecast, Target, catch_options, standard_options
from fishref.methods.management.forecast_inputs import ForecastChoices, lay_out_forecast
from fishref.methods.management.forecast_table import forecast_years
from fishref.methods.uncertainty.precision import summarise_draws
from fishref.methods.uncertainty.total import ReferencePointUncertainty
from fishref.readers.settings.forecast_file import read_forecast_table
from fishref.stock import Stock

OUTCOMES = ["fbar", "catch", "landings", "discards", "ssb", "ssb_after"]


def forecast_table(stock: Stock, assumptions: Assumptions) -> pd.DataFrame:
    """Return the user's own table for the forecast, or else lay one out from the stock."""
    if assumptions["forecast.inputs"] is not None:
        return _read_inputs(assumptions["forecast.inputs"], stock)
    for key in ("forecast.advice_year", "forecast.biology_years", "forecast.recruitment_years"):
        if assumptions[key] is None:
            raise InputError(
                assumptions.how(key) or "a forecast needs numbers, F, M, weight and maturity at age"
            )
    choices = ForecastChoices(
        intermediate_year=assumptions["forecast.advice_year"] - 1,
        biology_years=assumptions["forecast.biology_years"],
        selectivity_years=assumptions["forecast.selectivity_years"],
        discard_years=assumptions["forecast.discard_years"],
        recruitment_years=assumptions["forecast.recruitment_years"],
        recruitment=assumptions["forecast.recruitment"],
    )
    return lay_out_forecast(stock, choices)


def _read_inputs(path: str, stock: Stock) -> pd.DataFrame:
    """Read and check the user's table. Unless it marks them, Fbar ages and plus group are the stock's."""
    try:
        inputs = read_forecast_table(path)
        if "in_fbar" not in inputs:
            inputs.attrs["fbar_ages"] = stock.fbar_ages
        if "plus_group" not in inputs:
            inputs.attrs["plus_group"] = stock.plus_group
        forecast_years(inputs)
    except InputError as error:
        raise SettingError({"forecast.inputs": f"{path}: {error}"}) from None
    return inputs


def intermediate_target(assumptions: Assumptions) -> Target | None:
    """Return the catch or the Fbar that the user set for the intermediate year, or None for its own Fbar."""
    for kind in ("catch", "fbar"):
        if assumptions.is_given(f"forecast.intermediate.{kind}"):
            return Target(kind, assumptions[f"forecast.intermediate.{kind}"])
    return None


def options_tables(
    inputs: pd.DataFrame, points: IcesReferencePoints, agreed_fmsy: float | None, assumptions: Assumptions
) -> dict[str, pd.DataFrame]:
    """Return `intermediate_year`, and `catch_options` with the Monte Carlo error of each of its outcomes."""
    target = intermediate_target(assumptions)
    intermediate = None if target is None else (target.kind, target.value)
    without_fishing = catch_options(inputs, {"none": ("fbar", 0.0)}, intermediate=intermediate)
    intermediate_year = without_fishing.attrs["intermediate"]

    def options_at(values: pd.Series) -> pd.DataFrame:
        targets = standard_options(values, intermediate_year["fbar"], assumptions["forecast.tac"])
        if agreed_fmsy is not None:
            targets["Agreed Fmsy"] = ("fbar", agreed_fmsy)
        return catch_options(inputs, targets, intermediate=intermediate, after="same")

    options = options_at(points.steps["value"])
    # Each point moves by its standard error. The trigger moves down, so that its effect adds to that of Fmsy.
    moves = points.steps["se"].fillna(0.0)
    moves["btrigger"] *= -1
    moved = options_at(points.steps["value"] + moves)
    errors = (moved[OUTCOMES] - options[OUTCOMES]).abs().add_suffix("_se")
    options.attrs = {}
    return {
        "intermediate_year": pd.DataFrame([intermediate_year]),
        "catch_options": labelled(options.join(errors), year=intermediate_year["year"] + 1),
    }


def advised_catch_table(
    options: pd.DataFrame, catches: pd.DataFrame | None, assumptions: Assumptions
) -> pd.DataFrame:
    """Return the rule's row of the catch options, with the limits of the drawn `catches` if there are any."""
    advised = options.loc[[RULE]].reset_index(drop=True)
    limits = dict.fromkeys(["lower", "upper", "lower_se", "upper_se"], np.nan)
    if catches is not None:
        rng = stream(assumptions["seed"], "errors of the catch")
        data_set = catches["data_set"].to_numpy()
        summary = summarise_draws(catches[["catch"]], data_set, assumptions["level"], "central", rng).iloc[0]
        # A change in Fmsy moves the limits in about the proportion in which it moves the catch.
        relative_se = advised["catch_se"].item() / advised["catch"].item() if advised["catch"].item() else 0.0
        for side in ("lower", "upper"):
            limits[side] = summary[side]
            limits[f"{side}_se"] = np.hypot(summary[f"{side}_se"], relative_se * summary[side])
    columns = ["year", "catch", "lower", "upper", "fbar", "ssb", "ssb_after"]
    return advised.assign(**limits)[[*columns, "catch_se", "lower_se", "upper_se", "fbar_se"]]


def catch_draws(
    stock: Stock,
    inputs: pd.DataFrame,
    points: IcesReferencePoints,
    uncertainty: ReferencePointUncertainty | None,
    assumptions: Assumptions,
) -> pd.DataFrame:
    """Return each draw's advised `catch` and its `data_set`. Raise InputError if there can be no such draws.

    A derived Fmsy is scaled by the draw's true Fmsy over the median. One that was given stays as it is.
    """
    if uncertainty is None:
        raise InputError("there are no draws of the stock's state")
    draws = uncertainty.draws
    fmsy = np.full(len(draws), points.fmsy)
    if not assumptions.is_given("points.fmsy"):
        median = uncertainty.intervals["estimate"]["fmsy"]
        if not uncertainty.age_based:
            raise InputError("the draws of the true Fmsy are not of an Fbar")
        if median == 0:
            raise InputError("in most draws the stock cannot replace itself")
        if np.isinf(median):
            raise InputError("in most draws yield has no peak as F rises")
        fmsy *= draws["fmsy"].to_numpy() / median
    forecast = Forecast(*forecast_years(inputs), after="same")
    start = starting_errors(stock, forecast, uncertainty.errors, draws)
    catches = advised_catches(forecast, intermediate_target(assumptions), start, fmsy, points.btrigger)
    return pd.DataFrame({"catch": catches, "data_set": draws["data_set"]})
