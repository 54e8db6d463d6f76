"""Building messages, and lists of them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from fishref.core.cautions import Caution
from fishref.errors import InputError, Message, SettingError, argument

T = TypeVar("T")


def listed(items: Iterable[object]) -> str:
    """Join the items as in a sentence: a, b and c."""
    texts = [str(item) for item in items]
    *most, last = texts or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def year_ranges(years: Iterable[int]) -> str:
    """Write rising years with their runs joined: 1990, 2001-2004 and 2010."""
    runs: list[list[int]] = []
    for year in years:
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return listed(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)


def only_if(condition: object, *items: T) -> list[T]:
    """Return the items if the condition holds, and otherwise none."""
    return list(items) if condition else []


def renamed(message: str, names: Mapping[str, str]) -> str:
    """Return the message with the library's arguments under other `names`, such as a command's flags.

    Only the places that a Message has declared are changed, so the user's own words always stay.
    """
    if not isinstance(message, Message):
        return message
    parts = []
    position = 0
    for start, end in message.places:
        written = message[start:end]
        parts.append(message[position:start])
        parts.append(names.get(written.strip("`"), argument(written)))
        position = end
    text = Message(*parts, message[position:])
    return message.reworded(text) if isinstance(message, Caution) else text


@contextmanager
def errors_renamed(names: Mapping[str, str]) -> Iterator[None]:
    """Give the arguments in any InputError's message these other `names`."""
    try:
        yield
    except SettingError:
        raise  # it names its keys itself
    except InputError as error:
        raise type(error)(renamed(error.message, names)) from None
