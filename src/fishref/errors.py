"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """A file, setting or argument that fishref cannot use. The message names the cause."""


def suggestion(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: its nearest match, or else every known name."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name), names, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"


def choose(kind: str, name: str, options: Mapping[str, T]) -> T:
    """The option called `name`, or an error that says what `kind` of name was unknown."""
    if name not in options:
        raise InputError(f"unknown {kind} {name!r}; {suggestion(name, options)}")
    return options[name]
