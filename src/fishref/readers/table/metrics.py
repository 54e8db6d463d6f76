"""A long table, in which one column names each row's metric and another holds its value."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fishref.errors import InputError, argument
from fishref.readers.table.cells import Table
from fishref.readers.table.columns import CATCHES, require_distinct, short_list
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.limits import LOWER_WORDS, UPPER_WORDS
from fishref.readers.table.numerals import readings
from fishref.readers.table.sheets import Row, require_counts
from fishref.stock import AT_AGE, YEARLY

QUANTITIES = frozenset((*AT_AGE, *YEARLY, *CATCHES))
_ESTIMATES = ("estimate", "estimates", "est", "values", "val", "mle", "median", "mean")  # the best first
_ERRORS = ("se", "sd", "cv", "std", "stderr", "stderror", "stddev")
_MOST_COLUMNS_TRIED = 50


def _limit_heading(limit_words: Sequence[str], percentile: str) -> re.Pattern[str]:
    """Return the pattern of a plain heading such as "low", "conf.low", "lower 95% CI" or "q2.5"."""
    filler = r"(?:\d|ci|cl|conf|bound|limit|value|data|est)*"
    return re.compile(f"{filler}(?:{'|'.join(limit_words)}){filler}|[qpx]?0*{percentile}")


_LIMITS = {
    "low": _limit_heading((*LOWER_WORDS, "lci", "inf"), "25"),
    "high": _limit_heading((*UPPER_WORDS, "uci", "sup"), "975"),
}


def with_metrics(table: Table, vocabulary: Vocabulary) -> Table:
    """Return a table with no column of a quantity, with its metrics named "slot" and their values "data".

    The metrics are in the column that names the most quantities. Any other table is returned as it is.
    """
    if ("slot" in table and "data" in table) or "year" not in table or QUANTITIES & table.columns.keys():
        return table
    counts = {}
    for column in range(min(len(table.headings), _MOST_COLUMNS_TRIED)):
        labels = [label for label in {row.cell(column) for row in table.rows} if label[:1].isalpha()]
        counts[column] = _count_quantities(labels, vocabulary)
    if not any(counts.values()):
        return table
    metrics = table.columns["slot"] if "slot" in vocabulary.columns else [max(counts, key=counts.__getitem__)]
    table = replace(table, columns={**table.columns, "slot": metrics})
    values = table.columns.get("data") or value_columns(table)
    return replace(table, columns={**table.columns, "data": values}) if values else table


def value_columns(table: Table) -> list[int]:
    """Return the columns that could hold a long table's values: one headed so, or else any of numbers."""
    headings = [plain(heading) for heading in table.headings[:_MOST_COLUMNS_TRIED]]
    for estimate in _ESTIMATES:
        if estimate in headings:
            return [headings.index(estimate)]

    named = {column for columns in table.columns.values() for column in columns}
    unnamed = set(range(len(headings))) - named - set(limits_of_values(table).values())
    variety = {}
    for column in sorted(unnamed):
        numbers = {cell for cell in {row.cell(column) for row in table.rows} if readings(cell)}
        holds_row_numbers = column == 0 and headings[column] in ("", "x", "unnamed0")
        if numbers and not holds_row_numbers and headings[column] not in _ERRORS:
            variety[column] = len(numbers)
    # Numbered species or runs take far fewer values than an estimate does.
    return [column for column, count in variety.items() if 2 * count > max(variety.values())]


def known_metrics(table: Table, vocabulary: Vocabulary) -> Table:
    """Return a long table cut to the rows of quantities and of their limits, with a note of the others."""
    if len(table.columns["data"]) > 1 and "data" not in vocabulary.candidates(table.headings):
        headings = short_list([table.headings[column] for column in table.columns["data"]])
        raise InputError(
            f"the values could be in any of {headings}; map one as data with ", argument("`columns`")
        )
    metrics = table.cells("slot")
    table.refuse([not metric for metric in metrics], "slot", "is missing")
    labels = list(dict.fromkeys(metrics))
    known = {label for label in labels if _names_quantity(label, vocabulary)}
    if not known:
        raise InputError(f"column {table.heading('slot')!r} names no known quantity: {short_list(labels)}")

    for label in labels:
        for word in (*LOWER_WORDS, *UPPER_WORDS):
            if _names_quantity(plain(label).removeprefix(word).removesuffix(word), vocabulary):
                known.add(label)
    table = table.take(row for row, metric in enumerate(metrics) if metric in known)
    unread = [label for label in labels if label not in known]
    if unread:
        table.warnings.append(f"these quantities are not read: {short_list(unread)}")
    return table


