"""Limit and precautionary reference points, by one stated rule in the manner of ICES."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from fishref.assessment_error import USUAL_SIGMA
from fishref.core.cautions import Caution, Weight
from fishref.core.results import Result
from fishref.errors import InputError, require_positive
from fishref.methods.conventions import ONE_IN_TWENTY
from fishref.methods.equilibrium.reference_points import reference_points
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.stock import Stock, require_stock, span

# The margin that an assessment with a log-scale SD of 0.2 oversteps one time in twenty.
PRECAUTION = float(np.exp(ONE_IN_TWENTY * USUAL_SIGMA))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LimitPoints(Result):
    """The limit and precautionary values of SSB and of Fbar.

    `basis` says where Blim came from. An F that does not exist is NaN, and `missing` gives the reason.
    """

    quantities: ClassVar = ("blim", "bpa", "flim", "fpa")
    blim: float
    bpa: float
    flim: float
    fpa: float
    basis: str
    missing: Mapping[str, str]


class _Blim(NamedTuple):
    """A value of Blim, where it came from, and any caution about it."""

    value: float
    basis: str
    warnings: tuple[str, ...] = ()


def limit_points(
    stock: Stock, blim: float | None = None, years: tuple[int, int] | None = None
) -> LimitPoints:
    """Give Blim, Bpa = 1.39 Blim, Flim and Fpa = Flim / 1.39, where 1.39 is exp(1.645 x 0.2).

    Flim is the F whose equilibrium SSB is Blim, on the median segmented curve that breaks at Blim.

    Parameters
    ----------
    stock : Stock
        Without data at age, only Blim and Bpa exist.
    blim : float, optional
        By default, the break of a segmented curve fitted within the SSB seen. That is the lowest SSB if
        recruitment never fell.
    years : tuple of int, optional
        The years of the biology, as in `reference_points`.

    Returns
    -------
    LimitPoints
        It has `blim`, `bpa`, `flim` and `fpa`, and the `basis` of Blim.

    Examples
    --------
    >>> round(fishref.limit_points(stock, blim=6000).bpa)
    8337
    """
    require_stock(stock)
    if years is not None:
        stock.between(*span("years", years))  # a wrong argument is an error, unlike a lack of data
    limit = _default_blim(stock) if blim is None else _Blim(require_positive("blim", blim), "as given")
    flim, why_missing = _flim(stock, limit.value, years)

    missing = {}
    warnings = limit.warnings
    if why_missing:
        missing = {"flim": why_missing, "fpa": why_missing}
        warnings += (f"no flim, fpa: {why_missing}",)
    return LimitPoints(
        blim=limit.value,
        bpa=limit.value * PRECAUTION,
        flim=flim,
        fpa=flim / PRECAUTION,
        basis=limit.basis,
        missing=missing,
        warnings=warnings,
    )


def default_blim_caution(blim: float) -> Caution:
    """Return the warning for a function that took its Blim from `limit_points` because none was given."""
    text = (
        f"blim was not given, so it is {blim:,.0f}, from the segmented curve as in limit_points; advise and "
        "ices_reference_points find Blim by another rule, so pass theirs to match them"
    )
    return Caution(text, "default-blim", Weight.MODERATE)


def _default_blim(stock: Stock) -> _Blim:
    """Return the break of a segmented curve, which may be at either end of the observed SSB."""
    fit = fit_recruitment(stock, "segmented")
    if not fit.density_dependent:
        caution = "Blim is the highest SSB fitted, and the true break may lie above it"
        return _Blim(fit.b, "the highest SSB fitted, as recruitment never levels off", (caution,))
    if fit.on_bound:
        return _Blim(fit.b, "the lowest SSB fitted, as recruitment shows no fall")
    return _Blim(fit.b, "the break of the segmented curve")


def _flim(stock: Stock, blim: float, years: tuple[int, int] | None) -> tuple[float, str | None]:
    """Return Flim and None or, if there is no Flim, NaN and the reason.

    On a segmented curve, the stock collapses once its equilibrium falls to the break. So with the break at
    Blim, Flim is Fcrash.
    """
    try:
        segmented_at_blim = fit_recruitment(stock, "segmented", break_point=blim)
        points = reference_points(stock, segmented_at_blim, years)
    except InputError as error:
        return np.nan, str(error)
    return points.fcrash, points.missing.get("fcrash")
