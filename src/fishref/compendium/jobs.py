"""How a rule's job runs: its inputs are loaded, a function is called, and what it returns is saved.

The function has the rule's name, and lies in the module that the rule lists first under `code`. It takes the
rule's inputs, parameters and wildcards by name, and returns the outputs by name.

A study that a stock's data cannot support does not stop the run. Each of its files holds the reason instead,
and so do the files that are made from those, until the stock's chapter prints it.
"""

import inspect
import logging
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import pandas as pd

from fishref.compendium.recovery import log_to
from fishref.core.chunks import chunk_rows
from fishref.core.imports import PACKAGE
from fishref.errors import InputError
from fishref.output.atomic import replacing
from fishref.output.storage import read_table, save_png, save_svg, write_stock, write_table
from fishref.readers.native import load_stock
from fishref.stock import Stock

NOT_POSSIBLE = "not_possible"  # the one column of a table that holds a reason in place of results
Outputs: TypeAlias = Mapping[str, Any]
Job = TypeVar("Job", bound=Callable[..., Outputs])


class NotPossibleError(InputError):
    """A stock's data cannot support a study. The message is the reason."""


def if_data_allow(job: Job) -> Job:
    """Mark a job on one stock, whose InputError means that the data fall short. Other errors are bugs."""

    @wraps(job)
    def attempt(*arguments: Any, **named: Any) -> Outputs:
        try:
            return job(*arguments, **named)
        except InputError as lack:
            raise NotPossibleError(str(lack)) from None

    return cast(Job, attempt)


def load_result(path: str | Path) -> Any:
    """Return a saved table or stock. Raises NotPossibleError if the table holds a reason instead."""
    if Path(path).suffix == ".json":
        return load_stock(path)
    table = read_table(path)
    if list(table) == [NOT_POSSIBLE]:
        raise NotPossibleError(table[NOT_POSSIBLE].item().removeprefix("'"))
    return table


class SavedTables(Sequence[pd.DataFrame]):
    """Tables that are read only when used, so that a job need not hold every chunk at once."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.paths = list(paths)

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: Any) -> Any:
        return SavedTables(self.paths[index]) if isinstance(index, slice) else load_result(self.paths[index])


def run_job(job: Any) -> None:
    """Run the job that Snakemake's `snakemake` object describes."""
    log_to(job.log[0])
    module = ".".join(Path(job.input.code[0]).resolve().relative_to(PACKAGE.resolve()).with_suffix("").parts)
    function = getattr(import_module("fishref." + module), job.rule)
    try:
        results = function(**_arguments(job, function))
    except NotPossibleError as lack:
        logging.warning("not possible: %s", lack)
        _save_reason(str(lack), _outputs(job))
        return
    # A result may also be given by its file's name, so that a rule need not name each of many figures.
    by_file = {Path(path).stem.removeprefix(f"{job.wildcards.get('stock')}_"): path for path in _outputs(job)}
    paths = by_file | dict(job.output.items())
    for name in paths.keys() & results.keys():
        several = isinstance(paths[name], list)
        for result, path in (
            zip(results[name], paths[name], strict=True) if several else [(results[name], paths[name])]
        ):
            _save(result, path)


def _outputs(job: Any) -> list[str]:
    """A job's files, but for the SVG that is saved with each PNG."""
    return [path for path in job.output if not path.endswith(".svg")]


def _arguments(job: Any, function: Callable[..., Outputs]) -> dict[str, Any]:
    """Inputs come loaded, unless their name ends in `_file` or `_files`. A chunk comes as its `rows`."""
    offered = dict(job.wildcards.items(), key=job.wildcards.get("stock"), output=job.output)
    if "chunk" in offered:
        offered["rows"] = chunk_rows(offered["chunk"])
    arguments = {name: offered[name] for name in inspect.signature(function).parameters if name in offered}
    for name, paths in job.input.items():
        if name.endswith(("_file", "_files")):
            arguments[name] = paths
        elif name != "code":
            arguments[name] = SavedTables(paths) if isinstance(paths, list) else load_result(paths)
    return arguments | dict(job.params.items())


def _save(result: Any, path: str) -> None:
    if isinstance(result, Stock):
        write_stock(result, path)
    elif isinstance(result, pd.DataFrame):
        write_table(result, path)
    else:
        with replacing(path) as scratch:
            save_png(result, scratch)
        result.set_layout_engine("none")  # the layout is settled, and finding it again would double the time
        with replacing(Path(path).with_suffix(".svg")) as scratch:
            save_svg(result, scratch)


def _save_reason(reason: str, paths: Sequence[str]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 0.8))
    figure.text(0.01, 0.5, f"Not possible: {reason}.", va="center", wrap=True, parse_math=False)
    for path in paths:
        _save(figure if path.endswith(".png") else pd.DataFrame({NOT_POSSIBLE: [reason]}), path)
