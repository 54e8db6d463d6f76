"""Our own resampling schemes and smoother, beside well-kept libraries."""

from types import SimpleNamespace

import numpy as np
import pytest
from arch.bootstrap import MovingBlockBootstrap
from arch.univariate import ARX
from skmisc.loess import loess as their_loess

from fishref.methods.equilibrium.loess import SPAN, loess
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.resampling.schemes import ar_sieve, moving_blocks, yule_walker


@pytest.mark.parametrize(("years", "length"), [(27, 3), (50, 4), (101, 5)])
def test_moving_blocks_are_archs_draw_for_draw(years, length):
    series = np.random.default_rng(0).normal(size=years)
    theirs = MovingBlockBootstrap(length, series, seed=np.random.default_rng(1)).bootstrap(20)
    ours = moving_blocks(series, 20, np.random.default_rng(1))
    np.testing.assert_array_equal(ours, [positional[0] for positional, _ in theirs])


def test_the_sieve_runs_archs_autoregression_on_the_drawn_innovations():
    rng = np.random.default_rng(1)
    series, shocks = autocorrelated(rng.normal(size=200), 0.7), rng.normal(size=230)
    phi = yule_walker(series - series.mean())
    model = ARX(lags=phi.size, constant=False)
    model.distribution.simulate = lambda _: lambda size: np.r_[np.zeros(size - shocks.size), shocks]
    theirs = model.simulate([*phi, 1.0], nobs=200, burn=100)["data"]
    ours = ar_sieve(series, 1, SimpleNamespace(choice=lambda *_: shocks[None]))
    np.testing.assert_allclose(ours[0], theirs)


@pytest.mark.parametrize("spacing", [1, 1.5])
def test_loess_is_scikit_miscs(spacing):
    x = np.linspace(0, 1, 40) ** spacing
    y = x * np.exp(-3 * x) + np.random.default_rng(1).normal(0, 0.005, x.size)
    theirs = their_loess(x, y, span=SPAN, degree=2, surface="direct")
    theirs.fit()
    np.testing.assert_allclose(loess(x, y)(x), theirs.outputs.fitted_values, atol=1e-9)
