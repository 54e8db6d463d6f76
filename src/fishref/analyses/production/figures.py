"""A production fit's retrospective and projections."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.output.labels import with_unit
from fishref.output.style import BLUE, INK, MARKERS, VERMILION, band, legend_below, line_style, panels


def retrospective(refits: pd.DataFrame) -> Figure:
    """One model's reference points against the last year fitted, for each form."""
    figure, [axes] = panels(1, 3, height=2.8, sharex=True)
    peels = refits.dropna(subset="peel")
    for ax, quantity in zip(axes, ("msy", "bmsy", "fmsy"), strict=True):
        for index, (form, rows) in enumerate(peels.groupby("form", sort=False)):
            style = {"marker": MARKERS[index], "label": str(form).capitalize(), **line_style(index)}
            ax.plot(rows["last_year"], rows[quantity], **style)
        ax.set(xlabel="Last year fitted", ylabel=with_unit(quantity), ylim=(0, 1.1 * ax.get_ylim()[1]))
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    legend_below(figure)
    return figure


def projections(table: pd.DataFrame, history: pd.DataFrame, level: float) -> Figure:
    """Biomass, and the chance of being under the limit, by scenario. `history` has year and biomass."""
    scenarios = table.groupby("scenario", sort=False)
    figure, axes = panels(2, scenarios.ngroups, height=4.4, sharex=True, sharey="row", height_ratios=[2, 1])
    recent = history.tail(15)
    top = 1.8 * max(table["biomass"].max(), recent["biomass"].max())
    for (above, below), (name, rows) in zip(axes.T, scenarios, strict=True):
        above.plot(recent["year"], recent["biomass"], color=INK, label="Assessment")
        band(above, rows["year"], rows["lower"], rows["upper"].clip(upper=top), f"{100 * level:g}% band")
        above.plot(rows["year"], rows["biomass"], color=BLUE, label="Fitted curve")
        above.plot(rows["year"], rows["median"], "--", color=BLUE, label="Median")
        above.axhline(rows["limit"].iloc[0], color=VERMILION, linestyle=":", label="Limit")
        above.set(title=name, ylim=(0, min(top, 1.05 * max(table["upper"].max(), top / 1.8))))
        below.plot(rows["year"], rows["p_below"], ".-", color=VERMILION, clip_on=False)
        below.set(ylim=(0, 1))
        below.xaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes[0, 0].set_ylabel(with_unit("biomass"))
    axes[1, 0].set_ylabel("P(under the limit)")
    legend_below(figure, columns=5)
    return figure
