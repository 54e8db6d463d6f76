"""Files and folders that are written whole or not at all."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".partial-fishref-"  # starts the name of a file or folder that is still being written


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path to write to. Its file takes the place of `path` only if the block finishes."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{PARTIAL}{os.getpid()}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def replacing_folder(path: str | Path) -> Iterator[Path]:
    """Yield an empty folder to fill. It takes the place of the folder `path` only if the block finishes.

    Nothing that `path` held before is kept. The parent of the yielded folder is scratch space, which is
    removed whether or not the block finishes.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=PARTIAL) as scratch:
        new_folder = Path(scratch, "new")
        new_folder.mkdir()
        yield new_folder
        if path.exists():
            # Moving the old folder takes one step, whereas deleting it could stop half way.
            path.rename(Path(scratch, "old"))
        new_folder.rename(path)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C, or a request to terminate, until a short block is over."""
    if threading.current_thread() is not threading.main_thread():  # no other thread may handle signals
        yield
        return
    received = []
    handlers = {}
    for kind in (signal.SIGINT, signal.SIGTERM):
        handlers[kind] = signal.signal(kind, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        for number in received:
            signal.raise_signal(number)


def write_text(text: str, path: str | Path) -> None:
    """Write UTF-8 text to `path`, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
