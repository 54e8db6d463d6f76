"""FLStock objects, alone or as a list of replicates."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError
from fishref.readers.agreed import agreed_points
from fishref.readers.flr.quants import DIMENSIONS, ITERATION_AXIS, QUANTITIES, TOTALS, Slot
from fishref.readers.flr.slots import stock_from_slots
from fishref.readers.r.objects import (
    NUMERIC_KINDS,
    Node,
    ObjectPath,
    attributes,
    elements,
    kind,
    numbers,
    strings,
)
from fishref.readers.sizes import require_within_limit
from fishref.stock import Stock

# Subclasses have other names, so an FLStock is known by its slots. FLBRP has these too, but no `stock`.
SIGNATURE = {"catch.n", "stock.n", "stock.wt", "stock", "m", "mat", "harvest", "range"}
FEWEST_REPLICATES = 10
CENTRING_TOLERANCE = 0.05  # of the replicates' median SSB, relative to the estimate
_REPLICATE_NAME = re.compile(r"((it|rep|sim|sample|draw|boot|mc)[a-z]*[._ ]?)?\d+", re.IGNORECASE)


class ReplicateSet(NamedTuple):
    """The paths of an R list, of the estimate in it if there is one, and of its replicates."""

    parent: ObjectPath
    estimate: ObjectPath | None
    replicates: list[ObjectPath]


def is_flstock(node: Node) -> bool:
    """Return whether an R object has an FLStock's slots."""
    return kind(node) in ("S4", "VEC") and attributes(node).keys() >= SIGNATURE


def flstock(name: str, node: Node) -> Stock:
    """Return the stock in an FLStock."""
    return build_stock(name, node, read_slots(node))


def replicate_sets(stocks: Mapping[ObjectPath, Node]) -> Iterator[ReplicateSet]:
    """Yield each list of numbered FLStocks of one shape. One that is not numbered is their estimate."""
    paths_by_list = defaultdict(list)
    for path in stocks:
        if path:
            paths_by_list[path[:-1]].append(path)
    for parent, paths in paths_by_list.items():
        replicates = [path for path in paths if _REPLICATE_NAME.fullmatch(path[-1])]
        unnumbered = [path for path in paths if path not in replicates]
        shapes = {_shape_of_numbers(stocks[path]) for path in paths}
        if len(replicates) >= FEWEST_REPLICATES and len(unnumbered) <= 1 and len(shapes) == 1:
            estimate = unnumbered[0] if unnumbered else None
            yield ReplicateSet(parent, estimate, replicates)


def _shape_of_numbers(node: Node) -> tuple[float, ...]:
    """Return the dimensions of an FLStock's numbers at age."""
    stock_n = attributes(node)["stock.n"]
    return tuple(numbers(attributes(stock_n).get("dim")))


def replicated_flstock(name: str, estimate: Node | None, replicates: list[Node]) -> Stock:
    """Return the `estimate`, or else the median of the `replicates`, with those as its error."""
    require_within_limit("replicates", len(replicates))
    median_stock = build_stock(name, replicates[0], _as_iterations(name, replicates))
    if estimate is None:
        return median_stock
    stock = flstock(name, estimate)
    notes = [f"the {len(replicates)} numbered stocks are read as its replicates"]
    _check_centring(stock, median_stock, notes)
    return replace(stock, error=median_stock.error, warnings=(*stock.warnings, *notes))


def _as_iterations(name: str, replicates: list[Node]) -> dict[str, Slot]:
    """Join the slots of several FLStocks, so that each stock becomes an iteration."""
    replicate_slots = [read_slots(node) for node in replicates]
    joined_slots = {}
    for key, first in replicate_slots[0].items():
        for slots in replicate_slots:
            if key not in slots or slots[key].labels != first.labels:
                raise InputError(f"the replicates of {name} differ in the years or ages of {key}")
        values = np.concatenate([slots[key].values for slots in replicate_slots], axis=ITERATION_AXIS)
        iteration_labels = [str(iteration) for iteration in range(values.shape[ITERATION_AXIS])]
        labels = [*first.labels[:ITERATION_AXIS], iteration_labels]
        joined_slots[key] = Slot(values, labels, first.units)
    return joined_slots


