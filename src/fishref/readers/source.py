"""A user's file as readers see it: decompressed, within limits, and decoded on demand."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

from fishref.errors import InputError
from fishref.stock import Stock

# The stocks in a file by name. Each is built only when asked for, so one bad stock spoils no other.
Catalogue: TypeAlias = Mapping[str, Callable[[], Stock]]


class CatalogueWithDefault(dict[str, Callable[[], Stock]]):
    """Several stocks, of which `default`, if it is set, is read when the user names none."""

    default: str | None = None


MB = 2**20
MAX_BYTES = 256 * MB
MAX_REPORT_BYTES = 2048 * MB  # Stock Synthesis reports alone run to hundreds of MB.
MAX_MEMBERS = 10_000
MAX_LAYERS = 3

COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|tab|prn|dat|low|xls[xm]?|ods|json|sso|rdat|rdata|rda|rds|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "mac_roman", "cp850")


@dataclass(frozen=True)
class Source:
    """One file's content, or a folder or archive, which has no `data` but has `neighbours`.

    `neighbours()` opens, by name, the files in the same folder or archive. `columns` is the user's
    mapping from fishref's names to the file's.
    """

    path: Path
    data: bytes = field(repr=False)
    neighbours: Callable[[], Mapping[str, Callable[[], "Source"]]] = dict
    columns: Mapping[str, str] = field(default_factory=dict)
    parsed: dict[str, Any] = field(
        default_factory=dict, init=False, repr=False
    )  # so that no reader parses twice

    @property
    def stem(self) -> str:
        """The file's name without its format's suffixes, as a default name for its stock."""
        name = self.path.name or self.path.resolve().name
        return SUFFIXES.sub("", name) or name

    @property
    def is_workbook(self) -> bool:
        """Whether this is a spreadsheet. Those are the only zip files that stay packed."""
        return self.data.startswith((*ZIP, OLD_EXCEL))

    @cached_property
    def text(self) -> str:
        """The content as text, with Unix line ends and no byte-order mark."""
        return _decode(self.data).strip("\ufeff\x1a").replace("\r\n", "\n").replace("\r", "\n")


def open_source(path: str | Path, columns: Mapping[str, str] | None = None) -> Source:
    """Open a file or folder."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must name a file or folder, not be a {type(path).__name__}")
    with _reading():
        path = Path(path)
        path = path.expanduser() if path.parts[:1] == ("~",) else path
        if path.is_dir():
            return Source(path, b"", partial(_files_in, path), columns or {})
        with path.open("rb") as file:
            data = _read_within_limit(file, path.stat().st_size)
        if not data:
            raise InputError("the file is empty")
        return _unpacked(Source(path, data, partial(_files_in, path.parent), columns or {}))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as e:
        cause = getattr(e, "strerror", None) or f"the file is damaged, cut short or locked ({e})"
        raise InputError(cause) from None


def _files_in(folder: Path) -> dict[str, Callable[[], Source]]:
    with _reading():
        files = [
            file for file in sorted(folder.iterdir()) if file.is_file() and not _is_system_file(file.name)
        ]
    return {file.name: partial(open_source, file) for file in files}


def _is_system_file(name: str) -> bool:
    """Whether an operating system, not the user, put this file in a folder or archive."""
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith(".") or path.name in ("Thumbs.db", "desktop.ini")


def _read_within_limit(stream: Any, declared_size: int = 0) -> bytes:
    chunks = [stream.read(MB)]
    is_report = re.search(rb"^#?V3\.\d\d|Stock[_ ]Synthesis", chunks[0][:4096].replace(b"\0", b""))
    limit = MAX_REPORT_BYTES if is_report else MAX_BYTES
    size = len(chunks[0])
    while chunks[-1] and max(size, declared_size) <= limit:
        chunks.append(stream.read(MB))
        size += len(chunks[-1])
    if max(size, declared_size) > limit:
        raise InputError(f"the content is larger than the limit of {limit // MB} MB")
    return b"".join(chunks)


def _unpacked(source: Source, layers: int = 0) -> Source:
    if layers > MAX_LAYERS:
        raise InputError(f"the file is compressed more than {MAX_LAYERS} times over")
    for magic, opener in COMPRESSIONS.items():
        if re.match(magic, source.data):
            with opener(io.BytesIO(source.data)) as stream:
                data = _read_within_limit(stream)
            if not data:
                raise InputError("the file is empty")
            return _unpacked(replace(source, data=data), layers + 1)
    return _unzipped(source, layers) if source.data.startswith(ZIP) else source


def _unzipped(source: Source, layers: int) -> Source:
    """An archive's only file, or else the archive as a folder. Nothing is written to disk."""
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    members = [m for m in archive.infolist() if not m.is_dir() and not _is_system_file(m.filename)]
    if not 0 < len(members) <= MAX_MEMBERS:
        raise InputError(f"the archive holds {len(members)} files; fishref reads from 1 to {MAX_MEMBERS}")
    if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
        return source
    if sum(member.file_size for member in members) > MAX_REPORT_BYTES:
        raise InputError(f"the content is larger than the limit of {MAX_REPORT_BYTES // MB} MB")

    def open_member(member: zipfile.ZipInfo, name: str) -> Source:
        with _reading(), archive.open(member) as stream:
            data = _read_within_limit(stream, member.file_size)
            return _unpacked(Source(source.path / name, data, lambda: files, source.columns), layers + 1)

    names = [PurePosixPath(member.filename.replace("\\", "/")).name for member in members]
    if len(set(names)) < len(names):
        names = [member.filename for member in members]
    files = {name: partial(open_member, member, name) for member, name in zip(members, names, strict=True)}
    return files[names[0]]() if len(files) == 1 else replace(source, data=b"", neighbours=lambda: files)


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:4096]
    for encoding, high_bytes in {"utf-16-le": head[1::2], "utf-16-be": head[::2]}.items():
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode(max(CODE_PAGES, key=partial(_accents, data[:MB])), errors="replace")


def _accents(data: bytes, code_page: str) -> int:
    """How many usual accented letters a code page finds inside words. Digits are the same in all of them."""
    return len(
        re.findall("(?<=[A-Za-z])[áéíóúñçãõàèêäöüåøæ]|(?<=[A-Z])[ÁÉÍÓÚÑ]", data.decode(code_page, "replace"))
    )
