"""An ASAP or BAM run that R has read from its `.rdat` file, and saved as `.RData` or `.rds`."""

from typing import Any

from fishref.readers.r.objects import Node, array, elements, kind, strings
from fishref.readers.rdat.stock import run_stock
from fishref.stock import Stock

_LEVELS_READ = 2  # as in run$t.series$SSB; nothing that is needed lies deeper


def is_saved_run(node: Node) -> bool:
    """Return whether this is the list of an ASAP or BAM run, and not just one with tables of those names."""
    names = elements(node).keys()
    has_population = names >= {"N.age", "F.age", "parms"}
    return has_population and ("a.series" in names or "WAA.mats" in names)


def saved_run_stock(name: str, node: Node) -> Stock:
    """Build the stock that the run's `.rdat` text would give."""
    return run_stock(_plain(node, _LEVELS_READ), name)


def _plain(node: Node, levels: int) -> Any:
    """Return an object in the types that `parse_dput` gives, down to this many `levels` of lists."""
    if kind(node) == "VEC" and levels > 0:
        return {name: _plain(element, levels - 1) for name, element in elements(node).items()}
    if kind(node) == "STR":
        return strings(node)
    return array(node)
