"""Numbers, tables and users' text as they appear on a page."""

import html
import math
import re
from collections.abc import Mapping
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import pandas as pd

from fishref.output.labels import label

ABSENT = "—"
# A table whose numbers are already written as text lists its real columns of text under this key of `attrs`.
TEXT_COLUMNS = "text_columns"
TWO_FIGURES = "two figures"  # a format spec for a simulated number, whose later digits would be noise

# A number whose size lies outside this range is written with an exponent.
_SMALLEST_DECIMAL = 1e-4
_LARGEST_DECIMAL = 1e12
# Any character but a letter, a digit, a space or harmless punctuation might be markup.
_POSSIBLE_MARKUP = re.compile(r"[^\w ,.()-]|_")


def number(value: float, digits: int = 3) -> str:
    """Format a number to `digits` significant figures, but keep every digit before the point.

    A missing value becomes a dash.
    """
    if pd.isna(value):
        return ABSENT
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"

    if isinstance(value, Integral) or value == 0:
        text = f"{int(value):,}"
    elif _SMALLEST_DECIMAL <= abs(value) < _LARGEST_DECIMAL:
        # Rounding comes first, because it can raise the magnitude: 0.09996 becomes 0.100.
        rounded = float(f"{value:.{digits}g}")
        magnitude = math.floor(math.log10(abs(rounded)))
        decimals = max(digits - 1 - magnitude, 0)
        text = f"{value:,.{decimals}f}"
    else:
        text = f"{value:.{digits - 1}e}"
    return text.replace("-", "−")


def formatted(value: float, spec: str) -> str:
    """Format a number by Python's format `spec`, with a true minus sign, and a dash for a missing value."""
    if pd.isna(value) or not math.isfinite(value):
        return number(value)
    if spec == TWO_FIGURES:
        return number(float(f"{value:.2g}"), 2)
    return format(value, spec).replace("-", "−")


def percent(value: float, decimals: int = 0) -> str:
    """Format a fraction as a percentage."""
    return formatted(value, f"z.{decimals}%")


def signed_percent(value: float) -> str:
    """Format a relative change as a whole percentage with its sign. No change at all has no sign."""
    if not value:
        return "0%"
    return formatted(value, "+z.0%")


def plain(text: object) -> str:
    """Escape text so that Markdown shows it as it is, on one line, whatever markup it holds."""
    one_line = " ".join(str(text).split())
    return _POSSIBLE_MARKUP.sub(lambda match: f"&#{ord(match[0])};", one_line)


def printable(text: object) -> str:
    """Return the text as one line with no control characters, which a terminal might obey."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def html_table(frame: pd.DataFrame, formats: str | Mapping[str, str] | None = None) -> str:
    """Return a table as escaped HTML. A named index gives row headings, and known names get their labels.

    `formats` is one format spec for all numbers, or a spec by column name (at any level of the heading).
    """
    head = "".join(f"<tr>{row}</tr>" for row in _heading_rows(frame))
    body = "".join(f"<tr>{row}</tr>" for row in _body_rows(frame, formats))
    return f'<table class="results"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _heading_rows(frame: pd.DataFrame) -> list[str]:
    """Return the HTML cells of each level of the column headings. The last level also names the index."""
    index_names = _index_names(frame)
    last_level = frame.columns.nlevels - 1
    rows = []
    for level in range(frame.columns.nlevels):
        if level == last_level:
            corner = "".join(f"<th>{_heading(name)}</th>" for name in index_names)
        else:
            corner = "<th></th>" * len(index_names)
        rows.append(corner + _column_headings(frame, level))
    return rows


def _column_headings(frame: pd.DataFrame, level: int) -> str:
    """Return one level of the column headings as HTML cells.

    Neighbouring columns share a cell if their names agree at this level and at all those above it.
    """
    attributes = _column_attributes(frame)
    names_down_to_level = [_as_tuple(column)[: level + 1] for column in frame.columns]
    cells = []
    first_column = 0
    for names, neighbours in groupby(names_down_to_level):
        span = len(list(neighbours))
        cells.append(f'<th colspan="{span}"{attributes[first_column]}>{_heading(names[-1])}</th>')
        first_column += span
    return "".join(cells)


def _body_rows(frame: pd.DataFrame, formats: str | Mapping[str, str] | None) -> list[str]:
    """Return the HTML cells of each row: its headings, if the index has names, and then its values."""
    has_row_headings = bool(_index_names(frame))
    is_written_out = TEXT_COLUMNS in frame.attrs
    attributes = _column_attributes(frame)
    specs = [_format_spec(column, formats) for column in frame.columns]

    rows = []
    keys_above: tuple[Any, ...] = ()
    for index_entry, *values in frame.itertuples():
        keys = _as_tuple(index_entry) if has_row_headings else ()
        cells = _row_headings(keys, keys_above)
        for value, spec, attribute in zip(values, specs, attributes, strict=True):
            text = value if is_written_out else _cell_text(value, spec)
            cells.append(f"<td{attribute}>{html.escape(text)}</td>")
        rows.append("".join(cells))
        keys_above = keys
    return rows


def _row_headings(keys: tuple[Any, ...], keys_above: tuple[Any, ...]) -> list[str]:
    """Return a heading cell for each of a row's index keys. Leading keys that repeat are left blank."""
    cells = []
    for depth, key in enumerate(keys, start=1):
        repeats_row_above = keys[:depth] == keys_above[:depth]
        text = "" if repeats_row_above else _heading(key, keep_case=True)
        cells.append(f'<th scope="row">{text}</th>')
    return cells


def _heading(name: object, keep_case: bool = False) -> str:
    """Return the escaped heading for a name: its label, or else the name as capitalised words.

    Symbols such as `r` and `f01` stay as they are, and so does any name without a label if `keep_case`.
    """
    if isinstance(name, float):
        return f"{name:g}"
    text = label(str(name))
    has_no_label = text == name
    is_lower_case_word = len(text) > 1 and text.islower() and not text[1].isdigit()
    if has_no_label and is_lower_case_word and not keep_case:
        text = text.replace("_", " ").capitalize()
    return html.escape(text)


def _cell_text(value: Any, spec: str | None) -> str:
    """Return one value of a table as text. A number follows the format `spec`, if there is one."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if pd.isna(value):
        return ABSENT
    is_number = isinstance(value, Real)
    if not is_number:
        return label(str(value))
    if spec:
        return formatted(value, spec)
    return number(value)


def _format_spec(column: Any, formats: str | Mapping[str, str] | None) -> str | None:
    """Return a column's format spec, or None. If several of its names have one, the topmost wins."""
    if formats is None or isinstance(formats, str):
        return formats
    for name in _as_tuple(column):
        if formats.get(name):
            return formats[name]
    return None


def _column_attributes(frame: pd.DataFrame) -> list[str]:
    """Return the HTML attribute for each column's cells, which marks those that are not numbers."""
    return [' class="text"' if is_text else "" for is_text in text_columns(frame)]


def text_columns(frame: pd.DataFrame) -> list[bool]:
    """Tell for each column whether it holds text, which is set to the left, and not numbers."""
    if TEXT_COLUMNS in frame.attrs:
        return [name in frame.attrs[TEXT_COLUMNS] for name in frame.columns]
    return [not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]


def _index_names(frame: pd.DataFrame) -> list[Any]:
    """Return the names of those levels of the index that have one."""
    return [name for name in frame.index.names if name is not None]


def _as_tuple(key: Any) -> tuple[Any, ...]:
    """Return a row's or a column's key as a tuple, with an entry for each level."""
    return key if isinstance(key, tuple) else (key,)
