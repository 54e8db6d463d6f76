"""A user's file as readers see it: decompressed, within limits, and decoded on demand."""

import bz2
import gzip
import lzma
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TypeAlias

from fishref.errors import InputError
from fishref.stock import Stock

# The stocks in a file by name. Each is built only when asked for, so one bad stock spoils no other.
Catalogue: TypeAlias = Mapping[str, Callable[[], Stock]]


@dataclass(frozen=True)
class Source:
    """One file's content, or a folder or archive, which has no `data` but has `neighbours`.

    `neighbours()` opens, by name, the files in the same folder or archive. `columns` is the user's
    mapping from fishref's names to the file's.
    """

    path: Path
    data: bytes
    neighbours: Callable[[], Mapping[str, Callable[[], "Source"]]] = dict
    columns: Mapping[str, str] = field(default_factory=dict)

    @property
    def stem(self) -> str:
        """The file's name without its suffixes, as a default name for its stock."""
        return self.path.name.split(".")[0]

    @cached_property
    def text(self) -> str:
        """The content as text, with Unix line ends and no byte-order mark."""
        return self.data.decode("utf-8-sig", errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def open_source(path: Path, columns: Mapping[str, str] | None = None) -> Source:
    """Open a file or folder."""
    folder = path if path.is_dir() else path.parent
    try:
        data = b"" if path.is_dir() else path.read_bytes()
    except OSError as error:
        raise InputError(str(error.strerror)) from None
    for magic, decompress in {b"\x1f\x8b": gzip.decompress, b"BZh": bz2.decompress, b"\xfd7zXZ": lzma.decompress}.items():
        if data.startswith(magic):
            data = decompress(data)  # type: ignore[operator]

    def neighbours() -> dict[str, Callable[[], Source]]:
        return {file.name: partial(open_source, file) for file in sorted(folder.iterdir()) if file.is_file()}

    return Source(path, data, neighbours, columns or {})
