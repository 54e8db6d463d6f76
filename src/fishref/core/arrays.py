"""Array types. Replicates are the leading axes everywhere; years, then ages, come last."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# An estimate is a float for one fit, and an array of the replicates' shape for a batch of fits. If the type
# were written as a union, every caller would have to narrow it before doing arithmetic.
Estimate: TypeAlias = Any


def scalar_or_array(values: Any) -> Estimate:
    """Return a single value as a Python scalar, and several as a read-only array."""
    array = np.array(values)
    if array.ndim == 0:
        return array.item()
    array.flags.writeable = False
    return array


def divide_or_zero(numerator: Estimate, denominator: Estimate) -> Estimate:
    """Return `numerator` / `denominator`, or zero where the denominator is zero."""
    is_zero = denominator == 0
    safe_denominator = np.where(is_zero, 1, denominator)
    quotient = np.where(is_zero, 0, numerator / safe_denominator)
    return quotient[()]  # turns an array with no axes into a scalar, and leaves any other as it is
