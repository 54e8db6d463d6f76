"""From templates and results to the book's HTML."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from fishref.book.pages import Pages
from fishref.config import Settings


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
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".partial-") as scratch:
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
            raise RuntimeError(f"Jupyter Book failed:\n{run.stdout}{run.stderr}")
        shutil.rmtree(folder, ignore_errors=True)
        Path(scratch, "_build", "html").rename(folder)
