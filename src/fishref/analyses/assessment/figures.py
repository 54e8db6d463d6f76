"""Figures of a catch-at-age assessment: its estimates and its diagnostics."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.output.labels import with_unit
from fishref.output.style import BLUE, INK, VERMILION, legend_below, panels

BUBBLE = 45  # the area, in square points, of a residual of 1
_LEGEND_RESIDUALS = (0.25, 1)
_FILLED: dict[str, Any] = {"color": BLUE, "alpha": 0.7, "linewidth": 0}
_HOLLOW: dict[str, Any] = {"color": "none", "edgecolor": VERMILION}

_RECENT_YEARS = 20
_YEARS_BEFORE_PEELS = 5


def at_age(estimates: pd.DataFrame) -> Figure:
    """Draw numbers and F through time, with a line for each age."""
    figure, [[numbers_ax, f_ax]] = panels(1, 2, height=3.6)
    age_range = Normalize(estimates["age"].min(), estimates["age"].max())
    age_colours = ScalarMappable(age_range, colormaps["viridis"])
    for age, rows in estimates.groupby("age"):
        style = {"color": age_colours.to_rgba(np.array(age)), "linewidth": 1}
        positive_numbers = rows["numbers"].where(rows["numbers"] > 0)  # a log scale cannot show zero
        numbers_ax.plot(rows["year"], positive_numbers, **style)
        f_ax.plot(rows["year"], rows["fishing_mortality"], **style)

    numbers_ax.set(xlabel="Year", ylabel="Numbers on 1 January", yscale="log")
    numbers_ax.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
    numbers_ax.minorticks_off()
    f_ax.set(xlabel="Year", ylabel="F (per year)", ylim=(0, None))
    figure.colorbar(age_colours, ax=f_ax, label="Age", ticks=MaxNLocator(integer=True))
    return figure


def index_residuals(residuals: pd.DataFrame) -> Figure:
    """Draw a bubble for each log residual, by year and age, in a panel for each fleet."""
    fleets = residuals.groupby("fleet", sort=False)
    columns = min(len(fleets), 2)
    rows = math.ceil(len(fleets) / columns)
    panel_height = 0.8 + 0.17 * max(residuals["age"].nunique(), 6)
    figure, axes = panels(rows, columns, height=rows * panel_height + 0.6, sharex=True, sharey=True)

    age_limits = (residuals["age"].min() - 0.7, residuals["age"].max() + 0.7)
    for ax, (fleet, fleet_residuals) in zip(axes.flat, fleets, strict=False):
        _draw_bubbles(ax, fleet_residuals, sign=1, style=_FILLED)
        _draw_bubbles(ax, fleet_residuals, sign=-1, style=_HOLLOW)
        ax.set(title=str(fleet), ylim=age_limits)
        ax.locator_params(integer=True)
        ax.tick_params(labelbottom=True)

    for ax in axes[:, 0]:
        ax.set_ylabel("Age")
    for unused_ax in axes.flat[len(fleets) :]:
        unused_ax.set_visible(False)
    legend_below(figure, title="Log residual")
    return figure


def _draw_bubbles(ax: Axes, residuals: pd.DataFrame, sign: int, style: dict[str, Any]) -> None:
    """Draw the residuals that have this `sign`, and add bubbles of known size to the legend."""
    shown = residuals[sign * residuals["residual"] > 0]
    ax.scatter(shown["year"], shown["age"], s=BUBBLE * shown["residual"].abs(), **style)
    for size in _LEGEND_RESIDUALS:
        name = f"{sign * size:+g}".replace("-", "−")
        ax.scatter([], [], s=BUBBLE * size, label=name, **style)


def peeled_series(series: pd.DataFrame) -> Figure:
    """Draw each peel's series with a dot at its end. Peel 0 is the fit to all years.

    The last 20 years are shown, or more if the peels go back far enough to need them.
    """
    quantities = [name for name in series if name not in ("peel", "converged", "year")]
    years_shown = max(_RECENT_YEARS, series["peel"].max() + _YEARS_BEFORE_PEELS)
    recent = series[series["year"] > series["year"].max() - years_shown]
    full_fit_style = {"color": INK, "label": "All years"}
    peel_style = {"color": BLUE, "linewidth": 0.9, "label": "Peels"}

    figure, [axes] = panels(1, len(quantities), height=2.9)
    for ax, quantity in zip(axes, quantities, strict=True):
        for peel, rows in recent.groupby("peel"):
            style = full_fit_style if peel == 0 else peel_style
            ax.plot(rows["year"], rows[quantity], marker="o", markevery=[-1], **style)
        ax.set(xlabel="Year", ylabel=with_unit(quantity), ylim=(0, None))
        ax.locator_params("x", integer=True, nbins=4)
    legend_below(figure)
    return figure
