"""Which file of a folder, or sheet of a workbook, holds which quantity, which is called its role.

A "wide" table has a row for each year and a column for each age.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from fishref.core.cautions import Caution, Weight
from fishref.errors import InputError, Message
from fishref.readers.source import Catalogue, Source, open_source
from fishref.readers.table.builders.yearly import yearly_stock
from fishref.readers.table.cells import read_tables
from fishref.readers.table.columns import SYNONYMS
from fishref.readers.table.headings import Vocabulary, plain, split_unit, words
from fishref.readers.table.sheets import Row, every_sheet, has_sheets, sheet_rows
from fishref.readers.table.wide import is_wide, read_wide
from fishref.readers.taf.alignment import NamedTable
from fishref.readers.taf.shapes import is_long, read_other_shape
from fishref.readers.taf.stock import TAF_NAMES, assemble_stock
from fishref.stock import Stock

# In order of precedence: `report` holds rounded copies. "" is the folder itself.
SUBFOLDERS = ("output", "", "data", "input", "model", "report")
TABLE_FILE = re.compile(r"\.(csv|tsv|txt|xlsx?|ods)(\.gz)?$", re.IGNORECASE)
OTHER_NAMES = {
    "numbers": "natage numbers_at_age ntable population stock_number tab_numbers",
    "fishing_mortality": "fatage faytable fay tab_fay",
    "catch_numbers": "catch catches",
    "landings_numbers": "landings",
    "discards_numbers": "discards",
    "natural_mortality": "matage",
    "maturity": "propmat maturity_ogive",
    "summary": "summary_table stock_summary sag sag_summary tab_summary resumen",
}
FILLER_WORDS = ("at", "by", "age", "mean")
MOST_NAMES_LISTED = 30

Opener = Callable[[], Source]


def _roles_by_spelling() -> dict[str, str]:
    """Map each name that a table may have to its role."""
    roles = {}
    for role, taf_name in TAF_NAMES.items():
        spellings = [role, taf_name, *SYNONYMS.get(role, "").split(), *OTHER_NAMES.get(role, "").split()]
        for spelling in spellings:
            roles[plain(spelling)] = role
    return roles


ROLES = _roles_by_spelling()


def recognises(source: Source) -> bool:
    """Return whether a folder, archive or workbook holds a table at age named after a quantity."""
    if source.data and not has_sheets(source):
        return False
    openers = _table_openers(source)
    for role, name in _names_by_role(source, list(openers)).items():
        if role == "summary":
            continue
        # If another table shows that this is a set, then reading the set will name this one's fault.
        with suppress(InputError):
            _, rows = _read_sheet(name, openers[name])
            # A workbook's long sheet is an ordinary table at age, and a stock of its own.
            if is_wide(rows) or (not source.data and is_long(rows)):
                return True
    return False


def catalogue(source: Source) -> Catalogue:
    """List the set's one stock, named after its folder or workbook."""
    return {source.stem: partial(_stock, source)}


def _stock(source: Source) -> Stock:
    """Read each table that has a role, and build the stock from them."""
    openers = _table_openers(source)
    names_by_role = _names_by_role(source, list(openers))
    tables = {}
    summary = None
    left_out = []
    for role, name in names_by_role.items():
        try:
            if role == "summary":
                summary = _read_summary(name, openers[name](), source.columns)
                continue
            sheet, rows = _read_sheet(name, openers[name])
            _, unit = split_unit(_stem(name))
            if is_wide(rows):
                tables[role] = NamedTable(name, unit, read_wide(rows, role, sheet))
                continue
        except InputError as error:
            raise InputError(f"{name}: ", error.message) from None

        try:
            tables[role] = NamedTable(name, unit, read_other_shape(rows, role, sheet))
        except InputError as error:
            if role in source.columns:
                raise InputError(f"{name}: ", error.message) from None
            # A name such as "catch" may head a yearly table too, which is no fault.
            if _stem(name) == TAF_NAMES[role] or is_long(rows):
                text = Message(f"{name} is left out: ", error.message)
                left_out.append(Caution(text, "left-out", Weight.MODERATE, subject=role))
    if not any(file.table.years.size for file in tables.values()):
        raise InputError(left_out[0] if left_out else "no table at age has years")
    stock = assemble_stock(source.stem, tables, summary)
    stock = replace(stock, warnings=(*left_out, *stock.warnings))

    used_stems = {_stem(name) for name in names_by_role.values()}
    unread = [name for name in openers if _stem(name) not in used_stems]
    if not unread:
        return stock
    listing = ", ".join(unread[:MOST_NAMES_LISTED])
    if len(unread) > MOST_NAMES_LISTED:
        listing += ", ..."
    return replace(stock, warnings=(*stock.warnings, f"these tables are not read: {listing}"))


