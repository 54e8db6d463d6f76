"""R's `dput` text, parsed as data. Only literals, `c`, `list`, `structure` and `a:b` are known."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError

DEEPEST = 50  # levels of objects within objects
MOST_CHARACTERS = 50_000_000
MOST_VALUES = 5_000_000
MOST_DIMENSIONS = 8
OBJECT_COST = 20  # an object costs as much time and memory as this many bare numbers

# The repeats *+, ++ and ?+ never give back what they have matched, so a damaged file is quick to refuse.
_BLANK = re.compile(r"(?:\s+|#[^\n]*)*+")
_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_NUMBER = r"[-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+L?|(?:Inf|inf|NaN|nan|NA(?:_\w+)?)(?![\w.]))"
_NAME = re.compile(rf"({_STRING}|`[^`]*+`|[\w.]++)\s*+=")
_CALL = re.compile(r"([A-Za-z.][\w.]*+)\s*+\(")
_LITERAL = re.compile(
    rf"(?P<text>{_STRING})|(?P<word>NULL|TRUE|FALSE)|(?P<first>{_NUMBER})(?:\s*:\s*(?P<last>{_NUMBER}))?"
)
_ONLY_NUMBERS = re.compile(rf"(?:\s*+{_NUMBER}\s*+,)*+\s*+{_NUMBER}\s*+\)")
_END_OF_TEXT = re.compile(r"\Z")
_EMPTY_VECTORS = ("numeric", "integer", "character", "logical")
_OLD_ATTRIBUTE_NAMES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames"}


@dataclass
class RValue:
    """An R object. Its `data` is an array of numbers, a list of strings, or a list of RValues."""

    data: Any
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def plain(self) -> Any:
        """Return the object in Python's types: a named list as a dict, and a matrix as a 2-D array."""
        if not isinstance(self.data, list):
            return self._matrix() if "dim" in self.attributes else self.data
        items = [item.plain() if isinstance(item, RValue) else item for item in self.data]
        names = self.attributes["names"].data if "names" in self.attributes else []
        if isinstance(names, list) and names and all(isinstance(name, str) for name in names):
            return dict(zip(names, items, strict=False))
        return items

    def _matrix(self) -> Floats:
        """Return the numbers in the shape of their `dim`. R fills a matrix column by column."""
        shape = self.attributes["dim"].data
        if not isinstance(shape, np.ndarray) or not np.isin(shape, range(10_000)).all():
            raise InputError("a matrix has dimensions that are not counts")
        if np.prod(shape) != self.data.size or shape.size > MOST_DIMENSIONS:
            raise InputError(f"a matrix has {self.data.size} values, which do not fill its dimensions")
        return self.data.reshape(shape.astype(int), order="F")


