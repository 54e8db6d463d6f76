"""R's `dput` text, parsed as data. Only literals, `c`, `list`, `structure` and `a:b` are known."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishref.errors import InputError

DEEPEST, MOST_CHARACTERS, MOST_VALUES = 50, 50_000_000, 5_000_000

_BLANK = re.compile(r"(?:\s+|#[^\n]*)*+")
_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_NUMBER = r"[-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+L?|(?:Inf|inf|NaN|nan|NA(?:_\w+)?)(?![\w.]))"
_NAME = re.compile(rf"({_STRING}|`[^`]*+`|[\w.]++)\s*+=")
_CALL = re.compile(r"([A-Za-z.][\w.]*+)\s*+\(")
_LITERAL = re.compile(rf"(?P<text>{_STRING})|(?P<word>NULL|TRUE|FALSE)|({_NUMBER})(?:\s*:\s*({_NUMBER}))?")
_ONLY_NUMBERS = re.compile(rf"(?:\s*+{_NUMBER}\s*+,)*+\s*+{_NUMBER}\s*+\)")
_EMPTY_VECTORS = ("numeric", "integer", "character", "logical")
_ATTRIBUTES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames"}


@dataclass
class RValue:
    """`data` is an array of numbers, a list of strings, or a list of RValues."""

    data: Any
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def plain(self) -> Any:
        """Return a named list or vector as a dict, and a matrix as a 2-D array."""
        data = self.data
        if isinstance(data, list):
            data = [item.plain() if isinstance(item, RValue) else item for item in data]
        elif "dim" in self.attributes:
            shape = self.attributes["dim"].data
            if not isinstance(shape, np.ndarray) or not np.isin(shape, range(10_000)).all():
                raise InputError("a matrix has dimensions that are not counts")
            if np.prod(shape) != data.size or shape.size > 8:
                raise InputError(f"a matrix has {data.size} values, which do not fill its dimensions")
            return data.reshape(shape.astype(int), order="F")
        names = self.attributes["names"].data if "names" in self.attributes else []
        is_named = isinstance(names, list) and names and all(isinstance(name, str) for name in names)
        return dict(zip(names, data, strict=False)) if is_named and isinstance(data, list) else data


def parse_dput(text: str) -> Any:
    """Return the one object in `text`, as dicts, lists and arrays."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"an .rdat file may hold at most {MOST_CHARACTERS:,} characters")
    parser = _Parser(text)
    value = parser.value(depth=0)
    if parser.match(re.compile(r"\Z")) is None:
        raise parser.fault("expected the end of the file")
    return value.plain()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.position, self.values = text, 0, 0

    def match(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        """Skip blanks and comments, and then take `pattern` if it comes next."""
        blank = _BLANK.match(self.text, self.position)
        self.position = blank.end() if blank else self.position
        if found := re.compile(pattern).match(self.text, self.position):
            self.position = found.end()
        return found

    def fault(self, problem: str) -> InputError:
        if self.position >= len(self.text):
            return InputError("the file is cut short")
        return InputError(f"line {self.text.count(chr(10), 0, self.position) + 1}: {problem}")

    def count(self, values: float) -> None:
        self.values += int(min(values, MOST_VALUES + 1))
        if self.values > MOST_VALUES:
            raise InputError(f"an .rdat file may hold at most {MOST_VALUES:,} values")

    def value(self, depth: int) -> RValue:
        if depth > DEEPEST:
            raise self.fault(f"objects are nested more than {DEEPEST} deep")
        self.count(20)  # an object costs as much time and memory as this many bare numbers
        if call := self.match(_CALL):
            return self.call(call[1], depth + 1)
        if not (literal := self.match(_LITERAL)):
            raise self.fault("expected a number, a string, c(), list() or structure()")
        if literal["text"]:
            return RValue([literal["text"][1:-1]])
        if literal["word"]:
            return RValue([] if literal["word"] == "NULL" else np.array([float(literal["word"] == "TRUE")]))
        first, last = _number(literal[3]), _number(literal[4] or literal[3])
        if not literal[4]:
            return RValue(np.array([first]))
        if not np.isfinite([first, last]).all():
            raise self.fault("a sequence has no finite ends")
        self.count(abs(last - first))
        return RValue(first + np.sign(last - first) * np.arange(int(abs(last - first)) + 1))

    def call(self, function: str, depth: int) -> RValue:
        if function not in ("c", "list", "structure", *_EMPTY_VECTORS):
            raise self.fault(f"{function[:40]}() is R code, which fishref never runs")
        # Nearly all of a file is long vectors of numbers, which are worth taking in one step.
        if function == "c" and (run := self.match(_ONLY_NUMBERS)):
            self.count(run[0].count(",") + 1)
            return RValue(np.array([_number(word) for word in run[0][:-1].split(",")]))
        names, items = self.arguments(depth)
        if function == "structure":
            if not items:
                raise self.fault("structure() is empty")
            named = {_ATTRIBUTES.get(n, n): item for n, item in zip(names[1:], items[1:], strict=True)}
            return RValue(items[0].data, items[0].attributes | named)
        attributes = {"names": RValue(names)} if any(names) else {}
        if function == "list":
            return RValue(items, attributes)
        if function in _EMPTY_VECTORS:
            return RValue(np.empty(0))
        if items and all(isinstance(item.data, np.ndarray) for item in items):
            joined = np.concatenate([item.data for item in items])
            self.count(joined.size)
            return RValue(joined, attributes)
        return RValue([element for item in items for element in item.data], attributes)

    def arguments(self, depth: int) -> tuple[list[str], list[RValue]]:
        names, items = list[str](), list[RValue]()
        while not self.match(r"\)"):
            if items and not self.match(","):
                raise self.fault("expected a comma or a closing bracket")
            name = self.match(_NAME)
            names.append(name[1].strip("\"'`") if name else "")
            items.append(self.value(depth))
        return names, items


def _number(word: str) -> float:
    return np.nan if "NA" in word else float(word.strip().removesuffix("L"))
