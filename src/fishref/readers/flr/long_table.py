"""FLR's long table, as `as.data.frame` writes it: a row for each slot, age and year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishref.errors import InputError
from fishref.readers.flr.quants import DIMENSIONS, QUANTITIES, TOTALS, Slot
from fishref.readers.flr.slots import stock_from_slots
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import MISSING_CODES, SYNONYMS, in_year_order, require_distinct
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.sheets import MAX_CELLS
from fishref.stock import YEARLY, Stock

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
    """Read a table of an FLStock's slots, or of yearly quantities such as SSB, Rec, Catch and F."""
    table.refuse([not cell for cell in table.cells("slot")], "slot", "is missing")
    rows_by_slot = table.groups(SLOTS.get(plain(cell), cell) for cell in table.cells("slot"))
    # "harvest" proves nothing, since yearly tables use that name for Fbar.
    has_slots_at_age = any(key in QUANTITIES and key != "harvest" for key in rows_by_slot)
    if not has_slots_at_age:
        return _yearly_stock(table, name, rows_by_slot)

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


def _yearly_labels(labels: list[str]) -> dict[str, str]:
    """Return the one of a table's `labels` that stands for each yearly quantity, as "Rec" for recruitment."""
    candidates = dict(Vocabulary(SYNONYMS).candidates(labels))
    candidates.setdefault("fbar", candidates.get("fishing_mortality", []))
    chosen_labels = {}
    for quantity in YEARLY:
        positions = candidates.get(quantity)
        if positions:
            chosen_labels[quantity] = labels[positions[0]]
    return chosen_labels


def _yearly_stock(table: Table, name: str, rows_by_label: dict[str, Table]) -> Stock:
    """Build a stock from a long table of yearly quantities."""
    chosen_labels = _yearly_labels(list(rows_by_label))
    if not chosen_labels:
        listing = ", ".join(rows_by_label)[:200]
        raise InputError(f"column {table.heading('slot')!r} names no known quantity: {listing}")

    years = np.unique(table.whole_numbers("year"))
    series = {}
    notes = []
    for quantity, label in chosen_labels.items():
        row_years, rows = in_year_order(rows_by_label[label])
        if quantity == "fbar" and "units" in rows and "hr" in rows.cells("units"):
            raise InputError(f"{label} holds harvest rates, not fishing mortality")
        values = np.full(years.size, np.nan)
        values[years.searchsorted(row_years)] = rows.numbers("data", MISSING_CODES)
        series[quantity] = values
        notes.extend(rows.warnings)

    unread = [label for label in rows_by_label if label not in chosen_labels.values()]
    if unread:
        notes.append(f"these quantities are not read: {', '.join(unread)}")
    return Stock(name=name, years=years, series=series, origin=ORIGIN, warnings=tuple(notes))
