"""One self-contained page on a stock, with its tables as CSV beside it."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from importlib import metadata
from pathlib import Path

import jinja2
import pandas as pd

from fishref.analyses.abilities import describe
from fishref.analyses.findings import Check, Findings
from fishref.errors import InputError, require_level, require_positive
from fishref.figures.stock import stock_series
from fishref.formatting import html_table
from fishref.readers.native import write_stock
from fishref.report.assessment import PRECAUTION, precaution_section, xsa_section
from fishref.report.blocks import Block, Section
from fishref.report.production import environment_section, production_section
from fishref.report.recruitment import recruitment_section
from fishref.report.stochastic import TITLE as STOCHASTIC
from fishref.report.stochastic import stochastic_section
from fishref.stock import Stock
from fishref.storage import write_table, write_text

# Each takes the stock, the level of its intervals and a seed, and raises InputError if the data fall short.
SECTIONS: dict[str, Callable[[Stock, float, int], Section]] = {
    "Stock and recruitment": recruitment_section,
    STOCHASTIC: stochastic_section,
    PRECAUTION: precaution_section,
    "Surplus production": production_section,
}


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
    """Write `folder`/index.html and its tables, once all are ready. No file in `keep` is overwritten."""
    require_level(level)
    sections = [_data_section(stock)]
    builders = dict(SECTIONS)
    if blim is not None:
        builders[STOCHASTIC] = partial(stochastic_section, blim=require_positive("blim", blim))
        builders[PRECAUTION] = partial(precaution_section, blim=blim)
    if covariates is not None:
        builders["Production and the environment"] = partial(environment_section, covariates=covariates)
    for title, build in builders.items():
        progress(title)
        sections.append(_attempt(title, partial(build, stock, level, seed)))
    progress("Drawing")
    return _write_page(stock, sections, folder, keep, seed)


def write_xsa_report(
    data: Stock, assessed: Stock, findings: Findings, folder: Path, keep: Sequence[Path], blim: float | None
) -> None:
    """Write the page and tables of an XSA of `data`, and the `assessed` stock as `folder`/stock.json."""
    if blim is not None:
        require_positive("blim", blim)
    _protect(keep, [folder / "stock.json"])
    sections = [
        replace(_data_section(data), blocks=()),
        xsa_section(findings),
        _attempt(PRECAUTION, partial(precaution_section, assessed, blim=blim)),
    ]
    _write_page(assessed, sections, folder, keep, seed=None)
    write_stock(assessed, folder / "stock.json")


def _attempt(title: str, build: Callable[[], Section]) -> Section:
    try:
        return build()
    except InputError as lack:
        return Section(title.lower().replace(" ", "-"), title, f"Not possible: {lack}.")


def _protect(keep: Sequence[Path], written: Sequence[Path]) -> None:
    for kept in keep:
        if kept.resolve() in map(Path.resolve, written):
            raise InputError(f"the report would overwrite {kept}; choose another folder")


def _write_page(
    stock: Stock, sections: list[Section], folder: Path, keep: Sequence[Path], seed: int | None
) -> Path:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = templates.get_template("page.html").render(
        stock=stock, sections=sections, seed=seed, version=metadata.version("fishref"), markup=_markup
    )
    tables = {
        folder / f"{section.key}_{name}.csv": table
        for section in sections
        for name, table in section.findings.tables.items()
    }
    checks = [(section.title, *check) for section in sections for check in section.findings.checks]
    tables[folder / "checklist.csv"] = pd.DataFrame(checks, columns=["section", *Check._fields])
    _protect(keep, list(tables))
    for path, table in tables.items():
        write_table(table, path)
    write_text(page, folder / "index.html")
    return folder / "index.html"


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


def _markup(block: Block) -> str:
    if isinstance(block.content, pd.DataFrame):
        return html_table(block.content, block.formats)
    image = io.BytesIO()
    block.content.savefig(image, format="png", metadata={"Software": None})
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(block.caption)}" src="data:image/png;base64,{encoded}">'
