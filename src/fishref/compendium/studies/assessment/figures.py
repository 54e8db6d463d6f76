"""The figures of a stock's catch-at-age chapter."""

import pandas as pd
from matplotlib.figure import Figure

from fishref.analyses.assessment.figures import at_age, index_residuals, peeled_series
from fishref.analyses.figures import fitted_curves
from fishref.analyses.precaution.figures import against_limits, precautionary_diagram
from fishref.compendium.jobs import Outputs
from fishref.output.labels import label, with_unit
from fishref.output.style import GREY, INK, legend_below, line_style, panels
from fishref.output.units import showing_units_of
from fishref.stock import Stock

_TRUTH_STYLE = {"color": GREY, "linewidth": 3, "alpha": 0.6}


def vpa_errors(errors: pd.DataFrame) -> Figure:
    """Draw what becomes of an error in a VPA's starting values, by year, with a panel for each direction."""
    directions = errors.groupby("direction", sort=False)
    figure, [axes] = panels(1, len(directions), height=3)
    for ax, (direction, rows) in zip(axes, directions, strict=True):
        for index, quantity in enumerate(("recruitment", "ssb", "fbar")):
            ax.plot(rows["year"], 100 * rows[quantity], label=label(quantity), **line_style(index))
        ax.axhline(0, color=INK, linewidth=0.8)
        ax.set(title=str(direction).capitalize(), xlabel="Year", ylabel="Change (%)")
    legend_below(figure)
    return figure


def recovery(series: pd.DataFrame) -> Figure:
    """Draw each method's estimates beside the true series, which comes first in the table."""
    figure, [axes] = panels(1, 3, height=3)
    for ax, quantity in zip(axes, ("ssb", "fbar", "recruitment"), strict=True):
        for index, (method, rows) in enumerate(series.groupby("method", sort=False)):
            style = _TRUTH_STYLE if index == 0 else line_style(index - 1)
            ax.plot(rows["year"], rows[quantity], label=str(method), **style)
        ax.set(xlabel="Year", ylabel=with_unit(quantity), ylim=(0, None))
        ax.locator_params("x", nbins=4)
    legend_below(figure)
    return figure


def draw_assessment(stock: Stock, **tables: pd.DataFrame) -> Outputs:
    """Draw the stock, its limit points, and how well the methods recover it."""
    with showing_units_of(stock):
        return {
            "at_age": at_age(tables["at_age"]),
            "limits": against_limits(tables["path"], tables["limits"]),
            "diagram": precautionary_diagram(tables["path"], tables["limits"]),
            "curves": fitted_curves(tables["pairs"], tables["curves"]),
            "vpa_errors": vpa_errors(tables["vpa_errors"]),
            "recovery": recovery(tables["recovery"]),
            "residuals": index_residuals(tables["residuals"]),
            "retrospective": peeled_series(tables["retrospective"]),
        }
