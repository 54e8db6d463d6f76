from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishref
from fishref.methods.recruitment.curves.beverton_holt import BevertonHolt
from fishref.methods.recruitment.curves.ricker import Ricker
from fishref.methods.recruitment.deviations import log_sd, mean_one
from fishref.methods.recruitment.fitting import fit_pairs
from fishref.methods.recruitment.history import replay

FLR_NAMES = {"beverton-holt": "bevholt", "ricker": "ricker", "segmented": "segreg"}
seeds = st.integers(0, 2**32)


def yearly(ssb, recruitment):
    series = {"ssb": ssb, "recruitment": recruitment}
    return fishref.Stock(name="simulated", years=2000 + np.arange(len(ssb)), series=series, recruitment_age=0)


@pytest.mark.parametrize("model", FLR_NAMES)
def test_fit_is_the_optimum_found_in_r(plaice, reference, model):
    fits = pd.read_csv(reference / "oracles/flr/sr_fits.csv").set_index(["model", "fit"])
    expected = fits.loc[FLR_NAMES[model], "polished"]
    fit = fishref.fit_recruitment(plaice, model)
    assert fit.ssb.size == expected["n"]
    assert [fit.a, fit.b, fit.sigma] == pytest.approx(list(expected[["a", "b", "sigma_mle"]]), rel=1e-6)


@pytest.mark.parametrize("curve", [BevertonHolt(5e5, 2e4), BevertonHolt(5e5, 3.0), Ricker(40.0, 5e-5)])
def test_exact_data_give_back_the_curve(curve):
    ssb = np.geomspace(3e3, 6e4, 12)
    fit = fishref.fit_recruitment(yearly(ssb, curve.recruits(ssb)), curve.name)
    assert [fit.a, fit.b] == pytest.approx([curve.a, curve.b], rel=1e-4)
    assert not fit.warnings


@given(seeds, st.booleans())
def test_no_b_beats_the_beverton_holt_fit(seed, negative_b):
    rng = np.random.default_rng(seed)
    ssb = rng.lognormal(8, rng.uniform(0.1, 1.5), 15)
    recruits = ssb ** rng.uniform(-0.3, 1.2) * rng.lognormal(0, 0.6, 15)
    fit = fit_pairs(ssb, recruits, "beverton-holt", negative_b=negative_b)
    b = ssb.min() * (np.geomspace(1e-3 if negative_b else 1, 1e8, 5000) - 1)
    assert fit.sigma <= np.log(recruits * (b[:, None] + ssb) / ssb).std(axis=1).min() + 1e-8


@given(seeds, st.sampled_from(list(FLR_NAMES)), st.integers(-6, 6))
def test_fit_does_not_depend_on_units(seed, model, power):
    ssb, recruits = np.random.default_rng(seed).lognormal(0, 0.5, (2, 20))
    fit, scaled = fit_pairs(ssb, recruits, model), fit_pairs(ssb * 10.0**power, recruits * 7, model)
    np.testing.assert_allclose(scaled.predict(scaled.ssb), 7 * fit.predict(ssb), rtol=1e-5)


@pytest.mark.parametrize("model", FLR_NAMES)
def test_a_batch_equals_its_single_fits(model):
    ssb, recruits = np.random.default_rng(1).lognormal(0, 0.5, (2, 6, 20))
    singles = pd.concat(fit_pairs(*pair, model).to_frame() for pair in zip(ssb, recruits, strict=True))
    np.testing.assert_allclose(fit_pairs(ssb, recruits, model).to_frame(), singles, rtol=1e-6)


def test_falling_recruitment_puts_beverton_holt_on_its_bound():
    fit = fishref.fit_recruitment(yearly(np.arange(1.0, 6), [16.0, 8, 4, 2, 1]), "beverton-holt")
    assert (fit.a, fit.b, fit.on_bound) == (pytest.approx(4), 0, True)
    assert "bound" in repr(fit)


def test_unusable_years_are_named():
    fit = fishref.fit_recruitment(yearly(np.arange(1.0, 9), [3, 4, 0, 5, np.nan, 5, 6, 5]))
    assert fit.ssb.size == 6
    assert "2002, 2004" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("stock", "model", "cause"),
    [
        (yearly(np.arange(1.0, 9), np.ones(8)), "riker", "did you mean 'ricker'"),
        (yearly(np.arange(1.0, 4), np.ones(3)), "ricker", "needs 5 years"),
        (yearly(np.ones(8), np.arange(1.0, 9)), "ricker", "never changes"),
        (yearly(np.ones(8), np.full(8, np.nan)), "ricker", "needs recruitment"),
    ],
)
def test_bad_input_names_its_cause(stock, model, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.fit_recruitment(stock, model)


def test_multipliers_have_mean_one_and_the_given_cv():
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    x = mean_one(log_sd(0.6), nodes)
    assert np.average(x, weights=weights) == pytest.approx(1)
    assert np.average((x - 1) ** 2, weights=weights) == pytest.approx(0.6**2)


@pytest.mark.parametrize("model", ["beverton-holt", "ricker"])
def test_replay_matches_flasher(plaice, reference, agrees, model):
    expected = pd.read_csv(reference / "oracles/flr/fwd_by_year.csv").set_index("run")
    expected = expected.loc[f"{FLR_NAMES[model]}_historic_fbar"]
    ssb, recruits = replay(plaice, fishref.fit_recruitment(plaice, model).curve, np.ones((1, 61)))
    agrees(
        "FLasher",
        "projected SSB and recruits of plaice",
        [ssb[0], recruits[0]],
        expected[["ssb", "recruits"]].T,
        1e-6,
    )


@pytest.mark.parametrize("mature_at_zero", [0, 0.5])
def test_replay_with_the_assessed_residuals_gives_the_assessment(hake, mature_at_zero):
    maturity = hake.tables["maturity"].copy()
    maturity[:, 0] = mature_at_zero
    stock = replace(hake, tables={**hake.tables, "maturity": maturity})
    fit = fishref.fit_recruitment(stock, "ricker")
    ssb, _ = replay(stock, fit.curve, (fit.recruits / fit.predict(fit.ssb))[None])
    np.testing.assert_allclose(ssb[0], stock.summary()["ssb"], rtol=1e-4)
