"""A catch-at-age assessment: its estimates, its diagnostics, and the precautionary diagram."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.figures.stock import trajectory
from fishref.figures.style import BLUE, GREEN, GREY, INK, ORANGE, VERMILION, legend_below, line_style, panels
from fishref.labels import label, with_unit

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


def _mark(ax: Axes, limits: pd.DataFrame, names: tuple[str, str], upright: bool = False) -> None:
    """Lines at a limit and a precautionary point, named on the opposite axis."""
    points = limits.iloc[0][list(names)].dropna()
    for name, value in points.items():
        dash = "-" if name == names[0] else "--"
        (ax.axvline if upright else ax.axhline)(value, color=GREY, linewidth=1, linestyle=dash)
    side = ax.secondary_xaxis("top") if upright else ax.secondary_yaxis("right")
    side.set_ticks(list(points), [label(str(name)) for name in points.index], rotation=90 * upright)
    if not upright:  # the two names face away from each other, since the lines may be close
        for text, value in zip(side.get_yticklabels(), points, strict=True):
            text.set_verticalalignment("bottom" if value == points.max() else "top")


def against_limits(path: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    """SSB and Fbar through time, with their limit and precautionary points."""
    figure, [axes] = panels(1, 2, height=3)
    for ax, quantity, names in zip(axes, ("ssb", "fbar"), (("blim", "bpa"), ("flim", "fpa")), strict=True):
        ax.plot(path["year"], path[quantity])
        _mark(ax, limits, names)
        top = 1.08 * max(path[quantity].max(), limits[list(names)].fillna(0).to_numpy().max())
        ax.set(xlabel="Year", ylabel=with_unit(quantity), ylim=(0, top))
    return figure


def precautionary_diagram(path: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    """The stock's path over the zones that Blim, Bpa, Flim and Fpa mark out."""
    figure, [[ax]] = panels(height=4.8)
    points = limits.iloc[0]
    right = 1.08 * max(path["ssb"].max(), 1.2 * points["bpa"])
    top = 1.12 * np.nanmax([path["fbar"].max(), points["flim"]])
    flim, fpa = np.nan_to_num([points["flim"], points["fpa"]], nan=top)
    edges = [0, points["blim"], points["bpa"], right]
    for name, colour, low, high in (
        ("Precautionary", GREEN, [0, 0, 0], [0, 0, fpa]),
        ("Buffer", ORANGE, [0, 0, fpa], [0, flim, flim]),
        ("Beyond limits", VERMILION, [0, flim, flim], [top, top, top]),
    ):
        ax.stairs(high, edges, baseline=low, fill=True, color=colour, alpha=0.22, linewidth=0, label=name)
    _mark(ax, limits, ("blim", "bpa"), upright=True)
    _mark(ax, limits, ("flim", "fpa"))
    trajectory(ax, path["ssb"], path["fbar"], path["year"])
    for year, ssb, fbar in path.loc[path["year"] % 10 == 0, ["year", "ssb", "fbar"]].itertuples(index=False):
        ax.annotate(str(year), (ssb, fbar), (4, 4), textcoords="offset points", fontsize="small")
    ax.set(xlabel=with_unit("ssb"), ylabel=with_unit("fbar"), xlim=(0, right), ylim=(0, top))
    ax.grid(False)
    legend_below(figure, columns=5)
    return figure


def vpa_errors(errors: pd.DataFrame) -> Figure:
    """What becomes of an error in a VPA's starting values, by year, in each direction."""
    directions = errors.groupby("direction", sort=False)
    figure, [axes] = panels(1, len(directions), height=3)
    for ax, (direction, rows) in zip(axes, directions, strict=True):
        for index, quantity in enumerate(("recruitment", "ssb", "fbar")):
            ax.plot(rows["year"], 100 * rows[quantity], label=label(quantity), **line_style(index))
        ax.axhline(0, color=INK, linewidth=0.8)
        ax.set(title=str(direction).capitalize(), xlabel="Year", ylabel="Change (%)")
    legend_below(figure)
    return figure


def recovery(series: pd.DataFrame) -> Figure:
    """Each method's series beside the first's, which is the truth."""
    figure, [axes] = panels(1, 3, height=3)
    for ax, quantity in zip(axes, ("ssb", "fbar", "recruitment"), strict=True):
        for index, (method, rows) in enumerate(series.groupby("method", sort=False)):
            style = line_style(index - 1) if index else {"color": GREY, "linewidth": 3, "alpha": 0.6}
            ax.plot(rows["year"], rows[quantity], label=str(method), **style)
        ax.set(xlabel="Year", ylabel=with_unit(quantity), ylim=(0, None))
        ax.locator_params("x", nbins=4)
    legend_below(figure)
    return figure
