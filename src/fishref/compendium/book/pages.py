"""Filling the book's Jinja templates from saved results."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fishref.compendium.jobs import load_result
from fishref.core.wording import listed
from fishref.errors import obstacle
from fishref.output.atomic import write_text
from fishref.output.formatting import formatted, html_table, number, percent, plain, signed_percent
from fishref.output.labels import label, with_unit


def where(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns hold the wanted value, or one of a wanted list."""
    for column, value in wanted.items():
        frame = frame[frame[column].isin(value if isinstance(value, list) else [value])]
    return frame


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


class Pages:
    """Writes pages into `folder`, along with the results that they show.

    `made_by` maps each result file that a page may use to the rule that made it.
    """

    def __init__(self, templates: Path, folder: Path, made_by: Mapping[str, str], **context: Any) -> None:
        self.folder = folder
        self.results = {Path(path).name: (Path(path), rule) for path, rule in made_by.items()}
        self.jinja = jinja2.Environment(
            loader=jinja2.FileSystemLoader(templates),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        filters = (
            number,
            formatted,
            percent,
            signed_percent,
            listed,
            plain,
            label,
            with_unit,
            where,
            cell,
            spread,
        )
        named = {function.__name__: function for function in filters}
        self.jinja.filters.update(named)
        self.jinja.globals.update(
            named | context,
            read=self.read,
            figure=self.figure,
            table=self.table,
            has=self.has,
            lacking=self.lacking,
        )

    def write(self, template: str, page: str | None = None, **context: Any) -> None:
        """Render one template, under its own name unless `page` gives another. An empty page is dropped."""
        if (text := self.jinja.get_template(template).render(context)).strip():
            write_text(text, self.folder / (page or template))

    def has(self, name: str) -> bool:
        """Whether this run made the table `name`."""
        return f"{name}.csv" in self.results and not self.lacking(name)

    def lacking(self, name: str) -> str | None:
        """Why a stock's data did not allow the table `name`, or None if they did."""
        return obstacle(self.read, name)

    def read(self, name: str) -> pd.DataFrame:
        """The table `name`."""
        return load_result(self.results[f"{name}.csv"][0])

    def figure(self, name: str, caption: str, original: str | None = None) -> str:
        """The figure `name`, with a caption that names the `original` it rebuilds and its rule."""
        source = self._source(f"{name}.png", original)
        alt = " ".join(caption.split()).split(". ")[0].replace('"', "'")
        return (
            f'```{{figure}} results/{name}.png\n:alt: "{alt}"\n\n{" ".join(caption.split())} {source}\n```\n'
        )

    def table(
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str,
        original: str | None = None,
        formats: str | Mapping[str, str] | None = None,
    ) -> str:
        """`frame`, a view of the table `name`, captioned like a figure and with a link to the whole CSV."""
        source = f"{self._source(f'{name}.csv', original)} {{download}}`CSV <results/{name}.csv>`"
        return (
            f":::{{div}} table-caption\n{' '.join(caption.split())} {source}\n:::\n\n"
            f'<div class="scrolling">{html_table(frame, formats)}</div>\n'
        )

    def _source(self, file: str, original: str | None) -> str:
        path, rule = self.results[file]
        (self.folder / "results").mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, self.folder / "results" / file)
        return f"*{f'Rebuilds {original}' if original else 'No published original'}. Made by rule* `{rule}`."
