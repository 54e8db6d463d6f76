"""Files that are written whole or not at all."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import pandas as pd

from fishref.jobs import PARTIAL


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place only if the block finishes."""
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
    """An empty folder, which takes the place of `path` and all that it holds only if the block finishes.

    Its parent is scratch space, and is removed either way.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=PARTIAL) as scratch:
        new = Path(scratch, "new")
        new.mkdir()
        yield new
        if path.exists():
            path.rename(Path(scratch, "old"))  # in one step, where deleting could stop half way
        new.rename(path)


def write_text(text: str, path: str | Path) -> None:
    """Write UTF-8 text."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write a tidy table, without its index, as Parquet or CSV according to the suffix."""
    with replacing(path) as scratch:
        if scratch.suffix == ".parquet":
            table.to_parquet(scratch, index=False)
        else:
            _inert(table).to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")


def _inert(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a quote before any text that a spreadsheet would run as a formula."""

    def quoted(value: object) -> object:
        return (
            f"'{value}"
            if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
            else value
        )

    texts = [name for name, kind in table.dtypes.items() if not pd.api.types.is_numeric_dtype(kind)]
    return table.assign(**{name: table[name].map(quoted) for name in texts}).rename(columns=quoted)


def checksum(path: str | Path) -> str:
    """A file's SHA-256."""
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_table(path: str | Path) -> pd.DataFrame:
    """Read what `write_table` wrote."""
    if Path(path).suffix == ".parquet":
        return pd.read_parquet(path)
    return pd.read_csv(path, dtype={"stock": str}, keep_default_na=False, na_values=[""])


def read_tables(paths: list[str]) -> pd.DataFrame:
    """Several saved tables, one under another."""
    return pd.concat(map(read_table, paths), ignore_index=True)


def read_chunked(paths: list[str]) -> Iterator[pd.DataFrame]:
    """One whole table at a time, from each run of files that differ only in a last "_start-stop"."""
    return (read_tables(list(chunks)) for _, chunks in groupby(paths, lambda path: path.rpartition("_")[0]))
