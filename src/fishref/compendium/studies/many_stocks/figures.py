"""The sources of uncertainty in many stocks, and our points beside the agreed ones."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from fishref.analyses.advice.figures import SOURCE_COLOURS
from fishref.compendium.jobs import Outputs
from fishref.core.tidy import where
from fishref.output.labels import label
from fishref.output.style import GREY, INK, legend_below, panels

_FARTHEST = 8


def _scatter(count: int) -> np.ndarray:
    """Offsets that spread points evenly across a row, by the golden ratio."""
    return 0.5 * (np.arange(count) * 0.618034 % 1 - 0.5)


def ranked_sources(budget: pd.DataFrame, sources: pd.DataFrame) -> Figure:
    """Each source's mean share of the variance of ln Fmsy, largest first, with a dot for each stock."""
    figure, [[ax]] = panels(height=2.9)
    means = where(sources, error="assumed", quantity="fmsy").sort_values("share", ascending=False)
    for row, mean in enumerate(means.itertuples()):
        shares = where(budget, error="assumed", quantity="fmsy", source=mean.source)["share"]
        ax.barh(row, mean.share, 0.7, color=SOURCE_COLOURS[mean.source], alpha=0.75)
        ax.plot(
            shares, row + _scatter(len(shares)), ".", color=INK, markersize=2.5, alpha=0.5, label="One stock"
        )
        ax.errorbar(mean.share, row, xerr=2 * mean.se, color=INK, capsize=4, marker="D", label="Mean ± 2 SE")
    assumed = {"assessment": " (assumed)"}
    names = [
        f"{label(row.source)}{assumed.get(row.source, '')}: {row.share:.0%}" for row in means.itertuples()
    ]
    ax.set_yticks(range(len(means)), names)
    ax.set(xlabel="Share of the variance of ln Fmsy", xlim=(0, 1), ylim=(len(means) - 0.5, -0.5))
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.grid(False, axis="y")
    legend_below(figure)
    return figure


def beside_agreed(agreed: pd.DataFrame) -> Figure:
    """Our value over the agreed one: a row for each point, and a dot for each stock."""
    figure, [[ax]] = panels(height=2.9)
    groups = agreed.dropna(subset="ours").groupby("point")
    ax.axvspan(0.5, 2, color=GREY, alpha=0.15, linewidth=0)
    ax.axvline(1, color=GREY, linewidth=0.8)
    for row, (_, stocks) in enumerate(groups):
        ratios = (stocks["ours"] / stocks["agreed"]).clip(1 / _FARTHEST, _FARTHEST)
        ax.plot(ratios, row + _scatter(len(ratios)), ".", color=INK, alpha=0.6, clip_on=False)
    ax.set_yticks(range(len(groups)), [label(name) for name, _ in groups])
    ax.set(xscale="log", xlim=(1 / _FARTHEST, _FARTHEST), xlabel="Ours over the agreed value (log scale)")
    ax.set_xticks(2.0 ** np.arange(-3, 4), ["1/8", "1/4", "1/2", "1", "2", "4", "8"])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.invert_yaxis()
    return figure


def draw_stocks(budget: pd.DataFrame, sources: pd.DataFrame, agreed: pd.DataFrame) -> Outputs:
    """Draw the chapter's figures."""
    return {"sources": ranked_sources(budget, sources), "agreed": beside_agreed(agreed)}
