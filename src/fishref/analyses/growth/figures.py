"""Figures of growth, and of weight at length."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.output.labels import label
from fishref.output.style import DASHES, GREY, colour, legend_below, line_style, panels

_FIRST_FIXED_DASH = 2  # fits with Linf fixed take the dashes after those of the two free fits


def growth(fish: pd.DataFrame, curves: pd.DataFrame, units: Mapping[str, str]) -> Figure:
    """Draw length at age with the fitted curves, in a panel for each sex in `curves`."""
    sexes = curves["sex"].unique()
    models = list(curves["model"].unique())
    figure, axes = panels(1, len(sexes), sharex=True, sharey=True)
    for ax, sex in zip(axes.flat, sexes, strict=True):
        _draw_growth_curves(ax, curves[curves["sex"] == sex], models)
        if sex == "all":
            _draw_fish(ax, fish, "age", "length", units)
            ax.set_title("All fish")
        else:
            _draw_fish(ax, fish[fish["sex"] == sex], "age", "length", units)
            ax.set_title(f"{sex.capitalize()}s")
        ax.label_outer()

    greatest_length = max(fish["length"].max(), curves["length"].max())
    axes[0, 0].set_ylim(0, 1.05 * greatest_length)
    legend_below(figure)
    return figure


def length_weight(fish: pd.DataFrame, curves: pd.DataFrame, units: Mapping[str, str]) -> Figure:
    """Draw weight at length, with a curve for each sex."""
    figure, [[ax]] = panels()
    for index, (sex, curve) in enumerate(curves.groupby("sex", sort=False)):
        ax.plot(curve["length"], curve["weight"], label=str(sex).capitalize(), zorder=3, **line_style(index))
    _draw_fish(ax, fish, "length", "weight", units)
    legend_below(figure)
    return figure


def _draw_growth_curves(ax: Axes, curves: pd.DataFrame, models: list[str]) -> None:
    """Draw one sex's curves. A model's fits with Linf free and fixed share a colour, and differ in dash."""
    for (model, asymptote), curve in curves.groupby(["model", "asymptote"]):
        index = models.index(model)
        if asymptote == "fixed":
            name = f"{label(model)}, fixed Linf"
            dash = DASHES[_FIRST_FIXED_DASH + index]
        else:
            name = label(model)
            dash = DASHES[index]
        line_colour = colour(index, model)
        ax.plot(curve["age"], curve["length"], label=name, zorder=3, color=line_colour, linestyle=dash)


def _draw_fish(ax: Axes, fish: pd.DataFrame, x: str, y: str, units: Mapping[str, str]) -> None:
    """Draw a dot for each fish, and label the axes. The more fish there are, the fainter the dots."""
    count = max(len(fish), 1)
    opacity = min(0.6, max(0.2, 300 / count))
    ax.plot(fish[x], fish[y], ".", color=GREY, alpha=opacity, markeredgewidth=0, markersize=6)
    ax.set(xlabel=_axis_label(x, units), ylabel=_axis_label(y, units), ylim=(0, None))


def _axis_label(quantity: str, units: Mapping[str, str]) -> str:
    """Return a label such as "Length (cm)", or the quantity alone if its unit is not known."""
    unit = units.get(quantity)
    if unit:
        return f"{quantity.capitalize()} ({unit})"
    return quantity.capitalize()
