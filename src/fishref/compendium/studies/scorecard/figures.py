"""Our figures against the published ones."""

import pandas as pd
from matplotlib.figure import Figure

from fishref.compendium.jobs import Outputs
from fishref.output.labels import label
from fishref.output.style import GREY, MARKERS, colour, legend_below, panels


def agreement(scores: pd.DataFrame) -> Figure:
    """The gap between each of our CVs and the published one, in standard errors, by quantity and curve."""
    figure, [[ax]] = panels(height=3.4)
    quantities = pd.Index(scores["quantity"].unique())
    ax.axhspan(-2, 2, color=GREY, alpha=0.2, linewidth=0, label="Within two SEs")
    for index, (model, rows) in enumerate(scores.groupby("model")):
        places = quantities.get_indexer(rows["quantity"]) + 0.2 * index - 0.1
        ax.plot(places, rows["in_ses"], MARKERS[index], color=colour(index, model), label=label(model))
    ax.set_xticks(range(len(quantities)), map(label, quantities))
    ax.set_ylabel("Our CV minus the published, in SEs")
    legend_below(figure)
    return figure


def draw_scorecard(scores: pd.DataFrame) -> Outputs:
    """Draw a stock's scorecard."""
    return {"scorecard": agreement(scores)}
