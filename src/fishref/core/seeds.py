"""Random streams."""

import hashlib
from typing import TypeAlias

import numpy as np

from fishref.errors import InputError, argument

Seed: TypeAlias = int | np.random.Generator | None


def generator(seed: Seed) -> np.random.Generator:
    """Return the random generator for a user's `seed`. With None, the draws differ from run to run."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            argument("seed"), f" must be a whole number from 0 up, or a Generator, not {seed!r}"
        ) from None


def stream(seed: int, *labels: str | float) -> np.random.Generator:
    """Return a random generator that depends only on `seed` and `labels`."""
    stream_name = "/".join(str(label) for label in labels)
    digest = hashlib.sha256(stream_name.encode()).digest()
    stream_number = int.from_bytes(digest, "big")
    return np.random.default_rng([seed, stream_number])
