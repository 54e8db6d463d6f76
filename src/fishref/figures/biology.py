"""Growth, weight at length, and the renewal model."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from fishref.figures.style import COLOURS, DASHES, GREY, INK, legend_below, line_style, panels
from fishref.labels import label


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
            name = label(str(model)) + ", fixed Linf" * fixed
            index = models.index(model)
            style = {"color": COLOURS[index], "linestyle": DASHES[index + 2 * fixed]}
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


def renewal(totals: pd.DataFrame, profiles: pd.DataFrame) -> Figure:
    """Each model's total beside its long-run theory, over its age structure at a few times."""
    figure, axes = panels(2, 2, height=5.8)
    for (top, bottom), (model, path) in zip(axes.T, totals.groupby("model", sort=False), strict=True):
        top.plot(path["time"], path["total"], color=INK, label="Solution")
        top.plot(path["time"], path["theory"], color=GREY, linestyle="--", label="Long-run theory")
        top.set(title=model, xlabel="Time (years)", ylabel="Total number (log scale)", yscale="log")
        top.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        top.yaxis.set_major_formatter("{x:,.0f}")
        top.minorticks_off()
        for index, (time, rows) in enumerate(profiles[profiles["model"] == model].groupby("time")):
            bottom.plot(rows["age"], rows["share"], label=f"Year {time:g}", **line_style(index))
        bottom.set(xlabel="Age (years)", ylabel="Density over total number")
    legend_below(figure, 6)
    return figure
