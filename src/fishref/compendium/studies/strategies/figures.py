"""The figures of the strategy evaluation."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fishref.analyses.strategies.figures import trajectories
from fishref.compendium.jobs import Outputs
from fishref.output.labels import label, with_unit
from fishref.output.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    VERMILION,
    band,
    legend_below,
    line_style,
    panels,
)


def loop_diagram() -> Figure:
    """The operating model above, the management procedure below, and the flow between them."""
    figure, [[ax]] = panels(height=3)
    steps = {
        "Fishery\ntakes the TAC,\nup to a cap on F": (0.5, 2),
        "True stock\nsurvives, spawns\nand recruits": (2, 2),
        "Sampling\ncatch at age and\na survey, with error": (3.5, 2),
        "Assessment\nXSA, refitted\nevery year": (3.5, 0.6),
        "Forecast\nover the year\nof the advice lag": (2, 0.6),
        "Harvest rule\ngives an F,\nand so a TAC": (0.5, 0.6),
    }
    places = list(steps.values())
    boxes = [
        ax.text(
            x,
            y,
            text,
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.6", "fc": "white", "ec": BLUE if y > 1 else VERMILION},
        )
        for text, (x, y) in steps.items()
    ]
    for index, box in enumerate(boxes):
        following = (index + 1) % len(boxes)
        ends = {"patchA": box.get_bbox_patch(), "patchB": boxes[following].get_bbox_patch()}
        ax.annotate(
            "", places[following], places[index], arrowprops={"arrowstyle": "-|>", "color": INK, **ends}
        )
    ax.text(2, 2.6, "Operating model: what is true", ha="center", color=BLUE, weight="bold")
    ax.text(2, -0.1, "Management procedure: what is believed", ha="center", color=VERMILION, weight="bold")
    ax.set(xlim=(-0.2, 4.2), ylim=(-0.2, 2.8))
    ax.set_axis_off()
    return figure


def perceived_f(quantiles: pd.DataFrame) -> Figure:
    """True F beside each year's first estimate of it, for one rule; one panel a true curve."""
    groups = quantiles.groupby("model", sort=False)
    figure, [axes] = panels(1, len(groups), height=3, sharey=True)
    for ax, (model, both) in zip(axes, groups, strict=True):
        for index, (quantity, name) in enumerate({"fbar": "True", "perceived_f": "Perceived"}.items()):
            rows = both[both["quantity"] == quantity]
            band(ax, rows["year"], rows["q05"], rows["q95"], "", color=COLOURS[index])
            ax.plot(rows["year"], rows["median"], label=name, **line_style(index))
        ax.set(title=label(model), xlabel="Simulated year")
    axes[0].set(ylabel=with_unit("fbar"), ylim=0)
    legend_below(figure)
    return figure


def trade_offs(performance: pd.DataFrame) -> Figure:
    """Each rule's catch against its SSB, risk and TAC variability. Open symbols are the second true curve."""
    figure, [axes] = panels(1, 3, height=3.5, sharey=True)
    for ax, x in zip(axes, ("ssb", "risk", "tac_change"), strict=True):
        for index, (rule, rows) in enumerate(performance.groupby("rule", sort=False)):
            for (_, row), fill in zip(rows.iterrows(), ("full", "none"), strict=False):
                style = {"color": COLOURS[index], "fillstyle": fill, "markersize": 7, "clip_on": False}
                ax.plot(row[x], row["catch"], MARKERS[index], label=rule if fill == "full" else "", **style)
        ax.set(xlabel=with_unit(x), xlim=0)
    axes[0].set_ylabel(with_unit("catch"))
    axes[0].locator_params(axis="x", nbins=3)
    axes[1].axvline(0.05, color=GREY, linestyle="--", linewidth=1)
    for ax in axes[1:]:
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend_below(figure, columns=3)
    return figure


def draw_loop() -> Outputs:
    """Draw the closed loop."""
    return {"loop": loop_diagram()}


def draw_strategies(performance: pd.DataFrame, quantiles: pd.DataFrame, points: pd.DataFrame) -> Outputs:
    """Draw a stock's trajectories and trade-offs."""
    at_fmsy = quantiles.query("rule == 'Fmsy'")
    assessed = quantiles.query("model == 'segmented' and not rule.str.endswith('known exactly')")
    return {
        "curves": trajectories(at_fmsy, "model", points.iloc[0]),
        "rules": trajectories(assessed, "rule", points.iloc[0]),
        "perceived": perceived_f(at_fmsy),
        "trade_offs": trade_offs(performance.query("period == 'long'")),
    }
