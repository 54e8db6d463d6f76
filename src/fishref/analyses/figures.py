"""A stock's data, the fits to them, and its status."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.analyses.sections import Block
from fishref.output.labels import label, with_unit
from fishref.output.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    VERMILION,
    band,
    colour,
    legend_below,
    line_style,
    panels,
)
from fishref.stock import YEARLY


def stock_series(series: pd.DataFrame) -> Figure:
    """One panel for each of up to four yearly series, with the assessment's own intervals as bands."""
    quantities = [name for name in series if name in YEARLY][:4]
    rows, columns = (2, 2) if len(quantities) == 4 else (1, max(len(quantities), 1))
    figure, axes = panels(rows, columns, height=2.4 * rows + 0.2, sharex=True)
    for ax, quantity in zip(axes.flat, quantities, strict=False):
        ax.plot(series["year"], series[quantity], marker="o", markersize=2.5)
        if f"{quantity}_lower" in series:
            upper = series[f"{quantity}_upper"].clip(upper=2 * series[quantity].max())
            band(ax, series["year"], series[f"{quantity}_lower"], upper, "Interval")
        ax.set(ylabel=with_unit(quantity), ylim=(0, None))
    figure.supxlabel("Year", fontsize="medium")
    return figure


def fitted_curves(
    points: pd.DataFrame, curves: pd.DataFrame, x: str = "ssb", y: str = "recruitment"
) -> Figure:
    """The assessment's `points`, with one line for each model in `curves`."""
    figure, [[ax]] = panels()
    ax.plot(points[x], points[y], "o", color=GREY, label="Assessment")
    lines_by_model(ax, curves, x, y)
    ax.set_ylim(bottom=min(0, 1.1 * points[y].min()))
    legend_below(figure, columns=5)
    return figure


def lines_by_model(ax: Axes, curves: pd.DataFrame, x: str, y: str) -> None:
    """Draw `y` against `x` for each model."""
    for index, (model, curve) in enumerate(curves.groupby("model", sort=False)):
        ax.plot(curve[x], curve[y], label=label(model), **line_style(index, model))
    ax.set(xlabel=with_unit(x), ylabel=with_unit(y), xlim=0)


def residuals(table: pd.DataFrame, x: str, heading: str) -> Figure:
    """Each model's residuals against time and against `x`."""
    figure, [axes] = panels(1, 2, height=3, sharey=True)
    for ax, along in zip(axes, ("year", x), strict=True):
        ax.axhline(0, color=INK, linewidth=0.8)
        for index, (model, rows) in enumerate(table.groupby("model", sort=False)):
            style = {"color": colour(index, model), "fillstyle": "none", "label": label(model)}
            ax.plot(rows[along], rows["residual"], MARKERS[index % len(MARKERS)], **style)
        ax.set_xlabel(with_unit(along))
    axes[0].set_ylabel(heading)
    legend_below(figure)
    return figure


def status(ratios: pd.DataFrame, level: float) -> Figure:
    """B/Bmsy and F/Fmsy through time with their intervals, and the Kobe plot, for one model."""
    figure, [[left, middle, kobe]] = panels(1, 3, height=3.1)
    for ax, name, heading in ((left, "b", "B / Bmsy"), (middle, "f", "F / Fmsy")):
        top = 1.35 * max(ratios[f"{name}_ratio"].max(), 1)
        upper = ratios[f"{name}_upper"].clip(upper=top)  # an open-ended interval runs off the panel
        band(ax, ratios["year"], ratios[f"{name}_lower"], upper, f"{100 * level:g}% interval")
        ax.plot(ratios["year"], ratios[f"{name}_ratio"], color=BLUE)
        ax.axhline(1, color=INK, linewidth=0.8)
        ax.set(xlabel="Year", ylabel=heading, ylim=(0, top))
    path = ratios.dropna(subset=["b_ratio", "f_ratio"])
    trajectory(kobe, path["b_ratio"], path["f_ratio"], path["year"])
    right, top = (1.15 * max(path[name].max(), 1.3) for name in ("b_ratio", "f_ratio"))
    for x, y, shade in ((0, 0, ORANGE), (0, 1, VERMILION), (1, 0, GREEN), (1, 1, ORANGE)):
        kobe.fill_between([x, (1, right)[x]], y, (1, top)[y], color=shade, alpha=0.2, linewidth=0, zorder=0)
    kobe.axhline(1, color=INK, linewidth=0.8)
    kobe.axvline(1, color=INK, linewidth=0.8)
    kobe.set(xlabel="B / Bmsy", ylabel="F / Fmsy", xlim=(0, right), ylim=(0, top))
    legend_below(figure)
    return figure


def trajectory(ax: Axes, x: pd.Series, y: pd.Series, years: pd.Series) -> None:
    """A stock's path from year to year, with its two ends named in the legend."""
    ax.plot(x, y, ".-", color=INK, linewidth=0.7, markersize=3)
    for end, marker, face in ((0, "s", "white"), (-1, "o", BLUE)):
        point = np.asarray(x)[end], np.asarray(y)[end]
        ax.plot(
            *point, marker, color=INK, markerfacecolor=face, markersize=7, label=str(np.asarray(years)[end])
        )


def status_blocks(ratios: pd.DataFrame, level: float, meaning: str) -> list[Block]:
    """A status figure for each model that has MSY points. `meaning` says what B and F are."""
    known = ratios.groupby("model", sort=False).filter(
        lambda rows: (rows["b_ratio"] + rows["f_ratio"]).notna().any()
    )
    return [
        Block(f"Status under {label(model)}, with the Kobe plot. {meaning}", status(rows, level))
        for model, rows in known.groupby("model", sort=False)
    ]
