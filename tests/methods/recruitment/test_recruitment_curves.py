"""The segmented and generalised curves, steepness, the mean curve, deviations and the posterior."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import toeplitz

import fishref
from fishref.errors import IntervalWarning
from fishref.methods.equilibrium.intervals import _limits, parameter_intervals
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves import CURVES
from fishref.methods.recruitment.curves.beverton_holt import BevertonHolt
from fishref.methods.recruitment.curves.generalised_beverton_holt import GeneralisedBevertonHolt
from fishref.methods.recruitment.fitting import fit_pairs

GENERALISED = "generalised-beverton-holt"
TWO_PARAMETERS = ["beverton-holt", "ricker", "segmented"]
seeds = st.integers(0, 2**32)


def noisy_pairs(seed):
    rng = np.random.default_rng(seed)
    ssb = rng.lognormal(0, 0.8, 20)
    return ssb, GeneralisedBevertonHolt(1, rng.lognormal(), rng.uniform(0.5, 3)).recruits(
        ssb
    ) * rng.lognormal(0, 0.4, 20)


@given(seeds)
def test_no_break_point_beats_the_segmented_fit(seed):
    ssb, recruits = noisy_pairs(seed)
    breaks = np.r_[ssb, np.geomspace(ssb.min(), ssb.max(), 3000)][:, None]
    assert (
        fit_pairs(ssb, recruits, "segmented").sigma
        <= np.log(recruits / np.minimum(ssb, breaks)).std(axis=1).min() + 1e-12
    )


def test_no_b_and_c_beat_the_generalised_fit():
    ssb, recruits = np.swapaxes([noisy_pairs(seed) for seed in range(40)], 0, 1)
    b, c = np.geomspace(1e-4, 1e4, 200)[:, None, None], np.linspace(0.25, 4, 60)[:, None]
    best = [np.log(r * (1 + (b / s) ** c)).std(axis=-1).min() for s, r in zip(ssb, recruits, strict=True)]
    assert (fit_pairs(ssb, recruits, GENERALISED).sigma <= np.array(best) + 1e-7).all()


def test_exact_data_give_back_a_depensatory_curve():
    ssb = np.geomspace(1e3, 1e5, 15)
    fit = fit_pairs(ssb, GeneralisedBevertonHolt(5e5, 2e4, 2.3).recruits(ssb), GENERALISED)
    assert [fit.a, fit.b, fit.c] == pytest.approx([5e5, 2e4, 2.3], rel=1e-3)


def test_a_fixed_break_leaves_one_parameter(hake):
    fit = fishref.fit_recruitment(hake, "segmented", break_point=9000)
    assert (fit.b, fit.free_parameters) == (9000, 1)
    assert fit.a == pytest.approx(stats.gmean(fit.recruits / np.minimum(fit.ssb, 9000)))


@given(st.floats(1.001, 50))
def test_depensation_has_the_two_roots_of_a_quadratic(excess):
    curve = GeneralisedBevertonHolt(1000.0, 50.0, 2.0)
    spr = excess * 2 * 50 / 1000
    assert curve.crash_spr() == pytest.approx(0.1)
    roots = sorted(np.roots([1, -1000 * spr, 50**2]))
    assert [curve.collapse_threshold(spr), curve.equilibrium_ssb(spr)] == pytest.approx(roots)
    assert curve.equilibrium_ssb(0.099) == 0


def test_the_generalised_curve_contains_beverton_holt(hake):
    schedule = yearly_schedules(hake).mean()
    plain, general = (
        solve(schedule, curve).to_frame()
        for curve in (BevertonHolt(2e5, 3e3), GeneralisedBevertonHolt(2e5, 3e3, 1.0))
    )
    pd.testing.assert_frame_equal(plain, general, rtol=1e-6)
    assert "fcrash" in solve(schedule, GeneralisedBevertonHolt(2e5, 3e3, 0.7)).missing


@given(st.sampled_from(TWO_PARAMETERS), st.floats(0.21, 1), st.floats(1, 1e9), st.floats(1e-3, 10))
def test_steepness_goes_there_and_back(model, h, r0, spr0):
    assert fishref.to_steepness(fishref.from_steepness(model, h, r0, spr0), spr0) == pytest.approx((h, r0))


@pytest.mark.parametrize("central", ["median", "mean"])
@pytest.mark.parametrize("model", ["beverton-holt", "ricker"])
def test_fixing_steepness_at_its_estimate_gives_the_free_fit(hake, model, central):
    free = fishref.fit_recruitment(hake, model, central=central)
    fixed = fishref.fit_recruitment(
        hake, model, central=central, steepness=fishref.reference_points(hake, free).steepness
    )
    assert [fixed.a, fixed.b, fixed.sigma] == pytest.approx([free.a, free.b, free.sigma], rel=1e-5)
    assert fixed.aicc < free.aicc


def test_a_fixed_steepness_is_kept(hake):
    fit = fishref.fit_recruitment(hake, "beverton-holt", steepness=0.7, central="mean")
    assert fishref.reference_points(hake, fit).steepness == pytest.approx(0.7)


@pytest.mark.parametrize("model", CURVES)
def test_the_mean_curve_is_the_median_corrected_and_says_so(hake, model):
    median, mean = (fishref.fit_recruitment(hake, model, central=name) for name in ("median", "mean"))
    assert mean.predict(9000) == pytest.approx(median.predict(9000) * np.exp(median.sigma**2 / 2))
    assert mean.aicc == pytest.approx(median.aicc)
    assert "mean curve" in repr(fishref.reference_points(hake, mean))


def test_aicc_follows_rs_likelihood(plaice, reference):
    oracle = pd.read_csv(reference / "oracles/flr/sr_fits.csv").query("fit == 'polished'").set_index("model")
    table = fishref.compare_recruitment([fishref.fit_recruitment(plaice, model) for model in TWO_PARAMETERS])
    assert list(table.index) == ["beverton-holt", "segmented", "ricker"]
    expected = 2 * oracle.loc[["bevholt", "segreg", "ricker"], "nll_gaussian_log"] + 6 + 24 / 56
    np.testing.assert_allclose(table["aicc"], expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "ricker", "break_point": 1}, "only to a segmented"),
        ({"model": "segmented", "break_point": -1}, "positive"),
        ({"model": "beverton-holt", "steepness": 1.2}, "at most 1"),
        ({"model": GENERALISED, "steepness": 0.8}, "three parameters"),
        ({"central": "mode"}, "unknown central value"),
    ],
)
def test_a_wrong_constraint_is_named(hake, options, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.fit_recruitment(hake, **options)


@given(st.floats(0.1, 0.8), st.floats(-0.8, 0.9))
def test_deviations_obey_aubones_identities_from_the_first_year(sigma, rho):
    sigmas = sigma * np.array([1, 0.5, 0.8])
    x = fishref.recruitment_deviations(sigmas, 3, 40_000, rho=rho, seed=1)
    np.testing.assert_allclose(x.mean(axis=0), 1, atol=0.02)
    np.testing.assert_allclose(np.median(x, axis=0), np.exp(-(sigmas**2) / 2), rtol=0.02)
    np.testing.assert_allclose(np.log1p(x.var(axis=0)), sigmas**2, rtol=0.08)
    assert np.corrcoef(np.log(x).T)[0, 1] == pytest.approx(rho, abs=0.02)


@pytest.mark.parametrize("model", TWO_PARAMETERS)
def test_the_posterior_matches_quadrature(hake, model):
    posterior = fishref.recruitment_posterior(hake, model, draws=20_000, seed=1)
    ssb, reach = posterior.ssb, 1 if model == "segmented" else 100
    scale = np.geomspace(ssb.min() / reach, ssb.max() * reach, 1500)
    b = 1 / scale if model == "ricker" else scale
    log_a = np.linspace(np.log(posterior.a.min()) - 0.5, np.log(posterior.a.max()) + 0.5, 300)
    with np.errstate(divide="ignore", over="ignore"):
        fitted = CURVES[model](np.exp(log_a)[:, None, None], b[:, None]).recruits(ssb)
        density = np.square(np.log(posterior.recruits / fitted)).sum(axis=-1) ** (-ssb.size / 2)
    for draws, axis, weights in (
        (posterior.a, log_a, density.sum(1)),
        (posterior.b, np.log(b), density.sum(0)),
    ):
        mean = np.average(axis, weights=weights)
        sd = np.sqrt(np.average((axis - mean) ** 2, weights=weights))
        assert (np.log(draws).mean(), np.log(draws).std()) == pytest.approx((mean, sd), abs=0.06 * sd)


def test_too_few_proposals_are_warned_of(hake):
    assert (
        "low effective sample size" in fishref.recruitment_posterior(hake, proposals=500, seed=1).warnings[0]
    )


def test_intervals_hold_the_estimates_and_widen_with_the_level(plaice):
    fit = fishref.fit_recruitment(plaice, "ricker", years=(1970, 2010))
    narrow, wide = (fishref.reference_point_intervals(plaice, fit, level, seed=1) for level in (0.5, 0.95))
    assert narrow.loc["fmsy", "estimate"] == pytest.approx(fishref.reference_points(plaice, fit).fmsy)
    ordered = np.column_stack(
        [wide["lower"], narrow["lower"], narrow["estimate"], narrow["upper"], wide["upper"]]
    )
    assert (np.diff(ordered) > 0).all()


def test_a_line_has_no_finite_beverton_holt_parameters(hake):
    stock = replace(hake, series={"recruitment": hake.summary()["ssb"].to_numpy() ** 1.2})
    limits = fishref.reference_point_intervals(
        stock, fishref.fit_recruitment(stock, "beverton-holt"), seed=1, replicates=50
    )
    assert np.isinf(limits.loc[["a", "b"], "estimate"]).all()


def test_the_posterior_sigma_is_that_of_a_linear_regression(hake):
    # ln(R / S) is linear in S, so RSS / sigma^2 is chi-squared on n - 2, but for the pull of b's prior.
    fit, posterior = fishref.fit_recruitment(hake), fishref.recruitment_posterior(hake, draws=20_000, seed=1)
    scaled, freedom = np.sum(fit.residuals**2) / posterior.sigma**2, fit.ssb.size - 2
    assert (scaled.mean(), scaled.std()) == pytest.approx((freedom, np.sqrt(2 * freedom)), rel=0.015)


@pytest.mark.parametrize("rho", [0.0, 0.7])
def test_an_interval_has_the_width_of_a_regression_with_ar1_errors(rho):
    years = np.arange(400)
    ssb, noise = 2 + np.sin(years / 30), fishref.recruitment_deviations(0.3, 400, rho=rho, seed=1)[0]
    fit = fit_pairs(ssb, ssb * np.exp(-ssb) * noise, "ricker")
    weights, memory = np.linalg.pinv(np.vander(ssb, 2))[0], pd.Series(fit.residuals).autocorr()
    se = fit.sigma * np.sqrt(weights @ toeplitz(max(memory, 0) ** years) @ weights)
    limits = parameter_intervals(fit, 0.95, seed=1, replicates=4000).loc["b"]
    assert limits["upper"] - limits["lower"] == pytest.approx(2 * 1.96 * se, rel=0.1)


@pytest.mark.parametrize(("bias", "expected"), [(0.5, (-2.46, 2.46)), (-0.3, (-2.26, 2.26))])
def test_bias_correction_moves_against_the_bias(bias, expected):
    # For normal draws, Efron's interval is centred on minus the bias, and the plain one on the bias.
    draws = stats.norm(bias).ppf(np.linspace(0, 1, 20_001)[None, 1:-1])
    assert _limits(draws, np.zeros(1), 0.95).loc[0, ["lower", "upper"]].tolist() == pytest.approx(
        expected, abs=0.01
    )


def test_an_interval_that_misses_its_estimate_is_stretched_with_a_warning(hake):
    fit = fishref.fit_recruitment(hake, "beverton-holt")
    assert not fishref.reference_point_intervals(hake, fit, seed=1, replicates=200).attrs["warnings"]
    found = _limits(np.linspace(1, 2, 50)[None], np.array([5.0]), 0.95).iloc[0]
    assert (found["upper"], found["stretched"]) == (5, True)
    with pytest.warns(IntervalWarning, match="stretched"):
        fishref.reference_point_intervals(hake, fit, seed=1, replicates=2)
