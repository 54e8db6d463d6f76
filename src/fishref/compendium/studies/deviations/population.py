"""Whether the intervals of Aubone's sampling-importance-resampling (SIR) hold a simulated stock's last SSB.

SIR draws populations from a prior, weights these proposals by their fit to an index of SSB, and resamples
them by weight. The biology here is invented.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from fishref.compendium.jobs import Outputs
from fishref.core.arrays import Floats
from fishref.core.seeds import stream
from fishref.methods.assessment.sir import PopulationPrior, importance_weights
from fishref.methods.per_recruit import Schedule

AGES = np.arange(1.0, 11)
YEARS = 25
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
INDEX_SD = 0.25  # of the log of the index

TRUTH = PopulationPrior(recruits=(1300, 2200), steepness=(0.6, 0.9), sigma=0.5)  # gives the true populations
PRIOR = PopulationPrior(recruits=(700, 7000), steepness=(0.3, 1), sigma=TRUTH.sigma)  # gives the proposals
CANDIDATES_PER_DATASET = 20  # true populations are drawn to spare, since some cannot bear the catches
RESAMPLES = 2000


class _Outcome(NamedTuple):
    """How the 95% interval of the last SSB fared in one data set."""

    held: bool
    ratio: float  # the upper limit over the lower
    effective_size: float  # 1 / sum(weight^2): the number of equal proposals that the weights are worth


def cover_population(datasets: int, proposals: int, seed: int) -> Outputs:
    """Return the `coverage` of the last SSB with recruits "simulated", and with the control "on the curve".

    The data sets share their catches, and so one set of proposals serves them all.
    """
    rng = stream(seed, "population")
    candidates = TRUTH.ssb(BIOLOGY, CATCH, CANDIDATES_PER_DATASET * datasets, rng)
    bears_catches = ~np.isnan(candidates[:, 0])
    true_ssb = candidates[bears_catches][:datasets]
    indices = true_ssb * rng.lognormal(0, INDEX_SD, true_ssb.shape)

    priors = {"simulated": PRIOR, "on the curve": replace(PRIOR, sigma=0)}
    rows = []
    for recruits, prior in priors.items():
        proposed_ssb = prior.ssb(BIOLOGY, CATCH, proposals, rng)
        weights_by_dataset = importance_weights(proposed_ssb, indices, INDEX_SD)
        for true_last_ssb, weights in zip(true_ssb[:, -1], weights_by_dataset, strict=True):
            outcome = _outcome(proposed_ssb[:, -1], weights, true_last_ssb, rng)
            rows.append({"recruits": recruits, **outcome._asdict()})

    outcomes = pd.DataFrame(rows, columns=["recruits", *_Outcome._fields])
    summary = outcomes.groupby("recruits", sort=False).agg(
        datasets=("held", "size"),
        coverage=("held", "mean"),
        coverage_se=("held", "sem"),
        ratio=("ratio", "median"),
        effective_size=("effective_size", "median"),
        least_effective_size=("effective_size", "min"),
    )
    return {"coverage": summary.assign(years=YEARS, index_sd=INDEX_SD, sigma=TRUTH.sigma).reset_index()}


def _outcome(proposed: Floats, weights: Floats, truth: float, rng: np.random.Generator) -> _Outcome:
    """Resample the `proposed` values by weight, and compare their central 95% interval with the truth."""
    resampled = rng.choice(proposed, RESAMPLES, p=weights)
    lower, upper = np.quantile(resampled, [0.025, 0.975])
    return _Outcome(
        held=lower <= truth <= upper,
        ratio=upper / lower,
        effective_size=1 / np.square(weights).sum(),
    )
