"""Fitted recruitment curves and their sensitivity to a and b."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.core.tidy import where
from fishref.output.labels import label, with_unit
from fishref.output.style import BLUE, GREY, INK, VERMILION, legend_below, line_style, panels, reference_line

# The x and y of each panel of the equilibrium.
_VIEWS = (("fbar", "ssb"), ("fbar", "landings"), ("ssb", "landings"), ("ssb", "recruitment"))
_LANDMARK_SYMBOLS = {"Virgin": "s", "MSY": "o", "Collapse": "X"}


def moved_curves(curves: pd.DataFrame, parameter: str) -> Figure:
    """Draw one model's curve at every change of one parameter."""
    figure, [[ax]] = panels(height=3.6)
    largest = curves["change"].max()
    for change, curve in curves.groupby("change"):
        ax.plot(curve["ssb"], curve["recruitment"], **_change_style(change, largest, parameter))
    _label_from_origin(ax, "ssb", "recruitment")
    legend_below(figure, columns=7)
    return figure


def moved_equilibria(equilibria: pd.DataFrame, points: pd.DataFrame, parameter: str) -> Figure:
    """Draw four views of one model's equilibrium, as fitted and at a parameter's largest rise and fall."""
    figure, axes = panels(2, 2, height=6)
    largest = points["change"].max()
    for ax, (x, y) in zip(axes.flat, _VIEWS, strict=True):
        for change in (-largest, 0, largest):
            style = _change_style(change, largest, parameter)
            curve = where(equilibria, change=change)
            ax.plot(curve[x], curve[y], **style)
            landmarks = _landmarks(where(points, change=change).iloc[0])
            for name, state in landmarks.items():
                symbol = _LANDMARK_SYMBOLS[name]
                ax.plot(
                    state[x], state[y], symbol, color=style["color"], markersize=6, clip_on=False, zorder=3
                )
        _label_from_origin(ax, x, y)
    # Empty lines put the symbols in the legend.
    for name, symbol in _LANDMARK_SYMBOLS.items():
        axes[-1, -1].plot([], [], symbol, color=GREY, markersize=6, label=name)
    legend_below(figure, columns=6)
    return figure


def _landmarks(points: pd.Series) -> dict[str, dict[str, float]]:
    """Return the equilibrium Fbar, SSB, landings and recruitment with no fishing, at MSY and at collapse."""
    return {
        "Virgin": {
            "fbar": 0,
            "ssb": points["ssb_virgin"],
            "landings": 0,
            "recruitment": points["recruitment_virgin"],
        },
        "MSY": {
            "fbar": points["fmsy"],
            "ssb": points["ssb_msy"],
            "landings": points["msy"],
            "recruitment": points["recruitment_msy"],
        },
        "Collapse": {"fbar": points["fcrash"], "ssb": 0, "landings": 0, "recruitment": 0},
    }


def per_recruit(curves: pd.DataFrame, points: pd.Series) -> Figure:
    """Draw yield and SSB per recruit against Fbar, with the reference points that are read from them."""
    figure, [axes] = panels(1, 2, height=3)
    marked_points = {"yield_per_recruit": ["f01", "fmax"], "ssb_per_recruit": ["f_spr30"]}
    for ax, (quantity, names) in zip(axes, marked_points.items(), strict=True):
        ax.plot(curves["fbar"], curves[quantity], color=INK)
        for name, fbar in points[names].dropna().items():
            reference_line(ax, label(name), x=fbar)
        _label_from_origin(ax, "fbar", quantity)
    return figure


def noise_density(densities: pd.DataFrame) -> Figure:
    """Draw the density of the lognormal multiplier of recruitment at each CV."""
    figure, [[ax]] = panels(height=3.2)
    for index, (cv, curve) in enumerate(densities.groupby("cv")):
        ax.plot(curve["multiplier"], curve["density"], label=f"CV {cv:g}", **line_style(index))
    ax.set(xlabel="Recruits over the curve's value (no unit)", ylabel="Density", xlim=0, ylim=0)
    legend_below(figure)
    return figure


def _change_style(change: float, largest: float, parameter: str) -> dict[str, Any]:
    """Return the style of a curve whose parameter is moved. A larger change gets a thicker line."""
    if change == 0:
        return {"color": INK, "label": "Fitted"}
    raised = change > 0
    return {
        "color": VERMILION if raised else BLUE,
        "linestyle": "--" if raised else ":",
        "linewidth": 0.3 + 1.5 * abs(change) / largest,
        "label": f"{parameter} {change:+.0%}".replace("-", "−"),
    }


def _label_from_origin(ax: Axes, x: str, y: str) -> None:
    """Label the axes with the quantities `x` and `y`, and start both at zero."""
    ax.set(xlabel=with_unit(x), ylabel=with_unit(y), xlim=0, ylim=0)
