"""The pages on a stock: its report, and its XSA."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fishref.analyses.figures import stock_series
from fishref.analyses.findings import Check, Findings, series_with_limits
from fishref.analyses.page import protect, write_page
from fishref.analyses.registry import ANALYSES, describe
from fishref.analyses.sections import Block, Fmsy, Options, Section
from fishref.output.storage import write_stock
from fishref.stock import Stock


def write_report(
    stock: Stock,
    folder: Path,
    options: Options,
    progress: Callable[[str], object] = str,
    keep: Sequence[Path] = (),
) -> Path:
    """Write the page of every analysis that the data allow. `progress` is told each one's title."""
    sections = []
    for analysis in ANALYSES:
        if analysis.reported(options):
            progress(analysis.title)
            sections.append(analysis.section(stock, options))
    progress("Drawing")
    answer, *rest = sections
    sections = [answer, *_reconciliation(sections), _data_section(stock, options.level), *rest]
    return write_page(stock.name, sections, folder, keep, options.seed)


def _reconciliation(sections: list[Section]) -> list[Section]:
    """One table of every Fmsy on the page, if there are several."""
    table = pd.DataFrame([row for section in sections for row in section.fmsy], columns=Fmsy._fields)
    if len(table) < 2:
        return []
    shown = table.set_axis(["Method", "Fmsy", "What sets it apart"], axis=1).set_index("Method")
    introduction = "Each method answers a slightly different question. A dash is an Fmsy that does not exist."
    blocks = (Block("", shown),)
    return [
        Section("fmsy", introduction, Findings({"estimates": table}), blocks, title="Every Fmsy on this page")
    ]


def write_xsa_report(
    data: Stock, assessed: Stock, options: Options, folder: Path, keep: Sequence[Path]
) -> None:
    """Write the page and tables of an XSA of `data`, and the `assessed` stock as `folder`/stock.json."""
    protect(keep, [folder / "stock.json"])
    analyses = {analysis.folder: analysis for analysis in ANALYSES}
    sections = [analyses[name].section(assessed, options) for name in ("assessment", "precaution")]
    write_page(assessed.name, [replace(_data_section(data), blocks=()), *sections], folder, keep)
    write_stock(assessed, folder / "stock.json")


def _data_section(stock: Stock, level: float = 0.95) -> Section:
    series = series_with_limits(stock, level)
    checks = [Check("Reading", False, text) for text in stock.warnings] or [
        Check("Reading", True, "no warnings")
    ]
    section = Section("data", describe(stock), Findings({"series": series}, tuple(checks)), title="Data")
    if len(series.columns) == 1:
        return section
    caption = "The stock as assessed. Axes assume numbers in thousands and weights in kg, and so tonnes."
    if stock.error:
        caption += f" Bands are its own {100 * level:g}% intervals, from {stock.error.source}."
    return replace(section, blocks=(Block(caption, stock_series(series)),))
