"""Findings on the terminal, as tables or as JSON."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from fishref.analyses.findings import Findings
from fishref.core.cautions import serious_cautions
from fishref.output.formatting import printable
from fishref.output.terminal import text_table


def print_json(document: Mapping[str, Any]) -> None:
    """Print strict JSON. A table is a list of rows, a missing number null, and an infinite one "Infinity"."""
    print(json.dumps(_plain(document), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """Return a value in the types that JSON has."""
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
    """Print a table, with an empty line on each side."""
    print(f"\n{text_table(frame)}\n")


def print_lines(lines: Iterable[str], prefix: str = "") -> None:
    """Print each line after `prefix`, without any control characters."""
    for line in lines:
        print(prefix + printable(line))


def print_findings(
    name: str, findings: Findings, shown: Iterable[str], as_json: bool, warnings: Iterable[str] = ()
) -> None:
    """Print the `shown` tables with the notes and warnings, or else everything as JSON."""
    warnings = [*warnings, *findings.warnings]
    if as_json:
        print_json({"stock": name, **findings.tables, "notes": findings.notes, "warnings": warnings})
        return
    serious = serious_cautions(warnings)
    print_lines([name])
    print_lines(serious, "warning: ")
    print_lines(findings.notes)
    for table in shown:
        if table in findings.tables:
            print_table(findings.tables[table])
    print_lines([warning for warning in warnings if warning not in serious], "warning: ")
