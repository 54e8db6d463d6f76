"""Lowestoft VPA sets and SAM input folders: finding the files that belong together."""

import os
import re
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import PurePosixPath

from fishref.errors import InputError
from fishref.readers.lowestoft.file import File
from fishref.readers.lowestoft.roles import SAM, assign_roles, role_of, stem
from fishref.readers.lowestoft.stock import LOWESTOFT, build_stock
from fishref.readers.source import Catalogue, Source, open_source
from fishref.stock import Stock

# Files that are not worth opening in search of a set.
OTHER_FORMATS = re.compile(r"\.(r|rdata|rda|rds|sso|xlsx?|docx?|pdf|png|jpe?g|html|zip|exe|dll|so|o)$", re.I)
# The first places of an index, from the landings to the M before spawning, must hold data files.
DATA_PLACES = 8


class Folder:
    """The files around a source, opened as needed, and found whatever their letter case.

    `given` is the file that the user named, or None if they named a folder or an archive.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.openers = source.neighbours()
        self.given = File(source.path.name, source.text) if source.data else None

    def open(self, key: str) -> File:
        """Open one of the files."""
        with File(key, "").blamed():
            return File(PurePosixPath(key).name, self.openers[key]().text)

    def find(self, listed: str) -> File | None:
        """Open the file that an index lists, plain or compressed, if it is there.

        A path that leads nowhere is cut to its name.
        """
        path = PurePosixPath(listed)
        name = path.name
        home = self.source.path.parent if self.given else self.source.path
        is_in_other_folder = len(path.parts) > 1 and not path.is_absolute()
        if is_in_other_folder and os.path.isfile(home / path):  # noqa: PTH113 - never raises
            with File(listed, "").blamed():
                return File(name, open_source(home / path).text)
        if name in self.openers:
            return self.open(name)

        similar_name = re.compile(rf"(.*/)?{re.escape(name)}(\.(gz|bz2|xz))?", re.IGNORECASE)
        keys = [key for key in self.openers if similar_name.fullmatch(key)]
        if len(keys) > 1:
            raise InputError(f"the index lists {name}, which could be {' or '.join(keys)}; keep one of them")
        return self.open(keys[0]) if keys else None

    def scan(self) -> Iterator[File]:
        """Yield every Lowestoft file here."""
        for key in self.openers:
            is_hidden = PurePosixPath(key).name.startswith(".")
            if is_hidden or OTHER_FORMATS.search(key):
                continue
            try:
                file = self.open(key)
            except InputError:
                continue  # an unreadable bystander; a file that a set names is opened by `find`
            if file.kind:
                yield file

    @cached_property
    def files(self) -> list[File]:
        """Return every Lowestoft file here, from one scan."""
        return list(self.scan())

    def of_kind(self, kind: str) -> list[File]:
        """Return the "index", "data" or "tuning" files here."""
        return [file for file in self.files if file.kind == kind]


def recognises(source: Source) -> bool:
    """Return whether this is a file of a Lowestoft or SAM set, or a folder or archive that holds one."""
    if source.data:
        return bool(File(source.path.name, source.text).kind)
    return any(Folder(source).scan())


def catalogue(source: Source) -> Catalogue:
    """List a stock for each index file or, where there is none, for each SAM set or for the loose files."""
    folder = Folder(source)
    if folder.given and folder.given.kind == "index":
        return {_index_name(folder.given): partial(_indexed_stock, folder, folder.given)}

    indexes = _relevant_indexes(folder)
    if indexes:
        return {name: partial(_indexed_stock, folder, index) for name, index in indexes.items()}
    sam_sets = _sam_sets(folder)
    if sam_sets:
        return {name: partial(_sam_stock, folder, name, keys) for name, keys in sam_sets.items()}

    other_indexes = [index.name for index in folder.of_kind("index")]
    if other_indexes:
        choices = " or ".join(other_indexes)
        raise InputError(f"no index file lists this Lowestoft file; pass {choices} instead")
    has_sam_catch = any(stem(file.name) == "cn" for file in folder.files)
    if len(folder.of_kind("data")) < 2 or has_sam_catch:
        raise InputError(
            "a Lowestoft or SAM file is only part of a stock; pass its set's index file, folder or zip"
        )
    return {_folder_name(folder): partial(_loose_stock, folder)}


def _relevant_indexes(folder: Folder) -> dict[str, File]:
    """Return, by the name of its stock, each index whose set has the user's file. A folder gives them all."""
    indexes = folder.of_kind("index")
    if folder.given:
        is_unlisted_estimate = (
            len(indexes) == 1 and folder.given in _unlisted_estimates(folder, indexes[0]).values()
        )
        if not is_unlisted_estimate:
            indexes = [index for index in indexes if _is_among(folder.given, index.listed)]
    names = [_index_name(index) for index in indexes]
    if len(set(names)) < len(names):
        names = [index.name for index in indexes]
    return dict(zip(names, indexes, strict=True))


