"""Figures of the biology chapter."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from fishref.analyses.growth.figures import growth, length_weight
from fishref.compendium.jobs import Outputs
from fishref.core.tidy import where
from fishref.output.style import GREY, INK, legend_below, line_style, panels


def renewal(totals: pd.DataFrame, profiles: pd.DataFrame) -> Figure:
    """Draw a column for each renewal model, with its total number above and its age structure below."""
    figure, axes = panels(2, 2, height=5.8)
    by_model = totals.groupby("model", sort=False)
    for (top, bottom), (model, model_totals) in zip(axes.T, by_model, strict=True):
        _draw_total(top, model_totals, model)
        _draw_age_structure(bottom, where(profiles, model=model))
    legend_below(figure, 6)
    return figure


def _draw_total(ax: Axes, totals: pd.DataFrame, model: str) -> None:
    """Draw one model's total number through time, beside its long-run theory."""
    ax.plot(totals["time"], totals["total"], color=INK, label="Solution")
    ax.plot(totals["time"], totals["theory"], color=GREY, linestyle="--", label="Long-run theory")
    ax.set(title=model, xlabel="Time (years)", ylabel="Total number (log scale)", yscale="log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.minorticks_off()


def _draw_age_structure(ax: Axes, profiles: pd.DataFrame) -> None:
    """Draw one model's age structure at a few times."""
    for index, (time, profile) in enumerate(profiles.groupby("time")):
        ax.plot(profile["age"], profile["share"], label=f"Year {time:g}", **line_style(index))
    ax.set(xlabel="Age (years)", ylabel="Density over total number")


def draw_biology(**tables: pd.DataFrame) -> Outputs:
    """Draw the simulated fish with their curves, and the renewal model."""
    units = {"age": "years", "length": "mm", "weight": "g"}
    sexed_fish = tables["sexed_fish"]
    curves_by_sex = tables["sexed_growth_curves"].query("sex != 'all'")
    figures = {
        "growth": growth(tables["pooled_fish"], tables["pooled_growth_curves"], units),
        "sexes": growth(sexed_fish, curves_by_sex, units),
        "weight": length_weight(sexed_fish, tables["sexed_weight_curves"], units),
    }
    for figure in figures.values():
        figure.suptitle("Simulated fish")
    figures["renewal"] = renewal(tables["renewal_totals"], tables["renewal_profiles"])
    return figures


def draw_pacific_hake(**tables: pd.DataFrame) -> Outputs:
    """Draw the real fish with their curves."""
    units = {"age": "years", "length": "cm", "weight": "kg"}
    fish = tables["pacific_fish"]
    return {
        "pacific_growth": growth(fish, tables["pacific_growth_curves"], units),
        "pacific_weight": length_weight(fish, tables["pacific_weight_curves"], units),
    }
