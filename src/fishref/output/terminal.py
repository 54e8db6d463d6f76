"""A table as plain text, for a terminal."""

import io
from numbers import Real
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from fishref.output.formatting import ABSENT, TEXT_COLUMNS, number, printable, text_columns
from fishref.output.labels import label

_COUNTS = ("year", "season", "failed", "peel")  # the endings of columns that hold whole numbers
_WIDEST_TEXT = 60


def text_table(frame: pd.DataFrame) -> str:
    """Return the table with its columns lined up. A label that repeats the one above it is left out."""
    is_formatted = TEXT_COLUMNS in frame.attrs
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name, is_text in zip(frame, text_columns(frame), strict=True):
        if is_text:
            table.add_column(
                printable(name), max_width=_WIDEST_TEXT if is_formatted else None, overflow="fold"
            )
        else:
            table.add_column(printable(name), justify="right")
    label_above = None
    for row in frame.itertuples(index=False):
        if is_formatted:
            cells = [printable(value) for value in row]
        else:
            cells = [_cell(name, value) for name, value in zip(frame, row, strict=True)]
        table.add_row("" if row[0] == label_above else cells[0], *cells[1:])
        label_above = row[0]
    # The console is wide enough never to cut a number short; the terminal wraps what does not fit.
    text = io.StringIO()
    Console(file=text, markup=False, emoji=False, highlight=False, width=1000, force_jupyter=False).print(
        table
    )
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ABSENT
    if isinstance(value, bool) or not isinstance(value, Real):
        return label(printable(value))
    if column.endswith(_COUNTS):
        return f"{value:g}"
    return number(value, 4)  # type: ignore[arg-type]
