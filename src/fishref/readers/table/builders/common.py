"""What a table at age and a yearly table both check and report."""

import re

from fishref.errors import InputError
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import (
    CATCHES,
    short_list,
)
from fishref.readers.table.limits import limit_columns
from fishref.readers.table.stacks import has_stock_names

MASSES = ("ssb", "biomass", *CATCHES)
_HARVEST_RATE = re.compile(r"\bhr\b|%|harvest.?rate", re.IGNORECASE)


def refuse_harvest_rate(table: Table, name: str) -> None:
    """Refuse a column of F whose heading says that it holds harvest rates."""
    if _HARVEST_RATE.search(table.unit(name)):
        raise InputError(f"column {table.heading(name)!r} holds harvest rates, not fishing mortality")


def table_warnings(table: Table, names_read: list[str]) -> tuple[str, ...]:
    """Return the table's warnings, each once, and then one that lists any columns that were not read."""
    used: set[int] = set()
    for name in names_read:
        used.update(table.columns.get(name, []))
    if "age" not in table:
        used.update(limit_columns(table, [name for name in names_read if name in table]))
    if has_stock_names(table):
        used.update(table.columns["stock"])
    used.update(table.columns.get("split", []))

    warnings = list(dict.fromkeys(table.warnings))
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in used]
    if unread:
        warnings.append(f"these columns are not read: {short_list(unread)}")
    return tuple(warnings)
