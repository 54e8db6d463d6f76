"""FLR's long table, as `as.data.frame` writes it: a row for each slot, age and year."""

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

SLOTS = {plain(name): slot for slot, quantity in QUANTITIES.items() for name in (slot, quantity)}
SLOTS |= {slot: slot for slot in TOTALS}
ORIGIN = "FLR long table"


def long_table_stock(table: Table, name: str) -> Stock:
    """The stock in a table of an FLStock's slots, or of yearly quantities such as SSB, Rec, Catch and F."""
    table.refuse([not cell for cell in table.cells("slot")], "slot", "is missing")
    groups = table.groups(SLOTS.get(plain(cell), cell) for cell in table.cells("slot"))
    if not groups.keys() & (QUANTITIES.keys() - {"harvest"}):
        return _yearly(table, name, groups)
    slots = {key: _slot(key, rows) for key, rows in groups.items() if key in SLOTS.values()}
    stock = stock_from_slots(name, slots, origin=ORIGIN)
    notes = [note for rows in groups.values() for note in rows.warnings]
    if unread := [key for key in groups if key not in slots]:
        notes.append(f"these slots are not read: {', '.join(unread)}")
    return replace(stock, warnings=(*notes, *stock.warnings))


def _labels(table: Table, dimension: str) -> list[str]:
    cells = table.cells(dimension) if dimension in table else [""] * len(table.rows)
    # FLR writes "all", NA or -1 as the age of a total.
    if dimension == "year" or (
        dimension == "age" and not {cell.lower() for cell in cells} <= {"", "all", "-1"}
    ):
        return [str(label) for label in table.whole_numbers(dimension)]
    return ["all" if dimension == "age" else cell or "all" for cell in cells]


def _slot(key: str, table: Table) -> Slot:
    columns = [_labels(table, dimension) for dimension in DIMENSIONS]
    labels = [sorted(set(column), key=lambda label: (label.zfill(9), label)) for column in columns]
    shape = tuple(map(len, labels))

    def described(cell: tuple[str, ...]) -> str:
        varying = (f"{d} {label}" for d, label, size in zip(DIMENSIONS, cell, shape, strict=True) if size > 1)
        return ", ".join([key, *varying])

    require_distinct(table, map(described, zip(*columns, strict=True)))
    if np.prod(shape, dtype=float) > MAX_CELLS:
        raise InputError(f"the labels of {key} span more than the limit of {MAX_CELLS:,} cells")
    positions = [{label: i for i, label in enumerate(axis)} for axis in labels]
    index = tuple(
        [position[label] for label in column] for position, column in zip(positions, columns, strict=True)
    )
    values, given = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    values[index], given[index] = table.numbers("data", MISSING_CODES), True
    if not given.all():
        first = tuple(axis[i] for axis, i in zip(labels, np.argwhere(~given)[0], strict=True))
        raise InputError(f"the row for {described(first)} is missing")
    units = set(table.cells("units")) if "units" in table else {""}
    if len(units) > 1:
        raise InputError(f"{key} has several units: {', '.join(sorted(units))}")
    return Slot(values, labels, units.pop())


def _yearly(table: Table, name: str, groups: dict[str, Table]) -> Stock:
    known = Vocabulary(SYNONYMS).candidates(list(groups))
    known = {"fbar": known.get("fishing_mortality", []), **known}
    chosen = {key: list(groups)[known[key][0]] for key in YEARLY if known.get(key)}
    if not chosen:
        raise InputError(
            f"column {table.heading('slot')!r} names no known quantity: {', '.join(groups)[:200]}"
        )
    years = np.unique(table.whole_numbers("year"))
    series, notes = {}, []
    for key, label in chosen.items():
        own, rows = in_year_order(groups[label])
        if key == "fbar" and "units" in rows and "hr" in rows.cells("units"):
            raise InputError(f"{label} holds harvest rates, not fishing mortality")
        series[key] = np.full(years.size, np.nan)
        series[key][years.searchsorted(own)] = rows.numbers("data", MISSING_CODES)
        notes += rows.warnings
    if unread := [label for label in groups if label not in chosen.values()]:
        notes.append(f"these quantities are not read: {', '.join(unread)}")
    return Stock(name=name, years=years, series=series, origin=ORIGIN, warnings=tuple(notes))
