"""The coverage of intervals."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fishref.compendium.jobs import Outputs
from fishref.output.labels import label
from fishref.output.style import BLUE, COLOURS, GREY, MARKERS, legend_below, panels


def coverage(summary: pd.DataFrame) -> Figure:
    """One row a scenario and one panel a quantity: each method's coverage, with two standard errors."""
    names = summary.apply(_scenario_name, axis=1)
    rows = {name: index for index, name in enumerate(names.unique())}
    figure, [axes] = panels(1, summary["quantity"].nunique(), height=1.2 + 0.24 * len(rows), sharey=True)
    for ax, (quantity, found) in zip(
        axes, summary.assign(row=names.map(rows)).groupby("quantity", sort=False), strict=True
    ):
        ax.axvspan(0.92, 0.98, color=GREY, alpha=0.25, linewidth=0, label="92% to 98%")
        for index, (method, points) in enumerate(found.groupby("method", sort=False)):
            style = {
                "color": COLOURS[index],
                "fillstyle": "none" if index else "full",
                "label": label(method),
            }
            ax.errorbar(
                points["coverage"],
                points["row"],
                xerr=2 * points["coverage_se"],
                fmt=MARKERS[index],
                elinewidth=0.7,
                **style,
            )
        ax.set(title=label(quantity), xlabel="Coverage", xlim=(-0.02, 1.03), xticks=[0, 0.5, 0.95])
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[0].set_yticks(np.arange(len(rows)), list(rows))
    axes[0].invert_yaxis()
    figure.suptitle("Simulated stocks", x=0.01, ha="left")
    legend_below(figure, columns=5)
    return figure


def _scenario_name(row: pd.Series) -> str:
    if row["history"] == "thesis":
        return label("thesis")
    name = f"{label(row['history'])}, {row['years']} y, SD {row['process_sd']:g}, ρ {row['rho']:g}"
    return f"Biomass error {row['biomass_sd']:g}, {row['years']} y" if row["biomass_sd"] else name


def histories(examples: pd.DataFrame) -> Figure:
    """A few simulated stocks of each history."""
    groups = examples.groupby("history", sort=False)
    figure, [axes] = panels(1, len(groups), height=2.8, sharey=True)
    for ax, (history, rows) in zip(axes, groups, strict=True):
        ax.plot(rows.pivot(index="year", columns="dataset", values="depletion"), color=BLUE, linewidth=0.8)
        ax.set(title=f"Simulated: {label(history).lower()}", xlabel="Year")
    axes[0].set(ylabel="Biomass / K", ylim=0)
    return figure


def draw_coverage(summary: pd.DataFrame, examples: pd.DataFrame) -> Outputs:
    """Draw the study's figures."""
    return {"coverage": coverage(summary), "histories": histories(examples)}
