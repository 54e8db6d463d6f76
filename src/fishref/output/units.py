"""The unit of mass in which the stock at hand is shown.

Figures are drawn from tables that do not carry it, so whatever shows a stock sets it once around its work.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MASS_UNIT: ContextVar[str | None] = ContextVar("mass_unit", default=None)


@contextmanager
def showing_mass_in(unit: str | None) -> Iterator[None]:
    """Label every mass with `unit` within the block. None, for a file that states no unit, labels none."""
    token = _MASS_UNIT.set(unit)
    try:
        yield
    finally:
        _MASS_UNIT.reset(token)


def mass_unit() -> str | None:
    """Return the unit of the masses that are being shown, or None if it is not known."""
    return _MASS_UNIT.get()


def after_mass() -> str:
    """Return what follows a mass in a sentence, such as " t", or nothing if its unit is not known."""
    unit = mass_unit()
    return f" {unit}" if unit else ""
