"""Findings on the terminal, as tables or as JSON."""

import json
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from fishref.analyses.findings import Findings
from fishref.output.formatting import ABSENT, number, printable
from fishref.output.labels import label


def print_json(document: Mapping[str, Any]) -> None:
    """Strict JSON. A table is a list of rows; a missing number is null, and an infinite one "Infinity"."""
    print(json.dumps(_plain(document), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return None if pd.isna(value) else value


def print_table(frame: pd.DataFrame) -> None:
    """A table whose repeated labels are shown once."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for name in frame:
        table.add_column(
            printable(name), justify="right" if pd.api.types.is_numeric_dtype(frame[name]) else "left"
        )
    above = None
    for first, *rest in frame.itertuples(index=False):
        cells = [_cell(name, value) for name, value in zip(frame, (first, *rest), strict=True)]
        table.add_row("" if first == above else cells[0], *cells[1:])
        above = first
    # Wide enough never to cut a number short; the terminal wraps what does not fit.
    Console(markup=False, emoji=False, highlight=False, width=1000).print(table)


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ABSENT
    if isinstance(value, bool) or not isinstance(value, Real):
        return label(printable(value))
    return f"{value:g}" if column.endswith(("year", "season", "failed", "peel")) else number(value, 4)  # type: ignore[arg-type]


def print_lines(lines: Iterable[str], prefix: str = "") -> None:
    """Plain lines."""
    for line in lines:
        print(prefix + printable(line))


def print_findings(
    name: str, findings: Findings, shown: Iterable[str], as_json: bool, warnings: Iterable[str] = ()
) -> None:
    """The `shown` tables with the notes and warnings, or everything as JSON."""
    warnings = [*warnings, *findings.warnings]
    if as_json:
        print_json({"stock": name, **findings.tables, "notes": findings.notes, "warnings": warnings})
        return
    print_lines([name, *findings.notes])
    for table in filter(findings.tables.__contains__, shown):
        print_table(findings.tables[table])
    print_lines(warnings, "warning: ")
