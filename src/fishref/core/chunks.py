"""Splitting a study's replicates among jobs, in ways that change no result.

A chunk is the run of consecutive replicates that one job computes.
"""

import numpy as np

from fishref.core.arrays import Floats

_SKIPPED_AT_ONCE = 100_000  # limits the memory taken by random numbers that are thrown away


def split(rows: range, size: int) -> list[range]:
    """Split `rows` into successive runs of at most `size` rows."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def chunk_names(replicates: int, size: int) -> list[str]:
    """Return each chunk's name, "start-stop", for use in the name of its file."""
    chunks = split(range(replicates), size)
    return [f"{rows.start}-{rows.stop}" for rows in chunks]


def chunk_rows(name: str) -> range:
    """Return the replicates of the chunk with this name."""
    start, stop = name.split("-")
    return range(int(start), int(stop))


def normal_rows(rng: np.random.Generator, rows: range, *shape: int) -> Floats:
    """Return only these `rows` of a standard normal draw of shape (replicate, *shape).

    The numbers of all earlier replicates are drawn and thrown away, so a replicate gets the same numbers
    whatever the size of its chunk.
    """
    numbers_per_row = int(np.prod(shape))
    earlier_numbers = range(rows.start * numbers_per_row)
    for skipped in split(earlier_numbers, _SKIPPED_AT_ONCE):
        rng.standard_normal(len(skipped))
    return rng.standard_normal((len(rows), *shape))
