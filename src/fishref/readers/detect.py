"""Reading a stock from a file, whose format is recognised by its content."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from fishref.core.cautions import Caution, Weight, as_caution
from fishref.errors import InputError, SettingError, argument, suggestion
from fishref.methods.blanks import fill_blanks
from fishref.readers import workspace
from fishref.readers.checks import checked
from fishref.readers.lowestoft import sets as lowestoft
from fishref.readers.native import parse_stock
from fishref.readers.rdat import stock as rdat
from fishref.readers.source import Catalogue, CatalogueWithDefault, Source, errors_naming, open_source
from fishref.readers.stock_synthesis import stock as stock_synthesis
from fishref.readers.table import stocks as stock_tables
from fishref.readers.taf import folder as taf
from fishref.stock import Stock, span

# These are tried in order. Any other file is taken for a table.
FORMATS = (workspace, stock_synthesis, rdat, taf, lowestoft)
# What to tell the user of a file that starts with these bytes.
UNREADABLE = {
    b"%PDF": "this is a PDF; save its table as .csv or .xlsx",
    b"version https://git-lfs": "this is a Git LFS pointer, not the data; run `git lfs pull`",
    b"<!DOCTYPE html": "this is a web page, not the data; download the raw file",
}
_BLANKS_AND_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


def read_stock(
    path: str | Path,
    name: str | None = None,
    fbar_ages: tuple[int, int] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    plus_group: bool | None = None,
    recruitment_age: int | None = None,
    mass_unit: str | None = None,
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
    mass_unit : str, optional
        The unit of the stock's biomass and catch, such as "t", for a file that states none. It only labels
        the results, and converts nothing.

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
    with errors_naming(path):
        source = open_source(path, columns)
        stock = _mended(_pick(_catalogue(source), name, source), source)
        return checked(with_reading_options(stock, fbar_ages, plus_group, recruitment_age, mass_unit))


def with_reading_options(
    stock: Stock,
    fbar_ages: tuple[int, int] | None,
    plus_group: bool | None,
    recruitment_age: int | None,
    mass_unit: str | None,
) -> Stock:
    """Return the stock with what the user says of it, as in `read_stock`. Applying that twice is harmless."""
    if fbar_ages is not None:
        stock = _with_fbar_ages(stock, span("fbar_ages", fbar_ages))
    if plus_group is not None:
        stock = _without_note(stock, "undeclared-plus-group")
        stock = replace(stock, plus_group=plus_group)
    if recruitment_age is not None:
        stock = _without_note(stock, "assumed-recruitment-age")
        stock = replace(stock, recruitment_age=recruitment_age)
    if mass_unit is not None:
        stock = _with_mass_unit(stock, mass_unit)
    return stock


def in_years(stock: Stock, years: tuple[int, int] | None, key: str = "years") -> Stock:
    """Return the stock cut to `years`, if given. Years that it lacks are a fault of the setting `key`."""
    if years is None:
        return stock
    try:
        return stock.between(*years)
    except InputError as error:
        raise SettingError({key: str(error)}) from None


def open_catalogue(path: str | Path, columns: Mapping[str, str] | None = None) -> Catalogue:
    """Return the stocks in a file, which is parsed once. Calling an entry gives what `read_stock` would."""

    def read(name: str, build: Callable[[], Stock]) -> Stock:
        """Build, name and check one stock."""
        with errors_naming(path):
            return checked(_mended(replace(build(), name=name), source))

    with errors_naming(path):
        source = open_source(path, columns)
        stocks = _catalogue(source)
    return {name: partial(read, name, build) for name, build in stocks.items()}


def _is_stock_file(source: Source) -> bool:
    return source.data[:100].lstrip(_BLANKS_AND_BYTE_ORDER_MARKS).startswith(b"{")


def _mended(stock: Stock, source: Source) -> Stock:
    """Fill the stock's stray blanks, unless it is from fishref's own file, which is read back exactly."""
    return stock if _is_stock_file(source) else fill_blanks(stock)


def _catalogue(source: Source) -> Catalogue:
    """Recognise a file's format, and return the stocks that its reader finds."""
    opening = source.data[:100]
    for signature, advice in UNREADABLE.items():
        if opening.lstrip().lower().startswith(signature.lower()):
            raise InputError(advice)

    if source.is_workbook:
        if taf.recognises(source):
            return taf.catalogue(source)
        return stock_tables.catalogue(source)

    if _is_stock_file(source):
        stock = parse_stock(source.text)
        return {stock.name: lambda: stock}

    for reader in FORMATS:
        if reader.recognises(source):
            return reader.catalogue(source)

    is_folder = not source.data
    if is_folder:
        file_names = list(source.neighbours())
        listing = ", ".join(file_names[:10]) or "no files"
        raise InputError(
            f"no Lowestoft or SAM set or TAF tables here, only {listing}; give the path of one unpacked file"
        )
    return stock_tables.catalogue(source)


