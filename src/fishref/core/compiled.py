"""Compiled loops, and running them on every core."""

import hashlib
import inspect
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from fishref.core.imports import PACKAGE, imported_modules

Function = TypeVar("Function", bound=Callable[..., Any])
Rows = TypeVar("Rows", np.ndarray, dict[str, np.ndarray])


@cache
def _cache_folder(module: Path) -> str:
    # numba notices an edit to a kernel's own file, but not to a formula that it calls from another.
    sources = b"".join(path.read_bytes() for path in imported_modules(module))
    root = os.environ.get("NUMBA_CACHE_DIR", PACKAGE / "__pycache__")
    return str(Path(root, f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"))


def kernel(function: Function) -> Function:
    """Compile with numba on first call, and keep the machine code for later processes.

    Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
    """
    import numba  # slow to import, and `over_replicates` has no need of it

    config = vars(numba.config)
    usual, config["CACHE_DIR"] = config["CACHE_DIR"], _cache_folder(Path(inspect.getfile(function)))
    try:
        jit = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
        return cast(Function, jit(function))
    finally:
        config["CACHE_DIR"] = usual


def threads() -> int:
    """Every core this process may use, unless OMP_NUM_THREADS, which Snakemake sets, allows fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores, int(limit))) if limit.isdigit() else cores


def over_replicates(function: Callable[..., Rows], *arrays: np.ndarray, block: int) -> Rows:
    """`function(*arrays)`, taken `block` leading rows at a time on all threads and joined in order.

    It may give one array or a dict of them. The blocks are the same for any number of threads.
    """
    starts = range(0, len(arrays[0]), block)
    if len(starts) <= 1:
        return function(*arrays)

    def part(start: int) -> Any:
        return function(*(array[start : start + block] for array in arrays))

    with ThreadPoolExecutor(threads()) as pool:
        parts = list((pool.map if threads() > 1 else map)(part, starts))
    if isinstance(parts[0], dict):
        return cast(Any, {name: np.concatenate([each[name] for each in parts]) for name in parts[0]})
    return cast(Any, np.concatenate(parts))
