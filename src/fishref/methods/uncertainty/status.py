"""Draws of a stock's last F and SSB, in step with the draws of its reference points."""

import numpy as np
import pandas as pd

from fishref.assessment_error import USUAL_SIGMA
from fishref.core.arrays import Estimate, Ints
from fishref.errors import obstacle, require_positive
from fishref.methods.equilibrium.blim import empirical_blim
from fishref.methods.error_draws import ErrorDraws
from fishref.methods.recruitment.fitting import fit_recruitment
from fishref.methods.uncertainty.at_age import AgeModel
from fishref.methods.uncertainty.models import Model
from fishref.stock import Stock


def status_draws(
    stock: Stock,
    model: Model,
    errors: ErrorDraws | None,
    data_set: Ints,
    blim: float | None,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, tuple[int, int], float]:
    """Return each draw's `f`, `size`, `size_error` and `ssb_over_blim`, the years of F and size, and Blim.

    Without `errors`, the last size has ICES's usual error, and F the opposite one. Blim may be NaN.
    """
    summary = stock.summary()
    size = summary[model.basis].dropna()
    usual = np.exp(USUAL_SIGMA * rng.standard_normal(data_set.size))
    size_error = errors.ssb[data_set, size.index[-1] - stock.years[0]] if errors else usual
    if isinstance(model, AgeModel):
        f, f_error = summary["fbar"].dropna(), errors.fbar[data_set] if errors else 1 / usual
    else:
        # Growth is per unit of a year's mean biomass, and the last year may have only its first.
        f, f_error = (
            (summary["catch"] / size.rolling(2).mean().shift(-1).fillna(size)).dropna(),
            1 / size_error,
        )
    limit: Estimate = np.nan if blim is None or np.isnan(blim) else require_positive("blim", blim)
    stated = limit
    if blim is None and obstacle(fit_recruitment, stock) is None:
        fit = fit_recruitment(stock)
        limit = stated = float(empirical_blim(fit.ssb, fit.recruits))
        if errors:
            rows = fit.years - stock.years[0]
            recruits = fit.recruits * errors.recruitment[:, rows + stock.lag]
            limits = empirical_blim(fit.ssb * errors.ssb[:, rows], recruits)
            limit = stated * limits[data_set] / np.median(limits)  # noise alone would lower a minimum
    draws = pd.DataFrame(
        {"f": f.iloc[-1] * f_error, "size": size.iloc[-1] * size_error, "size_error": size_error}
    )
    draws["ssb_over_blim"] = draws["size"] / limit
    return draws, (int(f.index[-1]), int(size.index[-1])), stated if model.basis == "ssb" else np.nan
