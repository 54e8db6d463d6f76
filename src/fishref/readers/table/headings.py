"""Column headings: which quantity each one names, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from fishref.errors import InputError, choose
from fishref.readers.table.units import COUNTS, fish_in, tonnes_in

OTHER_UNITS = ("mm", "cm", "years", "yrs", "yr", "anos")
BRACKETS = re.compile(r"[(\[](.*)[)\]]")
AGES = re.compile(r"((ages?|edad)[ _.]?\d\d?|\d\d?[-–_.]\d\d?)\.?$", re.IGNORECASE)
# In brackets, these words make a column something other than the quantity itself.
QUALIFIERS = re.compile(r"\b(lo|low|lower|hi|high|upper|min|max|inf|sup|sd|se|cv|ci|log|ln)\b", re.IGNORECASE)


def words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def plain(text: str) -> str:
    """A heading reduced for comparison, so that "Stock.N" and "stock_n" are the same."""
    return "".join(words(text))


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str]:
    """The plain name and the unit in a heading such as "SSB (t)", "catch_kg" or "Fbar 2-6"."""
    if (bracket := BRACKETS.search(heading)) and not QUALIFIERS.search(bracket[1]):
        return plain(BRACKETS.sub("", heading)), bracket[1]
    if ages := AGES.search(heading):
        return plain(heading[: ages.start()]), ages[0]
    parts = words(heading)
    for start in range(1, len(parts)):
        unit = " ".join(parts[start:])
        # "Catch numbers" is a quantity of its own, so a bare word for numbers is no unit.
        is_unit = unit in OTHER_UNITS or tonnes_in(unit) or fish_in(unit) > 1
        if is_unit and parts[start] not in (
            "in",
            "en",
            "weight",
            "live",
            "round",
            "whole",
            "gutted",
            *COUNTS,
        ):
            return "".join(word for word in parts[:start] if word not in ("in", "en")), unit
    return "".join(parts), ""


class Vocabulary:
    """The headings that a reader knows, from each name's space-separated synonyms, the best first.

    `columns` is the user's mapping from those names to a file's headings, which overrides the synonyms.
    """

    def __init__(self, synonyms: Mapping[str, str], columns: Mapping[str, str] | None = None) -> None:
        self.columns = {name: str(heading) for name, heading in (columns or {}).items()}
        for name in self.columns:
            choose("column name", name, synonyms)
        self._known = {
            plain(spelling): (name, rank)
            for name, spellings in synonyms.items()
            for rank, spelling in enumerate([name, *spellings.split()])
            if name not in self.columns
        }

    def candidates(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """For each name that the headings hold, its columns, the best first."""
        found: dict[str, list[tuple[int, int]]] = {}
        for column, heading in enumerate(headings):
            if not heading or len(heading) > 200:
                continue
            chosen = [name for name, wanted in self.columns.items() if plain(wanted) == plain(heading)]
            known = self._known.get(plain(heading)) or self._known.get(split_unit(heading)[0])
            for name, rank in [(name, 0) for name in chosen] or ([known] if known else []):
                found.setdefault(name, []).append((rank, column))
        return {name: [column for _, column in sorted(ranked)] for name, ranked in found.items()}

    def require_mapped(self, headings: Sequence[str]) -> None:
        """Refuse a mapping to a heading that the file lacks."""
        found = self.candidates(headings)
        for name, heading in self.columns.items():
            if name not in found:
                raise InputError(f"no column is headed {heading!r}; the headings are {', '.join(headings)}")
