"""Building messages, and lists of them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from fishref.core.cautions import Caution
from fishref.errors import InputError, SettingError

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

    An argument is known by its backticks, its underscore, or its place in "x must" or "one by x". A name
    within a path or a quotation is the user's own, and stays.
    """

    def other_name(match: re.Match[str]) -> str:
        return names.get(match[0].strip("`"), match[0])

    text = re.sub(
        r"`\w+`|(?<![\w'/.=-])(?:[a-z0-9]+(?:_[a-z0-9]+)+(?![\w'/=-]|\.\w)|\w+(?= must )|(?<=one by )\w+)",
        other_name,
        message,
    )
    return message.reworded(text) if isinstance(message, Caution) else text


@contextmanager
def errors_renamed(names: Mapping[str, str]) -> Iterator[None]:
    """Give the arguments in any InputError's message these other `names`."""
    try:
        yield
    except SettingError:
        raise  # it names its keys itself
    except InputError as error:
        raise type(error)(renamed(str(error), names)) from None
