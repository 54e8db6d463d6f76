"""The advised catch in each draw of the assessment's error."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, divide_or_zero
from fishref.core.population import survivors
from fishref.methods.error_draws import ErrorDraws, last_assessed
from fishref.methods.management.forecast import Forecast, Target
from fishref.methods.management.forecast_table import HIGHEST_F
from fishref.stock import Stock


class StartingErrors(NamedTuple):
    """Multipliers of the intermediate year's (draw, age) numbers, and of its (draw,) Fbar."""

    numbers: Floats
    fbar: Floats


def starting_errors(
    stock: Stock, forecast: Forecast, errors: ErrorDraws | None, draws: pd.DataFrame
) -> StartingErrors:
    """Carry the error of the last assessed year to the start of the forecast, for each of the `draws`."""
    fbar_error = draws["fbar_error"].to_numpy()
    if errors is None or forecast.first.numbers.size != stock.ages.size:
        return StartingErrors(draws["size_error"].to_numpy()[:, None], fbar_error)
    data_set = draws["data_set"].to_numpy()
    row = last_assessed(stock)
    if stock.years[row] >= forecast.first.year:
        return StartingErrors(errors.numbers[data_set], fbar_error)

    numbers = stock.tables["numbers"][row]
    f = stock.tables["fishing_mortality"][row]
    m = stock.tables["natural_mortality"][row]
    assessed = survivors(numbers, f, m, stock.plus_group)
    drawn = survivors(numbers * errors.numbers, f * errors.fishing_mortality, m, stock.plus_group)
    # The recruits of the intermediate year are an assumption, and keep their value.
    multipliers = np.where(assessed > 0, divide_or_zero(drawn, assessed), 1)
    return StartingErrors(multipliers[data_set], fbar_error)


def advised_catches(
    forecast: Forecast, intermediate: Target | None, start: StartingErrors, fmsy: Floats, btrigger: float
) -> Floats:
    """Return the catch that the advice rule gives in each draw, from its own numbers and its own `fmsy`."""
    first_numbers = forecast.first.numbers * start.numbers
    _, numbers = forecast.through_intermediate(first_numbers, intermediate, start.fbar)
    rule = Target("rule", np.minimum(fmsy, HIGHEST_F), btrigger)
    return forecast.option(numbers, rule)["catch"]
