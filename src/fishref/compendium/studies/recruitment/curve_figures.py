"""Fitted recruitment curves and their sensitivity to a and b."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.output.labels import label, with_unit
from fishref.output.style import BLUE, GREY, INK, VERMILION, legend_below, line_style, panels, reference_line


def moved_curves(curves: pd.DataFrame, parameter: str) -> Figure:
    """One model's curve at every change of one parameter."""
    figure, [[ax]] = panels(height=3.6)
    for change, curve in curves.groupby("change"):
        style = _change_style(change, curves["change"].max(), parameter)
        ax.plot(curve["ssb"], curve["recruitment"], **style)
    _from_origin(ax, "ssb", "recruitment")
    legend_below(figure, columns=7)
    return figure


# For each axis, its value at virgin SSB, at MSY and at collapse: a column of the points, or a constant.
_MARKS: dict[str, tuple[str | int, ...]] = {
    "fbar": (0, "fmsy", "fcrash"),
    "ssb": ("ssb_virgin", "ssb_msy", 0),
    "landings": (0, "msy", 0),
    "recruitment": ("recruitment_virgin", "recruitment_msy", 0),
}
_SYMBOLS = {"Virgin": "s", "MSY": "o", "Collapse": "X"}


def moved_equilibria(equilibria: pd.DataFrame, points: pd.DataFrame, parameter: str) -> Figure:
    """Four views of one model's equilibrium, as fitted and at the two largest changes of one parameter."""
    figure, axes = panels(2, 2, height=6)
    largest = points["change"].max()
    views = [("fbar", "ssb"), ("fbar", "landings"), ("ssb", "landings"), ("ssb", "recruitment")]
    for ax, (x, y) in zip(axes.flat, views, strict=True):
        for change in (-largest, 0, largest):
            style = _change_style(change, largest, parameter)
            curve, point = (
                equilibria[equilibria["change"] == change],
                points[points["change"] == change].iloc[0],
            )
            ax.plot(curve[x], curve[y], **style)
            for marker, *at in zip(_SYMBOLS.values(), _MARKS[x], _MARKS[y], strict=True):
                place = [point[name] if name else 0 for name in at]
                ax.plot(*place, marker, color=style["color"], markersize=6, clip_on=False, zorder=3)
        _from_origin(ax, x, y)
    for name, marker in _SYMBOLS.items():
        axes[-1, -1].plot([], [], marker, color=GREY, markersize=6, label=name)
    legend_below(figure, columns=6)
    return figure


def per_recruit(curves: pd.DataFrame, points: pd.Series) -> Figure:
    """Yield and SSB per recruit against Fbar, with the points that are read from them."""
    figure, [axes] = panels(1, 2, height=3)
    marked = {"yield_per_recruit": ("f01", "fmax"), "ssb_per_recruit": ("f_spr30",)}
    for ax, (quantity, names) in zip(axes, marked.items(), strict=True):
        ax.plot(curves["fbar"], curves[quantity], color=INK)
        for name, fbar in points[list(names)].dropna().items():
            reference_line(ax, label(name), x=fbar)
        _from_origin(ax, "fbar", quantity)
    return figure


def noise_density(densities: pd.DataFrame) -> Figure:
    """The lognormal multiplier's density at each CV."""
    figure, [[ax]] = panels(height=3.2)
    for index, (cv, curve) in enumerate(densities.groupby("cv")):
        ax.plot(curve["multiplier"], curve["density"], label=f"CV {cv:g}", **line_style(index))
    ax.set(xlabel="Recruits over the curve's value (no unit)", ylabel="Density", xlim=0, ylim=0)
    legend_below(figure)
    return figure


def _change_style(change: float, largest: float, parameter: str) -> dict[str, Any]:
    if change == 0:
        return {"color": INK, "label": "Fitted"}
    return {
        "color": VERMILION if change > 0 else BLUE,
        "linestyle": "--" if change > 0 else ":",
        "linewidth": 0.3 + 1.5 * abs(change) / largest,
        "label": f"{parameter} {change:+.0%}".replace("-", "−"),
    }


def _from_origin(ax: Axes, x: str, y: str) -> None:
    ax.set(xlabel=with_unit(x), ylabel=with_unit(y), xlim=0, ylim=0)
