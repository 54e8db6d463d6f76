"""FLIndex objects, alone or in an FLIndices."""

import numpy as np

from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.readers.collapse import ratio
from fishref.readers.flr.flstock import named_numbers, read_slot
from fishref.readers.flr.quants import DIMENSIONS, has_ages, numbered
from fishref.readers.r.objects import Node, attributes, kind, saved_objects, search, short_names, strings
from fishref.readers.source import Source


def flindices(source: Source) -> tuple[SurveyIndex, ...]:
    """Every FLIndex in an R file, named as in its list, or else by its own name."""
    found = search(saved_objects(source.data), _is_flindex)
    indices: list[SurveyIndex] = []
    for name, (path, node) in zip(short_names(found, source.stem), found.items(), strict=True):
        own = "".join(strings(attributes(node).get("name"))).strip()
        is_unnamed = len(found) == 1 or "".join(path[-1:]).isdecimal()
        taken = own in [index.name for index in indices]
        indices.append(_index(own if own and is_unnamed and not taken else name, attributes(node)))
    return tuple(indices)


def _is_flindex(node: Node) -> bool:
    return kind(node) == "S4" and attributes(node).keys() >= {"index", "range", "effort"}


def _index(name: str, slots: dict[str, Node]) -> SurveyIndex:
    slot, notes = read_slot("index", slots["index"]), []
    values = slot.values
    if np.isnan(values).all() and "catch.n" in slots:
        caught, effort = (read_slot(key, slots[key]).values for key in ("catch.n", "effort"))
        if caught.shape == values.shape and effort.shape == (1, *values.shape[1:]):
            values = ratio(caught, effort)
            notes.append(f"the index slot of {name} is empty, so the index is catch.n over effort")
    for dimension, size in zip(DIMENSIONS[2:], values.shape[2:], strict=True):
        if size > 1:
            raise InputError(f"{name} has {size} {dimension}s; save an FLIndex with one")
    values = values[:, :, 0, 0, 0, 0].T
    if (values < 0).any():
        notes.append(f"the negative values of {name} are read as missing")
    limits = named_numbers(slots["range"])
    start, end = limits.get("startf", np.nan), limits.get("endf", np.nan)
    if np.isnan(start + end):
        start, end = 0, 1
        notes.append(f"the timing of {name} is not stated, so the whole year is assumed")
    return SurveyIndex(
        name=name,
        years=numbered(name, slot, "year"),
        ages=numbered(name, slot, "age") if has_ages(slot) else np.empty(0, dtype=np.int64),
        values=np.where(values >= 0, values, np.nan),
        start=min(start, end),
        end=max(start, end),
        warnings=tuple(notes),
    )
