"""Simulated series and the convergence of their summaries."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishref.analyses.figures import fitted_curves
from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.recruitment.curve_figures import (
    moved_curves,
    moved_equilibria,
    noise_density,
    per_recruit,
)
from fishref.output.labels import UNITS, label, with_unit
from fishref.output.style import BLUE, GREEN, INK, VERMILION, band, legend_below, line_style, panels


def simulated_series(bands: pd.DataFrame, assessed: pd.DataFrame) -> Figure:
    """One panel for each quantity and CV in `bands`: the spread of the replicates about the assessment."""
    groups = bands.groupby(["quantity", "recruitment_cv"])
    one_quantity = bands["quantity"].nunique() == 1
    figure, axes = panels(1, len(groups), height=3.3, sharey=one_quantity)
    for ax, ((quantity, cv), rows) in zip(axes.flat, groups, strict=True):
        _fan(ax, rows)
        within = assessed[assessed["year"].isin(rows["year"])]
        ax.plot(within["year"], within[quantity], "--", color=INK, linewidth=1, label="Assessment")
        ax.set(title=f"Simulated, CV {cv:g}", xlabel="Year", ylabel=with_unit(quantity))
        if one_quantity:
            ax.label_outer()
    for ax in axes.flat:
        ax.set_ylim(bottom=0)
    legend_below(figure, columns=5)
    return figure


def _fan(ax: Axes, rows: pd.DataFrame) -> None:
    band(ax, rows["year"], rows["q05"], rows["q95"], "90% of replicates")
    band(ax, rows["year"], rows["q25"], rows["q75"], "50%", alpha=0.4)
    ax.plot(rows["year"], rows["median"], color=BLUE, label="Median")
    ax.plot(rows["year"], rows["example"], color=VERMILION, linewidth=0.7, label="One replicate")


def convergence(running: pd.DataFrame, quantity: str, bands: list[float]) -> Figure:
    """Six running statistics of one reference point, with bands about their last values."""
    figure, axes = panels(2, 3, height=4.4, sharex=True)
    for ax, statistic in zip(axes.flat, ("mean", "median", "q05", "q95", "sd", "cv"), strict=True):
        path, last = running[statistic], running[statistic].iloc[-1]
        ax.set_title(label(statistic) + ("" if statistic == "cv" else f" ({UNITS[quantity]})"))
        if not abs(last) > 0:
            ax.text(0.5, 0.5, "Does not exist", ha="center", transform=ax.transAxes)
            continue
        ax.plot(running["replicates"], path, linewidth=1, label=f"Simulated {label(quantity)}")
        for index, width in enumerate(bands):
            style = {**line_style(index + 1), "color": (VERMILION, GREEN)[index % 2], "linewidth": 1}
            ax.axhline(last * (1 - width), label=f"Last value ± {100 * width:g}%", **style)
            ax.axhline(last * (1 + width), **style)
        # The first few replicates swing far enough to flatten the rest.
        reach = 3 * max(bands) * abs(last)
        ax.set_ylim(last - reach, last + reach)
    for ax in axes[-1]:
        ax.set_xlabel("Replicates drawn")
    legend_below(figure)
    return figure


def draw_recruitment(series: pd.DataFrame, widths: list[float], **tables: pd.DataFrame) -> Outputs:
    """Draw a stock's curves, its simulated series, and their convergence within bands of these `widths`."""
    fitted = tables["curves"].query("parameter == 'a' and change == 0")
    figures = {"fitted_curves": fitted_curves(tables["pairs"], fitted)}
    figures["per_recruit"] = per_recruit(tables["per_recruit"], tables["points"].iloc[0])
    varied = [tables[name].groupby(["model", "parameter"]) for name in ("curves", "equilibria", "points")]
    for ((model, parameter), curves), (_, equilibria), (_, points) in zip(*varied, strict=True):
        figures[f"curves_{model}_{parameter}"] = moved_curves(curves, parameter)
        figures[f"equilibria_{model}_{parameter}"] = moved_equilibria(equilibria, points, parameter)
    for window, one_figure in {"long": "quantity", "short": "recruitment_cv"}.items():
        bands = tables["bands"][tables["bands"]["window"] == window]
        for (model, part), rows in bands.groupby(["model", one_figure]):
            figures[f"{window}_{model}_{part}"] = simulated_series(rows, series)
    for (window, model, quantity), rows in tables["running"].groupby(["window", "model", "quantity"]):
        figures[f"convergence_{window}_{model}_{quantity}"] = convergence(rows, quantity, widths)
    return figures


def draw_noise(densities: pd.DataFrame) -> Outputs:
    """Draw the noise on recruitment."""
    return {"noise": noise_density(densities)}
