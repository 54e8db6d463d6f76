"""The parts of a table: which row is its header, and which rows are data, units, comments or a footer."""

import re
from itertools import pairwise
from typing import NamedTuple

from fishref.readers.source import Source
from fishref.readers.table.headings import Vocabulary
from fishref.readers.table.numerals import MISSING, readings
from fishref.readers.table.sheets import HEADER_ROWS, Row, every_sheet

YEAR = re.compile(r"(1[6-9]|20)\d\d(\.0*)?\*?")
SUMMARY = re.compile(
    r"([a-z]+\.? ?)??(totals?|sum|suma|mean|median|average|avg|media|promedio|gm|min|max)\b", re.IGNORECASE
)
_FIGURE = re.compile(r"[-+−.,]?\d[\d\W_eET]*")  # a number or a date, however it is punctuated
SPREADSHEET_ERROR = re.compile("#[A-Z/0]+[!?]?$")  # such as #N/A or #DIV/0!
_NO_HEADING = ("", "X", "Unnamed: 0", "...1")  # what R and pandas call a column that had no heading
_MOST_HEADINGS = 1000


class Header(NamedTuple):
    """A row that could be a table's header.

    `fits_rows` says whether a row of data just below it has as many cells, or one more.
    """

    position: int
    known_names: int
    fits_rows: bool

    @property
    def score(self) -> tuple[bool, int]:
        """Rank a header first by whether it fits its rows, and then by its number of known names."""
        return self.fits_rows, self.known_names


def find_header(rows: list[Row], vocabulary: Vocabulary, fewest_names: int = 2) -> Header | None:
    """Return the likeliest header: the first with the best score, of those with enough known names."""
    headers = []
    for position, row in enumerate(rows[:HEADER_ROWS]):
        data_below = [below for below in rows[position + 1 : position + 4] if has_figures(below)]
        headings = row.cells[:_MOST_HEADINGS]
        known_names = len(vocabulary.candidates(headings))
        unheaded_years = int(known_names > 0 and starts_with_years(row.cells, data_below[:2], vocabulary))
        if known_names + unheaded_years >= fewest_names:
            fits_rows = any(len(below.cells) - len(row.cells) in (0, 1) for below in data_below)
            headers.append(Header(position, known_names, fits_rows))
    return max(headers, key=lambda header: header.score, default=None)


def first_headings(source: Source) -> list[str]:
    """Return the cells of the first row of words that stands over a row of figures, known names or not."""
    for rows in every_sheet(source).values():
        for row, below in pairwise(rows[:HEADER_ROWS]):
            fits = len(row.cells) > 1 and len(row.cells) == len(below.cells)
            if fits and has_figures(below) and not has_figures(row):
                return row.cells
    return []


def rejoin_units(words: list[str]) -> list[str]:
    """Return the headings in a header that was split at blanks.

    Each unit in brackets goes back on its name, and a leading comment sign is dropped.
    """
    if words[0] == "#":
        words = words[1:]
    headings: list[str] = []
    for word in words:
        bracket_is_open = bool(headings) and headings[-1].count("(") > headings[-1].count(")")
        if headings and (word.startswith("(") or bracket_is_open):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings


def with_units(headings: list[str], units: Row) -> list[str]:
    """Return the headings, each followed in brackets by its cell in a row of units."""
    labelled = []
    for column, heading in enumerate(headings):
        unit = units.cell(column).strip("()[]")
        labelled.append(f"{heading} ({unit})" if unit.lower() not in MISSING else heading)
    return labelled


def has_figures(row: Row) -> bool:
    """Return whether a row holds data.

    It does if it starts with a figure (a number or a date), if it has several figures, or if it is one figure
    after one word. A word that ends in a colon labels a note instead.
    """
    filled = [cell for cell in row.cells if cell]
    is_figure = [bool(_FIGURE.fullmatch(cell)) for cell in filled[:_MOST_HEADINGS]]
    figures = sum(is_figure)
    if is_figure[0] or figures > 1:
        return True
    return figures == 1 and len(filled) == 2 and not filled[0].endswith(":")


def is_footer(row: Row) -> bool:
    """Return whether a row at the end of a table is a note, a total or a mean."""
    if not has_figures(row):
        return True
    first_filled = next(cell for cell in row.cells if cell)
    return SUMMARY.match(first_filled) is not None


def is_comment(row: Row) -> bool:
    """Return whether a row starts with a comment sign."""
    return row.cells[0].startswith("#") and not SPREADSHEET_ERROR.match(row.cells[0])


def is_units(row: Row) -> bool:
    """Return whether a row under the header could hold units. Its only numbers may be 000 and 1000."""
    has_numbers = any(readings(cell) for cell in row.cells if cell not in ("000", "1000"))
    return not has_numbers and not has_figures(row)


def starts_with_years(headings: list[str], body: list[Row], vocabulary: Vocabulary) -> bool:
    """Return whether the only years are in a first column with no heading, as R writes row names."""
    if not body or "year" in vocabulary.candidates(headings) or not vocabulary.candidates(["year"]):
        return False
    is_unheaded = headings[0] in _NO_HEADING or len(body[0].cells) == len(headings) + 1
    return is_unheaded and all(YEAR.fullmatch(row.cells[0]) for row in body)


def has_row_names(headings: list[str], rows: list[Row]) -> bool:
    """Return whether R wrote a name before each row, and no heading over the names.

    Unquoted decimal commas also lengthen every row, so a first column of years counts only if another column
    repeats it.
    """
    if any(len(row.cells) != len(headings) + 1 for row in rows):
        return False
    if not any(row.cells[-1] for row in rows):
        return False
    are_distinct = len({row.cells[0] for row in rows}) == len(rows)
    are_years = all(re.fullmatch(r"(1[89]|20)\d\d", row.cells[0]) for row in rows)
    are_repeated = all(row.cells[0] in row.cells[1:] for row in rows)
    return are_distinct and (are_repeated or not are_years)
