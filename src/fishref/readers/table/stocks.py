"""Finding the stocks in a file of tables, and the layout of each."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fishref.errors import InputError, Message, argument
from fishref.readers.flr.long_table import SLOTS, long_table_stock
from fishref.readers.flr.quants import QUANTITIES as SLOTS_AT_AGE
from fishref.readers.sag import downloads as sag
from fishref.readers.source import Catalogue, Source
from fishref.readers.table.builders.at_age import at_age_stock
from fishref.readers.table.builders.yearly import yearly_stock
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.columns import (
    SYNONYMS,
)
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.layout import first_headings
from fishref.readers.table.metrics import (
    QUANTITIES,
    key_names,
    known_metrics,
    metrics_as_columns,
    with_metrics,
)
from fishref.readers.table.sheets import every_sheet
from fishref.readers.table.stacks import has_stock_names, named_stocks, unstacked, without_own_summaries
from fishref.readers.table.wide import is_wide
from fishref.stock import Stock


def catalogue(source: Source) -> Catalogue:
    """Return the stocks in a file of tables, named by a stock column, or else by their sheet or file."""
    vocabulary = Vocabulary(SYNONYMS, source.columns)
    all_tables = [with_metrics(table, vocabulary) for table in read_tables(source, vocabulary)]
    if not all_tables:
        # A long table's only known heading may be the year's.
        dated = [with_metrics(table, vocabulary) for table in read_tables(source, vocabulary, fewest_names=1)]
        all_tables = [table for table in dated if _is_long(table)]
    if not all_tables:
        raise InputError(_why_not_a_table(source))
    needed = {"year", *source.columns}
    tables = [table for table in all_tables if needed <= table.columns.keys() and table.rows]
    if not tables:
        tables = all_tables[:1]  # Reading it will say what it lacks.

    catalogues = []
    for table in tables:
        default_name = table.sheet if len(tables) > 1 else source.stem
        catalogues.append(_stocks_in(table, source, default_name))

    sheets_with_name = Counter(name for sheet_stocks in catalogues for name in sheet_stocks)
    stocks = {}
    for table, sheet_stocks in zip(tables, catalogues, strict=True):
        for name, build in sheet_stocks.items():
            unique_name = name if sheets_with_name[name] == 1 else f"{table.sheet}: {name}"
            stocks[unique_name] = build
    return stocks


def _why_not_a_table(source: Source) -> str:
    """Say what to do with a file in which no table was found."""
    if any(is_wide(rows) for rows in every_sheet(source).values()):
        return (
            "this is one table of years by ages; name it after its quantity, such as natage.csv or "
            "fatage.csv, and give the folder or workbook that holds them all"
        )
    message = (
        "not a format that fishref knows: as a table, it needs a header with year and a quantity such as "
        "ssb, catch or numbers"
    )
    headings = first_headings(source)
    if headings:
        listing = ", ".join(repr(heading) for heading in headings[:20])
        message += f"; its headings are {listing[:400]}"
    return Message(message, "; map other headings with ", argument("`columns`"))


def _stocks_in(table: Table, source: Source, default_name: str) -> Catalogue:
    """Return the stocks in one table."""
    if not table.rows:
        raise InputError("the table has a header but no rows of data")
    vocabulary = Vocabulary(SYNONYMS, source.columns)
    metrics = list(dict.fromkeys(table.cells("slot"))) if _is_long(table) else []
    vocabulary.require_mapped([*table.headings, *metrics])
    if sag.recognises(table):
        return sag.catalogue(table, default_name, source.columns)

    build: Callable[[Table, str], Stock]
    keys = [name for name in ("year", "age") if name in table]
    if _holds_flr_slots(table, metrics, vocabulary):
        build = long_table_stock
        keys += [name for name in ("slot", "unit", "season", "area", "iter") if name in table]
    elif _is_long(table):
        # Building the stock names any fault, which must not spoil the other sheets.
        with suppress(InputError):
            table.require_aligned()
            table = known_metrics(table, vocabulary)
        build = partial(_metrics_stock, vocabulary)
        keys = [*key_names(table), "slot"]
    elif "age" in table:
        build = at_age_stock
    else:
        build = yearly_stock

    holds_stocks = "year" in table and (_is_long(table) or bool(QUANTITIES & table.columns.keys()))
    stocks = {}
    for stock_name, rows in (named_stocks(table) if has_stock_names(table) else {"": table}).items():
        parts = unstacked(rows, keys) if holds_stocks else {}
        for part_name, part in (parts or {"": rows}).items():
            name = f"{stock_name} {part_name}".strip() or default_name
            stocks[name] = partial(_build_from_copy, build, part, name)
    return stocks


def _is_long(table: Table) -> bool:
    """Return whether a table has a column that names metrics, and one of their values."""
    return "slot" in table and "data" in table


def _holds_flr_slots(table: Table, metrics: list[str], vocabulary: Vocabulary) -> bool:
    """Return whether a long table's `metrics` are the slots at age of an FLStock."""
    slots = {SLOTS.get(plain(metric)) for metric in metrics}
    # "harvest" proves nothing, since yearly tables use that name for Fbar.
    has_slot_at_age = bool((slots - {"harvest"}) & SLOTS_AT_AGE.keys())
    is_headed_as_in_flr = "slot" in vocabulary.candidates(table.headings)
    return has_slot_at_age and (is_headed_as_in_flr or None not in slots)


def _build_from_copy(build: Callable[[Table, str], Stock], table: Table, name: str) -> Stock:
    """Build a stock from a copy of its table, so that building it twice does not add to its warnings."""
    copy = without_own_summaries(table.take(range(len(table.rows))))
    copy.require_aligned()
    return build(copy, name)


def _metrics_stock(vocabulary: Vocabulary, table: Table, name: str) -> Stock:
    """Return the stock in a long table, which has a row for each metric and year, and perhaps age."""
    table = known_metrics(table, vocabulary)
    rows = []
    for metric_rows in table.groups(table.cells("slot")).values():
        dated = without_own_summaries(metric_rows)
        rows.extend(dated.rows)
        table.warnings.extend(dated.warnings[len(metric_rows.warnings) :])
    table = metrics_as_columns(replace(table, rows=rows), vocabulary)
    return at_age_stock(table, name) if "age" in table else yearly_stock(table, name)
