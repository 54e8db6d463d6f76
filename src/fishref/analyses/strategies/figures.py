"""Management strategy evaluation."""

import pandas as pd
from matplotlib.figure import Figure

from fishref.output.labels import label, with_unit
from fishref.output.style import (
    band,
    colour,
    legend_below,
    line_style,
    panels,
    reference_line,
)


def trajectories(quantiles: pd.DataFrame, by: str, points: pd.Series) -> Figure:
    """Draw the median and central 90% of recruitment, SSB, F and TAC, for each value of the column `by`."""
    figure, axes = panels(2, 2, height=5.6, sharex=True)
    for ax, quantity in zip(axes.flat, ("recruitment", "ssb", "fbar", "tac"), strict=True):
        groups = quantiles[quantiles["quantity"] == quantity].groupby(by, sort=False)
        opacity = 0.25 / len(groups) + 0.04  # the more bands overlap, the paler each must be
        for index, (name, rows) in enumerate(groups):
            band(ax, rows["year"], rows["q05"], rows["q95"], "", color=colour(index, name), alpha=opacity)
            ax.plot(rows["year"], rows["median"], label=label(name), **line_style(index, name))
        ax.set(ylabel=with_unit(quantity), ylim=0)
    # Bpa often lies close above Blim, so Blim's name goes under its line.
    reference_line(axes[0, 1], label("blim"), y=points["blim"], name_below=True)
    reference_line(axes[0, 1], label("bpa"), y=points["bpa"])
    reference_line(axes[1, 0], label("fmsy"), y=points["fmsy"])
    for ax in axes[1]:
        ax.set_xlabel("Simulated year")
    legend_below(figure, columns=5)
    return figure
