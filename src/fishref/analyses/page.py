"""One self-contained page, with its tables as CSV beside it."""

import base64
import io
from collections.abc import Sequence
from html import escape
from importlib import metadata
from pathlib import Path

import jinja2
import pandas as pd

from fishref.analyses.findings import Check
from fishref.analyses.sections import Block, Section
from fishref.errors import InputError
from fishref.output.atomic import write_text
from fishref.output.formatting import html_table
from fishref.output.storage import save_svg, write_table
from fishref.output.style import fix_margins


def write_page(
    title: str, sections: list[Section], folder: Path, keep: Sequence[Path], seed: int | None = None
) -> Path:
    """Write `folder`/index.html and its tables, once all are ready. No file in `keep` is overwritten."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = templates.get_template("page.html").render(
        title=title, sections=sections, seed=seed, version=metadata.version("fishref"), markup=_markup
    )
    tables = {
        folder / f"{section.key}_{name}.csv": table
        for section in sections
        for name, table in section.findings.tables.items()
    }
    checks = [(section.title, *check) for section in sections for check in section.findings.checks]
    tables[folder / "checklist.csv"] = pd.DataFrame(checks, columns=["section", *Check._fields])
    protect(keep, list(tables))
    for path, table in tables.items():
        write_table(table, path)
    write_text(page, folder / "index.html")
    return folder / "index.html"


def protect(keep: Sequence[Path], written: Sequence[Path]) -> None:
    """Refuse to write over any of the files in `keep`."""
    for kept in keep:
        if kept.resolve() in map(Path.resolve, written):
            raise InputError(f"the report would overwrite {kept}; choose another folder")


def _markup(block: Block) -> str:
    if isinstance(block.content, pd.DataFrame):
        return html_table(block.content, block.formats)
    image = io.BytesIO()
    fix_margins(block.content)
    save_svg(block.content, image)
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(block.caption)}" src="data:image/svg+xml;base64,{encoded}">'
