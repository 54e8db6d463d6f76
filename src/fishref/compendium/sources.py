"""Optional public data sets, fetched only on request and always checked against a pinned checksum."""

import hashlib
import http.client
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

from fishref.compendium.jobs import Outputs
from fishref.errors import InputError
from fishref.output.atomic import replacing
from fishref.output.storage import checksum


@dataclass(frozen=True)
class PublicData:
    """One entry of `data/sources.yaml`."""

    file: str
    url: str
    sha256: str
    bytes: int
    credit: str


def read_sources(path: Path) -> list[PublicData]:
    """The entries of a sources file."""
    entries = yaml.safe_load(path.read_bytes())
    return [PublicData(file=file, **entry) for file, entry in entries.items()]


def obtain(source: PublicData, destination: Path, local: Path | None = None) -> str:
    """Put a data set in `destination`, from anywhere under `local` or else by download. Says how."""
    target = destination / source.file
    if target.is_file() and checksum(target) == source.sha256:
        return "already here"
    content = _download(source) if local is None else _find(source, local)
    with replacing(target) as scratch:
        scratch.write_bytes(content)
    return "downloaded" if local is None else "copied"


def obtain_all(entries: list[PublicData], destination: Path, local: Path | None) -> Iterator[str]:
    """Obtain each data set in turn, yielding a line on each. Failures are raised together at the end."""
    failures = []
    for source in entries:
        try:
            yield f"{source.file}: {obtain(source, destination, local)}"
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))


def _find(source: PublicData, folder: Path) -> bytes:
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path.stat().st_size == source.bytes and checksum(path) == source.sha256:
            return path.read_bytes()
    raise InputError(f"no file under {folder} has the checksum of {source.file}")


def _download(source: PublicData) -> bytes:
    try:
        with urllib.request.urlopen(source.url, timeout=60) as response:
            content = response.read(source.bytes + 1)
    except (OSError, http.client.HTTPException) as error:
        raise InputError(f"could not download {source.file} from {source.url}: {error}") from None
    if hashlib.sha256(content).hexdigest() != source.sha256:
        raise InputError(f"{source.url} does not have the checksum pinned for {source.file}")
    return content


def sources(sources_file: str, destination: Path, local: str | None) -> Outputs:
    """Obtain every data set of a sources file, and print how."""
    for line in obtain_all(
        read_sources(Path(sources_file)), destination, Path(local).expanduser() if local else None
    ):
        print(line, flush=True)
    return {}
