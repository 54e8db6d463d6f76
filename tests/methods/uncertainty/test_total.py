from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import fishref
from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.compendium.studies.uncertainty.simulated import simulated_coverage
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.methods.uncertainty.budget import shapley_shares
from fishref.methods.uncertainty.curves import curve_posterior, family
from fishref.methods.uncertainty.drift import drifted_schedules


def steady(stock, **series):
    tables = {name: np.broadcast_to(values[-1], values.shape) for name, values in stock.tables.items()}
    return replace(stock, tables=tables, series={**stock.summary().to_dict("series"), **series})


def test_shapley_shares_of_a_known_function():
    """y = 2a + b + bc, of standard normals: the variances are 4, 1 and 1, and b and c split the last."""
    rng = np.random.default_rng(1)
    first, second = ({name: rng.standard_normal(100_000) for name in "abcd"} for _ in range(2))
    shares, errors = shapley_shares(
        lambda x: pd.DataFrame({"y": 2 * x["a"] + x["b"] + x["b"] * x["c"]}), first, second
    )
    assert_allclose(shares.loc["y"], np.array([4, 1.5, 0.5, 0]) / 6, atol=0.005)
    assert 0 < errors.loc["y", "a"] < 0.005


def test_each_draws_points_are_those_of_the_exact_solver(hake):
    stock = steady(hake)
    schedule = yearly_schedules(stock).mean()
    for model, rows in fishref.reference_point_uncertainty(stock, draws=300).draws.groupby("model"):
        exact = solve(schedule, family(model)(rows["a"].to_numpy(), rows["b"].to_numpy())).to_frame()
        assert_allclose(rows[["fmsy", "msy", "ssb_msy"]], exact[["fmsy", "msy", "ssb_msy"]], rtol=0.003)
        assert_allclose(rows["fcrash"], exact["fcrash"], rtol=0.03)


def test_only_the_sources_that_a_stock_has_get_a_share(hake):
    budget = fishref.reference_point_uncertainty(steady(hake)).budget
    assert_allclose(budget.sum(axis=1), 1)
    assert_allclose(budget[["biology", "assessment"]], 0, atol=1e-9)


def test_an_assessments_error_widens_the_interval_and_sets_the_chance_of_being_under_blim(hake):
    limits = dict.fromkeys(["ssb", "recruitment"], lognormal_limits(np.full(hake.years.size, 0.4)))
    unsure = replace(hake, error=AssessmentError(source="made up", years=hake.years, limits=limits))
    blim = hake.summary()["ssb"].iloc[-1] * np.exp(-0.2)
    exact, doubt = (fishref.reference_point_uncertainty(stock, blim=blim) for stock in (hake, unsure))
    assert doubt.budget.loc["msy", "assessment"] > 0.1
    assert np.ptp(doubt.intervals.loc["msy"]) > 1.1 * np.ptp(exact.intervals.loc["msy"])
    for result, sd in ((exact, 0.2), (doubt, 0.4)):
        assert result.p_below_blim == pytest.approx(
            stats.norm.cdf(-0.2 / sd), abs=3 * result.chances["se"].iloc[1]
        )


def test_draws_without_density_dependence_are_counted_and_leave_the_interval_open(hake):
    ssb = hake.summary()["ssb"].to_numpy()
    recruits = 20 * ssb * np.random.default_rng(1).lognormal(0, 0.1, ssb.size)
    doubt = fishref.reference_point_uncertainty(steady(hake, recruitment=recruits))
    assert doubt.intervals["upper"]["msy"] == np.inf and len(doubt.draws) == 4000
    assert "no density dependence" in doubt.warnings[0]


def test_autocorrelation_widens_the_level_as_bartlett_says():
    rng = np.random.default_rng(1)
    ssb = rng.uniform(1, 9, (400, 60))
    errors = 0.3 * autocorrelated(rng.standard_normal(ssb.shape), 0.6)
    posterior = curve_posterior(ssb, np.exp(errors))
    assert np.median(posterior.log_a_se[:, 2, 0]) == pytest.approx(0.3 * (1.6 / 0.4 / 60) ** 0.5, rel=0.05)


def test_a_steady_trend_in_weight_is_carried_five_years_either_way(hake):
    stock = steady(hake)
    weights = np.ones(hake.ages.size) * 1.02 ** np.arange(hake.years.size)[:, None]
    drifted = drifted_schedules(replace(stock, tables={**stock.tables, "stock_weight": weights}))
    change = np.log(drifted.stock_weight[:, 0] / weights[-3:, 0].mean())
    assert_allclose(change, np.repeat([5, -5], 8) * np.log(1.02), rtol=0.03)


def test_a_stock_without_ages_gets_a_production_curves_points(hake):
    summary = hake.summary()
    yearly = fishref.Stock(
        name="yearly", years=hake.years, series={name: summary[name] for name in ("biomass", "catch")}
    )
    doubt, fit = (
        fishref.reference_point_uncertainty(yearly),
        fishref.fit_production(summary["biomass"], summary["catch"]),
    )
    assert doubt.intervals["estimate"]["msy"] == pytest.approx(fit.msy, rel=0.1)
    assert (
        not doubt.age_based and doubt.budget.loc["bmsy", "parameters"] == 1 and np.isnan(doubt.p_below_blim)
    )


def test_intervals_hold_the_truth_of_stocks_that_drift():
    cases = pd.concat(simulated_coverage(range(60), seed=2))
    assert cases["held"].mean() > 0.88 and (cases["upper"] / cases["lower"]).median() < 4
