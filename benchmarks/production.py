"""A Pella-Tomlinson fit, beside knobi's optimiser or scipy's L-BFGS-B."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import fishref
from benchmarks.cases import Baseline, Case, Check, relative_gaps, timed
from benchmarks.peers import installed, run_r
from fishref.methods.production.least_squares import P_BOUNDS, R_BOUNDS
from fishref.methods.production.model import msy_points, observed_production, production

YEARS = 100
COMPARED = 100


def simulated(replicates: int) -> tuple[np.ndarray, np.ndarray]:
    """Biomass and catch of a stock that is fished down and let recover, with 3% process error."""
    errors = np.exp(np.random.default_rng(1).normal(0, 0.03, (replicates, YEARS)))
    rates = 0.3 * np.sin(np.linspace(0.1, 2.7, YEARS))
    biomass = np.full((replicates, YEARS + 1), 900.0)
    for year, rate in enumerate(rates):
        now = biomass[:, year]
        biomass[:, year + 1] = (now + production(now, 0.6, 1000, 1.4) - rate * now) * errors[:, year]
    return biomass, rates * biomass[:, :-1]


def _scipy_fit(x: np.ndarray, y: np.ndarray) -> list[float]:
    """From knobi's starting values, with K in units of the largest biomass."""

    def rss(values: np.ndarray) -> float:
        r, K, p = values
        return np.square(y - r / p * x * (1 - (x / (K * largest)) ** p)).sum()

    largest = x.max()
    best = minimize(rss, [0.5, 1, 1], method="L-BFGS-B", bounds=[R_BOUNDS, (1e-6, None), P_BOUNDS])
    return [*(best.x * [1, largest, 1]), best.fun]


def _baseline(fit: fishref.ProductionFit) -> Baseline:
    x, y = observed_production(fit.biomass[:COMPARED], fit.catch[:COMPARED])
    if peer := installed("knobi"):
        points = pd.DataFrame(
            {"replicate": np.arange(COMPARED).repeat(YEARS), "x": x.ravel(), "y": y.ravel()}
        )
        seconds, theirs = run_r("knobi.R", points=points)
    else:
        seconds, rows = timed(lambda: list(map(_scipy_fit, x, y)))
        theirs = pd.DataFrame(rows, columns=["r", "K", "p", "rss"])
    msy = msy_points(*theirs[["r", "K", "p"]].to_numpy().T)["msy"]
    # A local search may stop short, so the global optimum has to be as low in every fit, not equal.
    checks = [
        Check(
            "our RSS over theirs, less 1, at worst",
            np.max(fit.rss[:COMPARED] / theirs["rss"].values) - 1,
            1e-9,
        ),
        Check("median relative gap in MSY", np.median(relative_gaps(fit.msy[:COMPARED], msy)), 1e-4),
    ]
    name = f"{peer}, its optimiser alone" if peer else "scipy's L-BFGS-B, one fit at a time"
    return Baseline(name, bool(peer), seconds / COMPARED, checks)


def case() -> Case:
    """Time the public call, with its input checks and reference points."""
    return Case(
        title=f"Pella-Tomlinson fit of {YEARS} simulated years",
        peer="knobi's optimiser",
        quoted=3e-3,
        target=500,
        replicates=5000,
        prepare=lambda replicates: partial(fishref.fit_production, *simulated(replicates)),
        baseline=_baseline,
    )
