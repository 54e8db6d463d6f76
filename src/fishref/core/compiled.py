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
    """Return the folder for a module's machine code. Its name changes with any module that this one imports.

    Numba notices an edit to a kernel's own file, but not to a formula that it calls from another file.
    """
    sources = b"".join(path.read_bytes() for path in imported_modules(module))
    digest = hashlib.sha256(sources).hexdigest()[:12]
    root = os.environ.get("NUMBA_CACHE_DIR", PACKAGE / "__pycache__")
    return str(Path(root, f"kernels-{digest}"))


def kernel(function: Function) -> Function:
    """Compile a function with numba on its first call, and keep the machine code for later processes.

    Sums may be reordered so that they vectorise. NaN and infinity keep their meaning.
    """
    import numba  # slow to import, and `over_replicates` has no need of it

    # The cache folder is a global setting of numba's, so it is changed only while this function is wrapped.
    config = vars(numba.config)
    usual_folder = config["CACHE_DIR"]
    config["CACHE_DIR"] = _cache_folder(Path(inspect.getfile(function)))
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # numba found no folder that it can write to, so each process compiles afresh
        return cast(Function, numba.njit(cache=False, **options)(function))
    finally:
        config["CACHE_DIR"] = usual_folder


def threads() -> int:
    """Return how many threads to use: one for each core that this process may run on.

    The variable OMP_NUM_THREADS, which Snakemake sets for each job, can lower that number.
    """
    cores = _available_cores()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if not limit.isdigit():
        return cores
    return max(1, min(cores, int(limit)))


def _available_cores() -> int:
    """Return the number of cores that this process may run on, or the machine's if the system cannot say."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def over_replicates(function: Callable[..., Rows], *arrays: np.ndarray, block: int) -> Rows:
    """Return `function(*arrays)`, computed on all threads for `block` replicates at a time.

    Replicates are the first axis of every array. The function may return one array or a dict of arrays, and
    its results are joined in order. The blocks are the same for any number of threads.
    """
    starts = range(0, len(arrays[0]), block)
    if len(starts) <= 1:
        return function(*arrays)

    def run_block(start: int) -> Any:
        slices = [array[start : start + block] for array in arrays]
        return function(*slices)

    if threads() > 1:
        with ThreadPoolExecutor(threads()) as pool:
            results = list(pool.map(run_block, starts))
    else:
        results = [run_block(start) for start in starts]
    return _join_blocks(results)


def _join_blocks(results: list[Any]) -> Any:
    """Concatenate the results of successive blocks, which are all arrays or all dicts of arrays."""
    if not isinstance(results[0], dict):
        return np.concatenate(results)
    joined = {}
    for name in results[0]:
        joined[name] = np.concatenate([result[name] for result in results])
    return joined
