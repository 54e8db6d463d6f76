"""De la Rosa's (2023) bootstrap of a series with a trend: a GAM on time, then an AR model of what is left."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.compiled import over_replicates
from fishref.errors import InputError, choose
from fishref.methods.resampling.autoregression import batched_innovations, pmdarima_innovations
from fishref.methods.resampling.trend import FEWEST_YEARS, THIN_PLATE, smoother

_NEGLIGIBLE = 1e-7  # of a series' largest value: the GAM's ridge leaves residuals below this on a line
_BLOCK = 1024  # replicates that a thread takes at a time


@dataclass(frozen=True, eq=False)
class Decomposition:
    """One series as `fitted` (trend plus one-step AR prediction) + `innovations`, with the AR `order`."""

    fitted: Floats
    innovations: Floats
    order: int

    def resample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw (count, year) series, each the fitted values plus a permutation of the innovations."""
        copies = np.tile(self.innovations, (count, 1))
        return self.fitted + rng.permuted(copies, axis=-1)


def _pmdarima_by_row(series: Floats) -> tuple[Floats, Ints]:
    """Return the innovations and AR orders of (replicate, year) series, one row at a time."""
    innovations = []
    orders = []
    for row in series:
        row_innovations, order = pmdarima_innovations(row)
        innovations.append(row_innovations)
        orders.append(order)
    return np.array(innovations), np.array(orders)


ENGINES = {"libraries": _pmdarima_by_row, "batched": batched_innovations}


def decompose(series: Floats, engine: str, trend: str = THIN_PLATE) -> list[Decomposition]:
    """Split each row of (replicate, year) series into fitted values and innovations.

    The `engine` is "libraries", for pmdarima and pygam, or "batched", which does the same to many rows
    at once.
    """
    choose("engine", engine, ENGINES)
    if series.shape[-1] < FEWEST_YEARS:
        raise InputError(f"the GAM+AR bootstrap needs {FEWEST_YEARS} years; there are {series.shape[-1]}")
    if not np.isfinite(series).all():
        raise InputError("the GAM+AR bootstrap needs a finite value in every year")

    # The libraries hold the interpreter's lock and alter its warning filters, so they take one thread.
    block = _BLOCK if engine == "batched" else max(len(series), 1)
    fit_block = partial(_fit_trend_and_ar, smoother(trend, engine), engine)
    fits = over_replicates(fit_block, np.ascontiguousarray(series), block=block)
    fitted = series - fits["innovations"]
    rows = zip(fitted, fits["innovations"], fits["orders"].tolist(), strict=True)
    return [Decomposition(*row) for row in rows]


def _fit_trend_and_ar(
    trend: Callable[[Floats], Floats], engine: str, series: Floats
) -> dict[str, np.ndarray]:
    """Return the `innovations` and AR `orders` of what the `trend` leaves of (replicate, year) series."""
    scale = np.abs(series).max(axis=-1, keepdims=True)
    scaled = np.divide(series, scale, out=np.ones(series.shape), where=scale > 0)
    residuals = scaled - trend(scaled)

    innovations = np.zeros(series.shape)
    orders = np.zeros(len(series), dtype=np.int64)
    noisy = np.abs(residuals).max(axis=-1) > _NEGLIGIBLE
    if noisy.any():
        innovations[noisy], orders[noisy] = ENGINES[engine](residuals[noisy])
    return {"innovations": innovations * scale, "orders": orders}
