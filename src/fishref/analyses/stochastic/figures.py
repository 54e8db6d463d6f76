"""Long-term yield and risk against the target F, with a column for each harvest rule."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fishref.output.labels import label, with_unit
from fishref.output.style import BLUE, GREEN, GREY, INK, VERMILION, band, legend_below, panels

TARGET = "Target Fbar (per year)"


def _rules(axes: list[Axes], curves: pd.DataFrame, points: pd.DataFrame) -> Iterator[tuple]:
    for ax, point in zip(axes, points.itertuples(), strict=True):
        rows = curves[curves["rule"] == point.rule]
        ax.set(title=label(str(point.rule)), xlim=(0, rows["fbar"].max()))
        yield ax, rows, point


def _mark(ax: Axes, f: float, name: str, colour: str, dash: str) -> None:
    if pd.notna(f):
        ax.axvline(f, color=colour, linestyle=dash, linewidth=1.1, label=label(name))


def _spread(ax: Axes, rows: pd.DataFrame, quantity: str) -> None:
    band(ax, rows["fbar"], rows[f"{quantity}_q05"], rows[f"{quantity}_q95"], "5% to 95%")
    ax.plot(rows["fbar"], rows[f"{quantity}_median"], color=BLUE, label="Median")


def stochastic_yield(curves: pd.DataFrame, points: pd.DataFrame) -> Figure:
    """Landings, with Fmsy, its range and Fp05."""
    figure, [axes] = panels(1, len(points), height=3.4, sharey=True)
    for ax, rows, point in _rules(axes, curves, points):
        _spread(ax, rows, "landings")
        if pd.notna(point.fmsy_lower + point.fmsy_upper):
            ax.axvspan(point.fmsy_lower, point.fmsy_upper, color=GREY, alpha=0.15, lw=0, label="Fmsy range")
        _mark(ax, point.fmsy, "fmsy", INK, "--")
        _mark(ax, point.fp05, "fp05", VERMILION, ":")
        ax.set(xlabel=TARGET)
    axes[0].set(ylabel=with_unit("landings"), ylim=(0, _ceiling(curves, "landings")))
    legend_below(figure, columns=5)
    return figure


def stochastic_risk(curves: pd.DataFrame, points: pd.DataFrame) -> Figure:
    """SSB against Blim, and the yearly probability of being under it, with Fp05 and F50."""
    figure, [above, below] = panels(2, len(points), height=5, sharex="col", sharey="row")
    for ax, rows, point in _rules(above, curves, points):
        _spread(ax, rows, "ssb")
        ax.axhline(point.blim, color=INK, linestyle="--", linewidth=1.1, label="Blim")
    for ax, rows, point in _rules(below, curves, points):
        ax.plot(rows["fbar"], rows["p_below"], color=BLUE)
        _mark(ax, point.fp05, "fp05", VERMILION, ":")
        _mark(ax, point.f50, "f50", GREEN, "-.")
        ax.set(title="", xlabel=TARGET, ylim=(0, 1.02))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    above[0].set(ylabel=with_unit("ssb"), ylim=(0, max(_ceiling(curves, "ssb"), 1.2 * points["blim"].max())))
    below[0].set_ylabel("P(SSB under Blim)")
    legend_below(figure, columns=5)
    return figure


def yield_and_risk(curves: pd.DataFrame, point: pd.Series) -> Figure:
    """Landings and the risk to Blim, side by side, for one rule."""
    figure, [[left, right]] = panels(1, 2, height=3)
    _spread(left, curves, "landings")
    _mark(left, point["fmsy"], "fmsy", INK, "--")
    right.plot(curves["fbar"], curves["p_below"], color=BLUE)
    _mark(right, point["fp05"], "fp05", VERMILION, ":")
    _mark(right, point["f50"], "f50", GREEN, "-.")
    left.set(xlabel=TARGET, ylabel=with_unit("landings"), xlim=0, ylim=(0, _ceiling(curves, "landings")))
    right.set(xlabel=TARGET, ylabel="P(SSB under Blim)", xlim=0, ylim=(0, 1.02))
    right.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure, columns=5)
    return figure


def _ceiling(curves: pd.DataFrame, quantity: str) -> float:
    """The top of an axis. A few curves that never level off can put the band far above the median."""
    return min(1.05 * curves[f"{quantity}_q95"].max(), 3 * curves[f"{quantity}_median"].max()) or 1.0
