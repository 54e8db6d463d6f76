"""Agreed reference points, under the names that ICES's files give them."""

from collections.abc import Mapping

from fishref.readers.table.headings import plain
from fishref.stock import AGREED

# fishref's name for each point, by the file's name as `plain` reduces it.
NAMES = {
    **{plain(name): name for name in AGREED},
    "msybtrigger": "btrigger",
    "flower": "fmsy_lower",
    "fupper": "fmsy_upper",
    "flowerwithar": "fmsy_lower",
    "fupperwithar": "fmsy_upper",
}


def agreed_points(values: Mapping[str, float]) -> dict[str, float]:
    """Return those of `values` that are reference points, and positive, under fishref's names."""
    points = {}
    for file_name, value in values.items():
        name = NAMES.get(plain(file_name))
        if name is not None and 0 < value < float("inf"):
            points[name] = value
    return {name: points[name] for name in AGREED if name in points}
