"""Telling R's plain containers from objects of a class, such as fitted models, and naming either."""

from fishref.readers.r.objects import Node, classes, kind

# The classes that R and the tidyverse give to what is still a plain list.
_PLAIN_LISTS = {"list", "listof", "AsIs", "by", "vctrs_list_of"}
_KINDS_IN_WORDS = {"VEC": "a list", "CLO": "a function", "ENV": "an environment"}


def is_classed_object(node: Node) -> bool:
    """Return whether this is an S4 object or an S3 model. Its tables are its own parts, and not a user's."""
    if kind(node) != "VEC":
        return kind(node) == "S4"
    names = classes(node)
    return bool(names) and "data.frame" not in names and names[0] not in _PLAIN_LISTS


def describe(name: str, node: Node) -> str:
    """Describe an R object by its name, if it has one, and its class or kind."""
    names = classes(node)
    if not name and is_classed_object(node) and names:
        return f"an object of class {names[0]}"
    description = names[0] if names else _KINDS_IN_WORDS.get(kind(node), "a plain value")
    return f"{name} ({description})" if name else description
