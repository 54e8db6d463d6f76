"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5."""

import re
from collections.abc import Iterable

_MISSING_WORDS = (
    "na",
    "n/a",
    "#n/a",
    "#n/d",
    "n.a.",
    "<na>",
    "nan",
    "null",
    "none",
    "nd",
    "n/d",
    "n.d.",
    "s/d",
)
_MISSING_SIGNS = ("", "-", "--", "–", "—", ".", "..", "...")
MISSING = frozenset(_MISSING_WORDS + _MISSING_SIGNS)

# Where one of these is the decimal mark, the other may separate thousands.
THOUSANDS_MARK = {".": ",", ",": "."}
# Word processors write no-break spaces, thin spaces and long minus signs.
TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "–": "-"})
LARGEST_WHOLE_NUMBER = 1e15  # a float holds every whole number below this exactly


def _spelling(decimal_mark: str) -> re.Pattern[str]:
    """Return the pattern of a number that is written with this decimal mark."""
    separator = f"[{THOUSANDS_MARK[decimal_mark]} '’]"
    whole_part = rf"(?:\d+|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+)"
    optional_decimals = rf"(?:[{decimal_mark}]\d*)?"
    decimals_alone = rf"[{decimal_mark}]\d+"
    optional_exponent = r"(?:[eE][+-]?\d+)?"
    return re.compile(f"[+-]?(?:{whole_part}{optional_decimals}|{decimals_alone}){optional_exponent}")


SPELLINGS = {decimal_mark: _spelling(decimal_mark) for decimal_mark in THOUSANDS_MARK}


class Stored(str):
    """A number that a spreadsheet holds as a number, so that its spelling is in no doubt."""


class Uncomputed(str):
    """A spreadsheet's formula that was saved with no value. It is read as missing."""


UNCOMPUTED = Uncomputed("NA")


def readings(cell: str) -> dict[str, float]:
    """Return a cell's value under each decimal mark that can spell it.

    "1,234" gives {".": 1234.0, ",": 1.234}. A cell that is not a number gives an empty dict.
    """
    if isinstance(cell, Stored):
        return dict.fromkeys(SPELLINGS, float(cell))
    cell = cell.translate(TYPOGRAPHY)
    values = {}
    for decimal_mark, spelling in SPELLINGS.items():
        if spelling.fullmatch(cell):
            ungrouped = re.sub(f"[{THOUSANDS_MARK[decimal_mark]} '’]", "", cell)
            values[decimal_mark] = float(ungrouped.replace(",", "."))
    return values


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that these cells prove.

    0,5 and 1.234.567 both prove that the mark is a comma. 1,234 proves nothing.
    """
    proven: set[str] = set()
    for cell in set(cells):
        values = readings(cell)
        if len(values) == 1:
            proven.update(values.keys())
    return proven


def stored(value: float) -> Stored:
    """Return a number as a cell. A whole one has no decimals, since it may be a year, an age or a code."""
    if abs(value) < LARGEST_WHOLE_NUMBER and value == int(value):
        return Stored(int(value))
    return Stored(value)
