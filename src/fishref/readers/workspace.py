"""The stocks in R's .RData, .rda and .rds files: FLStocks, the fits of assessment models, or else tables."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar

from fishref.errors import InputError
from fishref.readers.flr.fits import is_fit, lone_fit
from fishref.readers.flr.flstock import flstock, is_flstock, replicate_sets, replicated_flstock
from fishref.readers.flr.pairing import add_fits
from fishref.readers.r.classes import describe, is_classed_object
from fishref.readers.r.objects import HEADER, Node, ObjectPath, saved_objects, search, short_names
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
_Result = TypeVar("_Result")
_MOST_LISTED = 8  # objects in a message


def recognises(source: Source) -> bool:
    """Return whether R saved this file."""
    return HEADER.match(source.data) is not None


def catalogue(source: Source) -> Catalogue:
    """Return every stock in the file, named as in R: `stk` for an object, `runs$base` for one in a list.

    Ten or more numbered FLStocks of one shape in a list become the error of the list's one unnumbered stock,
    or else of their median. If the file holds only one assessment as FLStocks, that is the default.
    An FLSAM or a4a fit is joined with its FLStock.
    """
    objects = saved_objects(source.data)
    # A path is the names that lead to an object, such as ("runs", "base").
    nodes = search(objects, lambda node: any(model.recognises(node) for model in R_MODELS))
    fits = search(objects, is_fit)
    if not nodes and fits:
        return _stocks_in_lone_fits(source, objects, fits)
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

    # A fit takes its whole path as its name where a stock has the short one.
    for path, name in zip(fits, short_names(fits, source.stem), strict=True):
        names[path] = "$".join(path) if name in stocks else name
    add_fits(stocks, {path: node for path, node in flstocks.items() if path in assessments}, fits, names)
    return stocks


def _stocks_in_lone_fits(
    source: Source, objects: list[tuple[str, Node]], fits: dict[ObjectPath, Node]
) -> Catalogue:
    """Return the fits in a file without FLStocks, after any stocks in its tables, which are preferred."""
    stocks = CatalogueWithDefault()
    with suppress(InputError):
        for name, build in _stocks_in_tables(source, objects).items():
            build()  # a workspace's tables often hold no stock, and only reading one can tell
            stocks[name] = build
    names = dict(zip(fits, short_names(fits, source.stem), strict=True))
    # Retrospective runs lie in a list, and so deeper than their main fit.
    least_depth = min(map(len, fits))
    preferred_names = list(stocks) or [name for path, name in names.items() if len(path) == least_depth]
    if len(preferred_names) == 1:
        stocks.default = preferred_names[0]
    for path, name in names.items():
        stocks.setdefault(name, partial(lone_fit, name, fits[path]))
    return stocks


def _stocks_in_tables(source: Source, objects: list[tuple[str, Node]]) -> Catalogue:
    """Return the stocks in the file's matrices or data frames."""
    if wide_tables.recognises(source):
        return wide_tables.catalogue(source)
    unusable = {"$".join(path): node for path, node in search(objects, is_classed_object).items()}
    if not sheet_rows(source):
        listing = _listing(list(unusable.items()) or objects) or "an empty workspace"
        raise InputError(
            f"the R file holds no FLStock, only {listing}; a SAM fit or a data frame would also do"
        )
    if not unusable:
        return stock_tables.catalogue(source)
    # If the tables hold no stock, the user may have meant one of the other objects.
    remark = f"; the file also holds {_listing(list(unusable.items()))}, which fishref cannot use"
    stocks = _with_remark(partial(stock_tables.catalogue, source), remark)
    if len(stocks) > 1:
        return stocks
    return {name: partial(_with_remark, build, remark) for name, build in stocks.items()}


def _with_remark(read: Callable[[], _Result], remark: str) -> _Result:
    """Call `read`, and add the remark to the message of any InputError."""
    try:
        return read()
    except InputError as error:
        raise InputError(error.message, remark) from None


def _listing(objects: list[tuple[str, Node]]) -> str:
    """List the first few objects, each with its class or kind."""
    return ", ".join(describe(name, node) for name, node in objects[:_MOST_LISTED])
