"""The budget of a stock's uncertainty."""

import pandas as pd
from matplotlib.figure import Figure

from fishref.output.labels import label
from fishref.output.style import GREY, ORANGE, PURPLE, SKY, legend_below, panels

SOURCE_COLOURS = {"parameters": SKY, "curve": ORANGE, "biology": PURPLE, "assessment": GREY}


def budget_bars(budget: pd.DataFrame, width: float = 4.4) -> Figure:
    """Each source's share of the variance of each point, as stacked bars."""
    shares = budget.pivot_table("share", "quantity", "source", sort=False)
    figure, [[ax]] = panels(height=0.75 + 0.3 * max(len(shares), 1), width=width)
    left = 0 * shares.sum(axis=1)
    for source in [name for name in SOURCE_COLOURS if name in shares and shares[name].any()]:
        bars = ax.barh(
            range(len(shares)),
            shares[source],
            left=left,
            color=SOURCE_COLOURS[source],
            label=label(source),
            edgecolor="white",
        )
        ax.bar_label(
            bars, [f"{share:.0%}" if share > 0.09 else "" for share in shares[source]], label_type="center"
        )
        left = left + shares[source]
    ax.set_yticks(range(len(shares)), map(label, shares.index))
    ax.set(xlim=(0, 1), ylim=(len(shares) - 0.5, -0.5), xticks=[])
    ax.spines[:].set_visible(False)
    ax.grid(False)
    legend_below(figure, columns=2)
    return figure