def _table_openers(source: Source) -> dict[str, Opener]:
    """Return a function to open each table, by its path or its sheet's name, the most authoritative first."""
    if source.data:
        return {name: lambda: source for name in sheet_rows(source)}
    openers = dict(source.neighbours())
    if source.path.is_dir():
        for folder in SUBFOLDERS:
            if folder and (source.path / folder).is_dir():
                for name, opener in open_source(source.path / folder).neighbours().items():
                    openers[f"{folder}/{name}"] = opener
    table_names = [name for name in openers if TABLE_FILE.search(name)]
    return {name: openers[name] for name in sorted(table_names, key=_precedence)}


def _precedence(path: str) -> int:
    """Return the rank of a file's folder. An unknown folder ranks with the set's own."""
    folder = PurePosixPath(path).parent.name
    return SUBFOLDERS.index(folder if folder in SUBFOLDERS else "")


def _stem(name: str) -> str:
    """Return a file's name without its folder and suffix. A sheet's name stays as it is."""
    if not TABLE_FILE.search(name):
        return name
    file_name = name.rpartition("/")[2]
    return TABLE_FILE.sub("", file_name)


def _names_by_role(source: Source, table_names: list[str]) -> dict[str, str]:
    """Choose each role's table: the one that the user names, or TAF's own, or one with a known name."""
    names = {}
    for role, users_name in source.columns.items():
        if role in TAF_NAMES:
            matches = [name for name in table_names if plain(_stem(name)) == plain(_stem(users_name))]
            names[role] = matches[0] if matches else ""

    guessed_roles = {name: _guess_role(_stem(name)) for name in table_names}
    for name, role in guessed_roles.items():
        if role and plain(_stem(name)) == TAF_NAMES[role]:
            names.setdefault(role, name)
    for name, role in guessed_roles.items():
        if role:
            names.setdefault(role, name)

    # In a workbook, or where no table has a role, the user may have meant a column and not a table.
    unmatched = [source.columns[role] for role, name in names.items() if not name]
    if unmatched and any(names.values()) and not source.data:
        raise InputError(f"no table is called {unmatched[0]!r}; the tables are {', '.join(table_names)}")
    return {role: name for role, name in names.items() if name}


def _guess_role(stem: str) -> str:
    """Return the role that a table's name suggests, or "" if it suggests none."""
    without_unit, _ = split_unit(stem)
    without_brackets = re.sub(r"[(\[].*[)\]]", "", stem)
    main_words = "".join(word for word in words(without_brackets) if word not in FILLER_WORDS)
    singular = main_words.rstrip("s")
    for spelling in (without_unit, main_words, singular):
        if spelling in ROLES:
            return ROLES[spelling]
    return ""


def _read_sheet(name: str, opener: Opener) -> tuple[str, list[Row]]:
    """Return the name and the rows of the sheet called `name`, or else of the file's first."""
    sheets = every_sheet(opener())
    sheet = name if name in sheets else next(iter(sheets), "")
    return sheet, sheets.get(sheet, [])


def _read_summary(name: str, source: Source, columns: Mapping[str, str]) -> Stock:
    """Read the table of yearly values, such as SSB, recruitment and Fbar, as a stock of its own."""
    synonyms = dict(SYNONYMS)
    synonyms["catch"] += " removals total_removals"
    synonyms["fbar"] += " ffull"
    users_headings = {key: heading for key, heading in columns.items() if key not in TAF_NAMES}
    vocabulary = Vocabulary(synonyms, users_headings)

    tables = [table for table in read_tables(source, vocabulary) if table.rows]
    if not TABLE_FILE.search(name):
        tables = [table for table in tables if table.sheet == name]
    if not tables:
        raise InputError("expected a column of years, and others such as SSB, Rec and Fbar")
    table = tables[0]
    vocabulary.require_mapped(table.headings)
    table.require_aligned()
    return yearly_stock(table, name)
