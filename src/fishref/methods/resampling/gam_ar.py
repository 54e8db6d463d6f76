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


@dataclass(frozen=True, eq=False)
class Decomposition:
    """One series as `fitted` (trend plus one-step AR prediction) + `innovations`, with the AR `order`."""

    fitted: Floats
    innovations: Floats
    order: int

    def resample(self, count: int, rng: np.random.Generator) -> Floats:
        """(count, year) series: the fitted values plus a permutation of the innovations."""
        return self.fitted + rng.permuted(np.tile(self.innovations, (count, 1)), axis=-1)


def _pmdarima_innovations(series: Floats) -> tuple[Floats, Ints]:
    innovations, orders = zip(*map(pmdarima_innovations, series), strict=True)
    return np.array(innovations), np.array(orders)


ENGINES = {"libraries": _pmdarima_innovations, "batched": batched_innovations}


def decompose(series: Floats, engine: str, trend: str = THIN_PLATE) -> list[Decomposition]:
    """Split each row of (replicate, year) series. The `engine` is pmdarima and pygam, or their equivalent."""
    choose("engine", engine, ENGINES)
    if series.shape[-1] < FEWEST_YEARS:
        raise InputError(f"the GAM+AR bootstrap needs {FEWEST_YEARS} years; there are {series.shape[-1]}")
    if not np.isfinite(series).all():
        raise InputError("the GAM+AR bootstrap needs a finite value in every year")
    # The libraries hold the interpreter's lock and alter its warning filters, so they take one thread.
    block = 1024 if engine == "batched" else max(len(series), 1)
    split = partial(_innovations, smoother(trend, engine), engine)
    found = over_replicates(split, np.ascontiguousarray(series), block=block)
    innovations = found["innovations"]
    return list(map(Decomposition, series - innovations, innovations, found["orders"].tolist()))


def _innovations(trend: Callable[[Floats], Floats], engine: str, series: Floats) -> dict[str, np.ndarray]:
    scale = np.abs(series).max(axis=-1, keepdims=True)
    scaled = np.divide(series, scale, out=np.ones(series.shape), where=scale > 0)
    residuals = scaled - trend(scaled)
    innovations, orders = np.zeros(series.shape), np.zeros(len(series), dtype=np.int64)
    noisy = np.abs(residuals).max(axis=-1) > _NEGLIGIBLE
    if noisy.any():
        innovations[noisy], orders[noisy] = ENGINES[engine](residuals[noisy])
    return {"innovations": innovations * scale, "orders": orders}
