"""The checksum of each file that a job wrote.

Each file has a record of its own, so that jobs on different machines need no lock in common.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fishref.output.atomic import replacing, write_text
from fishref.output.storage import checksum

RESULTS = Path("results")
CHECKSUMS = RESULTS / ".fishref/checksums"
_LOG_START = re.compile(rb"\Z|(INFO|WARNING|ERROR|CRITICAL) ")


@contextmanager
def recording(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path to write to. If the block finishes, its file is recorded and becomes `path`.

    The record comes first, so that a killed job leaves no file that seems to be the user's.
    """
    with replacing(path) as scratch:
        yield scratch
        record(Path(path), scratch)


def record(path: Path, content: Path) -> None:
    """Record that the workflow's file at `path` holds what the file `content` does."""
    if path.is_relative_to(RESULTS):
        write_text(checksum(content), _record_file(path))


def recorded_checksum(path: Path) -> str | None:
    """Return the SHA-256 of what the workflow last wrote at `path`, or None if there is no record."""
    if not (path.is_relative_to(RESULTS) and _record_file(path).is_file()):
        return None
    return _record_file(path).read_text(encoding="utf-8")


def is_job_log(path: Path) -> bool:
    """Return whether a file reads as a job's log: it is empty, or starts with the level of its first entry.

    A log grows until its job ends or is killed, so it has no checksum.
    """
    return path.is_file() and not path.is_symlink() and bool(_LOG_START.match(path.read_bytes()))


def _record_file(path: Path) -> Path:
    return CHECKSUMS / f"{path.relative_to(RESULTS)}.sha256"
