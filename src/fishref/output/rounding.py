"""Writing a simulated number with no digit that is only Monte Carlo noise."""

import math

import pandas as pd

from fishref.output.formatting import number

_WHOLE_PERCENT_SE = 0.01  # with a larger standard error, a percentage is given to the nearest five


def rounded(value: float, se: float = 0.0) -> str:
    """Format a number whose Monte Carlo error is `se`. An exact one keeps every digit before the point.

    The third figure is shown only if its unit is at least three standard errors, and the second only if its
    unit is at least half of one. A number whose error is not known gets two figures.
    """
    if se == 0 or value == 0 or not math.isfinite(value):
        return number(value)
    unit_of_first_figure = 10 ** math.floor(math.log10(abs(value)))
    if unit_of_first_figure / 100 >= 3 * se:
        figures = 3
    elif pd.isna(se) or unit_of_first_figure / 10 >= se / 2:
        figures = 2
    else:
        figures = 1
    return number(float(f"{value:.{figures}g}"), figures)


def two_figures(value: float, se: float = 0.0) -> str:
    """Format a number as `rounded` does, but never to more than two figures."""
    return rounded(value, max(se, abs(value) / 200))


def rounded_error(se: float) -> str:
    """Format a Monte Carlo error to one figure. An exact number has none."""
    if se == 0 or pd.isna(se):
        return ""
    return number(float(f"{se:.1g}"), 1)


def rounded_share(share: float, se: float = 0.0) -> str:
    """Format a share as a whole percentage, or to the nearest five if it is less sure than that."""
    if pd.isna(share):
        return number(share)
    if se > _WHOLE_PERCENT_SE and 0.025 < share < 0.975:
        return f"about {nearest_five_percent(share)}"
    return f"{share:.0%}"


def nearest_five_percent(share: float) -> str:
    """Format a share as a percentage that is a multiple of five."""
    return f"{round(share * 20) / 20:.0%}"


def rounded_chance(probability: float, se: float = 0.0) -> str:
    """Format a probability in words that claim no more than a few thousand draws can show."""
    if probability < 0.01:
        return "under 1%"
    if probability > 0.99:
        return "over 99%"
    return rounded_share(probability, se)


def rounded_interval(row: pd.Series, unit: str = "") -> str:
    """Format a row's `lower` and `upper` to two figures, or to one if `lower_se` or `upper_se` is large."""
    lower = two_figures(row["lower"], row["lower_se"])
    upper = two_figures(row["upper"], row["upper_se"])
    if math.isinf(row["lower"]):
        return "no finite value"
    if math.isinf(row["upper"]):
        return f"{lower}{unit} or more"
    if lower == upper:
        return "too narrow to show"
    return f"{lower} to {upper}{unit}"
