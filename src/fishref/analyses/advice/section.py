"""The report's first section: the answer."""

from dataclasses import replace

from fishref.analyses.advice.display import options_caption, shown_options, shown_points, shown_status
from fishref.analyses.advice.figures import budget_bars
from fishref.analyses.advice.tables import analyse_advice
from fishref.analyses.sections import Block, Fmsy, Options, Section
from fishref.output.labels import label
from fishref.stock import Stock

MOST_CAUTIONS = 5
OTHER_FMSYS = {
    "fmsy": (
        "The one to use. It maximises median landings under advice error, on a curve broken at Blim, "
        "and is capped at Fpa."
    ),
    "equilibrium_fmsy": (
        "The median over three curves and over changes in biology. It has no advice error and no cap."
    ),
    "production_fmsy": (
        "The posterior median of a production curve of SSB. It is catch over biomass, not an Fbar."
    ),
}


def section(stock: Stock, options: Options) -> Section:
    """Points, status and budget side by side, the cautions, and then the catch options and the steps."""
    findings = analyse_advice(stock, options)
    tables, (*answer, caveat) = findings.tables, findings.notes
    blocks = [
        Block("Reference points.", shown_points(tables["points"], options.level).set_index("Point")),
        Block("", shown_status(tables["status"]).set_index("Status")),
    ]
    if "budget" in tables and tables["budget"]["share"].gt(0).any():
        blocks.append(
            Block("Where the uncertainty comes from: shares of the variance.", budget_bars(tables["budget"]))
        )
    headline = len(blocks)
    if "catch_options" in tables:
        blocks.append(
            Block(options_caption(tables), shown_options(tables["catch_options"]).set_index("Option"))
        )
    if "steps" in tables:
        blocks.append(
            Block(
                f"How each point came about. {caveat}",
                tables["steps"].dropna(subset="value").set_index("point"),
            )
        )
    points = tables["points"].set_index("point")
    known = points["estimate"].dropna()
    fmsy = [
        Fmsy("ICES's procedure" if name == "fmsy" else label(name), known[name], text)
        for name, text in OTHER_FMSYS.items()
        if name in known
    ]
    if "fmsy" in stock.agreed:
        fmsy.append(Fmsy("Agreed", stock.agreed["fmsy"], "A working group's own Blim, curves and years."))
    return Section(
        "advice",
        " ".join([*answer, "This is not ICES advice."]),
        replace(findings, notes=()),
        tuple(blocks),
        fmsy=tuple(fmsy),
        headline=headline,
        cautions=tuple(check.text for check in findings.checks[:MOST_CAUTIONS]),
    )
