from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import kstest, norm

from fishref.compendium.studies.deviations.population import BIOLOGY, CATCH, PRIOR
from fishref.methods.assessment.sir import PopulationPrior, importance_weights


def test_an_unfished_stock_stays_virgin_and_a_catch_takes_its_share():
    known, rng = PopulationPrior((1000, 1000), (0.7, 0.7), 0), np.random.default_rng(1)
    virgin = 1000 * BIOLOGY.ssb_per_recruit(0.0)
    assert known.ssb(BIOLOGY, np.zeros(30), 1, rng) == pytest.approx(np.full((1, 30), virgin))
    # With every age fished alike and no spawners among the recruits, next year's SSB falls by the share
    # taken.
    even = replace(BIOLOGY, selectivity=np.ones(10), maturity=np.r_[0, np.ones(9)])
    biomass = 1000 * even.numbers(0.0) @ even.landings_weight
    [[before, after]] = known.ssb(even, np.array([0.3 * biomass, 0]), 1, rng)
    assert after / before == pytest.approx(0.7)
    assert np.isnan(known.ssb(even, np.array([0.95 * biomass]), 1, rng)).all()


def test_weights_are_the_likelihood_integrated_over_catchability():
    ssb, index = np.array([[5.0, 4, 2], [9, 8, 7], [np.nan] * 3]), np.array([1.1, 0.7, 0.5])
    exact = [
        quad(lambda q, row=row: norm.pdf(np.log(index / row), q, 0.3).prod(), -6, 2)[0] for row in ssb[:2]
    ]
    [weights] = importance_weights(ssb, index[None], 0.3)
    assert weights == pytest.approx([*np.divide(exact, sum(exact)), 0])


def test_a_truth_drawn_from_the_prior_has_a_uniform_rank_in_its_posterior():
    rng = np.random.default_rng(1)
    ssb, truths = (PRIOR.ssb(BIOLOGY, CATCH, count, rng) for count in (10_000, 400))
    truths = truths[~np.isnan(truths[:, 0])]
    weights = importance_weights(ssb, truths * rng.lognormal(0, 0.4, truths.shape), 0.4)
    ranks = [each[ssb[:, -1] < truth].sum() for each, truth in zip(weights, truths[:, -1], strict=True)]
    assert kstest(ranks, "uniform").pvalue > 0.01
