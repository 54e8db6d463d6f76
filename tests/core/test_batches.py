"""A replicate's result depends on neither the number of threads nor the others in its batch."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

import fishref
from fishref.core import compiled
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.production.least_squares import _fill_powers
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.fitting import fit_pairs
from fishref.methods.recruitment.history import replay
from fishref.methods.resampling.gam_ar import decompose
from fishref.methods.resampling.schemes import yule_walker


@pytest.fixture
def assert_independent(monkeypatch):
    def check(function, *arrays):
        results = []
        for threads in (1, 3):
            monkeypatch.setattr(compiled, "threads", lambda threads=threads: threads)
            results.append(np.asarray(function(*arrays), dtype=float))
        np.testing.assert_array_equal(*results)
        assert np.isfinite(results[0]).mean() > 0.7
        for rows in ([-1], [7], np.arange(40)[::-3]):
            alone = np.asarray(function(*(array[rows] for array in arrays)), dtype=float)
            np.testing.assert_array_equal(alone, results[0][rows])

    return check


@pytest.mark.parametrize("model", CURVES)
def test_project_refit_and_solve(assert_independent, hake, model):
    truth, schedule = fishref.fit_recruitment(hake, model).curve, yearly_schedules(hake).mean()

    def points(multipliers):
        fit = fit_pairs(*replay(hake, truth, multipliers), model)
        return pd.concat(
            [fit.to_frame(), solve(schedule, fit.curve, fit.density_dependent).to_frame()], axis=1
        )

    replicates = 1100 if model.startswith("generalised") else 4200
    assert_independent(points, fishref.recruitment_deviations(0.3, hake.years.size, replicates, seed=1))


def test_production_fits(assert_independent):
    rng = np.random.default_rng(1)
    biomass = 100 * np.exp(rng.normal(0, 0.1, (600, 40)).cumsum(axis=1))
    catch = biomass * rng.uniform(0.1, 0.3, biomass.shape)
    assert_independent(lambda *series: fishref.fit_production(*series).to_frame(), biomass, catch)


@pytest.mark.parametrize("p", [0, 0.25, 1, 3.5])
def test_the_vectorised_power_equals_numpy(p):
    x, power = np.r_[1e-300, np.geomspace(1e-20, 1, 5000)], np.empty(5001)
    _fill_powers(power, np.log(x), float(p))
    np.testing.assert_allclose(power, x**p, rtol=0, atol=1e-15)


def test_gam_ar(assert_independent):
    series = lfilter([1], [1, -1.2, 0.4], np.random.default_rng(1).normal(size=(600, 50)))
    assert_independent(lambda rows: [part.innovations for part in decompose(rows, "batched")], series)


@pytest.mark.parametrize("whitening", [[1], [1, -0.8], [1, -1.2, 0.5], [1, 0, 0, 0, 0.8]])
def test_yule_walker_equals_scipy(whitening):
    series = lfilter([1], whitening, np.random.default_rng(2).normal(size=80))
    covariance = np.correlate(series, series, "full")[79:]
    models = [np.empty(0), *(solve_toeplitz(covariance[:p], covariance[1 : p + 1]) for p in range(1, 11))]
    aic = [80 * np.log(covariance[0] - phi @ covariance[1 : phi.size + 1]) + 2 * phi.size for phi in models]
    np.testing.assert_allclose(yule_walker(series), models[np.argmin(aic)], rtol=1e-10)
