"""FLR's long table, as `as.data.frame` writes it: a row for each slot, age and year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishref.errors import InputError
from fishref.readers.flr.quants import DIMENSIONS, QUANTITIES, TOTALS, Slot
from fishref.readers.flr.slots import stock_from_slots
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import MISSING_CODES, require_distinct
from fishref.readers.table.headings import plain
from fishref.readers.table.sheets import MAX_CELLS
from fishref.stock import Stock

ORIGIN = "FLR long table"
AGES_OF_A_TOTAL = {"", "all", "-1"}  # FLR writes NA, "all" or -1


def _slots_by_spelling() -> dict[str, str]:
    """Map each name that a table may give a slot, whether FLR's or fishref's, to FLR's."""
    slots = {}
    for slot, quantity in QUANTITIES.items():
        slots[plain(slot)] = slot
        slots[plain(quantity)] = slot
    for slot in TOTALS:
        slots[slot] = slot
    return slots


SLOTS = _slots_by_spelling()


def long_table_stock(table: Table, name: str) -> Stock:
    """Read a table of an FLStock's slots."""
    table.refuse([not cell for cell in table.cells("slot")], "slot", "is missing")
    rows_by_slot = table.groups(SLOTS.get(plain(cell), cell) for cell in table.cells("slot"))
    slots = {key: _read_slot(key, rows) for key, rows in rows_by_slot.items() if key in SLOTS.values()}
    stock = stock_from_slots(name, slots, origin=ORIGIN)
    notes = []
    for rows in rows_by_slot.values():
        notes.extend(rows.warnings)
    unread = [key for key in rows_by_slot if key not in slots]
    if unread:
        notes.append(f"these slots are not read: {', '.join(unread)}")
    return replace(stock, warnings=(*notes, *stock.warnings))


def _row_labels(table: Table, dimension: str) -> list[str]:
    """Return each row's label in one of FLR's dimensions, or "all" where it has none."""
    cells = table.cells(dimension) if dimension in table else [""] * len(table.rows)
    if dimension == "age" and all(cell.lower() in AGES_OF_A_TOTAL for cell in cells):
        return ["all"] * len(cells)
    if dimension in ("year", "age"):
        return [str(number) for number in table.whole_numbers(dimension)]
    return [cell or "all" for cell in cells]


def _distinct_in_order(labels: list[str]) -> list[str]:
    """Return the distinct labels, sorted as if padded with zeros so that 10 comes after 9."""
    return sorted(set(labels), key=lambda label: (label.zfill(9), label))


def _describe_cell(key: str, cell_labels: Sequence[str], shape: tuple[int, ...]) -> str:
    """Name a cell, as in "stock.n, age 3, year 1990". Dimensions with one label are left out."""
    words = [key]
    for dimension, label, size in zip(DIMENSIONS, cell_labels, shape, strict=True):
        if size > 1:
            words.append(f"{dimension} {label}")
    return ", ".join(words)


def _read_slot(key: str, table: Table) -> Slot:
    """Gather the rows of one slot into an FLQuant. Each cell must have exactly one row."""
    columns = [_row_labels(table, dimension) for dimension in DIMENSIONS]
    labels = [_distinct_in_order(column) for column in columns]
    shape = tuple(len(axis_labels) for axis_labels in labels)
    require_distinct(table, (_describe_cell(key, row, shape) for row in zip(*columns, strict=True)))
    if np.prod(shape, dtype=float) > MAX_CELLS:
        raise InputError(f"the labels of {key} span more than the limit of {MAX_CELLS:,} cells")

    positions = []  # for each dimension, where each row lies along it
    for axis_labels, column in zip(labels, columns, strict=True):
        position_of = {label: position for position, label in enumerate(axis_labels)}
        positions.append([position_of[label] for label in column])
    values = np.full(shape, np.nan)
    values[tuple(positions)] = table.numbers("data", MISSING_CODES)

    has_row = np.zeros(shape, dtype=bool)
    has_row[tuple(positions)] = True
    if not has_row.all():
        first_gap = np.argwhere(~has_row)[0]
        gap_labels = [axis_labels[position] for axis_labels, position in zip(labels, first_gap, strict=True)]
        raise InputError(f"the row for {_describe_cell(key, gap_labels, shape)} is missing")

    units = set(table.cells("units")) if "units" in table else {""}
    if len(units) > 1:
        raise InputError(f"{key} has several units: {', '.join(sorted(units))}")
    return Slot(values, labels, units.pop())
