"""Growth, and weight at length."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.output.labels import label
from fishref.output.style import DASHES, GREY, colour, legend_below, line_style, panels


def _scatter(ax: Axes, fish: pd.DataFrame, x: str, y: str, units: Mapping[str, str]) -> None:
    opacity = min(0.6, max(0.2, 300 / max(len(fish), 1)))
    ax.plot(fish[x], fish[y], ".", color=GREY, alpha=opacity, markeredgewidth=0, markersize=6)
    x, y = (name.capitalize() + (f" ({units[name]})" if units.get(name) else "") for name in (x, y))
    ax.set(xlabel=x, ylabel=y, ylim=(0, None))


def growth(fish: pd.DataFrame, curves: pd.DataFrame, units: Mapping[str, str]) -> Figure:
    """Length at age with the fitted curves, a panel for each sex in `curves`."""
    sexes, models = curves["sex"].unique(), list(curves["model"].unique())
    figure, axes = panels(1, len(sexes), sharex=True, sharey=True)
    for ax, sex in zip(axes.flat, sexes, strict=True):
        for (model, asymptote), curve in curves[curves["sex"] == sex].groupby(["model", "asymptote"]):
            fixed = asymptote == "fixed"
            name = label(str(model)) + (", fixed Linf" if fixed else "")
            index = models.index(model)
            style = {"color": colour(index, model), "linestyle": DASHES[index + 2 if fixed else index]}
            ax.plot(curve["age"], curve["length"], label=name, zorder=3, **style)
        _scatter(ax, fish if sex == "all" else fish[fish["sex"] == sex], "age", "length", units)
        ax.set_title("All fish" if sex == "all" else f"{sex.capitalize()}s")
        ax.label_outer()
    axes[0, 0].set_ylim(0, 1.05 * max(fish["length"].max(), curves["length"].max()))
    legend_below(figure)
    return figure


def length_weight(fish: pd.DataFrame, curves: pd.DataFrame, units: Mapping[str, str]) -> Figure:
    """Weight at length, with a curve for each sex."""
    figure, ((ax,),) = panels()
    for index, (sex, curve) in enumerate(curves.groupby("sex", sort=False)):
        ax.plot(curve["length"], curve["weight"], label=str(sex).capitalize(), zorder=3, **line_style(index))
    _scatter(ax, fish, "length", "weight", units)
    legend_below(figure)
    return figure
