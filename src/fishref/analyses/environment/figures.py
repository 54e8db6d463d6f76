"""The search for a covariate, and its effect."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.output.labels import with_unit
from fishref.output.style import GREY, INK, MARKERS, legend_below, line_style, panels

# The two panels share a legend, so the covariates' styles start after those of the effect's two forms.
_FIRST_COVARIATE_STYLE = 2


def environment(lags: pd.DataFrame, yearly: pd.DataFrame) -> Figure:
    """Draw the lags that were tried, beside the production with and without the chosen covariate."""
    figure, [[lags_ax, production_ax]] = panels(1, 2, height=3.4, width_ratios=[1, 2])
    _draw_lags(lags_ax, lags)
    _draw_production(production_ax, yearly)
    legend_below(figure)
    return figure


def _draw_lags(ax: Axes, lags: pd.DataFrame) -> None:
    """Draw each covariate's correlation with residual production by lag, and circle the chosen lags."""
    ax.axhline(0, color=INK, linewidth=0.8)
    for index, (covariate, rows) in enumerate(lags.groupby("variable", sort=False)):
        style = line_style(_FIRST_COVARIATE_STYLE + index)
        marker = MARKERS[index % len(MARKERS)]
        ax.plot(rows["lag"], rows["correlation"], marker=marker, label=covariate, **style)
    chosen = lags[lags["chosen"]]
    ax.plot(
        chosen["lag"], chosen["correlation"], "o", color=INK, fillstyle="none", markersize=10, label="Chosen"
    )
    ax.set(xlabel="Lag (years)", ylabel="Correlation with residual production")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _draw_production(ax: Axes, yearly: pd.DataFrame) -> None:
    """Draw the observed production, the base fit with no covariate, and the fit with each form of effect."""
    # Each form's rows repeat the observations and the base fit.
    years = yearly.drop_duplicates("year")
    ax.plot(years["year"], years["production"], "o", color=GREY, label="Observed")
    ax.plot(years["year"], years["base"], color=INK, linewidth=0.8, label="Base")
    for index, (form, rows) in enumerate(yearly.groupby("form", sort=False)):
        ax.plot(rows["year"], rows["fitted"], label=str(form).capitalize(), **line_style(index))
    ax.set(xlabel="Year", ylabel=with_unit("production"))
