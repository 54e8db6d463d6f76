"""Filling the book's Jinja templates from saved results."""

import re
import shutil
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import hypot
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fishref.compendium.config import Settings
from fishref.compendium.results import Results
from fishref.compendium.studies.claims.de_la_rosa import process_coverage
from fishref.compendium.verdicts import compared, with_error
from fishref.core.tidy import where
from fishref.core.wording import listed, only_if
from fishref.output.formatting import formatted, html_table, number, percent, plain, signed_percent
from fishref.output.labels import label, with_unit
from fishref.output.storage import read_table


def cell(frame: pd.DataFrame, column: str, **wanted: Any) -> Any:
    """`column` in the one row that `where` finds."""
    return where(frame, **wanted)[column].item()


def spread(
    frame: pd.DataFrame, rows: Sequence[str], columns: Sequence[str], values: str | list[str]
) -> pd.DataFrame:
    """A tidy table laid out for reading, in order of first appearance. Several `values` sit side by side."""
    if not isinstance(values, str):
        frame = frame.melt([*rows, *columns], values, "shown", "shown_value")
        columns, values = [*columns, "shown"], "shown_value"
    order = {name: pd.Categorical(frame[name], frame[name].unique()) for name in (*rows, *columns)}
    wide = frame.assign(**order).pivot(index=list(rows), columns=list(columns), values=values)
    return wide.sort_index().sort_index(axis=1)


def oneline(text: str) -> str:
    """Return the text with no line breaks, as a list's item or a caption needs it."""
    return " ".join(text.split())


HELPERS: tuple[Callable[..., Any], ...] = (
    *(number, formatted, percent, signed_percent, listed, plain, label, with_unit),
    *(oneline, where, cell, spread, compared, with_error, hypot),
)
_REFERENCE = re.compile("\0(.*?)\0(.*?)\0(.*?)\0")