def _pick(stocks: Catalogue, name: str | None, source: Source) -> Stock:
    """Build the stock with this name, or with these words in its name. With no name, build the only one."""
    if name is None:
        name = _default_name(stocks)
    if name in stocks:
        return replace(stocks[name](), name=name)
    # A file that does not name its only stock takes the user's name for it, and any answers to its own name.
    if len(stocks) == 1 and (source.stem in stocks or name == source.stem):
        [build] = stocks.values()
        return replace(build(), name=name)

    # The spaces make sure that only whole words match.
    matches = [full_name for full_name in stocks if f" {name} ".casefold() in f" {full_name} ".casefold()]
    if not matches:
        raise InputError(f"no stock is called {name!r}; {suggestion(name, stocks)}")
    if len(matches) > 1:
        raise InputError(
            f"{name!r} could be several stocks; choose one by ", argument("name"), f": {', '.join(matches)}"
        )
    return replace(stocks[matches[0]](), name=matches[0])


def _default_name(stocks: Catalogue) -> str:
    """Return the name of the stock to read when the user names none."""
    if isinstance(stocks, CatalogueWithDefault) and stocks.default is not None:
        return stocks.default
    if len(stocks) > 1:
        raise InputError(
            f"the file holds {len(stocks)} stocks; choose one by ", argument("name"), f": {', '.join(stocks)}"
        )
    return next(iter(stocks))


def _with_fbar_ages(stock: Stock, ages: tuple[int, int]) -> Stock:
    """Return the stock with Fbar over the user's ages, if it has the F at age that this needs."""
    if "fishing_mortality" not in stock.tables:
        if "fbar" in stock.series and stock.fbar_ages not in (None, ages):
            first, last = stock.fbar_range
            note = f"Fbar stays that of ages {first}-{last}, since the file has no F at age"
            return replace(stock, warnings=(*stock.warnings, note))
        return replace(stock, fbar_ages=ages)

    were_assumed = any(as_caution(note).code == "assumed-fbar-ages" for note in stock.warnings)
    if ages == stock.fbar_ages and not were_assumed:
        return stock
    # The file's error of Fbar, and its agreed Fs, hold only for its own ages.
    if ages != stock.fbar_range:
        biomass_points = {name: value for name, value in stock.agreed.items() if name.startswith("b")}
        error = stock.error.without("fbar") if stock.error else None
        stock = replace(stock, error=error, agreed=biomass_points)
    series = {name: values for name, values in stock.series.items() if name != "fbar"}
    stated = {name: values for name, values in stock.stated.items() if name != "fbar"}
    stock = _without_note(stock, "assumed-fbar-ages")
    return replace(stock, fbar_ages=ages, series=series, stated=stated)


def _with_mass_unit(stock: Stock, unit: str) -> Stock:
    """Return the stock with the user's unit of mass, and a caution if the file states another."""
    if not (isinstance(unit, str) and unit.strip()):
        raise InputError(argument("mass_unit"), f" must be a unit's name, such as t, not {unit!r}")
    if stock.mass_unit in (None, unit):
        return replace(stock, mass_unit=unit)
    text = f"masses are labelled {unit}, as given, but the file has {stock.mass_unit}, and none is converted"
    caution = Caution(text, "relabelled-unit", Weight.MODERATE)
    return replace(stock, mass_unit=unit, warnings=(*stock.warnings, caution))


def _without_note(stock: Stock, code: str) -> Stock:
    """Drop the note of an assumption that the user has now settled. Even a saved stock remembers them."""
    warnings = tuple(note for note in stock.warnings if as_caution(note).code != code)
    return replace(stock, warnings=warnings)
