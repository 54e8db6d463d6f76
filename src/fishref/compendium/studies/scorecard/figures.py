"""Our figures against the published ones."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from fishref.compendium.jobs import Outputs
from fishref.output.labels import label
from fishref.output.style import INK, MARKERS, colour, legend_below, panels


def agreement(scores: pd.DataFrame) -> Figure:
    """The relative difference of each of our CVs from the published one."""
    figure, [[ax]] = panels(height=3.4)
    ax.axhline(0, color=INK, linewidth=0.8)
    for index, (model, rows) in enumerate(scores.groupby("model")):
        ax.plot(
            rows["published"],
            rows["relative_difference"],
            MARKERS[index],
            color=colour(index, model),
            label=label(model),
        )
    ax.set(xscale="log", xlabel="Published CV (log scale)", ylabel="Ours relative to published")
    ax.set_xticks([0.03, 0.1, 0.3, 1])
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend_below(figure)
    return figure


def draw_scorecard(scores: pd.DataFrame) -> Outputs:
    """Draw a stock's scorecard."""
    return {"scorecard": agreement(scores)}
