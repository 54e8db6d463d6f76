"""The stocks in R's .RData, .rda and .rds files: FLStocks, SAM fits, or else tables."""

from functools import partial

from fishref.errors import InputError
from fishref.readers.flr.flstock import flstock, is_flstock, replicate_sets, replicated_flstock
from fishref.readers.r.objects import HEADER, Node, classes, kind, saved_objects, search, short_names
from fishref.readers.sam.fit import is_sam_fit, sam_stock
from fishref.readers.source import Catalogue, CatalogueWithDefault, Source
from fishref.readers.table import stocks as stock_tables
from fishref.readers.table.sheets import sheet_rows
from fishref.readers.taf import folder as wide_tables


def recognises(source: Source) -> bool:
    """Whether R saved this file."""
    return HEADER.match(source.data) is not None


def catalogue(source: Source) -> Catalogue:
    """Every stock in the file, named as in R: `stk` for an object, `runs$base` for an element of a list."""
    objects = saved_objects(source.data)
    found = search(objects, lambda node: is_flstock(node) or is_sam_fit(node))
    if not found:
        return _tables(source, objects)
    names = dict(zip(found, short_names(found, source.stem), strict=True))
    stocks = CatalogueWithDefault()
    for path, node in found.items():
        stocks[names[path]] = partial(flstock if is_flstock(node) else sam_stock, names[path], node)
    flstocks = {path: node for path, node in found.items() if is_flstock(node)}
    wholes = {path: names[path] for path in flstocks}
    for parent, estimate, members in replicate_sets(flstocks):
        name = names[estimate] if estimate else "$".join(parent) or source.stem
        replicates = [flstocks[path] for path in members]
        stocks[name] = partial(replicated_flstock, name, flstocks[estimate] if estimate else None, replicates)
        wholes = {path: text for path, text in wholes.items() if path not in members} | {
            estimate or parent: name
        }
    if len(wholes) == 1:
        (stocks.default,) = wholes.values()
    return stocks


def _tables(source: Source, objects: list[tuple[str, Node]]) -> Catalogue:
    if wide_tables.recognises(source):
        return wide_tables.catalogue(source)
    if not sheet_rows(source):
        held = [f"{name} ({_class(node)})" if name else _class(node) for name, node in objects[:8]]
        listing = ", ".join(held) or "an empty workspace"
        raise InputError(
            f"the R file holds no FLStock, only {listing}; a SAM fit or a data frame would also do"
        )
    return stock_tables.catalogue(source)


def _class(node: Node) -> str:
    plain = {"VEC": "a list", "CLO": "a function", "ENV": "an environment"}.get(kind(node), "a plain value")
    return next(iter(classes(node)), plain)
