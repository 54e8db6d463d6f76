"""R's saved objects as inert trees. Nothing is evaluated: functions and environments are never entered."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError

Node: TypeAlias = Any  # an rdata.parser.RObject
ObjectPath: TypeAlias = tuple[str, ...]  # the names that lead to an object: ("runs", "base") for runs$base

# The first bytes of an .RData or .rds file, in R's XDR (X), text (A) or native binary (B) form.
HEADER = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d+\r?\n|B\n[\2\3]\0\0\0)")
NUMERIC_KINDS = ("REAL", "INT", "LGL")
LONGEST_SEQUENCE = 10_000_000
MOST_DIMENSIONS = 8


def parse(data: bytes) -> Node:
    """Return the object in an .rds file, or the pairlist of named objects in an .RData file."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    from fishref.readers.r.parser import WorkspaceParser

    # R stores some vectors in a short form, and rdata has a function to expand each form.
    expanders = dict(DEFAULT_ALTREP_MAP)
    for name, expand in DEFAULT_ALTREP_MAP.items():
        if name.startswith(b"compact"):
            expanders[name] = partial(_expand_sequence, expand)

    extension = ".rda" if data.startswith(b"RD") else ".rds"
    xdr_header = re.match(rb"(RDX[23]\n)?X\n", data)
    advice = "save the stock alone with saveRDS()"
    try:
        with warnings.catch_warnings(action="ignore"):
            if xdr_header:
                body = memoryview(data)[xdr_header.end() :]
                parser = WorkspaceParser(body, expand_altrep=True, altrep_constructor_dict=expanders)
                return parser.parse_all().object
            return parse_data(data, altrep_constructor_dict=expanders, extension=extension).object
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"the R file nests its objects too deeply; {advice}") from None
    except NotImplementedError as error:
        raise InputError(f"the R file is damaged or holds an unreadable object ({error}); {advice}") from None
    except Exception:  # the parser reports damage by whatever error the bytes lead it to
        raise InputError("the R file is damaged or cut short") from None


def _expand_sequence(expand: Callable[[Node], Any], sequence: Node) -> Any:
    """Expand a sequence such as 1:n, unless it is too long.

    R stores it as three numbers, so a few damaged bytes could ask for any amount of memory.
    """
    length, start, step = sequence.value
    if length > LONGEST_SEQUENCE:
        raise InputError(f"the R file holds a sequence of more than {LONGEST_SEQUENCE:,} numbers")
    info, values = expand(sequence)
    # rdata 1.1.0 drops the last two of a falling sequence of integers, so only its type is kept.
    return info, (start + step * np.arange(length)).astype(values.dtype)


def kind(node: Node) -> str:
    """Return R's storage type: VEC (a list), LIST (a pairlist), S4, REAL, INT, LGL, STR, ..."""
    return "NILVALUE" if node is None else node.info.type.name


def pairs(node: Node) -> Iterator[tuple[str, Node]]:
    """Yield the names and values of a pairlist, in which each cell holds a value and the next cell."""
    while kind(node) == "LIST":
        tag = node.tag.referenced_object if kind(node.tag) == "REF" else node.tag
        name = _text(tag.value) if kind(tag) == "SYM" else ""
        value, next_cell = node.value
        yield name, value
        node = next_cell


def attributes(node: Node) -> dict[str, Node]:
    """Return an object's attributes, which for an S4 object are its slots."""
    return dict(pairs(node.attributes))


def strings(node: Node) -> list[str]:
    """Return the strings of a character vector. Any other object has none."""
    if kind(node) != "STR":
        return []
    return [_text(item) for item in node.value]


def numbers(node: Node) -> Floats:
    """Return the values of a numeric or logical vector, with NaN for NA. Any other object has none."""
    if kind(node) not in NUMERIC_KINDS:
        return np.empty(0)
    if kind(node) == "REAL" and "integer64" in classes(node):
        return _long_integers(node)
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    # R's NA is a signalling NaN, which would make all later arithmetic warn.
    return np.where(np.isnan(values), np.nan, values)


