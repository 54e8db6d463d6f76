"""Which file of a folder, or sheet of a workbook, holds which quantity."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from fishref.core.wording import only_if
from fishref.errors import InputError
from fishref.readers.source import Catalogue, Source, open_source
from fishref.readers.table.cells import read_tables
from fishref.readers.table.columns import SYNONYMS
from fishref.readers.table.headings import Vocabulary, plain, split_unit, words
from fishref.readers.table.sheets import Row, every_sheet, has_sheets, sheet_rows
from fishref.readers.table.stocks import yearly_stock
from fishref.readers.table.wide import is_wide, read_wide
from fishref.readers.taf.stock import TAF_NAMES, Found, assembled
from fishref.stock import Stock

# In order of precedence: `report` holds rounded copies.
SUBFOLDERS = ("output", "", "data", "input", "model", "report")
TABLE_FILE = re.compile(r"\.(csv|tsv|txt|xlsx?|ods)(\.gz)?$", re.IGNORECASE)
OTHER_NAMES = {
    "numbers": "natage numbers_at_age ntable population stock_number",
    "fishing_mortality": "fatage faytable fay",
    "catch_numbers": "catch catches",
    "landings_numbers": "landings",
    "discards_numbers": "discards",
    "natural_mortality": "matage",
    "maturity": "propmat maturity_ogive",
    "summary": "summary_table stock_summary sag sag_summary resumen",
}
ROLES = {
    plain(spelling): role
    for role, name in TAF_NAMES.items()
    for spelling in (role, name, *SYNONYMS.get(role, "").split(), *OTHER_NAMES.get(role, "").split())
}
Opener = Callable[[], Source]


def recognises(source: Source) -> bool:
    """Whether a folder, archive or workbook holds a wide table named after a quantity."""
    if source.data and not has_sheets(source):
        return False
    for role, (name, opener) in _roles(source, _candidates(source)).items():
        with suppress(
            InputError
        ):  # reading the set will name the fault, if another table shows that it is one
            if role != "summary" and is_wide(_rows(name, opener)[1]):
                return True
    return False


def catalogue(source: Source) -> Catalogue:
    """The set's one stock, named after its folder or workbook."""
    return {source.stem: partial(_stock, source)}


def _stock(source: Source) -> Stock:
    candidates = _candidates(source)
    roles, found, summary = _roles(source, candidates), {}, None
    for role, (name, opener) in roles.items():
        try:
            if role == "summary":
                summary = _summary(name, opener(), source.columns)
                continue
            sheet, rows = _rows(name, opener)
            # A name such as "catch" may head a yearly table too.
            if is_wide(rows) or _stem(name) == TAF_NAMES[role] or role in source.columns:
                found[role] = Found(name, split_unit(_stem(name))[1], read_wide(rows, role, sheet))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    used = {_stem(table.name) for table in found.values()} | {_stem(name) for name, _ in roles.values()}
    unread = list(dict.fromkeys(name for name in candidates if _stem(name) not in used))
    stock = assembled(source.stem, found, summary)
    listing = ", ".join(unread[:30]) + (", ..." if unread[30:] else "")
    return replace(
        stock, warnings=(*stock.warnings, *only_if(unread, f"these tables are not read: {listing}"))
    )


def _candidates(source: Source) -> dict[str, Opener]:
    """Each table by its path or its sheet's name, the most authoritative first."""
    if source.data:
        return {name: lambda: source for name in sheet_rows(source)}
    files = dict(source.neighbours())
    for folder in filter(None, SUBFOLDERS if source.path.is_dir() else ()):
        if (source.path / folder).is_dir():
            inside = open_source(source.path / folder).neighbours()
            files |= {f"{folder}/{name}": opener for name, opener in inside.items()}

    def rank(name: str) -> int:
        folder = PurePosixPath(name).parent.name
        return SUBFOLDERS.index(folder if folder in SUBFOLDERS else "")

    return {name: files[name] for name in sorted(filter(TABLE_FILE.search, files), key=rank)}


def _stem(name: str) -> str:
    return TABLE_FILE.sub("", name.rpartition("/")[2]) if TABLE_FILE.search(name) else name


def _roles(source: Source, candidates: Mapping[str, Opener]) -> dict[str, tuple[str, Opener]]:
    """The table of each quantity: the one that the user names, or TAF's own, or one with a known name."""
    names = {}
    for role in [role for role in source.columns if role in TAF_NAMES]:
        wanted = plain(_stem(source.columns[role]))
        names[role] = next((name for name in candidates if plain(_stem(name)) == wanted), "")
    guessed = [(name, _role(_stem(name))) for name in candidates]
    for name, role in sorted(guessed, key=lambda pair: plain(_stem(pair[0])) != TAF_NAMES.get(pair[1])):
        if role:
            names.setdefault(role, name)
    if any(names.values()) and not source.data and (absent := [role for role in names if not names[role]]):
        raise InputError(
            f"no table is called {source.columns[absent[0]]!r}; the tables are {', '.join(candidates)}"
        )
    return {role: (name, candidates[name]) for role, name in names.items() if name}


def _role(stem: str) -> str:
    name = [
        word for word in words(re.sub(r"[(\[].*[)\]]", "", stem)) if word not in ("at", "by", "age", "mean")
    ]
    return (
        ROLES.get(split_unit(stem)[0]) or ROLES.get("".join(name)) or ROLES.get("".join(name).rstrip("s"), "")
    )


def _rows(name: str, opener: Opener) -> tuple[str, list[Row]]:
    """The sheet called `name`, or else the file's first."""
    sheets = every_sheet(opener())
    sheet = name if name in sheets else next(iter(sheets), "")
    return sheet, sheets.get(sheet, [])


def _summary(name: str, source: Source, columns: Mapping[str, str]) -> Stock:
    synonyms = SYNONYMS | {
        "catch": f"{SYNONYMS['catch']} removals total_removals",
        "fbar": f"{SYNONYMS['fbar']} ffull",
    }
    vocabulary = Vocabulary(synonyms, {key: columns[key] for key in columns if key not in TAF_NAMES})
    tables = [table for table in read_tables(source, vocabulary) if table.rows]
    table = next((table for table in tables if table.sheet == name or TABLE_FILE.search(name)), None)
    if table is None:
        raise InputError("expected a column of years, and others such as SSB, Rec and Fbar")
    vocabulary.require_mapped(table.headings)
    table.require_aligned()
    return yearly_stock(table, name)
