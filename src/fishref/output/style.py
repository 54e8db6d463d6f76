"""The one look that all figures share."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, ScalarFormatter

from fishref.methods.recruitment.curves import CURVES

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart. Series also
# differ in dash or marker, so that colour never carries a meaning alone.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
INK, GREY = "#222222", "#8a8a8a"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
MARKERS = ("o", "s", "^", "D", "v", "P")
_MODELS = {
    **dict(zip(["catch-rate", "depletion", "selectivity", "f-deviations"], COLOURS, strict=False)),
    **dict(zip(["pella-tomlinson", "schaefer", "fox"], COLOURS, strict=False)),
    **dict(zip(["von-bertalanffy", "gompertz"], COLOURS, strict=False)),
}
WIDTH = 8.0
_LETTER = 0.075  # inches

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # placing titles automatically takes a quarter of a figure's time
    "figure.titlesize": 11,
    "font.size": 9,
    "grid.color": "#ebebeb",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "fishref",  # so that the same figure gives the same file
    "text.parse_math": False,  # a stock's name may hold dollar signs
}


class _Thousands(ScalarFormatter):
    """Ticks such as 250,000, with no offset or exponent in the axis's corner."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if self.axis and max(map(abs, self.axis.get_view_interval())) >= 10_000:
            return f"{x:,.10g}".replace("-", "−")
        return super().__call__(x, pos)


def _formatter() -> Formatter:
    formatter = _Thousands(useOffset=False)
    formatter.set_scientific(False)
    return formatter


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.8, width: float = WIDTH, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure of `height` by `width` inches, with its (rows, columns) array of axes."""
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing)
    for ax in axes.flat:
        ax.xaxis.set_major_formatter(_formatter())
        ax.yaxis.set_major_formatter(_formatter())
        ax.locator_params(nbins=7 if columns == 1 else 5, steps=[1, 2, 5, 10])
    return figure, axes


def colour(index: int, name: object = None) -> str:
    """The colour of the `index`-th series. A model has its own, by `name`, in every figure."""
    return CURVES[name].colour if name in CURVES else _MODELS.get(str(name), COLOURS[index % len(COLOURS)])


def line_style(index: int, name: object = None) -> dict[str, Any]:
    """The colour and dash of the `index`-th series."""
    return {"color": colour(index, name), "linestyle": DASHES[index % len(DASHES)]}


def band(ax: Axes, x: pd.Series, lower: pd.Series, upper: pd.Series, label: str, **style: Any) -> None:
    """Shade an interval."""
    ax.fill_between(x, lower, upper, label=label, **{"color": BLUE, "alpha": 0.2, "linewidth": 0, **style})


def reference_line(ax: Axes, name: str, *, x: float | None = None, y: float | None = None) -> None:
    """Draw a named line down the panel at `x`, or across it at `y`."""
    style: dict[str, Any] = {"color": GREY, "linewidth": 0.8}
    if x is not None:
        ax.axvline(x, **style)
        ax.annotate(name, (x, 0.02), xycoords=("data", "axes fraction"), rotation=90, ha="right", va="bottom")
    if y is not None:
        ax.axhline(y, **style)
        ax.annotate(name, (0.01, y), xycoords=("axes fraction", "data"), va="bottom")


def legend_below(figure: Figure, columns: int = 4, title: str | None = None) -> None:
    """One legend for all panels, each label once."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, title=title)


def fix_margins(figure: Figure) -> None:
    """Place the panels by the lengths of their labels. Measuring those would triple the time of drawing."""
    figure.set_layout_engine(None)
    width, height = figure.get_size_inches()
    rows, columns = figure.axes[0].get_gridspec().get_geometry()  # type: ignore[union-attr]

    def beside(ax: Axes) -> float:
        ticks = ax.yaxis.get_major_formatter().format_ticks(list(ax.yaxis.get_majorticklocs()))
        return 0.17 + _LETTER * max(map(len, ticks), default=0) + (0.22 if ax.get_ylabel() else 0)

    gaps = np.array([beside(ax) for ax in figure.axes[: rows * columns]]).reshape(rows, columns).max(axis=0)
    legend = sum(0.12 + 0.2 * -(-len(each.texts) // each._ncols) for each in figure.legends)  # type: ignore[attr-defined]
    named_sides = any(ax.child_axes for ax in figure.axes)
    top = 0.5 if named_sides else 0.25 if any(ax.get_title("left") for ax in figure.axes) else 0.08
    below = 0.5 if figure.get_supxlabel() or any(ax.get_xlabel() for ax in figure.axes) else 0.05
    left, right, across, down = (
        gaps[0],
        0.5 if named_sides else 0.3,
        gaps[1:].max(initial=0) + 0.1,
        top + 0.35,
    )
    panel_width = (width - left - right - across * (columns - 1)) / columns
    panel_height = (height - top - below - legend - down * (rows - 1)) / rows
    figure.subplots_adjust(
        left / width,
        (below + legend) / height,
        1 - right / width,
        1 - top / height,
        across / panel_width,
        down / panel_height,
    )
