"""FLIndex objects, alone or in an FLIndices."""

import numpy as np

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.indices import SurveyIndex
from fishref.readers.collapse import ratio
from fishref.readers.flr.flstock import named_numbers, read_slot
from fishref.readers.flr.quants import DIMENSIONS, UNIT_AXIS, has_ages, numbered
from fishref.readers.r.objects import (
    Node,
    attributes,
    kind,
    last_name,
    saved_objects,
    search,
    short_names,
    strings,
)
from fishref.readers.source import Source


def flindices(source: Source) -> tuple[SurveyIndex, ...]:
    """Return every FLIndex in an R file, named as in its list, or else by its `name` slot."""
    nodes = search(saved_objects(source.data), _is_flindex)
    names = short_names(nodes, source.stem)
    indices: list[SurveyIndex] = []
    for name, (path, node) in zip(names, nodes.items(), strict=True):
        slots = attributes(node)
        name_in_slot = "".join(strings(slots.get("name"))).strip()
        is_unnamed = len(nodes) == 1 or last_name(path).isdecimal()
        is_taken = name_in_slot in [index.name for index in indices]
        if name_in_slot and is_unnamed and not is_taken:
            name = name_in_slot
        indices.append(_survey_index(name, slots))
    return tuple(indices)


def _is_flindex(node: Node) -> bool:
    """Return whether an R object has an FLIndex's slots."""
    return kind(node) == "S4" and attributes(node).keys() >= {"index", "range", "effort"}


def _survey_index(name: str, slots: dict[str, Node]) -> SurveyIndex:
    """Build one survey from the slots of its FLIndex."""
    notes: list[str] = []
    index_slot = read_slot("index", slots["index"])
    values = _index_or_catch_rate(name, index_slot.values, slots, notes)
    for dimension, size in zip(DIMENSIONS[UNIT_AXIS:], values.shape[UNIT_AXIS:], strict=True):
        if size > 1:
            raise InputError(f"{name} has {size} {dimension}s; save an FLIndex with one")
    values = values[:, :, 0, 0, 0, 0].T  # (year, age)
    if (values < 0).any():
        notes.append(f"the negative values of {name} are read as missing")

    ranges = named_numbers(slots["range"])
    start = ranges.get("startf", np.nan)
    end = ranges.get("endf", np.nan)
    if np.isnan(start + end):
        start = 0
        end = 1
        notes.append(f"the timing of {name} is not stated, so the whole year is assumed")

    return SurveyIndex(
        name=name,
        years=numbered(name, index_slot, "year"),
        ages=numbered(name, index_slot, "age") if has_ages(index_slot) else np.empty(0, dtype=np.int64),
        values=np.where(values >= 0, values, np.nan),
        start=min(start, end),
        end=max(start, end),
        warnings=tuple(notes),
    )


def _index_or_catch_rate(name: str, index: Floats, slots: dict[str, Node], notes: list[str]) -> Floats:
    """Return the `index` or, if it is empty, the numbers caught per unit of effort."""
    if not np.isnan(index).all() or "catch.n" not in slots:
        return index
    catch = read_slot("catch.n", slots["catch.n"]).values
    effort = read_slot("effort", slots["effort"]).values
    if catch.shape != index.shape or effort.shape != (1, *index.shape[1:]):
        return index
    notes.append(f"the index slot of {name} is empty, so the index is catch.n over effort")
    return ratio(catch, effort)
