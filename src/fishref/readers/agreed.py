"""Agreed reference points, under the names that ICES's files give them."""

from collections.abc import Mapping

from fishref.readers.table.headings import plain
from fishref.stock import AGREED

NAMES = {plain(name): name for name in AGREED} | {
    "msybtrigger": "btrigger",
    "flower": "fmsy_lower",
    "fupper": "fmsy_upper",
    "flowerwithar": "fmsy_lower",
    "fupperwithar": "fmsy_upper",
}


def agreed_points(values: Mapping[str, float]) -> dict[str, float]:
    """Return those of `values` that are reference points, and positive, under fishref's names."""
    known = {NAMES.get(plain(name)): value for name, value in values.items() if 0 < value < float("inf")}
    return {name: known[name] for name in AGREED if name in known}
