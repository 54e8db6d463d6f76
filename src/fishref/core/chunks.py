"""Splitting a study's replicates among jobs, in ways that change no result."""

import numpy as np

from fishref.core.arrays import Floats

_SKIPPED_AT_ONCE = 100_000


def split(rows: range, size: int) -> list[range]:
    """Successive runs of at most `size` rows."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def chunk_names(replicates: int, size: int) -> list[str]:
    """Each chunk as "start-stop", for a file's name."""
    return [f"{rows.start}-{rows.stop}" for rows in split(range(replicates), size)]


def chunk_rows(name: str) -> range:
    """The replicates of the chunk with this name."""
    return range(*map(int, name.split("-")))


def normal_rows(rng: np.random.Generator, rows: range, *shape: int) -> Floats:
    """Return only these `rows` of a (replicate, *shape) standard normal draw, whatever the chunk size."""
    for skipped in split(range(rows.start * int(np.prod(shape))), _SKIPPED_AT_ONCE):
        rng.standard_normal(len(skipped))
    return rng.standard_normal((len(rows), *shape))
