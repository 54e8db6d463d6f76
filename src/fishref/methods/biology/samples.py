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
SMALLEST_OUTLIER = 1e-6  # a smaller log residual is only rounding, however exact the other fish are


def measured(**columns: ArrayLike) -> tuple[Floats, tuple[str, ...]]:
    """Return the (column, fish) values of the fish that have them all, and a warning that counts the others.

    Every value must be finite and positive, or else NaN. Only an `age` may be zero.
    """
    names = " and ".join(columns)
    wrong_form = f"{names} must be numbers, one of each for every fish"
    try:
        values = np.array([np.asarray(column, dtype=float) for column in columns.values()])
    except (TypeError, ValueError):
        raise InputError(wrong_form) from None
    if values.ndim != 2:
        raise InputError(wrong_form)

    for name, column in zip(columns, values, strict=True):
        too_small = column < 0 if name == "age" else column <= 0
        impossible = too_small | np.isinf(column)
        if impossible.any():
            raise InputError(f"{name} cannot be {column[impossible][0]:g}; use NaN for a missing value")

    incomplete = np.isnan(values).any(axis=0)
    warnings: tuple[str, ...] = ()
    if incomplete.any():
        warnings = (
            f"{incomplete.sum():,} of {incomplete.size:,} fish lack one of {names}, and are left out",
        )
    return values[:, ~incomplete], warnings


def outlier_warning(residuals: Floats) -> tuple[str, ...]:
    """Return a warning if any log residuals are so large that a slip of the pen is likelier than chance."""
    threshold = max(OUTLYING_SDS * residuals.std(), SMALLEST_OUTLIER)
    outliers = np.sum(np.abs(residuals) > threshold)
    if not outliers:
        return ()
    return (f"{outliers:,} fish over {OUTLYING_SDS} SDs from the curve, kept in the fit; check for slips",)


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
    for label in labels.dropna().unique():
        rows = labels.isin([label]).to_numpy()
        columns_of_sex = [np.asarray(column)[rows] for column in columns]
        try:
            fits[str(label)] = fit(*columns_of_sex, **settings)
        except InputError as error:
            raise InputError(f"sex {label}: ", error.message) from None
    return fits
