"""Averaging over recruitment models, by Buckland's bootstrap: each resample keeps its best curve."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishref.core.arrays import Floats, Ints, divide_or_zero
from fishref.errors import InputError, choose
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.base import Curve
from fishref.methods.recruitment.fitting import RecruitmentFit, fit_recruitment
from fishref.stock import Stock

_TIE = 1e-6


def first_lowest(aic: ArrayLike) -> Ints:
    """Return which row of (curve, ...) `aic` is lowest. A tie, as of flat curves, goes to the first."""
    scores = np.nan_to_num(aic, nan=np.inf, posinf=np.inf, neginf=-np.inf)
    return np.argmax(scores <= scores.min(axis=0) + _TIE, axis=0)


def bootstrap_curves(
    stock: Stock,
    models: str | Sequence[str],
    replicates: int,
    rng: np.random.Generator,
    break_point: float | None = None,
    years: tuple[int, int] | None = None,
) -> pd.DataFrame:
    """One median curve a replicate: `model`, `a`, `b`, `c`, `sigma`, `rho` and `density_dependent`.

    Each resample of the pairs keeps the model of lowest AIC, which among two-parameter curves is the most
    likely. `rho` is the lag-1 correlation of the original series' residuals about that curve.
    """
    names = list(models) if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    for name in names:
        choose("recruitment model", name, CURVES)
    if not names:
        raise InputError("models must name at least one recruitment curve")
    if break_point is not None and "segmented" not in names:
        raise InputError("break_point needs a segmented curve among the models")
    fits = [
        fit_recruitment(stock, name, years, break_point=break_point if name == "segmented" else None)
        for name in sorted(set(names), key=lambda name: (CURVES[name].precedence, name))
    ]
    picks = _resamples(fits[0].ssb, replicates, rng)
    tables = [_refits(fit, picks) for fit in fits]
    aic = np.stack([table.pop("aic") for table in tables])
    best = first_lowest(aic)
    return pd.concat([table[best == index] for index, table in enumerate(tables)]).sort_index()


def grouped_curves(draws: pd.DataFrame) -> list[tuple[Ints, Curve]]:
    """Return each model's row numbers in `draws`, and its curves as one batch."""
    groups = []
    for name in draws["model"].unique():
        rows, kind = np.flatnonzero(draws["model"] == name), CURVES[name]
        groups.append((rows, kind(*(draws[each].to_numpy()[rows] for each in kind.__match_args__))))
    return groups


def _resamples(ssb: Floats, replicates: int, rng: np.random.Generator) -> Ints:
    """Return indices of pairs drawn with replacement. A resample with only one SSB is drawn again."""
    picks = rng.integers(ssb.size, size=(replicates, ssb.size))
    while (single := np.ptp(ssb[picks], axis=-1) == 0).any():
        picks[single] = rng.integers(ssb.size, size=(single.sum(), ssb.size))
    return picks


def _refits(fit: RecruitmentFit, picks: Ints) -> pd.DataFrame:
    refit = fit.refit(fit.ssb[picks], fit.recruits[picks])
    curve = refit.curve.for_simulation(refit.ssb, refit.recruits)
    residuals = np.log(fit.recruits / np.maximum(curve[:, None].recruits(fit.ssb), 1e-150))
    sigma = np.take_along_axis(residuals, picks, axis=-1).std(axis=-1)
    return pd.DataFrame(
        {
            "model": fit.model,
            **{"a": curve.a, "b": curve.b, "c": refit.c, **vars(curve)},
            "sigma": sigma,
            "rho": _correlation(residuals[:, 1:], residuals[:, :-1]),
            "density_dependent": refit.density_dependent,
            "aic": 2 * (fit.ssb.size * np.log(np.maximum(sigma, 1e-9)) + fit.free_parameters),
        }
    )


def _correlation(x: Floats, y: Floats) -> Floats:
    """Pearson's correlation of each row; zero where one does not vary."""
    x, y = x - x.mean(axis=-1, keepdims=True), y - y.mean(axis=-1, keepdims=True)
    scale = np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))
    return np.clip(divide_or_zero(np.vecdot(x, y), scale), -1, 1)