def _long_integers(node: Node) -> Floats:
    """Return the values of the package bit64's class integer64, which keeps integers in a double's bits."""
    integers = np.asarray(node.value, dtype=np.float64).view(np.int64)
    is_missing = integers == np.iinfo(np.int64).min
    return np.where(is_missing, np.nan, integers)


def _text(node: Node) -> str:
    """Decode one string, as UTF-8 or else as Windows text. NA gives ""."""
    if kind(node) != "CHAR" or node.value is None:
        return ""
    try:
        return node.value.decode("utf-8")
    except UnicodeDecodeError:
        return node.value.decode("cp1252", errors="replace")


def elements(node: Node) -> dict[str, Node]:
    """Return a list's elements by name. Any other object has none.

    Of several with one name the first counts, as in R. A SAM fit, for one, has two called `rep`.
    """
    if kind(node) != "VEC":
        return {}
    names = strings(attributes(node).get("names"))
    by_name: dict[str, Node] = {}
    for name, element in zip(names, node.value, strict=False):
        by_name.setdefault(name, element)
    return by_name


def classes(node: Node) -> list[str]:
    """Return an object's classes."""
    if node is None:
        return []
    return strings(attributes(node).get("class"))


def array(node: Node) -> Floats:
    """Return a numeric vector, in the shape of its `dim` if it has one that fits."""
    values = numbers(node)
    if not values.size:
        return values
    shape = numbers(attributes(node).get("dim"))
    if 0 < shape.size <= MOST_DIMENSIONS and (shape > 0).all() and np.prod(shape) == values.size:
        return values.reshape(shape.astype(int), order="F")
    return values


def saved_objects(data: bytes) -> list[tuple[str, Node]]:
    """Return the objects of an .RData file by name, or the one of an .rds file, which has no name."""
    root = parse(data)
    if data.startswith(b"RD"):
        return list(pairs(root))
    return [("", root)]


def search(objects: list[tuple[str, Node]], wanted: Callable[[Node], bool]) -> dict[ObjectPath, Node]:
    """Find the `wanted` ones among `objects`, their elements and their slots, and return them by path."""
    matches: dict[ObjectPath, Node] = {}
    # The last entry is taken first, so entries go on in reverse to come off in the file's order.
    pending: list[tuple[ObjectPath, Node]] = []
    for name, node in reversed(objects):
        pending.append(((name,) if name else (), node))

    while pending:
        path, node = pending.pop()
        if node is not None and kind(node) != "REF" and wanted(node):
            while path in matches:  # an R list may use one name twice
                path = (*path[:-1], last_name(path) + "'")
            matches[path] = node
        elif kind(node) in ("S4", "VEC"):
            for name, child in reversed(_children(node)):
                pending.append(((*path, name), child))
    return matches


def _children(node: Node) -> list[tuple[str, Node]]:
    """Return an object's elements and then its slots, by name. An unnamed element is numbered from 1."""
    slots = attributes(node)
    children = []
    if kind(node) == "VEC":
        names = strings(slots.get("names"))
        for index, element in enumerate(node.value):
            name = names[index] if index < len(names) else ""
            children.append((name or str(index + 1), element))
    children.extend(slots.items())
    return children


def last_name(path: ObjectPath) -> str:
    """Return the name at the end of a path, or "" for the empty path of an .rds file's object."""
    return path[-1] if path else ""


def short_names(paths: Iterable[ObjectPath], default: str) -> list[str]:
    """Return the shortest names that tell objects apart: `stk`, or `runs$base` if `base` would not do."""
    paths = list(paths)
    uses = Counter(last_name(path) for path in paths)
    names = []
    for path in paths:
        name = last_name(path)
        if uses[name] > 1 or name.isdecimal():
            name = "$".join(path)
        names.append(name or default)
    return names
