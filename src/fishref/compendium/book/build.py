"""From templates and results to the book's HTML."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fishref.analyses.registry import ANALYSES
from fishref.compendium.book.pages import Pages
from fishref.compendium.config import validate
from fishref.compendium.jobs import Outputs
from fishref.compendium.recovery import NO_ROOM
from fishref.output.atomic import replacing_folder


def write_book(
    shown_files: list[str],
    report_files: list[str],
    template_files: list[str],
    made_by: Mapping[str, str],
    settings: Mapping[str, Any],
    output: list[str],
) -> Outputs:
    """Write the book's source. Templates under `stock/` are rendered once for each stock.

    An analysis that names no chapter gets a page with its section of the stock's report.
    """
    templates, checked = Path(os.path.commonpath(template_files)), validate(settings)
    chapters = list(dict.fromkeys(analysis.chapter or analysis.folder for analysis in ANALYSES))
    with replacing_folder(output[0]) as folder:
        pages = Pages(templates, folder, made_by, settings=checked, chapters=chapters)
        for path in [*templates.glob("*.md"), *templates.glob("*.yml")]:
            pages.write(path.name)
        (folder / "_extra").mkdir()
        for (key, stock), report in zip(checked.stocks.items(), map(Path, report_files), strict=True):
            shutil.copytree(report, folder / "_extra" / "reports" / key)
            for path in templates.glob("stock/[!_]*.md"):
                pages.write(f"stock/{path.name}", f"{path.stem}-{key}.md", key=key, stock=stock)
            for analysis in (each for each in ANALYSES if not each.chapter):
                about = {"title": analysis.title, "html": _section_html(report, analysis.folder)}
                pages.write("stock/_section.md", f"{analysis.folder}-{key}.md", key=key, stock=stock, **about)
        shutil.copytree(templates / "_static", folder / "_static")
        shutil.copyfile(templates / "references.bib", folder / "references.bib")
    return {}


def _section_html(report: Path, analysis: str) -> str:
    page = (report / "index.html").read_text(encoding="utf-8")
    return " ".join(
        page.partition(f'<section data-analysis="{analysis}">')[2].partition("</section>")[0].split()
    )


def build_book(source_file: str, output: list[str]) -> Outputs:
    """Build the book's HTML."""
    build_html(Path(source_file), Path(output[0]).parent)
    return {}


def build_html(source: Path, folder: Path) -> None:
    """Run Jupyter Book on `source`, with warnings as errors, and move the finished site to `folder`."""
    with replacing_folder(folder) as site:
        scratch = str(site.parent)
        # By module, because the `jupyter-book` command is not on the PATH unless the environment is active.
        command = [
            sys.executable,
            "-c",
            "from jupyter_book.cli.main import main; main()",
            "build",
            str(source),
        ]
        options = ["--path-output", scratch, "--warningiserror", "--keep-going", "--quiet"]
        run = subprocess.run([*command, *options], capture_output=True, text=True)
        if run.returncode:
            for code in NO_ROOM:
                if os.strerror(code) in run.stdout + run.stderr:
                    raise OSError(code, os.strerror(code))
            raise RuntimeError(f"Jupyter Book failed:\n{run.stdout}{run.stderr}")
        site.rmdir()
        Path(scratch, "_build", "html").rename(site)
