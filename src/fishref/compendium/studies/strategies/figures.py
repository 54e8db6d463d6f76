"""The figures of the strategy evaluation."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fishref.analyses.strategies.figures import trajectories
from fishref.compendium.jobs import Outputs
from fishref.core.tidy import where
from fishref.output.labels import label, with_unit
from fishref.output.style import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    PURPLE,
    VERMILION,
    band,
    colour,
    legend_below,
    panels,
)

CONTROL = ", known exactly"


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
        for quantity, name, shade, dash in (
            ("fbar", "True", INK, "-"),
            ("perceived_f", "Perceived", ORANGE, "--"),
        ):
            rows = both[both["quantity"] == quantity]
            band(ax, rows["year"], rows["q05"], rows["q95"], "", color=shade)
            ax.plot(rows["year"], rows["median"], label=name, color=shade, linestyle=dash)
        ax.set(title=label(model), xlabel="Simulated year")
    axes[0].set(ylabel=with_unit("fbar"), ylim=0)
    legend_below(figure)
    return figure


def rule_columns(quantiles: pd.DataFrame, points: pd.Series) -> Figure:
    """One column a rule: the median and central 90% of SSB, F and TAC, beside the control's median."""
    rules = [rule for rule in quantiles["rule"].unique() if not rule.endswith(CONTROL)]
    figure, axes = panels(3, len(rules), height=5.6, sharex=True, sharey="row")
    for row, quantity in zip(axes, ("ssb", "fbar", "tac"), strict=True):
        for ax, rule in zip(row, rules, strict=True):
            own, known = (where(quantiles, quantity=quantity, rule=name) for name in (rule, rule + CONTROL))
            band(ax, own["year"], own["q05"], own["q95"], "90% of replicates", color=GREY, alpha=0.35)
            ax.plot(own["year"], own["median"], color=INK, label="Median")
            ax.plot(known["year"], known["median"], "--", color=ORANGE, label="With the stock known exactly")
            ax.locator_params(axis="x", nbins=3)
        row[0].set(ylabel=with_unit(quantity), ylim=0)
    for ax, rule in zip(axes[0], rules, strict=True):
        ax.set_title(rule)
        for name, dash in {"blim": "-", "bpa": ":"}.items():
            ax.axhline(points[name], color=PURPLE, linestyle=dash, linewidth=1, label=label(name))
    # A rule that sits at the fleet's cap would flatten the others.
    axes[1, 0].set_ylim(top=2 * max(points["fpa"], 1.2 * points["fmsy"]))
    legend_below(figure, columns=5)
    return figure


def trade_offs(performance: pd.DataFrame) -> Figure:
    """One row a rule: its catch, SSB, risk and TAC variability under each true curve."""
    figure, [axes] = panels(1, 4, height=2.8, sharey=True)
    rules = pd.Index(performance["rule"].unique())
    for ax, quantity in zip(axes, ("catch", "ssb", "risk", "tac_change"), strict=True):
        for index, (model, rows) in enumerate(performance.groupby("model", sort=False)):
            style = {"color": colour(index, model), "label": label(model), "clip_on": False}
            ax.plot(
                rows[quantity], rules.get_indexer(rows["rule"]) + 0.24 * index - 0.12, MARKERS[index], **style
            )
        ax.set(xlabel=with_unit(quantity), xlim=0)
        ax.locator_params(axis="x", nbins=3)
    axes[0].set_yticks(range(len(rules)), rules)
    axes[0].invert_yaxis()
    axes[2].axvline(0.05, color=GREY, linestyle="--", linewidth=1)
    for ax in axes[2:]:
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend_below(figure)
    return figure


def draw_loop() -> Outputs:
    """Draw the closed loop."""
    return {"loop": loop_diagram()}


def draw_strategies(performance: pd.DataFrame, quantiles: pd.DataFrame, points: pd.DataFrame) -> Outputs:
    """Draw a stock's trajectories and trade-offs."""
    at_fmsy = quantiles.query("rule == 'Fmsy'")
    assessed = performance[~performance["rule"].str.endswith(CONTROL)]
    return {
        "curves": trajectories(at_fmsy, "model", points.iloc[0]),
        "rules": rule_columns(where(quantiles, model="segmented"), points.iloc[0]),
        "perceived": perceived_f(at_fmsy),
        "trade_offs": trade_offs(where(assessed, period="long")),
    }
