"""Aubone's SIR on simulated stocks: do its intervals hold the last SSB? The biology is invented."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from fishref.compendium.jobs import Outputs
from fishref.core.seeds import stream
from fishref.methods.assessment.sir import PopulationPrior, importance_weights
from fishref.methods.per_recruit import Schedule

AGES, YEARS, INDEX_SD = np.arange(1.0, 11), 25, 0.25
WEIGHT = 3 * (1 - np.exp(-0.25 * AGES)) ** 3  # kg
BIOLOGY = Schedule(
    selectivity=expit(2 * (AGES - 3)) / expit(2 * (AGES[-1] - 3)),
    landed_fraction=np.ones(AGES.size),
    natural_mortality=np.full(AGES.size, 0.25),
    maturity=expit(2 * (AGES - 3.5)),
    stock_weight=WEIGHT,
    landings_weight=WEIGHT,
    f_before_spawning=np.zeros(AGES.size),
    m_before_spawning=np.zeros(AGES.size),
    plus_group=True,
)
CATCH = np.interp(np.arange(YEARS), [0, 10, 15, 20], [100, 600, 600, 250])  # t
TRUTH = PopulationPrior(recruits=(1300, 2200), steepness=(0.6, 0.9), sigma=0.5)
PRIOR = PopulationPrior(recruits=(700, 7000), steepness=(0.3, 1), sigma=TRUTH.sigma)
DRAWS = 2000


def cover_population(datasets: int, proposals: int, seed: int) -> Outputs:
    """Return the `coverage` of the last SSB with recruits "simulated", and with the control "on the curve".

    The data sets share their catches, and so one set of proposals serves them all.
    """
    rng = stream(seed, "population")
    possible = TRUTH.ssb(BIOLOGY, CATCH, 20 * datasets, rng)
    truths = possible[~np.isnan(possible[:, 0])][:datasets]
    indices = truths * rng.lognormal(0, INDEX_SD, truths.shape)
    rows = []
    for recruits, prior in {"simulated": PRIOR, "on the curve": replace(PRIOR, sigma=0)}.items():
        ssb = prior.ssb(BIOLOGY, CATCH, proposals, rng)
        for truth, weights in zip(truths[:, -1], importance_weights(ssb, indices, INDEX_SD), strict=True):
            lower, upper = np.quantile(rng.choice(ssb[:, -1], DRAWS, p=weights), [0.025, 0.975])
            rows.append((recruits, lower <= truth <= upper, upper / lower, 1 / np.square(weights).sum()))
    cases = pd.DataFrame(rows, columns=["recruits", "held", "ratio", "size"]).groupby("recruits", sort=False)
    table = cases.agg(
        datasets=("held", "size"),
        coverage=("held", "mean"),
        coverage_se=("held", "sem"),
        ratio=("ratio", "median"),
        effective_size=("size", "median"),
        least_effective_size=("size", "min"),
    )
    return {"coverage": table.assign(years=YEARS, index_sd=INDEX_SD, sigma=TRUTH.sigma).reset_index()}
