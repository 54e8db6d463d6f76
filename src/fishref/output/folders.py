"""A folder that holds one whole run of fishref's, and perhaps the user's own files too.

Its manifest gives the SHA-256 of each file that fishref wrote there. Any other file is the user's, and so is
one that has changed since.
"""

import json
import os
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from filelock import FileLock

from fishref.errors import InputError, argument
from fishref.output.atomic import uninterrupted
from fishref.output.storage import checksum

PAGE = "index.html"
RECORDS = ".fishref"  # the hidden folder that holds the manifest, the lock and a run's unfinished files
_MOST_NAMED = 10  # files in one message

# For each file, by its path within the folder, the checksums of what fishref may have left there. There are
# two while a run replaces the file, and none if it is only known to have been edited.
Manifest: TypeAlias = dict[str, list[str]]


@dataclass(frozen=True)
class OutputFolder:
    """Where a page and its files go.

    `names` are the files that the run may write, as far as they are known before the work. `recognise` makes
    the manifest of a folder that has none, from what an earlier release left there. `force` lets the run
    replace the user's files, but never one of its own `inputs`.
    """

    path: Path
    names: Collection[str]
    recognise: Callable[[Path], Manifest]
    inputs: Sequence[Path] = ()
    force: bool = False

    def check(self) -> None:
        """Raise InputError if the folder cannot be written, or if the run would cost the user a file."""
        _require_writable(self.path)
        try:
            self._require_free(self.names)
        except InputError:
            if not (self.path / RECORDS).is_dir():
                raise
            # Another run may have been replacing the files while they were read.
            with self._lock():
                self._require_free(self.names)

    def manifest(self) -> Manifest:
        """Return what fishref has written in the folder."""
        try:
            files = json.loads((self.path / RECORDS / "files.json").read_bytes())["files"]
            return {name: list(checksums) for name, checksums in files.items() if self._holds(name)}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return self.recognise(self.path)

    def users_files(self, names: Collection[str]) -> list[Path]:
        """Return the user's files that a run would replace or remove, if it wrote these `names`."""
        manifest = self.manifest()
        found = []
        for name in sorted({*names, *manifest}):
            path = self.path / name
            if not os.path.lexists(path) or self._is_input(name):
                continue
            if not has_checksum(path, manifest.get(name, ())):
                found.append(path)
        return found

    def adopt(self) -> None:
        """Save the manifest of an earlier release's files, so that they are known once their page is gone."""
        if self.manifest():
            with self._lock():
                self._save_manifest(self.manifest())

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield an empty folder to fill. If the block finishes, its files take the place of the last run's.

        The parent of the yielded folder is scratch space. Other runs wait until the block is over.
        """
        scratch = self.path / RECORDS / "scratch"
        with self._lock():
            shutil.rmtree(scratch, ignore_errors=True)  # a killed run leaves it behind
            new_folder = scratch / "new"
            new_folder.mkdir(parents=True)
            try:
                yield new_folder
                self._replace_run(new_folder)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)

    def _replace_run(self, new_folder: Path) -> None:
        """Remove the last run's files, and move in those of `new_folder`.

        The old page goes first and the new one comes last, and no new file comes until every old one has
        gone. So two runs' files never lie together, and a page always has all its files, whenever this stops.
        """
        new = {name: [checksum(new_folder / name)] for name in files_under(new_folder)}
        self._require_free(new)
        old = self.manifest()
        kept = {name: checksums for name, checksums in old.items() if self._is_input(name)}
        both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
        for name in new:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)

        with uninterrupted():
            self._save_manifest(both)
            for name in sorted(both.keys() - kept.keys(), key=lambda name: name != PAGE):
                (self.path / name).unlink(missing_ok=True)
            for name in sorted(new, key=lambda name: name == PAGE):
                (new_folder / name).replace(self.path / name)
            self._save_manifest(kept | new)
        self._remove_emptied_folders(old)

    def _require_free(self, names: Collection[str]) -> None:
        """Raise InputError unless a run may write these `names`, and remove the rest of the last run."""
        for name in names:
            if self._is_input(name):
                raise InputError(f"the report would overwrite {self.path / name}; choose another folder")
        in_the_way = self.users_files(names)
        refuse_folders(in_the_way)
        if in_the_way and not self.force:
            raise users_files_error(in_the_way, argument("force"))

    def _is_input(self, name: str) -> bool:
        path = self.path / name
        return path.exists() and any(file.exists() and path.samefile(file) for file in self.inputs)

    def _holds(self, name: str) -> bool:
        """Return whether a manifest's entry lies inside the folder. A folder may come from someone else."""
        return (self.path / name).parent.resolve().is_relative_to(self.path.resolve())

    def _save_manifest(self, files: Manifest) -> None:
        """Replace the manifest in one step. The caller holds the lock."""
        unfinished = self.path / RECORDS / "files.new"
        document = {"format": "fishref-files", "version": 1, "files": files}
        unfinished.write_text(json.dumps(document, indent=1, sort_keys=True) + "\n", encoding="utf-8")
        unfinished.replace(unfinished.with_suffix(".json"))

    def _remove_emptied_folders(self, names: Collection[str]) -> None:
        """Remove the subfolders of these files that now hold nothing, the deepest first."""
        subfolders = {parent for name in names for parent in Path(name).parents[:-1]}
        for subfolder in sorted(subfolders, reverse=True):
            with suppress(OSError):
                (self.path / subfolder).rmdir()

    def _lock(self) -> FileLock:
        (self.path / RECORDS).mkdir(parents=True, exist_ok=True)
        return FileLock(self.path / RECORDS / "lock")


