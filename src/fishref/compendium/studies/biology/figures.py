"""Figures of the biology chapter."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from fishref.analyses.growth.figures import growth, length_weight
from fishref.compendium.jobs import Outputs
from fishref.output.style import GREY, INK, legend_below, line_style, panels


def renewal(totals: pd.DataFrame, profiles: pd.DataFrame) -> Figure:
    """Each model's total beside its long-run theory, over its age structure at a few times."""
    figure, axes = panels(2, 2, height=5.8)
    for (top, bottom), (model, path) in zip(axes.T, totals.groupby("model", sort=False), strict=True):
        top.plot(path["time"], path["total"], color=INK, label="Solution")
        top.plot(path["time"], path["theory"], color=GREY, linestyle="--", label="Long-run theory")
        top.set(title=model, xlabel="Time (years)", ylabel="Total number (log scale)", yscale="log")
        top.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        top.yaxis.set_major_formatter("{x:,.0f}")
        top.minorticks_off()
        for index, (time, rows) in enumerate(profiles[profiles["model"] == model].groupby("time")):
            bottom.plot(rows["age"], rows["share"], label=f"Year {time:g}", **line_style(index))
        bottom.set(xlabel="Age (years)", ylabel="Density over total number")
    legend_below(figure, 6)
    return figure


def draw_biology(**tables: pd.DataFrame) -> Outputs:
    """Draw the simulated fish with their curves, and the renewal model."""
    sexed, units = tables["sexed_fish"], {"age": "years", "length": "mm", "weight": "g"}
    figures = {
        "growth": growth(tables["pooled_fish"], tables["pooled_growth_curves"], units),
        "sexes": growth(sexed, tables["sexed_growth_curves"].query("sex != 'all'"), units),
        "weight": length_weight(sexed, tables["sexed_weight_curves"], units),
    }
    for figure in figures.values():
        figure.suptitle("Simulated fish")
    return figures | {"renewal": renewal(tables["renewal_totals"], tables["renewal_profiles"])}


def draw_pacific_hake(**tables: pd.DataFrame) -> Outputs:
    """Draw the real fish with their curves."""
    fish, units = tables["pacific_fish"], {"age": "years", "length": "cm", "weight": "kg"}
    return {
        "pacific_growth": growth(fish, tables["pacific_growth_curves"], units),
        "pacific_weight": length_weight(fish, tables["pacific_weight_curves"], units),
    }
