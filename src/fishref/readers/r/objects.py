"""R's saved objects as inert trees. Nothing is evaluated: functions and environments are never entered."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError

Node: TypeAlias = Any  # an rdata.parser.RObject

HEADER = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d+\r?\n|B\n[\2\3]\0\0\0)")
LONGEST_SEQUENCE = 10_000_000


def parse(data: bytes) -> Node:
    """The object in an .rds file, or the pairlist of named objects in an .RData file."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    from fishref.readers.r.parser import WorkspaceParser

    def bounded(expand: Any) -> Any:
        """R stores 1:n as three numbers, so a few damaged bytes could ask for any amount of memory."""

        def within_limit(state: Node) -> Any:
            if state.value[0] > LONGEST_SEQUENCE:
                raise InputError(f"the R file holds a sequence of more than {LONGEST_SEQUENCE:,} numbers")
            return expand(state)

        return within_limit

    expanders = {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    extension = ".rda" if data.startswith(b"RD") else ".rds"
    advice = "save the stock alone with saveRDS()"
    try:
        with warnings.catch_warnings(action="ignore"):
            if xdr := re.match(rb"(RDX[23]\n)?X\n", data):
                body = memoryview(data)[xdr.end() :]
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


def kind(node: Node) -> str:
    """R's storage type: VEC (a list), LIST (a pairlist), S4, REAL, INT, LGL, STR, ..."""
    return "NILVALUE" if node is None else node.info.type.name


def pairs(node: Node) -> Iterator[tuple[str, Node]]:
    """The names and values of a pairlist."""
    while kind(node) == "LIST":
        tag = node.tag.referenced_object if kind(node.tag) == "REF" else node.tag
        value, node = node.value
        yield (_text(tag.value) if kind(tag) == "SYM" else ""), value


def attributes(node: Node) -> dict[str, Node]:
    """An object's attributes, which for an S4 object are its slots."""
    return dict(pairs(node.attributes))


def strings(node: Node) -> list[str]:
    """A character vector; anything else is empty."""
    return [_text(item) for item in node.value] if kind(node) == "STR" else []


def numbers(node: Node) -> Floats:
    """A numeric or logical vector, with NaN for NA; anything else is empty."""
    if kind(node) not in ("REAL", "INT", "LGL"):
        return np.empty(0)
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    # R's NA is a signalling NaN, which would make all later arithmetic warn.
    return np.where(np.isnan(values), np.nan, values)


def _text(node: Node) -> str:
    if kind(node) != "CHAR" or node.value is None:
        return ""
    try:
        return node.value.decode("utf-8")
    except UnicodeDecodeError:
        return node.value.decode("cp1252", errors="replace")


def elements(node: Node) -> dict[str, Node]:
    """A list's elements by name; anything else has none."""
    if kind(node) != "VEC":
        return {}
    return dict(zip(strings(attributes(node).get("names")), node.value, strict=False))


def classes(node: Node) -> list[str]:
    """An object's classes."""
    return strings(attributes(node).get("class")) if node is not None else []


def array(node: Node) -> Floats:
    """A numeric vector, in the shape of its `dim` if it has one."""
    values = numbers(node)
    shape = numbers(attributes(node).get("dim")) if values.size else np.empty(0)
    fits = 0 < shape.size <= 8 and (shape > 0).all() and np.prod(shape) == values.size
    return values.reshape(shape.astype(int), order="F") if fits else values


def saved_objects(data: bytes) -> list[tuple[str, Node]]:
    """The objects of an .RData file by name, or the one of an .rds file, which has no name."""
    root = parse(data)
    return list(pairs(root)) if data.startswith(b"RD") else [("", root)]


def search(objects: list[tuple[str, Node]], wanted: Callable[[Node], bool]) -> dict[tuple[str, ...], Node]:
    """The `wanted` ones among `objects`, their elements and their slots, by the names that lead there."""
    found: dict[tuple[str, ...], Node] = {}
    pending = [((name,) if name else (), node) for name, node in reversed(objects)]
    while pending:
        path, node = pending.pop()
        if node is not None and kind(node) != "REF" and wanted(node):
            while path in found:
                path = (*path[:-1], "".join(path[-1:]) + "'")
            found[path] = node
        elif kind(node) in ("S4", "VEC"):
            slots = attributes(node)
            names = strings(slots.get("names"))
            items = enumerate(node.value if kind(node) == "VEC" else ())
            inside = [("".join(names[i : i + 1]) or str(i + 1), item) for i, item in items] + list(
                slots.items()
            )
            pending += [((*path, name), item) for name, item in reversed(inside)]
    return found


def short_names(paths: Iterable[tuple[str, ...]], default: str) -> list[str]:
    """The shortest names that tell objects apart: `stk`, or `runs$base` where `base` alone would not."""
    paths = list(paths)
    uses = Counter(path[-1:] for path in paths)
    return [
        "$".join(path[-1:] if uses[path[-1:]] == 1 and not "".join(path[-1:]).isdecimal() else path)
        or default
        for path in paths
    ]
