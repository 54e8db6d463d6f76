"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5."""

import re
from collections.abc import Iterable

MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "#n/d", "n.a.", "<na>", "nan", "null", "none", "nd", "n/d", "n.d.", "s/d"]
) | {"-", "--", "–", "—", ".", "..", "..."}
OTHER_MARK = {".": ",", ",": "."}
SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in OTHER_MARK.items()
}
TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "–": "-"})


class Stored(str):
    """A number that a spreadsheet holds as a number, so that its spelling is in no doubt."""


def readings(cell: str) -> dict[str, float]:
    """What a cell is worth under each decimal mark that can spell it; nothing, if it is not a number."""
    if isinstance(cell, Stored):
        return dict.fromkeys(OTHER_MARK, float(cell))
    cell = cell.translate(TYPOGRAPHY)
    return {
        mark: float(re.sub(f"[{OTHER_MARK[mark]} '’]", "", cell).replace(",", "."))
        for mark, spelling in SPELLINGS.items()
        if spelling.fullmatch(cell)
    }


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 0,5 and 1.234.567 prove a comma, and 1,234 proves nothing."""
    return {mark for cell in set(cells) if len(found := readings(cell)) == 1 for mark in found}


def stored(value: float) -> Stored:
    """A number as a cell. A whole one has no decimals, since it may be a year, an age or a code."""
    return Stored(int(value) if abs(value) < 1e15 and value == int(value) else value)
