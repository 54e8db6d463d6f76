"""Within-season depletion."""

import calendar
import math

import numpy as np
import pandas as pd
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


def season_fits(monthly: pd.DataFrame, quantity: str, title: str = "") -> Figure:
    """One panel a season: the "cpue" or "catch" observed, and each model's fit."""
    seasons = monthly.groupby("season")
    columns = min(5, math.ceil(len(seasons) ** 0.5))
    rows = -(-len(seasons) // columns)
    figure, axes = panels(rows, columns, height=1.3 + 1.3 * rows, sharex=True, sharey=True)
    for ax, (season, fits) in zip(axes.flat, seasons, strict=False):
        for index, (model, fit) in enumerate(fits.groupby("model", sort=False)):
            line = fit[f"fitted_{quantity}"].where(fit["in_fit"] | (quantity == "catch")).to_numpy()
            ax.plot(
                line,
                linewidth=1,
                label=label(model) if np.isfinite(line).any() else "",
                **line_style(index, model),
            )
        for inside, name in ((True, "Fitted months"), (False, "Other months")):
            observed = fit[quantity].where(fit["in_fit"] == inside).to_numpy()
            ax.plot(
                observed,
                "o",
                markersize=2.5,
                color=INK if inside else GREY,
                fillstyle="full" if inside else "none",
                label=name,
            )
        ax.set_title(str(season), fontsize="medium", pad=2)
        ax.set_xticks([0, 4, 8], [calendar.month_abbr[month] for month in fit["month"][::4]])
    for ax in axes.flat[len(seasons) :]:
        ax.set_axis_off()
    if monthly[quantity].max() > 0:
        axes[0, 0].set_ylim(0, 1.1 * monthly[quantity].max())
    figure.supylabel(_HEADINGS[quantity], fontsize="medium")
    figure.suptitle(title, x=0.01, ha="left")
    legend_below(figure, columns=3)
    return figure


def model_comparison(estimates: pd.DataFrame, title: str = "") -> Figure:
    """Each model's estimates and intervals by season. A model called "truth" is drawn as a line."""
    figure, axes = panels(3, 1, height=6.6, sharex=True)
    models = list(estimates["model"].unique())
    for [ax], (quantity, both) in zip(axes, estimates.groupby("quantity", sort=False), strict=True):
        for model, rows in both.groupby("model", sort=False):
            index = models.index(model)
            if model == "truth":
                ax.hlines(
                    rows["estimate"], rows["season"] - 0.4, rows["season"] + 0.4, color=INK, label="Truth"
                )
            elif (model, quantity) != ("catch-rate", "initial_numbers"):  # which are only relative
                x = rows["season"] + 0.16 * (index - 1.5)
                ax.vlines(x, rows["lower"], rows["upper"], color=colour(index, model), linewidth=0.8)
                ax.plot(
                    x,
                    rows["estimate"],
                    MARKERS[index],
                    color=colour(index, model),
                    markersize=3,
                    label=label(model),
                )
        if both["estimate"].max() > 0:  # wide intervals run off the panel rather than flatten it
            ax.set_ylim(min(0, both["estimate"].min()), 1.5 * both["estimate"].max())
        ax.set_ylabel(_HEADINGS[quantity])
    axes[-1, 0].set_xlabel("Season, by the year in which it starts")
    axes[-1, 0].locator_params(axis="x", integer=True)
    figure.suptitle(title, x=0.01, ha="left")
    legend_below(figure, columns=5)
    return figure
