import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from fishref import InputError
from fishref.compendium.studies.production_bootstrap.tables import simulate
from fishref.methods.resampling.autoregression import batched_innovations
from fishref.methods.resampling.gam_ar import decompose
from fishref.methods.resampling.r_random import r_normals
from fishref.methods.resampling.smoothing_spline import smooth_spline
from fishref.methods.resampling.thin_plate import thin_plate_trend
from fishref.methods.resampling.trend import batched_trend, pygam_trend


def trending(seed, years, phi=0.6, noise=1.0):
    errors = lfilter([1], [1, -phi], np.random.default_rng(seed).normal(0, noise, years))
    return 50 + 10 * np.sin(np.linspace(0, 6, years)) + errors


def test_normals_equal_r():
    assert r_normals(123, 1000)[[0, 1, 2, 999]] == pytest.approx(
        [-0.5604756, -0.2301775, 1.5587083, -0.2491907], abs=1e-7
    )


def test_smoothing_spline_equals_r():
    series = np.sin(np.arange(101) / 9) + 0.2 * r_normals(7, 101)
    smoothed = smooth_spline(np.array([series, 1e6 * series]), np.array([0.5, 33.5, 70, 99.5]), knots=63)
    assert smoothed[0] == pytest.approx([0.1506471, -0.5712655, 1.0182334, -1.0144366], abs=1e-4)
    assert smoothed[1] == pytest.approx(1e6 * smoothed[0], rel=1e-6)


def test_innovations_equal_the_residuals_of_r_arima():
    innovations, orders = batched_innovations(lfilter([1], [1, -1.2, 0.5], r_normals(5, 80))[None])
    assert orders.tolist() == [2]
    assert innovations[0, [0, 1, 2, 79]] == pytest.approx(
        [-0.3532027, 0.7963678, -1.4627646, -0.5286064], abs=1e-5
    )


@pytest.mark.parametrize(("years", "noise"), [(15, 1), (40, 0.1), (40, 30), (100, 3)])
def test_batched_trend_equals_pygam(years, noise):
    series = trending(years, years, noise=noise)
    assert batched_trend(series[None])[0] == pytest.approx(pygam_trend(series), abs=1e-6)


@pytest.mark.parametrize(
    ("years", "seed", "period", "noise", "fitted"),
    [
        (100, 1, 9, 0.2, [0.0524621, -0.6106629, -1.2163499]),
        (40, 2, 4, 1, [0.0021784, -0.2857474, -0.9510695]),
        (15, 3, 3, 0.1, [-0.0488263, 0.7372128, -1.0232619]),
        (60, 4, 500, 1, [0.5561607, 0.2796491, 0.0124028]),  # a straight line
        (30, 5, 1.5, 0.01, [0.0313411, -0.5714472, 0.4991965]),  # hardly smoothed
    ],
)
def test_the_thin_plate_spline_equals_mgcv(agrees, years, seed, period, noise, fitted):
    """The first, middle and last fitted values of mgcv 1.8-41's gam(y ~ s(t)), with mgcv.tol = 1e-13."""
    series = np.sin(np.arange(years) / period) + noise * r_normals(seed, years)
    ours = thin_plate_trend(series[None])[0, [0, years // 2, -1]]
    agrees("mgcv", "trends of simulated series, in units of their amplitude", ours, fitted, 1e-4, scale=1)


def assert_engines_agree(series):
    for ours, theirs in zip(
        *(decompose(series, each, "pygam") for each in ("batched", "libraries")), strict=True
    ):
        assert ours.order == theirs.order
        assert ours.innovations == pytest.approx(theirs.innovations, abs=2e-3 * theirs.innovations.std())


@pytest.mark.parametrize("years", [20, 60])
def test_engines_agree_on_noisy_series(years):
    assert_engines_agree(np.array([trending(seed, years, phi) for seed, phi in enumerate([-0.6, 0, 0.9])]))


@pytest.mark.parametrize("name", ["biomass", "catch"])
def test_engines_agree_on_the_study_series(name):
    table = simulate(0.1, r=0.46441, p=1.2, K=110.8215, replicates=2, r_seed=123).query("year > 1")
    assert_engines_agree(table[name].dropna().to_numpy().reshape(2, -1))


@given(st.integers(0, 10**6), st.integers(15, 80), st.floats(-1, 1), st.integers(-9, 9))
def test_a_decomposition_depends_on_neither_units_nor_neighbours(seed, years, phi, power):
    series = trending(seed, years, phi)
    (alone,) = decompose(series[None], "batched")
    _, scaled = decompose(np.array([trending(0, years), series * 10.0**power]), "batched")
    assert alone.order == scaled.order <= years // 4
    assert scaled.innovations / 10.0**power == pytest.approx(alone.innovations, abs=1e-4)
    assert alone.fitted + alone.innovations == pytest.approx(series)


def test_resamples_are_distinct_permutations_of_the_innovations():
    (parts,) = decompose(trending(1, 40)[None], "batched")
    drawn = parts.resample(20, np.random.default_rng(1)) - parts.fitted
    assert np.allclose(np.sort(drawn), np.sort(parts.innovations))
    assert len(np.unique(drawn, axis=0)) == 20


@pytest.mark.parametrize("engine", ["batched", "libraries"])
def test_a_series_without_noise_resamples_to_itself(engine):
    series = np.array([np.zeros(20), np.full(20, 7.0), np.arange(20.0)])
    for row, parts in zip(series, decompose(series, engine), strict=True):
        assert (parts.resample(2, np.random.default_rng(1)) == row).all()


@pytest.mark.parametrize(
    ("series", "engine", "cause"),
    [
        (np.ones((1, 8)), "batched", "needs 15 years"),
        (np.full((1, 20), np.nan), "batched", "finite value"),
        (np.ones((1, 20)), "batch", "did you mean 'batched'"),
    ],
)
def test_bad_input_names_its_cause(series, engine, cause):
    with pytest.raises(InputError, match=cause):
        decompose(series, engine)
