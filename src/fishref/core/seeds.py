"""Random streams."""

import hashlib
from typing import TypeAlias

import numpy as np

from fishref.errors import InputError

Seed: TypeAlias = int | np.random.Generator | None


def generator(seed: Seed) -> np.random.Generator:
    """The Generator for a user's `seed`. None takes fresh entropy."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0 up, or a Generator, not {seed!r}") from None


def stream(seed: int, *labels: str | float) -> np.random.Generator:
    """Return a random generator that depends only on `seed` and `labels`."""
    digest = hashlib.sha256("/".join(map(str, labels)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest, "big")])
