"""The stocks in R's .RData, .rda and .rds files: FLStocks, SAM fits, or else tables."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fishref.errors import InputError
from fishref.readers.flr.flstock import flstock, is_flstock, replicate_sets, replicated_flstock
from fishref.readers.r.objects import HEADER, Node, classes, kind, saved_objects, search, short_names
from fishref.readers.rdat.saved import is_saved_run, saved_run_stock
from fishref.readers.sam.fit import is_sam_fit, sam_stock
from fishref.readers.source import Catalogue, CatalogueWithDefault, Source
from fishref.readers.stock_synthesis.r4ss import is_r4ss_list, r4ss_stock
from fishref.readers.table import stocks as stock_tables
from fishref.readers.table.sheets import sheet_rows
from fishref.readers.taf import folder as wide_tables
from fishref.readers.wham.stock import is_wham_fit, wham_stock
from fishref.stock import Stock


class RModel(NamedTuple):
    """A kind of R object that holds a whole stock: how to know one, and how to read it under a name."""

    recognises: Callable[[Node], bool]
    read: Callable[[str, Node], Stock]


R_MODELS = (
    RModel(is_flstock, flstock),
    RModel(is_sam_fit, sam_stock),
    RModel(is_saved_run, saved_run_stock),
    RModel(is_wham_fit, wham_stock),
    RModel(is_r4ss_list, r4ss_stock),
)
_KINDS_IN_WORDS = {"VEC": "a list", "CLO": "a function", "ENV": "an environment"}


def recognises(source: Source) -> bool:
    """Return whether R saved this file."""
    return HEADER.match(source.data) is not None


def catalogue(source: Source) -> Catalogue:
    """Return every stock in the file, named as in R: `stk` for an object, `runs$base` for one in a list.

    Ten or more numbered FLStocks of one shape in a list become the error of the list's one unnumbered stock,
    or else of their median. If the file holds only one assessment as FLStocks, that is the default.
    """
    objects = saved_objects(source.data)
    # A path is the names that lead to an object, such as ("runs", "base").
    nodes = search(objects, lambda node: any(model.recognises(node) for model in R_MODELS))
    if not nodes:
        return _stocks_in_tables(source, objects)

    names = dict(zip(nodes, short_names(nodes, source.stem), strict=True))
    stocks = CatalogueWithDefault()
    for path, node in nodes.items():
        model = next(model for model in R_MODELS if model.recognises(node))
        stocks[names[path]] = partial(model.read, names[path], node)

    flstocks = {path: node for path, node in nodes.items() if is_flstock(node)}
    assessments = {path: names[path] for path in flstocks}
    for list_path, estimate_path, replicate_paths in replicate_sets(flstocks):
        if estimate_path:
            name = names[estimate_path]
            estimate = flstocks[estimate_path]
        else:
            name = "$".join(list_path) or source.stem
            estimate = None
        replicates = [flstocks[path] for path in replicate_paths]
        stocks[name] = partial(replicated_flstock, name, estimate, replicates)
        for path in replicate_paths:
            assessments.pop(path, None)
        assessments[estimate_path or list_path] = name
    if len(assessments) == 1:
        stocks.default = next(iter(assessments.values()))
    return stocks


def _stocks_in_tables(source: Source, objects: list[tuple[str, Node]]) -> Catalogue:
    """Return the stocks in the file's matrices or data frames."""
    if wide_tables.recognises(source):
        return wide_tables.catalogue(source)
    if not sheet_rows(source):
        listing = ", ".join(_describe(name, node) for name, node in objects[:8]) or "an empty workspace"
        raise InputError(
            f"the R file holds no FLStock, only {listing}; a SAM fit or a data frame would also do"
        )
    return stock_tables.catalogue(source)


def _describe(name: str, node: Node) -> str:
    """Describe an R object by its name, if it has one, and its class or kind."""
    kind_in_words = _KINDS_IN_WORDS.get(kind(node), "a plain value")
    description = next(iter(classes(node)), kind_in_words)
    return f"{name} ({description})" if name else description
