"""Numbers, tables and users' text as they appear on a page."""

import html
import math
import re
from collections.abc import Callable, Mapping
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import pandas as pd

from fishref.output.labels import label

ABSENT = "—"


def number(value: float, digits: int = 3) -> str:
    """`digits` significant figures, but every digit before the point; a dash for NaN."""
    if pd.isna(value):
        return ABSENT
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if isinstance(value, Integral) or value == 0:
        text = f"{int(value):,}"
    elif 1e-4 <= abs(value) < 1e12:
        magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
        text = f"{value:,.{max(digits - 1 - magnitude, 0)}f}"
    else:
        text = f"{value:.{digits - 1}e}"
    return text.replace("-", "−")


def formatted(value: float, spec: str) -> str:
    """Python's format `spec`, with a true minus sign and a dash for NaN."""
    return (
        format(value, spec).replace("-", "−") if pd.notna(value) and math.isfinite(value) else number(value)
    )


def percent(value: float, decimals: int = 0) -> str:
    """A fraction as a percentage."""
    return formatted(value, f"z.{decimals}%")


def signed_percent(value: float) -> str:
    """A change as a whole percentage with its sign."""
    return formatted(value, "+z.0%") if value else "0%"


def plain(text: object) -> str:
    """Text that Markdown will show as it is, whatever markup it holds."""
    return re.sub(r"[^\w ,.()-]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(text).split()))


def html_table(frame: pd.DataFrame, formats: str | Mapping[str, str] | None = None) -> str:
    """An escaped HTML table. A named index gives row headings, and known names get their labels.

    `formats` is one format spec for all numbers, or a spec by column name (at any level of the heading).
    """

    def cell_format(column: Any) -> Callable[[Any], str]:
        names = column if isinstance(column, tuple) else (column,)
        specs = [formats] if isinstance(formats, str) else [(formats or {}).get(name) for name in names]
        spec = next(filter(None, specs), None)

        def show(value: Any) -> str:
            if isinstance(value, bool):
                return "yes" if value else "no"
            if not isinstance(value, Real):
                return ABSENT if pd.isna(value) else label(str(value))
            return formatted(value, spec) if spec else number(value)  # type: ignore[arg-type]

        return show

    kinds = ["" if pd.api.types.is_numeric_dtype(kind) else ' class="text"' for kind in frame.dtypes]
    levels = frame.columns.nlevels
    row_names = [name for name in frame.index.names if name is not None]
    head = []
    for level in range(levels):
        corner = [_heading(name) if level == levels - 1 else "" for name in row_names]
        head.append(
            "".join(f"<th>{text}</th>" for text in corner) + _spanned_headings(frame.columns, level, kinds)
        )
    shows = [cell_format(column) for column in frame.columns]
    body, above = [], ()
    for key, *values in frame.itertuples():
        keys = (key if isinstance(key, tuple) else (key,)) if row_names else ()
        fresh = [
            "" if keys[: i + 1] == above[: i + 1] else _heading(part, keep_case=True)
            for i, part in enumerate(keys)
        ]
        cells = (
            f"<td{kind}>{html.escape(show(v))}</td>"
            for show, kind, v in zip(shows, kinds, values, strict=True)
        )
        body.append("".join(f'<th scope="row">{text}</th>' for text in fresh) + "".join(cells))
        above = keys
    rows = ["".join(f"<tr>{row}</tr>" for row in part) for part in (head, body)]
    return f'<table class="results"><thead>{rows[0]}</thead><tbody>{rows[1]}</tbody></table>'


def _heading(name: object, keep_case: bool = False) -> str:
    text = f"{name:g}" if isinstance(name, float) else label(str(name))
    if text == name and len(text) > 1 and text.islower() and not (keep_case or text[1].isdigit()):
        text = text.replace("_", " ").capitalize()
    return html.escape(text)


def _spanned_headings(columns: pd.Index, level: int, kinds: list[str]) -> str:
    paths = [column[: level + 1] if isinstance(column, tuple) else (column,) for column in columns]
    cells = []
    for path, run in groupby(range(len(paths)), paths.__getitem__):
        first, *others = run
        cells.append(f'<th colspan="{1 + len(others)}"{kinds[first]}>{_heading(path[-1])}</th>')
    return "".join(cells)


def printable(text: object) -> str:
    """One line with no control characters, which a terminal might obey."""
    return "".join(character if character.isprintable() else " " for character in str(text))
