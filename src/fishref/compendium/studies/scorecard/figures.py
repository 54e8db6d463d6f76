"""Our figures against the published ones."""

import pandas as pd
from matplotlib.figure import Figure

from fishref.compendium.jobs import Outputs
from fishref.output.labels import label
from fishref.output.style import GREY, MARKERS, colour, legend_below, panels

_DODGE = 0.2  # the distance between the markers of two curves, where that between quantities is one


def agreement(scores: pd.DataFrame) -> Figure:
    """Draw the gap between each of our CVs and the published one, in SEs, by quantity and curve."""
    figure, [[ax]] = panels(height=3.4)
    quantities = pd.Index(scores["quantity"].unique())
    ax.axhspan(-2, 2, color=GREY, alpha=0.2, linewidth=0, label="Within two SEs")
    for index, (model, rows) in enumerate(scores.groupby("model")):
        positions = quantities.get_indexer(rows["quantity"]) + _DODGE * index - _DODGE / 2
        ax.plot(positions, rows["in_ses"], MARKERS[index], color=colour(index, model), label=label(model))
    ax.set_xticks(range(len(quantities)), [label(quantity) for quantity in quantities])
    ax.set_ylabel("Our CV minus the published, in SEs")
    legend_below(figure)
    return figure


def draw_scorecard(scores: pd.DataFrame) -> Outputs:
    """Draw a stock's scorecard."""
    return {"scorecard": agreement(scores)}
