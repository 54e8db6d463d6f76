"""The sections and tables of a Stock Synthesis Report.sso, under the same names in every version."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.errors import InputError

RENAMED = {"year": "yr", "gender": "sex", "int_age": "age", "mat_bio": "mat_f_wtatage"}
WORDS = ("era", "beg/mid", "type", "factor", "label")
NOT_A_NUMBERED_ROW = re.compile(r"\n(?![ \t]*\d)")
BLANK_LINE = re.compile(r"\n[ \t]*\n")


@dataclass(frozen=True)
class Report:
    """The text of a report. Only the tables that are asked for are parsed."""

    text: str

    def start(self, section: str) -> int | None:
        """Where a section's title is, if the report has one. Its list of contents does not count."""
        title = re.compile(
            re.escape(section) + (r"(?=\s)" if section.isupper() and section[-1] != "(" else "")
        )
        for match in title.finditer(self.text):
            if not self.text[self.text.rfind("\n", 0, match.start()) + 1 : match.start()].strip():
                return match.start()
        return None

    def setting(self, pattern: str) -> str:
        """The first group in the first match of `pattern`, or nothing."""
        match = re.search(pattern, self.text)
        return match[1] if match else ""

    @cached_property
    def derived(self) -> pd.DataFrame:
        """The `value` and `sd` of each of DERIVED_QUANTITIES, by its label in lower case."""
        start = self.start("DERIVED_QUANTITIES")
        text = "" if start is None else self.text[start : start + 1_000_000]
        rows = re.findall(r"(?im)^ *((?:SSB|SPB|Recr|F)_\w+) +([-+.\de]+)(?: +([-+.\de]+))?\s", text)
        table = pd.DataFrame(rows, columns=["label", "value", "sd"])
        labels = [label.lower().replace("spb_", "ssb_") for label in table.pop("label")]
        table = table.apply(pd.to_numeric, errors="coerce").astype(float).set_axis(labels)
        return table[~table.index.duplicated()]

    def whole_table(self, section: str, first_column: str) -> pd.DataFrame:
        """A table that must be there, and have rows."""
        if (table := self.table(section, first_column)) is None:
            raise InputError(f"the report is damaged or cut short in {section}")
        return table

    def table(self, section: str, first_column: str, rows: str | None = None) -> pd.DataFrame | None:
        """The table whose header starts with `first_column`; `rows` picks among rows that start with a word.

        Column names are in lower case, and whatever is not a number in a numeric column is NaN.
        """
        if (start := self.start(section)) is None:
            return None
        pattern = re.compile(rf"\n[ \t]*({first_column}[ \t].*)", re.IGNORECASE)
        header = pattern.search(self.text, start, start + 8000)
        end = header and (BLANK_LINE if rows else NOT_A_NUMBERED_ROW).search(self.text, header.end())
        if not header or not end or not self.text[end.start() : end.end() + 200].strip():
            raise InputError(f"the report is damaged or cut short in {section.rstrip('(')}")
        body = self.text[header.end() : end.start()]
        if rows:
            body = "".join(re.findall(rf"\n[ \t]*{rows}[ \t].*", body))
        return _parsed(section, header[1].lower().split(), body) if body else None


def _parsed(section: str, header: list[str], body: str) -> pd.DataFrame:
    width = len(body.lstrip().partition("\n")[0].split())
    if header[-1].isdecimal() and width != len(header):
        raise InputError(f"the rows of {section.rstrip('(')} do not fit its header")
    columns = {RENAMED.get(name, name): index for index, name in enumerate(header[:width])}
    if "sex_ratio" in columns:
        # Some versions run this value into the one before, or give one for each area: count from the right.
        after = header[columns["sex_ratio"] + 1 :]
        columns |= {name: index for index, name in enumerate(after, width - len(after))}
    try:
        table = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+",
            header=None,
            names=range(width),
            usecols=range(width),
            na_values=["_"],
            quoting=csv.QUOTE_NONE,
            low_memory=False,
        )
    except ValueError:
        raise InputError(f"the rows of {section.rstrip('(')} do not fit its header") from None
    return pd.DataFrame(
        {
            name: table[index] if name in WORDS else pd.to_numeric(table[index], errors="coerce")
            for name, index in columns.items()
        }
    )


def require(table: pd.DataFrame, section: str, *columns: str) -> None:
    """Refuse a table that lacks a column, or a value in one."""
    for column in columns:
        if column not in table:
            raise InputError(f"{section} has no column {column}")
        values = table[column]
        if (wrong := (values.isna() if column in WORDS else ~np.isfinite(values))).any():
            year = f", year {table['yr'][wrong].iloc[0]:g}" if "yr" in table else ""
            raise InputError(
                f"{section} has no valid value in column {column}{year}: a failed run or a damaged file"
            )


@dataclass(frozen=True)
class Grid:
    """The model's labels for yr, age, morph, seas and area, in the order of an array's axes."""

    labels: Mapping[str, pd.Index]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of an array over the whole model."""
        return tuple(map(len, self.labels.values()))

    @property
    def age_columns(self) -> list[str]:
        """The names of the columns that hold values at age."""
        return [str(age) for age in self.labels["age"]]

    def spread(self, table: pd.DataFrame | None, column: str | None = None, over: str = "") -> Floats:
        """A table's values at age, or one `column`, on the grid, with NaN where it has no row.

        Values are repeated along the axis named `over`, and along those for which the table has no column.
        """
        if table is None or (column and column not in table):
            return np.full(self.shape, np.nan)
        keys = [key for key in self.labels if key in table and key != over]
        index = {key: self.labels[key].get_indexer(table[key]) for key in keys}
        inside = np.all([places >= 0 for places in index.values()], axis=0)
        values = table.reindex(columns=[column] if column else self.age_columns).to_numpy(float)[inside]
        places = {key: found[inside, None] for key, found in index.items()}
        places.setdefault("age", np.arange(values.shape[1]))
        array = np.full([len(self.labels[key]) if key in places else 1 for key in self.labels], np.nan)
        array[tuple(places.get(key, 0) for key in self.labels)] = np.where(np.isinf(values), np.nan, values)
        return np.broadcast_to(array, self.shape)

    def lasting(self, table: pd.DataFrame | None, default: Floats, over: str = "") -> Floats:
        """Like `spread`, for a table that lists only the years in which its values change."""
        values = self.spread(table, over=over)
        years = np.arange(self.shape[0]).reshape(-1, 1, 1, 1, 1)
        latest = np.maximum.accumulate(np.where(np.isnan(values), 0, years), axis=0)
        values = np.take_along_axis(values, latest, axis=0)
        return np.where(np.isnan(values), default, values)
