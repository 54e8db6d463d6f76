"""Where a constant F takes a stock."""

import pandas as pd
from matplotlib.figure import Figure

from fishref.analyses.figures import lines_by_model
from fishref.output.style import legend_below, panels


def equilibria(curves: pd.DataFrame) -> Figure:
    """Draw equilibrium landings and SSB against Fbar, for each model."""
    figure, [axes] = panels(1, 2, height=3.2)
    for ax, y in zip(axes, ("landings", "ssb"), strict=True):
        lines_by_model(ax, curves, "fbar", y)
        ax.set_ylim(bottom=0)
    legend_below(figure)
    return figure