def key_names(table: Table) -> list[str]:
    """Return the columns that place a long table's value: the year, and the age if a metric has several."""
    if "age" not in table:
        return ["year"]
    metrics = table.cells("slot")
    metrics_and_ages = set(zip(metrics, table.cells("age"), strict=True))
    return ["year", "age"] if len(metrics_and_ages) > len(set(metrics)) else ["year"]


def metrics_as_columns(table: Table, vocabulary: Vocabulary) -> Table:
    """Return a long table with a column for each metric, which has its unit and then its limits."""
    keys = key_names(table)
    limits = limits_of_values(table) if keys == ["year"] else {}
    headings = {}
    for metric, rows in table.groups(table.cells("slot")).items():
        headings[metric] = {_heading(metric, rows, vocabulary): table.columns["data"][0]}
        if len(limits) == 2 and any(row.cell(limits["low"]) for row in rows.rows):
            headings[metric].update(limits)
    spread_table = spread(table, keys, headings)
    return spread_table.under(vocabulary)


def spread(table: Table, keys: Sequence[str], headings: dict[str, dict[str, int]]) -> Table:
    """Return a long table with one row for each value of its `keys`, such as each year.

    `headings` gives, for each label in the column "slot", its new headings and the column that fills each.
    """
    new_headings = [table.heading(name) for name in keys]
    first_columns = {}
    for label, columns in headings.items():
        first_columns[label] = len(new_headings)
        new_headings.extend(columns)

    labels = table.cells("slot")
    places = list(zip(*(table.whole_numbers(name).tolist() for name in keys), strict=True))
    described = [
        ", ".join(f"{name} {value}" for name, value in zip(keys, place, strict=True)) for place in places
    ]
    require_distinct(table, (f"{label}, {place}" for label, place in zip(labels, described, strict=True)))
    require_counts(rows=len(set(places)), cells=len(set(places)) * len(new_headings))

    rows: dict[tuple[int, ...], Row] = {}
    cell_lines = {}
    for row, label, place in zip(table.rows, labels, places, strict=True):
        if place not in rows:
            key_cells = [row.cell(table.columns[name][0]) for name in keys]
            rows[place] = Row(row.line, key_cells + [""] * (len(new_headings) - len(keys)))
        for new_column, column in enumerate(headings[label].values(), start=first_columns[label]):
            rows[place].cells[new_column] = row.cell(column)
            cell_lines[rows[place].line, new_column] = row.line
    key_columns = {name: [position] for position, name in enumerate(keys)}
    return replace(
        table,
        headings=new_headings,
        rows=list(rows.values()),
        columns=key_columns,
        warnings=list(table.warnings),
        cell_lines=cell_lines,
    )


def _count_quantities(labels: list[str], vocabulary: Vocabulary) -> int:
    """Count the quantities among a column's labels. Letters alone may be areas A to C, or sexes F and M."""
    known = [label for label in labels if _names_quantity(label, vocabulary)]
    are_letters = all(len(label) == 1 for label in known)
    if are_letters and (len(known) < len(labels) or set(known) <= {"F", "M"}):
        return 0
    return len(known)


def _names_quantity(label: str, vocabulary: Vocabulary) -> bool:
    """Return whether a label would be read as the heading of a quantity."""
    return bool(QUANTITIES & vocabulary.candidates([label]).keys())


def limits_of_values(table: Table) -> dict[str, int]:
    """Return the columns of a long table's "low" and "high" limits, as far as it has them."""
    columns: dict[str, int] = {}
    for limit, pattern in _LIMITS.items():
        for column, heading in enumerate(table.headings[:_MOST_COLUMNS_TRIED]):
            if pattern.fullmatch(plain(heading)):
                columns.setdefault(limit, column)
    return columns


def _heading(metric: str, rows: Table, vocabulary: Vocabulary) -> str:
    """Return a metric with the unit that its `rows` state, unless that would hide which quantity it is."""
    unit_column = "units" if "units" in rows else "unit"
    if unit_column not in rows or rows.columns[unit_column] == rows.columns.get("split"):
        return metric
    units = set(rows.cells(unit_column)) - {"", "unique"}  # FLR's word for a stock of one sex
    if len(units) > 1:
        raise InputError(f"{metric} has several units: {short_list(sorted(units))}")
    heading = f"{metric} ({units.pop()})" if units else metric
    return heading if _names_quantity(heading, vocabulary) else metric
