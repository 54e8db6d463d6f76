"""The pages on a stock: its report, and its XSA."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from fishref.analyses.abilities import describe
from fishref.analyses.findings import Check, Findings
from fishref.errors import InputError, require_level, require_positive
from fishref.figures.stock import stock_series
from fishref.readers.native import write_stock
from fishref.report.assessment import PRECAUTION, precaution_section, xsa_section
from fishref.report.blocks import Block, Section
from fishref.report.page import protect, write_page
from fishref.report.production import environment_section, production_section
from fishref.report.recruitment import recruitment_section
from fishref.report.stochastic import TITLE as STOCHASTIC
from fishref.report.stochastic import stochastic_section
from fishref.report.strategies import strategies_section
from fishref.stock import Stock


def write_report(
    stock: Stock,
    folder: Path,
    level: float = 0.95,
    seed: int = 1,
    progress: Callable[[str], object] = str,
    keep: Sequence[Path] = (),
    covariates: pd.DataFrame | None = None,
    blim: float | None = None,
) -> Path:
    """Write the page of every analysis that the data allow. `progress` is told each one's title."""
    require_level(level)
    if blim is not None:
        require_positive("blim", blim)
    builders = {
        "Stock and recruitment": partial(recruitment_section, stock, level, seed),
        STOCHASTIC: partial(stochastic_section, stock, level, seed, blim=blim),
        PRECAUTION: partial(precaution_section, stock, blim=blim),
        "Harvest rules": partial(strategies_section, stock, seed, blim),
        "Surplus production": partial(production_section, stock, level, seed),
    }
    if covariates is not None:
        builders["Production and the environment"] = partial(
            environment_section, stock, level, seed, covariates=covariates
        )
    sections = [_data_section(stock)]
    for title, build in builders.items():
        progress(title)
        sections.append(_attempt(title, build))
    progress("Drawing")
    return write_page(stock.name, sections, folder, keep, seed)


def write_xsa_report(
    data: Stock, assessed: Stock, findings: Findings, folder: Path, keep: Sequence[Path], blim: float | None
) -> None:
    """Write the page and tables of an XSA of `data`, and the `assessed` stock as `folder`/stock.json."""
    if blim is not None:
        require_positive("blim", blim)
    protect(keep, [folder / "stock.json"])
    sections = [
        replace(_data_section(data), blocks=()),
        xsa_section(findings),
        _attempt(PRECAUTION, partial(precaution_section, assessed, blim=blim)),
    ]
    write_page(assessed.name, sections, folder, keep)
    write_stock(assessed, folder / "stock.json")


def _attempt(title: str, build: Callable[[], Section]) -> Section:
    try:
        return build()
    except InputError as lack:
        return Section(title.lower().replace(" ", "-"), title, f"Not possible: {lack}.")


def _data_section(stock: Stock) -> Section:
    series = stock.summary().reset_index()
    checks = [Check("Reading", False, text) for text in stock.warnings] or [
        Check("Reading", True, "no warnings")
    ]
    section = Section("data", "Data", describe(stock), Findings({"series": series}, tuple(checks)))
    if len(series.columns) == 1:
        return section
    caption = "The stock as assessed. Axes assume numbers in thousands and weights in kg, and so tonnes."
    return replace(section, blocks=(Block(caption, stock_series(series)),))
