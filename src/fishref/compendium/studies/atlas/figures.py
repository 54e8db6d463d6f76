"""The figure of the atlas of stocks."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from fishref.compendium.jobs import Outputs
from fishref.output.labels import label
from fishref.output.style import INK, panels

_RANGE = (0.02, 10)  # of both axes; a spread outside it is drawn at the edge


def spreads(recruitment: pd.DataFrame) -> Figure:
    """Draw Beverton-Holt's spread against Ricker's, with a panel for each measure and a dot per stock."""
    columns = [name for name in recruitment if name.startswith("spread_")]
    figure, axes = panels(2, 2, height=6, sharex=True, sharey=True)
    for ax, column in zip(axes.flat, columns, strict=True):
        by_model = recruitment.pivot(index="stock", columns="model", values=column).clip(*_RANGE)
        ax.loglog(_RANGE, _RANGE, color=INK, linewidth=0.8)
        ax.plot(by_model["ricker"], by_model["beverton-holt"], "o", alpha=0.6)
        ax.set(
            title=label(column.removeprefix("spread_")),
            xlabel="Ricker's spread",
            ylabel="Beverton-Holt's spread",
        )
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
        ax.label_outer()
    return figure


def draw_atlas(recruitment: pd.DataFrame) -> Outputs:
    """Draw the atlas."""
    return {"spreads": spreads(recruitment)}
