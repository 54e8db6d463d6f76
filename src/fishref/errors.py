"""The one error that bad input raises, its message, the checks that raise it, and the interval warning."""

import difflib
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import Self, TypeVar

T = TypeVar("T")


class Message(str):
    """A text that knows where it names the library's arguments, so that a command can show its flags there.

    It is joined from `parts`, as in `Message("no ages are stated; set ", argument("fbar_ages"))`, and
    `places` holds the start and end of each such name. An f-string or `+` gives plain text with no places,
    so to add words to a message, make it a part of another.
    """

    places: tuple[tuple[int, int], ...]

    def __new__(cls, *parts: str) -> Self:
        """Join the parts, and keep the places of those that are messages themselves."""
        places = []
        offset = 0
        for part in parts:
            if isinstance(part, Message):
                places += [(offset + start, offset + end) for start, end in part.places]
            offset += len(part)
        message = super().__new__(cls, "".join(parts))
        message.places = tuple(places)
        return message


def with_places(text: str, places: Iterable[tuple[int, int]]) -> Message:
    """Return the text as a message that names an argument from the start to the end of each place."""
    message = Message(text)
    message.places = tuple(places)
    return message


def argument(name: str) -> Message:
    """Declare that `name`, which may stand in backticks, is an argument. A Message has declared its own."""
    if isinstance(name, Message):
        return name
    return with_places(name, [(0, len(name))])


class InputError(ValueError):
    """A file, setting or argument that fishref cannot use. The message names the cause."""

    def __init__(self, *parts: object) -> None:
        self.message = Message(*(part if isinstance(part, str) else str(part) for part in parts))
        super().__init__(self.message)


class SettingError(InputError):
    """Settings that are wrong, as opposed to data that fall short.

    `faults` says what is wrong with each, by its dotted key, such as "forecast.tac".
    """

    def __init__(self, faults: Mapping[str, str]) -> None:
        self.faults = dict(faults)
        lines = [f"{key}: {fault}" if key else fault for key, fault in faults.items()]
        super().__init__("; ".join(lines))

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return type(self), (self.faults,)

    def within(self, prefix: str) -> "SettingError":
        """Return the same faults with `prefix` before each key, to say where those keys stand."""
        return SettingError({f"{prefix}{key}".rstrip(".: "): fault for key, fault in self.faults.items()})


class IntervalWarning(UserWarning):
    """An interval may hold the truth less often than its level says, was stretched, or has no upper limit."""


def warn_about_intervals(texts: Iterable[str]) -> None:
    """Issue each text as an IntervalWarning, pointing at the user's call of the function that calls this."""
    for text in texts:
        warnings.warn(text, IntervalWarning, stacklevel=3)


def suggestion(name: object, known: Iterable[str]) -> str:
    """Return the end of an error message: the nearest known name, or else a list of them all."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name), names, n=1)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(names)}"


def choose(kind: str, name: str, options: Mapping[str, T]) -> T:
    """Return `options[name]`, or raise an InputError that says which `kind` of name was unknown."""
    if not isinstance(name, Hashable) or name not in options:
        raise InputError(f"unknown {kind} {name!r}; {suggestion(name, options)}")
    return options[name]


def either_name(**values: T | None) -> T | None:
    """Return the value of an argument that has two names, or None if it was given under neither."""
    given = [value for value in values.values() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(values)} are two names for one argument; give only one")
    return given[0] if given else None


def require_kind(name: str, value: object, kind: type, source: str) -> None:
    """Raise InputError unless `value` is a `kind`. `source` names the function that makes one."""
    if not isinstance(value, kind):
        raise InputError(
            argument(name), f" must be a {kind.__name__}, as {source} gives, not {type(value).__name__}"
        )


def require_level(level: float) -> None:
    """Check that the nominal coverage of an interval lies between 0 and 1."""
    if not (isinstance(level, Real) and 0 < level < 1):
        raise InputError(argument("level"), f" must lie between 0 and 1, such as 0.95, not {level!r}")


def require_count(name: str, count: int, least: int = 2) -> None:
    """Check that a count of replicates, years or the like is a whole number, and at least `least`."""
    if not (isinstance(count, Integral) and count >= least):
        raise InputError(argument(name), f" must be a whole number from {least} up, not {count!r}")


def obstacle(attempt: Callable[[T], object], data: T) -> str | None:
    """Return the message of the InputError that `attempt(data)` raises, or None if it raises none."""
    try:
        attempt(data)
    except InputError as error:
        return str(error)
    return None


def require_positive(name: str, value: float) -> float:
    """Check that a value, such as a biomass limit, is finite and above zero, and return it as a float."""
    if not (isinstance(value, Real) and 0 < value < float("inf")):
        raise InputError(argument(name), f" must be a positive number, not {value!r}")
    return float(value)


def require_size(name: str, value: float) -> float:
    """Check that a value, such as a rate or an SD, is finite and zero or more, and return it as a float."""
    if not (isinstance(value, Real) and 0 <= value < float("inf")):
        raise InputError(argument(name), f" must be zero or more, not {value!r}")
    return float(value)


def require_correlation(name: str, value: float) -> None:
    """Check that an autocorrelation lies strictly between -1 and 1."""
    if not (isinstance(value, Real) and -1 < value < 1):
        raise InputError(argument(name), f" must lie between -1 and 1, not {value!r}")
