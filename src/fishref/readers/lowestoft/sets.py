"""Lowestoft VPA sets and SAM input folders: finding the files that belong together."""

import os
import re
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import PurePosixPath

from fishref.errors import InputError
from fishref.readers.lowestoft.file import File
from fishref.readers.lowestoft.roles import SAM, assign_roles, role_of, stem
from fishref.readers.lowestoft.stock import build_stock
from fishref.readers.source import Catalogue, Source, open_source
from fishref.stock import Stock

# Files that are not worth opening in search of a set.
OTHER_FORMATS = re.compile(r"\.(r|rdata|rda|rds|sso|xlsx?|docx?|pdf|png|jpe?g|html|zip|exe|dll|so|o)$", re.I)


class Folder:
    """The files around a source, opened as needed, and found whatever their letter case."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.openers = source.neighbours()
        self.given = File(source.path.name, source.text) if source.data else None

    def open(self, key: str) -> File:
        """One of the files."""
        with File(key, "").blamed():
            return File(PurePosixPath(key).name, self.openers[key]().text)

    def find(self, listed: str) -> File | None:
        """The file that an index means, plain or compressed. A path that leads nowhere is cut to its name."""
        path, name = PurePosixPath(listed), PurePosixPath(listed).name
        home = self.source.path.parent if self.given else self.source.path
        if len(path.parts) > 1 and not path.is_absolute() and os.path.isfile(home / path):  # noqa: PTH113 - never raises
            with File(listed, "").blamed():
                return File(name, open_source(home / path).text)
        wanted = re.compile(rf"(.*/)?{re.escape(name)}(\.(gz|bz2|xz))?", re.IGNORECASE)
        keys = [name] if name in self.openers else [key for key in self.openers if wanted.fullmatch(key)]
        if len(keys) > 1:
            raise InputError(f"the index lists {name}, which could be {' or '.join(keys)}; keep one of them")
        return self.open(keys[0]) if keys else None

    def scan(self) -> Iterator[File]:
        """Every Lowestoft file here."""
        for key in self.openers:
            if not OTHER_FORMATS.search(key) and not PurePosixPath(key).name.startswith("."):
                try:
                    file = self.open(key)
                except InputError:
                    continue  # an unreadable bystander; a file that a set names is opened by `find`
                if file.kind:
                    yield file

    @cached_property
    def files(self) -> list[File]:
        """The result of `scan`."""
        return list(self.scan())

    def of_kind(self, kind: str) -> list[File]:
        """The "index", "data" or "tuning" files here."""
        return [file for file in self.files if file.kind == kind]


def recognises(source: Source) -> bool:
    """Whether this is a file of a Lowestoft or SAM set, or a folder or archive that holds one."""
    if source.data:
        return bool(File(source.path.name, source.text).kind)
    return any(Folder(source).scan())


def catalogue(source: Source) -> Catalogue:
    """A stock for each index file or, where there is none, for each SAM set or for the loose files."""
    folder = Folder(source)
    given = folder.given
    if given and given.kind == "index":
        return {_index_name(given): partial(_indexed_stock, folder, given)}
    every = folder.of_kind("index")
    indexes = [index for index in every if _leads_to(given, index.listed)]
    if given and len(every) == 1 and given in _unlisted_estimates(folder, every[0]).values():
        indexes = every
    names = [_index_name(index) for index in indexes]
    names = names if len(set(names)) == len(names) else [index.name for index in indexes]
    sets = {name: partial(_indexed_stock, folder, index) for name, index in zip(names, indexes, strict=True)}
    if not sets:
        sets = {name: partial(_sam_stock, folder, name, files) for name, files in _sam_sets(folder).items()}
    if sets:
        return sets
    if others := [index.name for index in every]:
        raise InputError(f"no index file lists this Lowestoft file; pass {' or '.join(others)} instead")
    if len(folder.of_kind("data")) < 2 or any(stem(file.name) == "cn" for file in folder.files):
        raise InputError(
            "a Lowestoft or SAM file is only part of a stock; pass its set's index file, folder or zip"
        )
    return {_folder_name(folder): partial(_loose_stock, folder)}


def _index_name(index: File) -> str:
    """The name by which a user asks for an index file's stock."""
    return index.name[: len(stem(index.name))]


def _leads_to(given: File | None, names: list[str]) -> bool:
    return given is None or stem(given.name) in [stem(PurePosixPath(name).name) for name in names]


def _folder_name(folder: Folder) -> str:
    path = folder.source.path.absolute()
    return (path.parent.name if folder.given else path.name.removesuffix(".zip")) or "stock"


def _indexed_stock(folder: Folder, index: File) -> Stock:
    files: list[tuple[int | None, File]] = []
    warnings = []
    for place, name in enumerate(index.listed):
        file = folder.find(name) if name else None
        if file is None and re.search(r"\.\w+$", name):
            warnings.append(f"{index.name} lists {name}, which is not beside it")
        elif file is not None and file.kind != "tuning":
            if file.kind == "data" or (place < 8 and file.head and file.grid()):
                files.append((place, file))
            else:
                warnings.append(f"{file.name} was left out: it is not a Lowestoft data file")
    roles, doubts = assign_roles(files)
    for role, file in _unlisted_estimates(folder, index).items():
        if roles.setdefault(role, file) is file:
            doubts.append(f"{role} was read from {file.name}, which lies beside the index but is not in it")
    return build_stock(index.title or _index_name(index), "Lowestoft VPA", roles, warnings + doubts)


def _unlisted_estimates(folder: Folder, index: File) -> dict[str, File]:
    """N and F, which a standard index has no place for, where they can belong to no other set."""
    if len(folder.of_kind("index")) > 1:
        return {}
    unlisted = [file for file in folder.of_kind("data") if not _leads_to(file, index.listed)]
    found = {role: [f for f in unlisted if role_of(f) == role] for role in ("numbers", "fishing_mortality")}
    return {role: files[0] for role, files in found.items() if len(files) == 1}


def _sam_sets(folder: Folder) -> dict[str, dict[str, str]]:
    """The names of the files of each SAM set by quantity. Sets in one folder differ by a prefix."""
    keys = {stem(key): key for key in sorted(folder.openers, key=lambda key: ".dat" in key.lower())}
    sets = {}
    for catch in keys:
        if re.search(r"(^|[-_./])cn$", catch):
            prefix = catch.removesuffix("cn")
            files = {role: keys[prefix + short] for short, role in SAM.items() if prefix + short in keys}
            if len(files) > 1 and (_leads_to(folder.given, list(files.values())) or _is_tuning(folder.given)):
                sets[files["catch_numbers"][: len(prefix)].strip("-_./") or _folder_name(folder)] = files
    return sets


def _is_tuning(file: File | None) -> bool:
    return file is not None and file.kind == "tuning"


def _sam_stock(folder: Folder, name: str, keys: dict[str, str]) -> Stock:
    return build_stock(name, "SAM", {role: folder.open(key) for role, key in keys.items()}, [])


def _loose_stock(folder: Folder) -> Stock:
    roles, warnings = assign_roles([(None, file) for file in folder.of_kind("data")])
    return build_stock(_folder_name(folder), "Lowestoft VPA", roles, warnings)
