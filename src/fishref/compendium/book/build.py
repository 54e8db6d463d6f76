"""From templates and results to the book's HTML."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from fishref.analyses.registry import ANALYSES
from fishref.compendium.book.pages import Pages
from fishref.compendium.book.paper import Paper, write_paper
from fishref.compendium.config import Settings, validate
from fishref.compendium.jobs import Outputs
from fishref.compendium.recovery import NO_ROOM
from fishref.output.atomic import replacing_folder, write_text


def write_book(
    shown_files: list[str],
    report_files: list[str],
    template_files: list[str],
    made_by: Mapping[str, str],
    drawn_from: Mapping[str, Mapping[str, list[str]]],
    settings: Mapping[str, Any],
    output: list[str],
) -> Outputs:
    """Write the book's source, and its main line as a PDF. `_toc.yml` names the pages, and orders them."""
    templates, checked = Path(os.path.commonpath(template_files)), validate(settings)
    chapters = list(dict.fromkeys(analysis.chapter or analysis.folder for analysis in ANALYSES))
    with replacing_folder(output[0]) as folder:
        for key, report in zip(checked.stocks, report_files, strict=True):
            shutil.copytree(report, folder / "_extra/reports" / key)
        shutil.copytree(templates / "_static", folder / "_static")
        pages = Pages(templates, folder, made_by, drawn_from, checked, chapters=chapters, web=True)
        main_line, appendices = contents(pages.render("_toc.yml"))
        pages.render("_config.yml")
        for page in main_line:
            pages.render(page)
        for number, page in enumerate(appendices, start=1):
            _render_appendix(pages, page, f"S{number}.", checked, templates)
        for page, text in pages.finished().items():
            write_text(text, folder / page)
        shutil.copy(templates / "references.bib", folder)
        paper = Paper(templates, folder.with_name("paper"), made_by, drawn_from, checked, web=False)
        for page in main_line:
            paper.render(page)
        write_paper(paper.finished().values(), templates, paper.folder, folder / "_extra/fishref.pdf")
    return {}


def contents(toc: str) -> tuple[list[str], list[str]]:
    """Return the pages of the main line, which is the front page and the first part, and all the others."""
    tree = yaml.safe_load(toc)
    main_line, *others = (
        [page["file"] for chapter in part["chapters"] for page in (chapter, *chapter.get("sections", ()))]
        for part in tree["parts"]
    )
    return [tree["root"], *main_line], [page for part in others for page in part]


def _render_appendix(pages: Pages, page: str, series: str, settings: Settings, templates: Path) -> None:
    """A stock's page is named chapter-key.md. A chapter with no template shows its section of the report."""
    if (templates / page).exists():
        pages.render(page, series=series)
        return
    chapter, _, key = page.removesuffix(".md").partition("-")
    about: dict[str, Any] = {"key": key, "stock": settings.stocks[key]}
    if not (templates / f"stock/{chapter}.md").exists():
        about["title"] = next(analysis.title for analysis in ANALYSES if analysis.folder == chapter)
        about["html"], chapter = _section_html(pages.folder / "_extra/reports" / key, chapter), "_section"
    pages.render(f"stock/{chapter}.md", page, series, **about)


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
