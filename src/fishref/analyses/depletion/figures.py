"""Figures of within-season depletion."""

import calendar
import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.output.labels import label
from fishref.output.style import GREY, INK, MARKERS, colour, legend_below, line_style, panels

_HEADINGS = {
    "cpue": "CPUE (numbers per unit of effort)",
    "catch": "Catch (the data's unit)",
    "initial_numbers": "Initial numbers",
    "f": "Mean F (per month)",
    "depletion": "Left at the end, over unfished",
}
_MOST_COLUMNS = 5
_MONTHS_PER_TICK = 4
# Within a season, the models stand side by side. The first two stand to the left of the season's tick.
_MODEL_SPACING = 0.16  # in seasons
_CENTRAL_INDEX = 1.5


def season_fits(monthly: pd.DataFrame, quantity: str, title: str = "") -> Figure:
    """Draw a panel for each season, with the observed `quantity` ("cpue" or "catch") and each model's fit."""
    seasons = monthly.groupby("season")
    columns = min(_MOST_COLUMNS, math.ceil(len(seasons) ** 0.5))
    rows = math.ceil(len(seasons) / columns)
    figure, axes = panels(rows, columns, height=1.3 + 1.3 * rows, sharex=True, sharey=True)
    for ax, (season, season_rows) in zip(axes.flat, seasons, strict=False):
        for index, (model, months) in enumerate(season_rows.groupby("model", sort=False)):
            _draw_fit(ax, months, quantity, model, index)
        # Every model's rows repeat the observations, so those of the last model will do.
        _draw_observations(ax, months, quantity)
        ax.set_title(str(season), fontsize="medium", pad=2)
        month_names = [calendar.month_abbr[month] for month in months["month"][::_MONTHS_PER_TICK]]
        ax.set_xticks(range(0, 12, _MONTHS_PER_TICK), month_names)

    for unused_ax in axes.flat[len(seasons) :]:
        unused_ax.set_axis_off()
    largest = monthly[quantity].max()
    if largest > 0:
        axes[0, 0].set_ylim(0, 1.1 * largest)
    figure.supylabel(_HEADINGS[quantity], fontsize="medium")
    figure.suptitle(title, x=0.01, ha="left")
    legend_below(figure, columns=3)
    return figure


def _draw_fit(ax: Axes, months: pd.DataFrame, quantity: str, model: str, index: int) -> None:
    """Draw one model's line for one season. Catch is drawn in all months, and CPUE in the fitted ones."""
    fitted = months[f"fitted_{quantity}"]
    if quantity != "catch":
        fitted = fitted.where(months["in_fit"])
    has_line = np.isfinite(fitted).any()
    name = label(model) if has_line else ""
    ax.plot(fitted.to_numpy(), linewidth=1, label=name, **line_style(index, model))


def _draw_observations(ax: Axes, months: pd.DataFrame, quantity: str) -> None:
    """Draw one season's observations: filled in the months that were fitted, and hollow in the others."""
    in_fit = months[quantity].where(months["in_fit"]).to_numpy()
    left_out = months[quantity].mask(months["in_fit"]).to_numpy()
    ax.plot(in_fit, "o", markersize=2.5, color=INK, fillstyle="full", label="Fitted months")
    ax.plot(left_out, "o", markersize=2.5, color=GREY, fillstyle="none", label="Other months")


def model_comparison(estimates: pd.DataFrame, title: str = "") -> Figure:
    """Draw each model's estimates and intervals by season. A model called "truth" is drawn as a line."""
    figure, axes = panels(3, 1, height=6.6, sharex=True)
    models = list(estimates["model"].unique())
    quantities = estimates.groupby("quantity", sort=False)
    for ax, (quantity, quantity_rows) in zip(axes.flat, quantities, strict=True):
        for model, rows in quantity_rows.groupby("model", sort=False):
            # The catch-rate model gives only relative numbers, which cannot share an axis with the others.
            is_relative = model == "catch-rate" and quantity == "initial_numbers"
            if model == "truth":
                seasons = rows["season"]
                ax.hlines(rows["estimate"], seasons - 0.4, seasons + 0.4, color=INK, label="Truth")
            elif not is_relative:
                _draw_estimates(ax, rows, model, models.index(model))

        # The estimates set the scale, so that wide intervals run off the panel rather than flatten it.
        smallest = quantity_rows["estimate"].min()
        largest = quantity_rows["estimate"].max()
        if largest > 0:
            ax.set_ylim(min(0, smallest), 1.5 * largest)
        ax.set_ylabel(_HEADINGS[quantity])

    bottom_ax = axes[-1, 0]
    bottom_ax.set_xlabel("Season, by the year in which it starts")
    bottom_ax.locator_params(axis="x", integer=True)
    figure.suptitle(title, x=0.01, ha="left")
    legend_below(figure, columns=5)
    return figure


def _draw_estimates(ax: Axes, rows: pd.DataFrame, model: str, index: int) -> None:
    """Draw one model's estimate and interval in each season, beside those of the other models."""
    x = rows["season"] + _MODEL_SPACING * (index - _CENTRAL_INDEX)
    model_colour = colour(index, model)
    ax.vlines(x, rows["lower"], rows["upper"], color=model_colour, linewidth=0.8)
    ax.plot(x, rows["estimate"], MARKERS[index], color=model_colour, markersize=3, label=label(model))
