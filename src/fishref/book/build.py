"""From templates and results to the book's HTML."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from fishref.book.pages import Pages
from fishref.config import Settings
from fishref.jobs import NO_ROOM
from fishref.storage import replacing_folder


def write_pages(
    templates: Path,
    folder: Path,
    made_by: Mapping[str, str],
    settings: Settings,
    lacks: Mapping[str, Mapping[str, str | None]],
) -> None:
    """Write the book's source. Templates under `stock/` are rendered once for each stock.

    `lacks` gives, by stock and study, why that study could not run, or None.
    """
    pages = Pages(templates, folder, made_by, settings=settings, lacks=lacks)
    for path in [*templates.glob("*.md"), *templates.glob("*.yml")]:
        pages.write(path.name)
    for key, stock in settings.stocks.items():
        for path in templates.glob("stock/*.md"):
            pages.write(f"stock/{path.name}", f"{path.stem}-{key}.md", key=key, stock=stock)
    (folder / "_extra").mkdir(exist_ok=True)
    shutil.copytree(templates / "_static", folder / "_static", dirs_exist_ok=True)
    shutil.copyfile(templates / "references.bib", folder / "references.bib")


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
