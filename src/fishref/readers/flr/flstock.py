"""FLStock objects in R's .RData, .rda and .rds files."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fishref.errors import InputError
from fishref.readers.flr.slots import QUANTITIES, TOTALS, Slot, stock_from_slots
from fishref.readers.r.objects import HEADER, Node, attributes, kind, numbers, pairs, parse, strings
from fishref.readers.source import Catalogue, Source
from fishref.stock import Stock

# Subclasses have other names, so an FLStock is known by its slots. FLBRP has these too, but no `stock`.
SIGNATURE = {"catch.n", "stock.n", "stock.wt", "stock", "m", "mat", "harvest", "range"}


def recognises(source: Source) -> bool:
    """Whether R saved this file."""
    return HEADER.match(source.data) is not None


def catalogue(source: Source) -> Catalogue:
    """Every FLStock in the file, named as in R: `stk` for an object, `runs$base` for an element of a list."""
    root = parse(source.data)
    objects = list(pairs(root)) if source.data.startswith(b"RD") else [("", root)]
    found = [stock for name, node in objects for stock in _search(node, (name,) if name else ())]
    if not found:
        held = [f"{name} ({_class(node)})" if name else _class(node) for name, node in objects[:8]]
        raise InputError(f"the R file holds no FLStock, only {', '.join(held) or 'an empty workspace'}")
    last_names = [path[-1:] for path, _ in found]
    stocks: dict[str, Callable[[], Stock]] = {}
    for path, node in found:
        # The shortest name that tells the stocks apart.
        short = last_names.count(path[-1:]) == 1 and not "".join(path[-1:]).isdecimal()
        name = "$".join(path[-1:] if short else path) or source.stem
        while name in stocks:
            name += "'"
        stocks[name] = partial(_stock, name, node)
    return stocks


def _class(node: Node) -> str:
    plain = {"VEC": "a list", "CLO": "a function", "ENV": "an environment"}.get(kind(node), "a plain value")
    return next(iter(strings(attributes(node).get("class"))), plain)


def _search(node: Node, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Node]]:
    """The FLStocks in an object, its list elements and its slots, each with the names that lead to it."""
    if kind(node) not in ("S4", "VEC"):
        return
    slots = attributes(node)
    if slots.keys() >= SIGNATURE:
        yield path, node
        return
    if kind(node) == "VEC":
        names = strings(slots.get("names"))
        for index, element in enumerate(node.value):
            yield from _search(element, (*path, "".join(names[index : index + 1]) or str(index + 1)))
    for name, slot in slots.items():
        yield from _search(slot, (*path, name))


def _stock(name: str, node: Node) -> Stock:
    slots = attributes(node)
    limits = dict(
        zip(strings(attributes(slots["range"]).get("names")), numbers(slots["range"]), strict=False)
    )
    first, last = limits.get("minfbar", np.nan), limits.get("maxfbar", np.nan)
    return stock_from_slots(
        name,
        {key: _slot(key, slots[key]) for key in (*QUANTITIES, *TOTALS) if key in slots},
        fbar_ages=(int(first), int(last)) if np.isfinite([first, last]).all() else None,
        plus_group=not np.isnan(limits.get("plusgroup", np.nan)),
    )


def _slot(key: str, node: Node) -> Slot:
    about, values = attributes(node), numbers(node)
    dimnames: Node = about.get("dimnames")
    labels = [strings(axis) for axis in dimnames.value] if kind(dimnames) == "VEC" else []
    shape = [len(axis) for axis in labels]
    whole = shape == list(numbers(about.get("dim"))) and np.prod(shape) == values.size
    if not whole or len(shape) not in (5, 6):
        raise InputError(f"the {key} slot is not a whole FLQuant")
    quant = "".join(strings(attributes(dimnames).get("names"))[:1])
    if quant.lower().startswith("len") and shape[0] > 1:
        raise InputError(f"the {key} slot is by length, and fishref needs ages")
    if len(shape) == 5:  # FLCore 1 had no iterations
        shape, labels = [*shape, 1], [*labels, ["1"]]
    return Slot(values.reshape(shape, order="F"), labels, "".join(strings(about.get("units"))))
