"""R's default random stream, for rebuilding a study that called `set.seed` and `rnorm`."""

import numpy as np
from scipy.special import ndtri

from fishref.core.arrays import Floats

_KEY_WORDS = 624
_DISCARDED = 51  # fifty rounds of scrambling, and one word that R overwrites with the key's position


def _twister(seed: int) -> np.random.MT19937:
    words = []
    for _ in range(_DISCARDED + _KEY_WORDS):
        seed = (69069 * seed + 1) % 2**32
        words.append(seed)
    twister = np.random.MT19937()
    key = np.array(words[_DISCARDED:], dtype=np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _KEY_WORDS}}
    return twister


def r_normals(seed: int, count: int) -> Floats:
    """The values of `set.seed(seed); rnorm(count)`.

    Each is the normal quantile of (floor(2^27 u1) + u2) / 2^27, for two Mersenne Twister uniforms.
    """
    coarse, fine = (_twister(seed).random_raw((count, 2)) / 2**32).T
    return ndtri((np.floor(2**27 * coarse) + fine) / 2**27)