class Pages(Results):
    """Renders pages, numbers their figures and tables, and copies into `folder` the results that they show.

    `made_by` maps each result file that a page may use to the rule that made it. `drawn_from` maps each
    figure to its rule's inputs, by name.
    """

    def __init__(
        self,
        templates: Path,
        folder: Path,
        made_by: Mapping[str, str],
        drawn_from: Mapping[str, Mapping[str, Sequence[str]]],
        settings: Settings,
        **context: Any,
    ) -> None:
        super().__init__(made_by, settings.case)
        self.folder, self.made_by, self.drawn_from = folder, made_by, drawn_from
        self.figures = {Path(path).stem: path for path in drawn_from}
        self.texts: dict[str, str] = {}
        self.counts: Counter[tuple[str, str]] = Counter()
        self.numbers: dict[tuple[str, str, str], str] = {}
        self.series = ""
        self.jinja = jinja2.Environment(
            loader=jinja2.FileSystemLoader(templates),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        helpers = {function.__name__: function for function in HELPERS}
        methods = (
            self.read,
            self.own,
            self.has,
            self.lacking,
            self.figure,
            self.table,
            self.see,
            self.stored,
        )
        self.jinja.filters.update(helpers)
        self.jinja.globals.update(
            helpers | context | {method.__name__: method for method in methods},
            settings=settings,
            case=settings.case,
            full_size=settings.digest() == Settings().digest(),
            frame=pd.DataFrame,
            process_coverage=partial(process_coverage, self),
        )

    def render(self, template: str, page: str | None = None, series: str = "", **context: Any) -> str:
        """Render a template as `page`. Its figures and tables are numbered in a `series`, such as "S3."."""
        self.series = series
        self.texts[page or template] = self.jinja.get_template(template).render(context)
        return self.texts[page or template]

    def finished(self) -> dict[str, str]:
        """Return the pages by name, with every reference to a figure or table filled in."""

        def filled(match: re.Match[str]) -> str:
            series, kind, key = match.groups()
            return self.link(self.numbers.get((series, kind, key)) or self.numbers["", kind, key])

        return {name: _REFERENCE.sub(filled, text) for name, text in self.texts.items()}

    def see(self, kind: str, key: str) -> str:
        """Refer to the "Figure" or "Table" with this key, in this series or else in the main line."""
        return f"\0{self.series}\0{kind}\0{key}\0"

    def stored(self, name: str) -> dict[str, str] | None:
        """Return the `commit`, `input` and `sha256` of a stored table, or None if it was computed."""
        if self.paths[name].parent.name != "stored":
            return None
        return read_table(self.paths[name].with_name("origins.csv")).set_index("table").loc[name].to_dict()

    def figure(self, name: str, caption: str, original: str | None = None, data: str = "") -> str:
        """Show the figure `name`, with links to its SVG and to `data`: some of its rule's inputs, or all."""
        path = Path(self.figures[name])
        inputs = self.drawn_from[str(path)]
        files = [Path(file) for each in data.split() or inputs for file in inputs[each]]
        number = self._number("Figure", name)
        caption = self._caption(number, caption, original, files)
        return self.draw(path, number, caption, self._credits(path, [path.with_suffix(".svg"), *files]))

    def table(
        self,
        frame: pd.DataFrame,
        names: str,
        caption: str,
        original: str | None = None,
        formats: str | Mapping[str, str] | None = None,
        key: str | None = None,
    ) -> str:
        """Show `frame`, a view of the tables with these space-separated `names`, and link to them whole."""
        files, number = [self.paths[name] for name in names.split()], self._number("Table", key or names)
        caption = self._caption(number, caption, original, files[:1])
        return self.tabulate(html_table(frame, formats), number, caption, self._credits(files[0], files))

    def link(self, number: str) -> str:
        """Return a link to a figure or table."""
        return f"{{ref}}`{number} <{_anchor(number)}>`"

    def draw(self, path: Path, number: str, caption: str, credits: str) -> str:
        """Return a figure's markup."""
        alt = caption.partition(".** ")[2].split(". ")[0].replace('"', "'")
        options = f':name: {_anchor(number)}\n:alt: "{alt}"'
        return f"```{{figure}} {self._copied(path)}\n{options}\n\n{caption} {credits}\n```\n"

    def tabulate(self, html: str, number: str, caption: str, credits: str) -> str:
        """Return a table's markup."""
        heading = f"({_anchor(number)})=\n:::{{div}} table-caption\n{caption} {credits}\n:::"
        return f'{heading}\n\n<div class="scrolling">{html}</div>\n'

    def _number(self, kind: str, key: str) -> str:
        self.counts[self.series, kind] += 1
        number = f"{kind} {self.series}{self.counts[self.series, kind]}"
        self.numbers.setdefault((self.series, kind, key), number)
        return number

    def _caption(self, number: str, text: str, original: str | None, files: list[Path]) -> str:
        origin = next(
            filter(None, (self.stored(file.stem) for file in files if file.stem in self.paths)), None
        )
        return " ".join(
            [
                f"**{number}.**",
                oneline(text),
                *only_if(original, f"*Rebuilds {original}.*"),
                *(
                    [f"**Stored** at commit `{origin['commit'][:7]}`, not computed in this run."]
                    if origin
                    else []
                ),
            ]
        )

    def _credits(self, path: Path, files: list[Path]) -> str:
        links = [f"{{download}}`{file.suffix[1:].upper()} <{self._copied(file)}>`" for file in files]
        return " · ".join([*only_if(rule := self.made_by[str(path)], f"Rule `{rule}`"), *links])

    def _copied(self, path: Path) -> str:
        """Copy a result beside the pages. A Parquet file's name is told apart by its folder."""
        name = (
            f"results/{path.parent.name}_{path.name}" if path.suffix == ".parquet" else f"results/{path.name}"
        )
        (self.folder / "results").mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, self.folder / name)
        return name


def _anchor(number: str) -> str:
    return re.sub(r"\W", "-", number.lower())
