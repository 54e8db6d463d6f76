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

from fishref.compendium.ownership.records import recording
from fishref.compendium.recovery import log_to
from fishref.core.chunks import chunk_rows
from fishref.core.imports import PACKAGE
from fishref.errors import InputError, SettingError
from fishref.output.storage import read_table, save_png, save_svg, write_stock, write_table
from fishref.readers.native import load_stock
from fishref.stock import Stock

NOT_POSSIBLE = "not_possible"  # the one column of a table that holds a reason in place of results
Outputs: TypeAlias = Mapping[str, Any]
Job = TypeVar("Job", bound=Callable[..., Outputs])


class NotPossibleError(InputError):
    """A stock's data cannot support a study. The message is the reason."""


def if_data_allow(job: Job) -> Job:
    """Mark a job on one stock, so that an InputError in it means that the stock's data fall short.

    A wrong setting still stops the run, and so does any other error, which is a bug.
    """

    @wraps(job)
    def attempt(*arguments: Any, **keywords: Any) -> Outputs:
        try:
            return job(*arguments, **keywords)
        except SettingError:
            raise
        except InputError as error:
            raise NotPossibleError(str(error)) from None

    return cast(Job, attempt)


def load_result(path: str | Path) -> Any:
    """Return a saved table or stock. Raise NotPossibleError if the table holds a reason instead."""
    if Path(path).suffix == ".json":
        return load_stock(path)
    table = read_table(path)
    if list(table.columns) == [NOT_POSSIBLE]:
        reason = table[NOT_POSSIBLE].item()
        # `write_table` puts a quote before text that a spreadsheet would take for a formula.
        raise NotPossibleError(reason.removeprefix("'"))
    return table


class SavedTables(Sequence[pd.DataFrame]):
    """Tables that are read only when used, so that a job need not hold every chunk at once."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.paths = list(paths)

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return SavedTables(self.paths[index])
        return load_result(self.paths[index])


def run_job(job: Any) -> None:
    """Run the job that Snakemake's `snakemake` object describes."""
    log_to(job.log[0])
    function = _rule_function(job)
    try:
        arguments = _load_arguments(job, function)
        results = function(**arguments)
    except NotPossibleError as error:
        logging.warning("not possible: %s", error)
        _save_reason(str(error), _output_paths(job))
        return
    _save_results(job, results)


def _rule_function(job: Any) -> Callable[..., Outputs]:
    """Import the function that has the rule's name, from the first file that the rule lists under `code`."""
    module_file = Path(job.input.code[0]).resolve()
    path_in_package = module_file.relative_to(PACKAGE.resolve()).with_suffix("")
    module_name = ".".join(["fishref", *path_in_package.parts])
    return getattr(import_module(module_name), job.rule)


def _load_arguments(job: Any, function: Callable[..., Outputs]) -> dict[str, Any]:
    """Return the arguments of a job's function by name: its wildcards, its inputs and its parameters.

    An input is loaded, unless its name ends in `_file` or `_files`, in which case it stays a path.
    """
    arguments = _optional_arguments(job, function)
    for name, paths in job.input.items():
        if name == "code":
            continue
        if name.endswith(("_file", "_files")):
            arguments[name] = paths
        elif isinstance(paths, list):
            arguments[name] = SavedTables(paths)
        else:
            arguments[name] = load_result(paths)
    arguments.update(job.params.items())
    return arguments


def _optional_arguments(job: Any, function: Callable[..., Outputs]) -> dict[str, Any]:
    """Return the arguments that a function gets only if its signature names them.

    These are the wildcards, the stock's `key`, the `output` paths, the `rows` of the job's chunk, and
    whether the job may `overwrite` the user's files.
    """
    available = dict(job.wildcards.items())
    available["key"] = job.wildcards.get("stock")
    available["output"] = job.output
    available["overwrite"] = job.config.get("overwrite", False)
    if "chunk" in available:
        available["rows"] = chunk_rows(available["chunk"])
    parameters = inspect.signature(function).parameters
    return {name: available[name] for name in parameters if name in available}


def _output_paths(job: Any) -> list[str]:
    """Return a job's output files, leaving out the SVG that is saved with each PNG."""
    return [path for path in job.output if not path.endswith(".svg")]


def _output_paths_by_name(job: Any) -> dict[str, Any]:
    """Return the path, or the list of paths, for each name under which a job may return a result.

    That is the name of one of the rule's outputs. It may also be the name of a file without its stock and
    suffix, so that a rule need not name each of many figures.
    """
    stock_prefix = f"{job.wildcards.get('stock')}_"
    paths = {}
    for path in _output_paths(job):
        name = Path(path).stem.removeprefix(stock_prefix)
        paths[name] = path
    paths.update(job.output.items())
    return paths


def _save_results(job: Any, results: Outputs) -> None:
    """Save each result for which the rule has an output. An output of several files takes one result each."""
    for name, destination in _output_paths_by_name(job).items():
        if name not in results:
            continue
        if isinstance(destination, list):
            for result, path in zip(results[name], destination, strict=True):
                _save(result, path)
        else:
            _save(results[name], destination)


def _save(result: Any, path: str) -> None:
    """Save a stock, a table or a figure."""
    if isinstance(result, Stock):
        with recording(path) as scratch:
            write_stock(result, scratch)
    elif isinstance(result, pd.DataFrame):
        with recording(path) as scratch:
            write_table(result, scratch)
    else:
        _save_figure(result, path)


def _save_figure(figure: Any, path: str) -> None:
    """Save a figure as a PNG at `path`, and as an SVG beside it."""
    with recording(path) as scratch:
        save_png(figure, scratch)
    figure.set_layout_engine("none")  # the layout is settled, and finding it again would double the time
    with recording(Path(path).with_suffix(".svg")) as scratch:
        save_svg(figure, scratch)


def _save_reason(reason: str, paths: Sequence[str]) -> None:
    """Write the reason why a study is not possible in place of each of its tables and figures."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 0.8))
    figure.text(0.01, 0.5, f"Not possible: {reason}.", va="center", wrap=True, parse_math=False)
    table = pd.DataFrame({NOT_POSSIBLE: [reason]})
    for path in paths:
        if path.endswith(".png"):
            _save_figure(figure, path)
        else:
            _save(table, path)