def files_under(folder: Path) -> list[str]:
    """Return the path within `folder` of each file at any depth, with forward slashes."""
    paths = [path for path in folder.rglob("*") if path.is_symlink() or path.is_file()]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def is_plain_file(path: Path) -> bool:
    """Return whether `path` is a file and not a link. Links are the user's, since fishref makes none."""
    return path.is_file() and not path.is_symlink()


def has_checksum(path: Path, checksums: Collection[str]) -> bool:
    """Return whether `path` is a plain file with one of these checksums."""
    return bool(checksums) and is_plain_file(path) and checksum(path) in checksums


def dated_manifest(folder: Path, names: Collection[str], written_by: float) -> Manifest:
    """Return a manifest of those `names` that exist. One that changed after `written_by` counts as edited."""
    manifest = {}
    for name in names:
        path = folder / name
        if is_plain_file(path):
            manifest[name] = [checksum(path)] if path.stat().st_mtime <= written_by else []
    return manifest


def refuse_folders(in_the_way: Sequence[Path]) -> None:
    """Raise InputError if a folder has the name of a file to write. Not even `force` removes a folder."""
    for path in in_the_way:
        if path.is_dir() and not path.is_symlink():
            raise InputError(f"{path} is a folder, where fishref has a file to write; move it")


def users_files_error(paths: Sequence[Path], permission: str) -> InputError:
    """Return the error that names the user's files, and the `permission` that lets a run replace them."""
    named = ", ".join(map(str, paths[:_MOST_NAMED]))
    if len(paths) > _MOST_NAMED:
        named += f" and {len(paths) - _MOST_NAMED} more"
    them = "it" if len(paths) == 1 else "them"
    return InputError(
        f"this run would overwrite or remove what fishref did not write, or what was edited since: {named}. ",
        f"Move {them}, or give {them} up with ",
        permission,
    )


def _require_writable(folder: Path) -> None:
    """Raise InputError unless files can be made in `folder`, which need not exist yet."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"cannot write in {folder}: it needs a folder, but {nearest} is a file")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write in {folder}: the folder {nearest.absolute()} is read-only")
