"""FLStock objects, alone or as a list of replicates."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fishref.errors import InputError
from fishref.readers.agreed import agreed_points
from fishref.readers.flr.quants import QUANTITIES, TOTALS, Slot
from fishref.readers.flr.slots import stock_from_slots
from fishref.readers.r.objects import Node, attributes, elements, kind, numbers, strings
from fishref.readers.sizes import require_within_limit
from fishref.stock import Stock

# Subclasses have other names, so an FLStock is known by its slots. FLBRP has these too, but no `stock`.
SIGNATURE = {"catch.n", "stock.n", "stock.wt", "stock", "m", "mat", "harvest", "range"}
FEWEST_REPLICATES = 10
_NUMBERED = re.compile(r"((it|rep|sim|sample|draw|boot|mc)[a-z]*[._ ]?)?\d+", re.IGNORECASE)
Names = tuple[str, ...]


def is_flstock(node: Node) -> bool:
    """Whether an R object has an FLStock's slots."""
    return kind(node) in ("S4", "VEC") and attributes(node).keys() >= SIGNATURE


def flstock(name: str, node: Node) -> Stock:
    """The stock in an FLStock."""
    return _stock(name, node, _slots(node))


def replicate_sets(stocks: Mapping[Names, Node]) -> Iterator[tuple[Names, Names | None, list[Names]]]:
    """Each list of numbered FLStocks of one shape, with the one that is not numbered, as their estimate."""
    lists = defaultdict(list)
    for path in filter(None, stocks):
        lists[path[:-1]].append(path)
    for parent, paths in lists.items():
        members = [path for path in paths if _NUMBERED.fullmatch(path[-1])]
        others = [path for path in paths if path not in members]
        shapes = {tuple(numbers(attributes(attributes(stocks[p])["stock.n"]).get("dim"))) for p in paths}
        if len(members) >= FEWEST_REPLICATES and len(others) <= 1 and len(shapes) == 1:
            yield parent, next(iter(others), None), members


def replicated_flstock(name: str, estimate: Node | None, replicates: list[Node]) -> Stock:
    """The `estimate`, or else the median of the `replicates`, with those as its error."""
    require_within_limit("replicates", len(replicates))
    each = [_slots(node) for node in replicates]
    stacked = {}
    for key, first in each[0].items():
        if any(key not in slots or slots[key].labels != first.labels for slots in each):
            raise InputError(f"the replicates of {name} differ in the years or ages of {key}")
        values = np.concatenate([slots[key].values for slots in each], axis=5)
        stacked[key] = Slot(values, [*first.labels[:5], list(map(str, range(values.shape[5])))], first.units)
    medians = _stock(name, replicates[0], stacked)
    if estimate is None:
        return medians
    stock, notes = (
        flstock(name, estimate),
        [f"the {len(replicates)} numbered stocks are read as its replicates"],
    )
    offset = (
        medians.summary().get("ssb", np.nan) / stock.summary().reindex(columns=["ssb"])["ssb"] - 1
    ).dropna()
    if offset.abs().max() > 0.05:
        year = offset.abs().idxmax()
        notes.append(
            f"the replicates are not centred on the estimate: their median SSB is {offset[year]:+.0%} "
            "from it "
            f"in {year}, so an interval may not hold its estimate"
        )
    return replace(stock, error=medians.error, warnings=(*stock.warnings, *notes))


def named_numbers(node: Node) -> dict[str, float]:
    """A named vector, such as a `range`, an FLPar of one iteration, or a data frame's first row."""
    if columns := elements(node):
        return {name: float(values[0]) for name in columns if (values := numbers(columns[name])).size}
    about = attributes(node) if kind(node) in ("REAL", "INT", "LGL") else {}
    labels: Node = about.get("dimnames")
    names = (
        strings(labels.value[0]) if kind(labels) == "VEC" and labels.value else strings(about.get("names"))
    )
    return dict(zip(names, numbers(node).tolist(), strict=False))


def _slots(node: Node) -> dict[str, Slot]:
    slots = attributes(node)
    return {key: read_slot(key, slots[key]) for key in (*QUANTITIES, *TOTALS) if key in slots}


def _stock(name: str, node: Node, slots: Mapping[str, Slot]) -> Stock:
    about = attributes(node)
    limits = named_numbers(about["range"])
    first, last = limits.get("minfbar", np.nan), limits.get("maxfbar", np.nan)
    stock = stock_from_slots(
        name,
        slots,
        fbar_ages=(int(first), int(last)) if np.isfinite([first, last]).all() else None,
        plus_group=not np.isnan(limits.get("plusgroup", np.nan)),
    )
    return replace(stock, agreed=agreed_points(named_numbers(about.get("benchmark") or about.get("refpts"))))


def read_slot(key: str, node: Node) -> Slot:
    """The FLQuant in the slot called `key`."""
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
