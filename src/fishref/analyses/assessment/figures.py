"""A catch-at-age assessment: its estimates and its diagnostics."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.output.labels import with_unit
from fishref.output.style import BLUE, INK, VERMILION, legend_below, panels

BUBBLE = 45  # the area, in square points, of a residual of 1


def at_age(estimates: pd.DataFrame) -> Figure:
    """N and F through time, a line for each age."""
    figure, [[left, right]] = panels(1, 2, height=3.6)
    shades = ScalarMappable(Normalize(estimates["age"].min(), estimates["age"].max()), colormaps["viridis"])
    for age, rows in estimates.groupby("age"):
        style = {"color": shades.to_rgba(np.array(age)), "linewidth": 1}
        left.plot(rows["year"], rows["numbers"].where(rows["numbers"] > 0), **style)
        right.plot(rows["year"], rows["fishing_mortality"], **style)
    left.set(xlabel="Year", ylabel="Numbers on 1 January (thousands)", yscale="log")
    left.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
    left.minorticks_off()
    right.set(xlabel="Year", ylabel="F (per year)", ylim=(0, None))
    figure.colorbar(shades, ax=right, label="Age", ticks=MaxNLocator(integer=True))
    return figure


def index_residuals(residuals: pd.DataFrame) -> Figure:
    """A bubble for each log residual, by year and age, in a panel for each fleet."""
    fleets = residuals.groupby("fleet", sort=False)
    columns = min(len(fleets), 2)
    rows = -(-len(fleets) // columns)
    height = rows * (0.8 + 0.17 * max(residuals["age"].nunique(), 6)) + 0.6
    figure, axes = panels(rows, columns, height=height, sharex=True, sharey=True)
    above, below = {"color": BLUE, "alpha": 0.7, "linewidth": 0}, {"color": "none", "edgecolor": VERMILION}
    for ax, (fleet, own) in zip(axes.flat, fleets, strict=False):
        for sign, style in ((1, above), (-1, below)):
            side = own[sign * own["residual"] > 0]
            ax.scatter(side["year"], side["age"], BUBBLE * side["residual"].abs(), **style)
            for size in (0.25, 1):
                ax.scatter([], [], BUBBLE * size, label=f"{sign * size:+g}".replace("-", "−"), **style)
        ax.set(title=str(fleet), ylim=(residuals["age"].min() - 0.7, residuals["age"].max() + 0.7))
        ax.locator_params(integer=True)
        ax.tick_params(labelbottom=True)
    for ax in axes[:, 0]:
        ax.set_ylabel("Age")
    for ax in axes.flat[len(fleets) :]:
        ax.set_visible(False)
    legend_below(figure, title="Log residual")
    return figure


def peeled_series(series: pd.DataFrame) -> Figure:
    """Each peel's series in the last 20 years, with a dot at its end."""
    quantities = [name for name in series if name not in ("peel", "converged", "year")]
    figure, [axes] = panels(1, len(quantities), height=2.9)
    recent = series[series["year"] > series["year"].max() - max(20, series["peel"].max() + 5)]
    for ax, quantity in zip(axes, quantities, strict=True):
        for peel, rows in recent.groupby("peel"):
            style = (
                {"color": BLUE, "linewidth": 0.9, "label": "Peels"}
                if peel
                else {"color": INK, "label": "All years"}
            )
            ax.plot(rows["year"], rows[quantity], marker="o", markevery=[-1], **style)
        ax.set(xlabel="Year", ylabel=with_unit(quantity), ylim=(0, None))
        ax.locator_params("x", integer=True, nbins=4)
    legend_below(figure)
    return figure
