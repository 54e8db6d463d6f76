"""A look at each configured stock before the workflow plans its jobs."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from fishref.analyses.abilities import stochastic_inputs
from fishref.analyses.production import production_series
from fishref.analyses.strategies import management_points
from fishref.config import StockSettings
from fishref.errors import InputError, obstacle
from fishref.per_recruit import yearly_schedules
from fishref.production.lags import FEWEST_YEARS
from fishref.readers.detect import read_stock
from fishref.recruitment.fitting import fit_recruitment
from fishref.stock import Stock
from fishref.studies.assessment import known_stock
from fishref.studies.windows import long_window, short_window


@dataclass(frozen=True)
class Preview:
    """A `digest` of the stock's numbers, and by study what it `lacks`, or None."""

    digest: str
    lacks: dict[str, str | None]


def _simulation(stock: Stock) -> None:
    long = long_window(stock, None)
    yearly_schedules(long)
    fit_recruitment(long)
    fit_recruitment(short_window(long, None))


def _production(stock: Stock) -> None:
    biomass, _ = production_series(stock)
    if biomass.size <= FEWEST_YEARS or biomass.rolling(2).mean().nunique() == 1:
        raise InputError(f"the production chapter needs over {FEWEST_YEARS} years of a biomass that varies")


STUDIES: dict[str, Callable[[Stock], object]] = {
    "simulation": _simulation,
    "stochastic": stochastic_inputs,
    "production": _production,
    "assessment": known_stock,
    "strategies": management_points,
}


def preview(key: str, path: Path, settings: StockSettings) -> Preview:
    """What the stock in `path` allows."""
    try:
        stock = replace(read_stock(path, **settings.reading()), name=key)
        stock = stock.between(*settings.years) if settings.years else stock
    except InputError:
        # The job that meets this error reports it, and targets that do not need the stock still run.
        return Preview("", dict.fromkeys(STUDIES))
    numbers = b"".join(array.tobytes() for array in (*stock.tables.values(), *stock.series.values()))
    lacks = {study: obstacle(attempt, stock) for study, attempt in STUDIES.items()}
    return Preview(hashlib.sha256(numbers).hexdigest(), lacks)
