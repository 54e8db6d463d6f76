"""The answer's figures, each drawn from its tables alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.analyses.figures import draw_kobe, lines_by_model, stock_series
from fishref.analyses.stochastic.figures import yield_and_risk
from fishref.errors import InputError, choose
from fishref.output.labels import label, label_in_answer
from fishref.output.style import GREY, INK, ORANGE, PURPLE, SKY, VERMILION, legend_below, panels

Tables = Mapping[str, pd.DataFrame]
SOURCE_COLOURS = {"parameters": SKY, "curve": ORANGE, "biology": PURPLE, "assessment": GREY}
_LABEL_ROOM = (0.045, 0.04)  # the width and height of a year's label, as shares of the panel


def recruitment(tables: Tables) -> Figure:
    """Draw the pairs by year of spawning, the curves that the advice uses, and Blim."""
    pairs = tables["pairs"]
    figure, [[ax]] = panels(height=4.2)
    fitted = pairs[pairs["fitted"]]
    left_out = pairs[~pairs["fitted"]]
    ax.plot(fitted["ssb"], fitted["recruitment"], "o", color=GREY, label="Fitted")
    if len(left_out):
        ax.plot(left_out["ssb"], left_out["recruitment"], "x", color=VERMILION, label="Left out")
    lines_by_model(ax, tables["curves"], "ssb", "recruitment")
    blim = tables["points"]["estimate"].get("blim", np.nan)
    if blim > 0:
        ax.axvline(blim, color=INK, linestyle="--", linewidth=1, label="Blim")
    ax.set_ylim(0, 1.08 * pairs["recruitment"].max())
    _label_years(ax, pairs)
    legend_below(figure, columns=6)
    return figure


def _label_years(ax: Axes, pairs: pd.DataFrame) -> None:
    """Write each pair's year beside it, unless it would cover a label that is there."""
    size = np.array([ax.get_xlim()[1], ax.get_ylim()[1]])
    places: list[np.ndarray] = []
    # The pairs that were left out get the first claim to room, and then the latest.
    for year, pair in pairs[::-1].sort_values("fitted", kind="stable").iterrows():
        point = pair[["ssb", "recruitment"]].to_numpy(float)
        if any((np.abs(point - place) / size < _LABEL_ROOM).all() for place in places):
            continue
        places.append(point)
        ax.annotate(str(year), tuple(point), xytext=(3, 2), textcoords="offset points", fontsize=7, color=INK)


def kobe(tables: Tables) -> Figure:
    """Draw the stock's path against the same points as the table of status."""
    ratios = tables["kobe"].reset_index()
    figure, [[ax]] = panels(height=3.8)
    draw_kobe(ax, ratios)
    f_point, b_point = ratios[["f_point", "b_point"]].iloc[0]
    size = "Biomass" if b_point == "bmsy" else "SSB"
    ax.set(xlabel=f"{size} / {label(b_point)}", ylabel=f"F / {label_in_answer(f_point)}")
    legend_below(figure)
    return figure


def series(tables: Tables) -> Figure:
    """Draw the stock as assessed."""
    return stock_series(tables["series"].reset_index())


def long_term_yield(tables: Tables) -> Figure:
    """Draw long-term landings and risk against the target F, with Fmsy and Fpa."""
    return yield_and_risk(tables["stochastic_curves"], tables["points"]["estimate"])


def budget(tables: Tables) -> Figure:
    """Draw each source's share of the variance of each true point, as stacked bars."""
    shares = tables["budget"]["share"].unstack(sort=False).dropna(how="all").dropna(axis=1, how="all")
    rows = max(len(shares), 1)
    figure, [[ax]] = panels(height=0.6 + 0.3 * rows)
    left = pd.Series(0.0, shares.index)
    for source, share in shares.items():
        style = {"color": SOURCE_COLOURS[source], "label": label(source), "edgecolor": "white"}
        ax.barh(range(len(shares)), share, left=left, **style)
        left = left + share
    names = ["True Fmsy" if name == "fmsy" else label(name) for name in shares.index]
    ax.set_yticks(range(len(shares)), names)
    ax.set(xlim=(0, 1), ylim=(rows - 0.5, -0.5), xticks=[])
    ax.spines[:].set_visible(False)
    ax.grid(False)
    legend_below(figure)
    return figure


# Each figure's function, and the table without which there is no such figure.
FIGURES = {
    "recruitment": (recruitment, "pairs"),
    "kobe": (kobe, "kobe"),
    "series": (series, "series"),
    "yield": (long_term_yield, "stochastic_curves"),
    "budget": (budget, "budget"),
}


def draw(name: str, tables: Tables) -> Figure:
    """Draw the figure called `name`, or raise InputError if this answer has no table for it."""
    function, table = choose("figure", name, FIGURES)
    if table not in tables:
        possible = [other for other, (_, needed) in FIGURES.items() if needed in tables]
        raise InputError(f"this answer has nothing to draw as {name!r}; choose from {', '.join(possible)}")
    return function(tables)