def parse_dput(text: str) -> Any:
    """Return the one object in `text`, as dicts, lists and arrays."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"an .rdat file may hold at most {MOST_CHARACTERS:,} characters")
    parser = _Parser(text)
    value = parser.read_value(depth=0)
    if parser.take(_END_OF_TEXT) is None:
        raise parser.fault("expected the end of the file")
    return value.plain()


class _Parser:
    """Reads the text from left to right. `position` is how far it has come."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.values_read = 0

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        """Skip blanks and comments, and then take `pattern` if it comes next."""
        blank = _BLANK.match(self.text, self.position)
        if blank:
            self.position = blank.end()
        match = re.compile(pattern).match(self.text, self.position)
        if match:
            self.position = match.end()
        return match

    def fault(self, problem: str) -> InputError:
        """Return an error that points to the current line."""
        if self.position >= len(self.text):
            return InputError("the file is cut short")
        line_number = self.text.count("\n", 0, self.position) + 1
        return InputError(f"line {line_number}: {problem}")

    def count(self, values: float) -> None:
        """Add to the count of values, and refuse a file that has too many."""
        self.values_read += int(min(values, MOST_VALUES + 1))
        if self.values_read > MOST_VALUES:
            raise InputError(f"an .rdat file may hold at most {MOST_VALUES:,} values")

    def read_value(self, depth: int) -> RValue:
        """Read the next object, which lies within `depth` others."""
        if depth > DEEPEST:
            raise self.fault(f"objects are nested more than {DEEPEST} deep")
        self.count(OBJECT_COST)
        call = self.take(_CALL)
        if call:
            return self.read_call(call[1], depth + 1)
        return self.read_literal()

    def read_literal(self) -> RValue:
        """Read a string, NULL, TRUE, FALSE, a number or a sequence such as 1:10."""
        literal = self.take(_LITERAL)
        if not literal:
            raise self.fault("expected a number, a string, c(), list() or structure()")
        if literal["text"]:
            unquoted = literal["text"][1:-1]
            return RValue([unquoted])
        if literal["word"] == "NULL":
            return RValue([])
        if literal["word"]:
            return RValue(np.array([1.0 if literal["word"] == "TRUE" else 0.0]))

        first = _number(literal["first"])
        if not literal["last"]:
            return RValue(np.array([first]))
        last = _number(literal["last"])
        if not np.isfinite([first, last]).all():
            raise self.fault("a sequence has no finite ends")
        steps = abs(last - first)
        self.count(steps)
        return RValue(first + np.sign(last - first) * np.arange(int(steps) + 1))

    def read_call(self, function: str, depth: int) -> RValue:
        """Read a call from after its opening bracket, and return the object that it would make."""
        if function not in ("c", "list", "structure", *_EMPTY_VECTORS):
            raise self.fault(f"{function[:40]}() is R code, which fishref never runs")
        # Nearly all of a file is long vectors of numbers, which are worth taking in one step.
        only_numbers = self.take(_ONLY_NUMBERS) if function == "c" else None
        if only_numbers:
            listing = only_numbers[0].removesuffix(")")
            self.count(listing.count(",") + 1)
            return RValue(np.array([_number(word) for word in listing.split(",")]))

        names, items = self.read_arguments(depth)
        if function == "structure":
            return self.structure(names, items)
        if function in _EMPTY_VECTORS:
            return RValue(np.empty(0))
        attributes = {"names": RValue(names)} if any(names) else {}
        if function == "list":
            return RValue(items, attributes)
        return RValue(self.concatenate(items), attributes)

    def read_arguments(self, depth: int) -> tuple[list[str], list[RValue]]:
        """Read a call's arguments up to its closing bracket, and return their names and their values."""
        names: list[str] = []
        items: list[RValue] = []
        while not self.take(r"\)"):
            if items and not self.take(","):
                raise self.fault("expected a comma or a closing bracket")
            name = self.take(_NAME)
            names.append(name[1].strip("\"'`") if name else "")
            items.append(self.read_value(depth))
        return names, items

    def structure(self, names: list[str], items: list[RValue]) -> RValue:
        """Return the first item with the others as its attributes, as R's `structure` does."""
        if not items:
            raise self.fault("structure() is empty")
        attributes = dict(items[0].attributes)
        for name, item in zip(names[1:], items[1:], strict=True):
            attributes[_OLD_ATTRIBUTE_NAMES.get(name, name)] = item
        return RValue(items[0].data, attributes)

    def concatenate(self, items: list[RValue]) -> Floats | list[Any]:
        """Join the items' data, as R's `c` does: into an array if they are all numbers, or else a list."""
        if items and all(isinstance(item.data, np.ndarray) for item in items):
            numbers = np.concatenate([item.data for item in items])
            self.count(numbers.size)
            return numbers
        elements: list[Any] = []
        for item in items:
            elements.extend(item.data)
        return elements


def _number(word: str) -> float:
    """Read a number. R marks an integer with L, and writes a missing value as NA or the like."""
    if "NA" in word:
        return np.nan
    return float(word.strip().removesuffix("L"))
