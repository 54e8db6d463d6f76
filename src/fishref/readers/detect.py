"""Reading a stock from a file, whose format is recognised by its content."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from fishref.errors import InputError, suggestion
from fishref.readers import workspace
from fishref.readers.checks import ASSUMED_FBAR, ASSUMED_LAG, BROOD_LAG, RINGS_LAG, checked
from fishref.readers.lowestoft import sets as lowestoft
from fishref.readers.native import parse_stock
from fishref.readers.rdat import stock as rdat
from fishref.readers.source import Catalogue, CatalogueWithDefault, Source, open_source
from fishref.readers.stock_synthesis import stock as stock_synthesis
from fishref.readers.table import stocks as stock_tables
from fishref.readers.taf import folder as taf
from fishref.stock import Stock, span

FORMATS = (workspace, stock_synthesis, rdat, taf, lowestoft)
UNREADABLE = {
    b"%PDF": "this is a PDF; save its table as .csv or .xlsx",
    b"version https://git-lfs": "this is a Git LFS pointer, not the data; run `git lfs pull`",
    b"<!DOCTYPE html": "this is a web page, not the data; download the raw file",
}


def read_stock(
    path: str | Path,
    name: str | None = None,
    fbar_ages: tuple[int, int] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    plus_group: bool | None = None,
    recruitment_age: int | None = None,
) -> Stock:
    """Read a stock from a file or folder in any supported format.

    Parameters
    ----------
    path : str or Path
        The file, folder or archive. Its format is recognised by content.
    name : str, optional
        Which stock to read, if the file holds several.
    fbar_ages : tuple of int, optional
        The first and last age over which F is averaged. By default, the file's.
    columns : mapping, optional
        The table's heading for each quantity that is not recognised, as in `{"ssb": "Gytebestand"}`. In a
        folder or workbook of wide tables, it names files or sheets too.
    plus_group : bool, optional
        Whether the last age is a plus group. By default, as the file says.
    recruitment_age : int, optional
        Years from spawning to recruitment. By default, the first age.

    Returns
    -------
    Stock
        Its `warnings` list everything that was assumed, mended or left out.

    Examples
    --------
    >>> stock = fishref.read_stock("data/southern-hake/at_age.csv", fbar_ages=(1, 7))
    >>> round(stock.summary()["ssb"][2022])
    17782
    """
    with _errors_naming(path):
        source = open_source(path, columns)
        stock = _picked(_catalogue(source), name, source)
        if fbar_ages is not None:
            stock = _with_fbar_ages(stock, span("fbar_ages", fbar_ages))
        if plus_group is not None:
            stock = replace(stock, plus_group=plus_group)
        if recruitment_age is not None:
            stock = replace(
                _without_note(stock, ASSUMED_LAG, BROOD_LAG, RINGS_LAG), recruitment_age=recruitment_age
            )
        return checked(stock)


def open_catalogue(path: str | Path, columns: Mapping[str, str] | None = None) -> Catalogue:
    """The stocks in a file, which is parsed once. Calling an entry gives what `read_stock` would."""

    def read(name: str, build: Callable[[], Stock]) -> Stock:
        with _errors_naming(path):
            return checked(replace(build(), name=name))

    with _errors_naming(path):
        stocks = _catalogue(open_source(path, columns))
    return {name: partial(read, name, build) for name, build in stocks.items()}


@contextmanager
def _errors_naming(path: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _catalogue(source: Source) -> Catalogue:
    for magic, advice in UNREADABLE.items():
        if source.data[:100].lstrip().lower().startswith(magic.lower()):
            raise InputError(advice)
    if source.is_workbook:
        return (taf if taf.recognises(source) else stock_tables).catalogue(source)
    if source.data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        stock = parse_stock(source.text)
        return {stock.name: lambda: stock}
    for reader in FORMATS:
        if reader.recognises(source):
            return reader.catalogue(source)
    if not source.data:
        held = ", ".join(list(source.neighbours())[:10]) or "no files"
        raise InputError(
            f"no Lowestoft or SAM set or TAF tables here, only {held}; give the path of one unpacked file"
        )
    return stock_tables.catalogue(source)


def _picked(stocks: Catalogue, name: str | None, source: Source) -> Stock:
    if name is None and isinstance(stocks, CatalogueWithDefault):
        name = stocks.default
    if name is None:
        if len(stocks) > 1:
            raise InputError(f"the file holds {len(stocks)} stocks; choose one by name: {', '.join(stocks)}")
        name = next(iter(stocks))
    if name in stocks:
        return replace(stocks[name](), name=name)
    # A file that does not name its only stock takes the user's name for it.
    if list(stocks) == [source.stem]:
        return replace(stocks[source.stem](), name=name)
    matches = [known for known in stocks if f" {name} ".casefold() in f" {known} ".casefold()]
    if len(matches) == 1:
        return _picked(stocks, matches[0], source)
    if matches:
        raise InputError(f"{name!r} could be several stocks; choose one by name: {', '.join(matches)}")
    raise InputError(f"no stock is called {name!r}; {suggestion(name, stocks)}")


def _with_fbar_ages(stock: Stock, ages: tuple[int, int]) -> Stock:
    if "fishing_mortality" in stock.tables:
        series = {name: values for name, values in stock.series.items() if name != "fbar"}
        if ages == stock.fbar_ages and ASSUMED_FBAR not in " ".join(stock.warnings):
            return stock
        # The file's error of Fbar, and its agreed Fs, hold only for its own ages.
        if ages != stock.fbar_range:
            agreed = {name: value for name, value in stock.agreed.items() if name.startswith("b")}
            stock = replace(stock, error=stock.error and stock.error.without("fbar"), agreed=agreed)
        return replace(_without_note(stock, ASSUMED_FBAR), fbar_ages=ages, series=series)
    if "fbar" in stock.series and stock.fbar_ages not in (None, ages):
        note = "Fbar stays that of ages {}-{}, since the file has no F at age".format(*stock.fbar_range)
        return replace(stock, warnings=(*stock.warnings, note))
    return replace(stock, fbar_ages=ages)


def _without_note(stock: Stock, *openings: str) -> Stock:
    """A saved stock remembers its assumptions, which no longer hold once the user settles them."""
    return replace(stock, warnings=tuple(note for note in stock.warnings if not note.startswith(openings)))
