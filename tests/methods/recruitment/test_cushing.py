"""Cushing's curve lies in one file, and every method must take it up."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fishref
from fishref.compendium.config import validate


@pytest.fixture(scope="module")
def stock(hake):
    ssb, noise = (
        hake.summary()["ssb"].to_numpy(),
        np.random.default_rng(1).lognormal(0, 0.05, hake.years.size),
    )
    return replace(hake, series={"recruitment": 5000 * ssb**0.4 * noise})


def test_the_fit_its_interval_and_its_posterior_are_a_regression_on_logs(stock):
    fit = fishref.fit_recruitment(stock, "cushing")
    line = stats.linregress(np.log(fit.ssb), np.log(fit.recruits))
    assert (np.log(fit.a), fit.b) == pytest.approx((line.intercept, line.slope))
    draws = fishref.recruitment_posterior(stock, "cushing", seed=1).b
    assert (draws.mean(), draws.std()) == pytest.approx((line.slope, line.stderr), rel=0.08)
    limits = fishref.reference_point_intervals(stock, fit, seed=1, replicates=200)
    assert limits["lower"]["b"] < 0.4 < limits["upper"]["b"] < 0.5


def test_its_reference_points_are_an_equilibrium_with_no_fcrash(stock):
    fit = fishref.fit_recruitment(stock, "cushing")
    points = fishref.reference_points(stock, fit)
    assert fit.predict(points.ssb_virgin) * points.spr0 == pytest.approx(points.ssb_virgin)
    assert points.steepness == pytest.approx(0.2**fit.b)
    assert "fcrash" in points.missing
    assert fishref.fit_recruitment(stock, "cushing", steepness=points.steepness).a == pytest.approx(fit.a)


def test_averaging_the_command_and_the_config_take_it_up(stock, cli, root):
    points = fishref.stochastic_reference_points(stock, ["ricker", "cushing"], replicates=20, seed=1)
    assert points.model_shares.to_dict() == {"cushing": 1}
    found = json.loads(
        cli("recruitment", root / "data/southern-hake/at_age.csv", "--model", "cushing", "--json")
    )
    assert found["fits"][0]["fmsy"] > 0
    assert validate({"stochastic": {"models": ["cushing"]}}).stochastic.models == ("cushing",)
