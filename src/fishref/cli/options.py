"""Options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from fishref.core.wording import errors_renamed, renamed
from fishref.errors import InputError

if TYPE_CHECKING:
    from fishref.stock import Stock

Json = Annotated[bool, Option("--json", help="Print every table as JSON.")]
Level = Annotated[float, Option(help="Nominal coverage of the intervals.")]
SeedOption = Annotated[int, Option(min=0, help="Seed of the random draws.")]
Blim = Annotated[float | None, Option(help="The limit SSB; by default it is found from the data.")]
Environment = Annotated[
    Path | None,
    Option(
        help="A table of covariates of production, by year.", metavar="FILE", rich_help_panel="Environment"
    ),
]


def first_last(flag: str, text: str | None) -> tuple[int, int] | None:
    """A range typed as 1-7, 1:7 or 1,7."""
    if text is None:
        return None
    if not (match := re.fullmatch(r"\s*(\d+)\s*[-:, ]\s*(\d+)\s*", text)):
        raise InputError(f"{flag} takes FIRST-LAST, such as 2-6, not {text!r}")
    return int(match[1]), int(match[2])


def column_map(pairs: list[str] | None) -> dict[str, str]:
    """The mapping typed as --column NAME=HEADING."""
    if wrong := [pair for pair in pairs or [] if "=" not in pair]:
        raise InputError(f"--column takes NAME=HEADING, such as ssb=Spawners, not {wrong[0]!r}")
    return dict(pair.split("=", 1) for pair in pairs or [])


def require_folder(out: Path | None) -> None:
    """Check --out before the work starts."""
    if out and out.exists() and not out.is_dir():
        raise InputError(f"--out needs a folder, but {out} is a file")


def _reading(text: str, *names: str, **more: Any) -> Any:
    return Option(*names, help=text, rich_help_panel="Reading the file", show_default=False, **more)


Columns = Annotated[list[str] | None, _reading("Say which column holds a quantity.", metavar="NAME=HEADING")]


def _read(
    file: Annotated[Path, Argument(help="A stock in any supported format.", show_default=False)],
    name: Annotated[str | None, _reading("Which stock, if the file holds several.")] = None,
    fbar_ages: Annotated[str | None, _reading("Ages over which F is averaged.", metavar="FIRST-LAST")] = None,
    years: Annotated[str | None, _reading("Use only these years.", metavar="FIRST-LAST")] = None,
    recruitment_age: Annotated[int | None, _reading("Years from spawning to recruitment.")] = None,
    plus_group: Annotated[bool | None, _reading("Whether the last age is a plus group.")] = None,
    column: Columns = None,
) -> "Stock":
    from fishref.readers.detect import read_stock

    ages, window = first_last("--fbar-ages", fbar_ages), first_last("--years", years)
    stock = read_stock(
        file, name, ages, columns=column_map(column), plus_group=plus_group, recruitment_age=recruitment_age
    )
    stock = replace(stock, warnings=tuple(renamed(text, flags(_read)) for text in stock.warnings))
    return stock.between(*window) if window else stock


def flags(command: Callable[..., Any]) -> dict[str, str]:
    """The flag that stands for each of the library's arguments in a command."""
    own = {name: f"--{name.replace('_', '-')}" for name in inspect.signature(command).parameters}
    return own | {"columns": "--column"}


def naming_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command's errors name its flags, and not the library's arguments."""

    @functools.wraps(command)
    def with_flags(**values: Any) -> None:
        with errors_renamed(flags(command)):
            command(**values)

    return with_flags


def reads_stock(command: Callable[..., None]) -> Callable[..., None]:
    """Give a `command(stock, file, ...)` the FILE argument and the options that say how to read it."""
    reading = inspect.signature(_read).parameters
    own = list(inspect.signature(command).parameters.values())[2:]

    @functools.wraps(command)
    def with_stock(**values: Any) -> None:
        given = {name: values.pop(name) for name in reading}
        command(_read(**given), given["file"], **values)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*reading.values(), *own)]
    vars(with_stock)["__signature__"] = inspect.Signature(parameters)
    with_stock.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_stock