def _check_centring(estimate: Stock, median_stock: Stock, notes: list[str]) -> None:
    """Warn if the replicates' median SSB is far from the estimate in any year."""
    median_ssb = median_stock.summary().get("ssb", np.nan)
    estimated_ssb = estimate.summary().reindex(columns=["ssb"])["ssb"]  # NaN if the stock has no SSB
    offset = (median_ssb / estimated_ssb - 1).dropna()
    if offset.abs().max() > CENTRING_TOLERANCE:
        year = offset.abs().idxmax()
        notes.append(
            Caution(
                f"the replicates are not centred on the estimate: their median SSB is {offset[year]:+.0%} "
                f"from it in {year}, so an interval may not hold its estimate",
                code="replicates-off-centre",
                weight=Weight.MODERATE,
            )
        )


def named_numbers(node: Node) -> dict[str, float]:
    """Read a named vector such as a `range`, an FLPar of one iteration, or a data frame's first row."""
    columns = elements(node)
    if columns:
        first_row = {}
        for name, column in columns.items():
            values = numbers(column)
            if values.size:
                first_row[name] = float(values[0])
        return first_row

    if kind(node) not in NUMERIC_KINDS:
        return {}
    dimnames: Node = attributes(node).get("dimnames")
    if kind(dimnames) == "VEC" and dimnames.value:
        names = strings(dimnames.value[0])
    else:
        names = strings(attributes(node).get("names"))
    return dict(zip(names, numbers(node).tolist(), strict=False))


def read_slots(node: Node) -> dict[str, Slot]:
    """Read the FLQuants of an FLStock, by the names of their slots."""
    slots = attributes(node)
    return {key: read_slot(key, slots[key]) for key in (*QUANTITIES, *TOTALS) if key in slots}


def build_stock(name: str, node: Node, slots: Mapping[str, Slot]) -> Stock:
    """Build a stock from `slots`, with the Fbar ages, plus group and agreed points of the FLStock `node`."""
    r_slots = attributes(node)
    plus_group = not np.isnan(named_numbers(r_slots["range"]).get("plusgroup", np.nan))
    stock = stock_from_slots(name, slots, fbar_ages=stated_fbar_ages(node), plus_group=plus_group)

    reference_points = named_numbers(r_slots.get("benchmark") or r_slots.get("refpts"))
    return replace(stock, agreed=agreed_points(reference_points))


def stated_fbar_ages(node: Node) -> tuple[int, int] | None:
    """Return the first and last age of Fbar in the `range` of an FLStock or a fit, if it has them."""
    ranges = named_numbers(attributes(node)["range"])
    first_age = ranges.get("minfbar", np.nan)
    last_age = ranges.get("maxfbar", np.nan)
    if not np.isfinite([first_age, last_age]).all():
        return None
    return int(first_age), int(last_age)


def read_slot(key: str, node: Node) -> Slot:
    """Read the FLQuant in the slot called `key`."""
    quant_attributes = attributes(node)
    values = numbers(node)
    dimnames: Node = quant_attributes.get("dimnames")
    labels = [strings(axis) for axis in dimnames.value] if kind(dimnames) == "VEC" else []
    shape = [len(axis) for axis in labels]

    stated_shape = list(numbers(quant_attributes.get("dim")))
    is_whole = shape == stated_shape and np.prod(shape) == values.size
    lacks_iterations = len(shape) == len(DIMENSIONS) - 1  # as in FLCore 1
    if not is_whole or not (len(shape) == len(DIMENSIONS) or lacks_iterations):
        raise InputError(f"the {key} slot is not a whole FLQuant")

    dimension_names = strings(attributes(dimnames).get("names"))
    if dimension_names and dimension_names[0].lower().startswith("len") and shape[0] > 1:
        raise InputError(f"the {key} slot is by length, and fishref needs ages")

    if lacks_iterations:
        shape.append(1)
        labels.append(["1"])
    units = "".join(strings(quant_attributes.get("units")))
    return Slot(values.reshape(shape, order="F"), labels, units)
