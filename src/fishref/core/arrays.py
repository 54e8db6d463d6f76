"""Array types. Replicates are the leading axes everywhere; years, then ages, come last."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# A float for one fit and an array of the replicates' shape for a batch. Spelt as a union, it would make
# every caller narrow the type before doing arithmetic.
Estimate: TypeAlias = Any


def estimate(values: Any) -> Estimate:
    """Return a single value as a Python scalar, and several as a read-only array."""
    array = np.array(values)
    array.flags.writeable = False
    return array.item() if array.ndim == 0 else array


def divide_or_zero(numerator: Estimate, denominator: Estimate) -> Estimate:
    """Return `numerator` / `denominator`, or zero where the denominator is zero."""
    zero = denominator == 0
    return np.where(zero, 0, numerator / np.where(zero, 1, denominator))[()]
