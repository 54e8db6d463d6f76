"""A production fit's retrospective and projections."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishref.analyses.figures import residuals
from fishref.output.labels import bracketed_unit, with_unit
from fishref.output.style import BLUE, INK, MARKERS, VERMILION, band, legend_below, line_style, panels

_RECENT_YEARS = 15  # of history, shown before a projection
_HEADROOM = 1.8  # a band is cut off at this multiple of the highest fitted or recent biomass


def production_residuals(table: pd.DataFrame) -> Figure:
    """Draw each model's residual production against time, and against biomass."""
    return residuals(table, "biomass", "Observed − fitted" + bracketed_unit("production"))


def retrospective(refits: pd.DataFrame) -> Figure:
    """Draw one model's reference points against the last year fitted, with a line for each form."""
    figure, [axes] = panels(1, 3, height=2.8, sharex=True)
    peels = refits.dropna(subset="peel")
    for ax, quantity in zip(axes, ("msy", "bmsy", "fmsy"), strict=True):
        for index, (form, rows) in enumerate(peels.groupby("form", sort=False)):
            style = {"marker": MARKERS[index], "label": str(form).capitalize(), **line_style(index)}
            ax.plot(rows["last_year"], rows[quantity], **style)
        _, top = ax.get_ylim()
        ax.set(xlabel="Last year fitted", ylabel=with_unit(quantity), ylim=(0, 1.1 * top))
        # A refit with no MSY draws no point, and would otherwise leave the axis without its years.
        ax.set_xlim(peels["last_year"].min() - 0.5, peels["last_year"].max() + 0.5)
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    legend_below(figure)
    return figure


def projections(table: pd.DataFrame, history: pd.DataFrame, level: float) -> Figure:
    """Draw biomass, and below it the chance of being under the limit, with a column for each scenario.

    `history` has the columns `year` and `biomass`.
    """
    scenarios = table.groupby("scenario", sort=False)
    figure, axes = panels(2, scenarios.ngroups, height=4.4, sharex=True, sharey="row", height_ratios=[2, 1])
    biomass_axes, risk_axes = axes
    recent = history.tail(_RECENT_YEARS)
    cutoff = _HEADROOM * max(table["biomass"].max(), recent["biomass"].max())
    highest_drawn = max(table["upper"].max(), cutoff / _HEADROOM)
    top = min(cutoff, 1.05 * highest_drawn)
    for biomass_ax, risk_ax, (name, rows) in zip(biomass_axes, risk_axes, scenarios, strict=True):
        _draw_biomass(biomass_ax, rows, recent, level, cutoff)
        biomass_ax.set(title=name, ylim=(0, top))
        _draw_risk(risk_ax, rows)
    biomass_axes[0].set_ylabel(with_unit("biomass"))
    risk_axes[0].set_ylabel("P(under the limit)")
    # The panels are narrow, so only the last assessed year and the last projected one are marked.
    risk_axes[0].set_xticks([recent["year"].iloc[-1], table["year"].max()])
    risk_axes[len(risk_axes) // 2].set_xlabel("Year")
    legend_below(figure, columns=5)
    return figure


def _draw_biomass(ax: Axes, rows: pd.DataFrame, recent: pd.DataFrame, level: float, cutoff: float) -> None:
    """Draw the `recent` biomass and one scenario's projection, with its band clipped at `cutoff`."""
    ax.plot(recent["year"], recent["biomass"], color=INK, label="Assessment")
    band(ax, rows["year"], rows["lower"], rows["upper"].clip(upper=cutoff), f"{100 * level:g}% band")
    ax.plot(rows["year"], rows["biomass"], color=BLUE, label="Fitted curve")
    ax.plot(rows["year"], rows["median"], "--", color=BLUE, label="Median")
    ax.axhline(rows["limit"].iloc[0], color=VERMILION, linestyle=":", label="Limit")


def _draw_risk(ax: Axes, rows: pd.DataFrame) -> None:
    """Draw one scenario's yearly chance of being under the limit."""
    ax.plot(rows["year"], rows["p_below"], ".-", color=VERMILION, clip_on=False)
    ax.set(ylim=(0, 1))
