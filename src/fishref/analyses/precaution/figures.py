"""A stock's path among its limit and precautionary points."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.analyses.figures import trajectory
from fishref.output.labels import label, with_unit
from fishref.output.style import GREEN, GREY, ORANGE, VERMILION, legend_below, panels


def _mark(ax: Axes, limits: pd.DataFrame, names: tuple[str, str], upright: bool = False) -> None:
    """Lines at a limit and a precautionary point, named on the opposite axis."""
    points = limits.iloc[0][list(names)].dropna()
    for name, value in points.items():
        dash = "-" if name == names[0] else "--"
        (ax.axvline if upright else ax.axhline)(value, color=GREY, linewidth=1, linestyle=dash)
    side = ax.secondary_xaxis("top") if upright else ax.secondary_yaxis("right")
    side.set_ticks(list(points), [label(str(name)) for name in points.index], rotation=90 if upright else 0)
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
    top = 1.12 * np.nanmax([path["fbar"].max(), points["flim"], points["fpa"]])
    flim, fpa = np.nan_to_num([points["flim"], points["fpa"]], nan=top)
    fpa = min(fpa, flim)  # Fpa has the advice rule's protection, so it may lie above Flim
    edges = [0, np.nan_to_num(points["blim"]), points["bpa"], right]
    for name, shade, low, high in (
        ("Precautionary", GREEN, [0, 0, 0], [0, 0, fpa]),
        ("Buffer", ORANGE, [0, 0, fpa], [0, flim, flim]),
        ("Beyond limits", VERMILION, [0, flim, flim], [top, top, top]),
    ):
        ax.stairs(high, edges, baseline=low, fill=True, color=shade, alpha=0.22, linewidth=0, label=name)
    _mark(ax, limits, ("blim", "bpa"), upright=True)
    _mark(ax, limits, ("flim", "fpa"))
    trajectory(ax, path["ssb"], path["fbar"], path["year"])
    for year, ssb, fbar in path.loc[path["year"] % 10 == 0, ["year", "ssb", "fbar"]].itertuples(index=False):
        ax.annotate(str(year), (ssb, fbar), (4, 4), textcoords="offset points", fontsize="small")
    ax.set(xlabel=with_unit("ssb"), ylabel=with_unit("fbar"), xlim=(0, right), ylim=(0, top))
    ax.grid(False)
    legend_below(figure, columns=5)
    return figure