def _index_name(index: File) -> str:
    """Return the name by which a user asks for an index file's stock: its stem, in its own letter case."""
    return index.name[: len(stem(index.name))]


def _is_among(file: File, paths: list[str]) -> bool:
    """Return whether one of the paths names this file, whatever its folder, suffix and letter case."""
    return stem(file.name) in [stem(PurePosixPath(path).name) for path in paths]


def _folder_name(folder: Folder) -> str:
    """Return the name of the folder or archive, for a stock that has no other."""
    path = folder.source.path.absolute()
    name = path.parent.name if folder.given else path.name.removesuffix(".zip")
    return name or "stock"


def _indexed_stock(folder: Folder, index: File) -> Stock:
    """Build the stock of an index file."""
    files, warnings = _listed_data_files(folder, index)
    files_by_role, role_warnings = assign_roles(files)
    warnings.extend(role_warnings)
    for role, file in _unlisted_estimates(folder, index).items():
        if role not in files_by_role:
            files_by_role[role] = file
            warnings.append(f"{role} was read from {file.name}, which lies beside the index but is not in it")
    return build_stock(index.title or _index_name(index), LOWESTOFT, files_by_role, warnings)


def _listed_data_files(folder: Folder, index: File) -> tuple[list[tuple[int | None, File]], list[str]]:
    """Return the data files that an index lists, each with its place there, and warnings of the others."""
    files: list[tuple[int | None, File]] = []
    warnings = []
    for place, path in enumerate(index.listed):
        file = folder.find(path) if path else None
        if file is None:
            has_suffix = re.search(r"\.\w+$", path)
            if has_suffix:
                warnings.append(f"{index.name} lists {path}, which is not beside it")
        elif file.kind == "tuning":
            continue
        elif file.kind == "data":
            files.append((place, file))
        elif place < DATA_PLACES and file.head:
            file.grid()  # it ought to be a data file, so let this say what is wrong with it
            files.append((place, file))
        else:
            warnings.append(f"{file.name} was left out: it is not a Lowestoft data file")
    return files, warnings


def _unlisted_estimates(folder: Folder, index: File) -> dict[str, File]:
    """Find the files of N and F, which a standard index has no place for, if they can be of no other set."""
    if len(folder.of_kind("index")) > 1:
        return {}
    unlisted = [file for file in folder.of_kind("data") if not _is_among(file, index.listed)]
    estimates = {}
    for role in ("numbers", "fishing_mortality"):
        candidates = [file for file in unlisted if role_of(file) == role]
        if len(candidates) == 1:
            estimates[role] = candidates[0]
    return estimates


def _sam_sets(folder: Folder) -> dict[str, dict[str, str]]:
    """Return the names of each SAM set's files, by role. Sets in one folder differ by a prefix."""
    # Of two files with one stem, the .dat file sorts last and so is the one that stays.
    dat_files_last = sorted(folder.openers, key=lambda key: ".dat" in key.lower())
    keys_by_stem = {stem(key): key for key in dat_files_last}
    sets = {}
    for file_stem, catch_key in keys_by_stem.items():
        is_catch_file = re.search(r"(^|[-_./])cn$", file_stem)
        if not is_catch_file:
            continue
        prefix = file_stem.removesuffix("cn")
        keys = {}
        for ending, role in SAM.items():
            if prefix + ending in keys_by_stem:
                keys[role] = keys_by_stem[prefix + ending]
        if len(keys) > 1 and _leads_to_set(folder.given, list(keys.values())):
            name = catch_key[: len(prefix)].strip("-_./") or _folder_name(folder)
            sets[name] = keys
    return sets


def _leads_to_set(users_file: File | None, paths: list[str]) -> bool:
    """Return whether the user may mean this SAM set. A folder or a tuning file may mean any."""
    return users_file is None or _is_among(users_file, paths) or users_file.kind == "tuning"


def _sam_stock(folder: Folder, name: str, keys: dict[str, str]) -> Stock:
    """Build the stock of a SAM set, from the names of its files by role."""
    files_by_role = {role: folder.open(key) for role, key in keys.items()}
    return build_stock(name, "SAM", files_by_role, [])


def _loose_stock(folder: Folder) -> Stock:
    """Build a stock from all the data files in a folder that has no index."""
    files_by_role, warnings = assign_roles([(None, file) for file in folder.of_kind("data")])
    return build_stock(_folder_name(folder), LOWESTOFT, files_by_role, warnings)
