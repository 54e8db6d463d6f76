"""Figures of a stock's path among its limit and precautionary points."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.analyses.figures import trajectory
from fishref.output.labels import label, with_unit
from fishref.output.style import GREEN, GREY, ORANGE, VERMILION, legend_below, panels

_SSB_POINTS = ["blim", "bpa"]
_F_POINTS = ["flim", "fpa"]
_DASHES = {"blim": "-", "bpa": "--", "flim": "-", "fpa": "--"}


def against_limits(path: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    """Draw SSB and Fbar through time, with the points in the one row of `limits`."""
    points = limits.iloc[0]
    figure, [[ssb_ax, f_ax]] = panels(1, 2, height=3)
    _draw_series(ssb_ax, path, "ssb", points[_SSB_POINTS])
    _draw_series(f_ax, path, "fbar", points[_F_POINTS])
    return figure


def precautionary_diagram(path: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    """Draw the stock's path in Fbar against SSB, over the zones that Blim, Bpa, Flim and Fpa mark out."""
    points = limits.iloc[0]
    right = 1.08 * max(path["ssb"].max(), 1.2 * points["bpa"])
    top = 1.12 * np.nanmax([path["fbar"].max(), points["flim"], points["fpa"]])

    figure, [[ax]] = panels(height=4.8)
    _shade_zones(ax, points, right, top)
    _mark_vertical(ax, points[_SSB_POINTS])
    _mark_horizontal(ax, points[_F_POINTS])
    trajectory(ax, path["ssb"], path["fbar"], path["year"])
    decades = path[path["year"] % 10 == 0]
    for row in decades.itertuples():
        ax.annotate(
            str(row.year), (row.ssb, row.fbar), xytext=(4, 4), textcoords="offset points", fontsize="small"
        )
    ax.set(xlabel=with_unit("ssb"), ylabel=with_unit("fbar"), xlim=(0, right), ylim=(0, top))
    ax.grid(False)
    legend_below(figure, columns=5)
    return figure


def _draw_series(ax: Axes, path: pd.DataFrame, quantity: str, points: pd.Series) -> None:
    """Draw one quantity through time, with a line at each of its `points`."""
    ax.plot(path["year"], path[quantity])
    _mark_horizontal(ax, points)
    highest_point = max(points.dropna(), default=0)
    top = 1.08 * max(path[quantity].max(), highest_point)
    ax.set(xlabel="Year", ylabel=with_unit(quantity), ylim=(0, top))


def _shade_zones(ax: Axes, points: pd.Series, right: float, top: float) -> None:
    """Shade the three zones, out to the `right` and `top` edges. A missing point bounds nothing."""
    blim = np.nan_to_num(points["blim"], nan=0)
    flim = np.nan_to_num(points["flim"], nan=top)
    fpa = np.nan_to_num(points["fpa"], nan=top)
    fpa = min(fpa, flim)  # Fpa has the advice rule's protection, so it may lie above Flim

    # The borders between zones are steps. Each has one F for SSB below Blim, one from Blim to Bpa, and one
    # above Bpa.
    ssb_edges = [0, blim, points["bpa"], right]
    floor = [0, 0, 0]
    precautionary_border = [0, 0, fpa]
    limit_border = [0, flim, flim]
    ceiling = [top, top, top]
    zones = [
        ("Precautionary", GREEN, floor, precautionary_border),
        ("Buffer", ORANGE, precautionary_border, limit_border),
        ("Beyond limits", VERMILION, limit_border, ceiling),
    ]
    for name, shade, lower, upper in zones:
        ax.stairs(
            upper, ssb_edges, baseline=lower, fill=True, color=shade, alpha=0.22, linewidth=0, label=name
        )


def _mark_vertical(ax: Axes, points: pd.Series) -> None:
    """Draw a line down the panel at each known point, and name it along the top."""
    points = points.dropna()
    for name, value in points.items():
        ax.axvline(value, color=GREY, linewidth=1, linestyle=_DASHES[name])
    names = [label(name) for name in points.index]
    ax.secondary_xaxis("top").set_ticks(list(points), names, rotation=90)


def _mark_horizontal(ax: Axes, points: pd.Series) -> None:
    """Draw a line across the panel at each known point, and name it on the right."""
    points = points.dropna()
    for name, value in points.items():
        ax.axhline(value, color=GREY, linewidth=1, linestyle=_DASHES[name])
    names = [label(name) for name in points.index]
    right_axis = ax.secondary_yaxis("right")
    right_axis.set_ticks(list(points), names, rotation=0)
    # The two names face away from each other, since the lines may be close.
    for text, value in zip(right_axis.get_yticklabels(), points, strict=True):
        text.set_verticalalignment("bottom" if value == points.max() else "top")
