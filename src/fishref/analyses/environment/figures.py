"""The search for a covariate, and its effect."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.output.labels import with_unit
from fishref.output.style import GREY, INK, MARKERS, legend_below, line_style, panels


def environment(lags: pd.DataFrame, yearly: pd.DataFrame) -> Figure:
    """Each covariate's correlation with the residuals by lag, and production with and without the chosen."""
    figure, [[left, right]] = panels(1, 2, height=3.4, width_ratios=[1, 2])
    left.axhline(0, color=INK, linewidth=0.8)
    for index, (name, rows) in enumerate(lags.groupby("variable", sort=False)):
        style = {**line_style(index + 2), "marker": MARKERS[index % len(MARKERS)], "label": name}
        left.plot(rows["lag"], rows["correlation"], **style)
    chosen = lags[lags["chosen"]]
    left.plot(chosen["lag"], chosen["correlation"], "o", c=INK, fillstyle="none", ms=10, label="Chosen")
    left.set(xlabel="Lag (years)", ylabel="Correlation with the residuals")
    left.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    once = yearly.drop_duplicates("year")
    right.plot(once["year"], once["production"], "o", color=GREY, label="Observed")
    right.plot(once["year"], once["base"], color=INK, linewidth=0.8, label="Base")
    for index, (form, rows) in enumerate(yearly.groupby("form", sort=False)):
        right.plot(rows["year"], rows["fitted"], label=str(form).capitalize(), **line_style(index))
    right.set(xlabel="Year", ylabel=with_unit("production"))
    legend_below(figure)
    return figure
