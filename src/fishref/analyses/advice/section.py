"""The report's first section: the answer."""

from fishref.analyses.advice.display import moderate_cautions, shown_tables
from fishref.analyses.advice.export import answer_tables, fmsy_rows
from fishref.analyses.advice.wording import CAVEAT, sentences
from fishref.analyses.findings import Check, Findings
from fishref.analyses.sections import Block, Options, Section
from fishref.stock import Stock

MOST_CAUTIONS = 5
_HEADLINE = ("points", "status", "consequences")
# The figures, each with the table that it needs and its caption. They follow the catch options.
_FIGURES = {
    "recruitment": (
        "pairs",
        "Recruitment against SSB, by year of spawning, with the curves behind the advice.",
    ),
    "kobe": ("kobe", "The Kobe plot: the stock's path against the points above."),
}


def section(stock: Stock, options: Options) -> Section:
    """Show the points, status and consequences side by side, then the lesser cautions, and then the rest."""
    advice = options.require_advice()
    blocks = {name: Block(caption, table) for name, (caption, table) in shown_tables(advice.tables).items()}
    headline = [blocks.pop(name) for name in _HEADLINE if name in blocks]
    catch_options = [blocks.pop("catch_options")] if "catch_options" in blocks else []
    figures = [
        Block(caption, advice.plot(name))
        for name, (table, caption) in _FIGURES.items()
        if table in advice.tables
    ]
    # The reader's own warnings have their place in the checklist, under the data.
    checks = [
        Check("Answer", False, caution.text) for caution in advice.cautions if caution not in stock.warnings
    ]
    return Section(
        "advice",
        " ".join(sentences(advice.tables)),
        Findings(answer_tables(advice), tuple(checks)),
        (*headline, *catch_options, *figures, *blocks.values()),
        fmsy=tuple(fmsy_rows(advice)),
        headline=len(headline),
        cautions=tuple(moderate_cautions(advice.cautions)[:MOST_CAUTIONS]),
        closing=CAVEAT,
    )
