"""The parts of a nested R list, such as a model's fit."""

from dataclasses import dataclass

from fishref.core.arrays import Floats
from fishref.readers.r.objects import Node, array, elements


@dataclass(frozen=True)
class NestedList:
    """An R list whose parts are reached by paths as in R, such as "pl$logN"."""

    node: Node

    def part(self, path: str) -> Node:
        """Return the R object at `path`, or None if it is absent."""
        node = self.node
        for name in path.split("$"):
            node = elements(node).get(name)
        return node

    def __getitem__(self, path: str) -> Floats:
        """Return the numbers at `path`, of which there are none if it is absent."""
        return array(self.part(path))
