"""Measurements of single fish: checking them, and splitting them by sex."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Floats
from fishref.errors import InputError

T = TypeVar("T")
OUTLYING_SDS = 5


def measured(**columns: ArrayLike) -> tuple[Floats, tuple[str, ...]]:
    """The (column, fish) values of the fish that have every one, and a warning that counts the others."""
    names = " and ".join(columns)
    try:
        values = np.array([np.asarray(column, dtype=float) for column in columns.values()])
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2:
        raise InputError(f"{names} must be numbers, one of each for every fish")
    for name, column in zip(columns, values, strict=True):
        wrong = np.isinf(column) | (column < 0 if name == "age" else column <= 0)
        if wrong.any():
            raise InputError(f"{name} cannot be {column[wrong][0]:g}; use NaN for a missing value")
    lacking = np.isnan(values).any(axis=0)
    warning = f"{lacking.sum():,} of {lacking.size:,} fish lack one of {names}, and are left out"
    return values[:, ~lacking], (warning,) if lacking.any() else ()


def outlier_warning(residuals: Floats) -> tuple[str, ...]:
    """A warning if any log residuals are so large that a slip of the pen is likelier than chance."""
    count = np.sum(np.abs(residuals) > max(OUTLYING_SDS * residuals.std(), 1e-6))
    warning = f"{count:,} fish over {OUTLYING_SDS} SDs from the curve, kept in the fit; check for slips"
    return (warning,) if count else ()


def fit_by_sex(fit: Callable[..., T], sex: ArrayLike, *columns: ArrayLike, **settings: Any) -> dict[str, T]:
    """Apply a fit to each sex.

    Parameters
    ----------
    fit : callable
        Such as `fit_growth`.
    sex : array
        One label a fish. Fish whose label is missing are left out.
    *columns, **settings
        The arguments of `fit`.

    Returns
    -------
    dict
        The fit for each label.

    Examples
    --------
    >>> length = np.array([10, 20, 40, 10, 20, 40])
    >>> list(fishref.fit_by_sex(fishref.fit_length_weight, list("FFFMMM"), length, length**3))
    ['F', 'M']
    """
    labels = pd.Series(np.ravel(np.asarray(sex, dtype=object)))
    if any(np.shape(column) != labels.shape for column in columns):
        raise InputError("give one sex for every fish")
    fits = {}
    for name in labels.dropna().unique():
        rows = labels.isin([name]).to_numpy()
        try:
            fits[str(name)] = fit(*(np.asarray(column)[rows] for column in columns), **settings)
        except InputError as lack:
            raise InputError(f"sex {name}: {lack}") from None
    return fits
