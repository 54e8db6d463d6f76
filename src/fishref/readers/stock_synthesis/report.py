"""The sections and tables of a Stock Synthesis Report.sso, under the same names in every version."""

import csv
import io
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishref.errors import InputError

# The column names that differ between versions, and the one that fishref uses for each.
RENAMED = {"year": "yr", "gender": "sex", "int_age": "age", "mat_bio": "mat_f_wtatage"}
TEXT_COLUMNS = ("era", "beg/mid", "type", "factor", "label")
NOT_A_NUMBERED_ROW = re.compile(r"\n(?![ \t]*\d)")
BLANK_LINE = re.compile(r"\n[ \t]*\n")
# A label such as SSB_2020, its value and any SD.
DERIVED_ROW = re.compile(r"(?im)^ *((?:SSB|SPB|Recr|F)_\w+) +([-+.\de]+)(?: +([-+.\de]+))?\s")

# How many characters are searched after a section's title.
HEADER_REACH = 8000
DERIVED_REACH = 1_000_000


@dataclass(frozen=True)
class Report:
    """The text of a report. Only the tables that are asked for are parsed."""

    text: str

    def start(self, section: str) -> int | None:
        """Find a section's title, if the report has one. Its list of contents does not count."""
        title = re.escape(section)
        # A name in capitals is a whole title, unless it ends in a bracket. Any other is only the opening.
        if section.isupper() and not section.endswith("("):
            title += r"(?=\s)"
        for match in re.finditer(title, self.text):
            line_start = self.text.rfind("\n", 0, match.start()) + 1
            text_before = self.text[line_start : match.start()]
            if not text_before.strip():
                return match.start()
        return None

    def setting(self, pattern: str) -> str:
        """Return the first group in the first match of `pattern`, or "" if there is no match."""
        match = re.search(pattern, self.text)
        return match[1] if match else ""

    @cached_property
    def derived(self) -> pd.DataFrame:
        """Return the `value` and `sd` of each of DERIVED_QUANTITIES, by its standard label."""
        start = self.start("DERIVED_QUANTITIES")
        text = "" if start is None else self.text[start : start + DERIVED_REACH]
        table = pd.DataFrame(DERIVED_ROW.findall(text), columns=["label", "value", "sd"])
        labels = [standard_label(label) for label in table.pop("label")]
        table = table.apply(pd.to_numeric, errors="coerce").astype(float).set_axis(labels)
        return table[~table.index.duplicated()]

    def whole_table(self, section: str, first_column: str) -> pd.DataFrame:
        """Return a table that must be there, and have rows."""
        table = self.table(section, first_column)
        if table is None:
            raise InputError(f"the report is damaged or cut short in {section}")
        return table

    def table(self, section: str, first_column: str, rows: str | None = None) -> pd.DataFrame | None:
        """Return the table whose header starts with `first_column`, or None if it is absent or empty.

        If its rows start with words, `rows` is the word of those to read. Column names are in lower case, and
        whatever is not a number in a numeric column is NaN.
        """
        start = self.start(section)
        if start is None:
            return None
        section_name = section.rstrip("(")
        damaged = InputError(f"the report is damaged or cut short in {section_name}")

        header_pattern = re.compile(rf"\n[ \t]*({first_column}[ \t].*)", re.IGNORECASE)
        header = header_pattern.search(self.text, start, start + HEADER_REACH)
        if not header:
            raise damaged
        end_pattern = BLANK_LINE if rows else NOT_A_NUMBERED_ROW
        end = end_pattern.search(self.text, header.end())
        if not end:
            raise damaged
        text_after = self.text[end.start() : end.end() + 200]
        if not text_after.strip():  # the report may have been cut within the table
            raise damaged

        body = self.text[header.end() : end.start()]
        if rows:
            body = "".join(re.findall(rf"\n[ \t]*{rows}[ \t].*", body))
        if not body:
            return None
        return _parse_table(section_name, header[1].lower().split(), body)


def standard_label(label: str) -> str:
    """Return the label of a derived quantity in lower case, with "ssb" for the older "spb"."""
    return label.lower().replace("spb_", "ssb_")


def _parse_table(section: str, header: list[str], body: str) -> pd.DataFrame:
    """Parse the rows in `body`, taking as many columns as the first row has."""
    first_row = body.lstrip().partition("\n")[0]
    width = len(first_row.split())
    ends_with_ages = header[-1].isdecimal()
    if ends_with_ages and width != len(header):
        raise InputError(f"the rows of {section} do not fit its header")
    try:
        cells = pd.read_csv(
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
        raise InputError(f"the rows of {section} do not fit its header") from None

    columns = {}
    for name, position in _column_positions(header, width).items():
        column = cells[position]
        columns[name] = column if name in TEXT_COLUMNS else pd.to_numeric(column, errors="coerce")
    return pd.DataFrame(columns)


def _column_positions(header: list[str], width: int) -> dict[str, int]:
    """Return where each column lies in a row of `width` cells."""
    positions = {RENAMED.get(name, name): position for position, name in enumerate(header[:width])}
    if "sex_ratio" in positions:
        # Some versions run this value into the one before, or give one for each area: count from the right.
        later_names = header[positions["sex_ratio"] + 1 :]
        for position, name in enumerate(later_names, start=width - len(later_names)):
            positions[name] = position
    return positions


def require(table: pd.DataFrame, section: str, *columns: str) -> None:
    """Refuse a table that lacks a column, or a value in one."""
    for column in columns:
        if column not in table:
            raise InputError(f"{section} has no column {column}")
        values = table[column]
        invalid = values.isna() if column in TEXT_COLUMNS else ~np.isfinite(values)
        if invalid.any():
            year = f", year {table['yr'][invalid].iloc[0]:g}" if "yr" in table else ""
            raise InputError(
                f"{section} has no valid value in column {column}{year}: a failed run or a damaged file"
            )
