from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishref
from fishref.core.cautions import Weight
from fishref.methods.equilibrium.loess import loess
from fishref.methods.equilibrium.long_term import simulation
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.averaging import bootstrap_curves


def published_case(reference, name):
    """The stock, the settings of its runs with advice error, and the published values by run and name."""
    folder = reference / "oracles/ices-advice/refpoints" / name
    case = pd.read_csv(folder / "case.csv")
    given = case.query("role == 'setting' and run in ['all', 'rule']").set_index("name")["value"]

    def span(key):
        return tuple(map(int, given[key].split("-")))

    stock = fishref.read_stock(
        next(folder.glob("stock.*")),
        fbar_ages=span("fbar_ages"),
        recruitment_age=int(given["recruitment_age"]),
    )
    numbers = (
        given.filter(["blim", "sigma_ssb", "btrigger", "break_point", "rho", "ssb_cv"])
        .astype(float)
        .to_dict()
    )
    settings = numbers | {"models": given["models"].split(), "years": span("biology_years")}
    return (
        stock.between(*span("stock_years")),
        settings,
        case.query("role == 'published'").set_index(["run", "name"])["value"].astype(float),
    )


@pytest.mark.parametrize("name", ["turbot-2018", "horse-mackerel-2019", "horse-mackerel-sam-2020"])
def test_the_published_cases_are_matched_within_three_percent(reference, agrees, name):
    stock, settings, published = published_case(reference, name)
    points = fishref.ices_reference_points(stock, **settings)
    expected = published[[("no_error", "f50"), ("no_rule", "fmsy"), ("rule", "fp05")]].to_numpy()
    ours = points.flim, points.fmsy_uncapped, points.fpa
    agrees("ICES working groups", "Flim, Fmsy and Fp05 of turbot and horse mackerel", ours, expected, 0.03)
    assert points.fmsy == pytest.approx(min(expected[1:]), rel=0.03)


def test_turbots_biomass_points_follow_from_its_type(reference):
    stock, settings, published = published_case(reference, "turbot-2018")
    del settings["blim"], settings["btrigger"]
    points = fishref.ices_reference_points(stock, stock_type=5, **settings)
    assert [points.blim, points.bpa] == pytest.approx(published["final"][["blim", "bpa"]].tolist())
    assert points.btrigger == pytest.approx(published["final"]["btrigger"], rel=0.03)


@pytest.fixture
def yearly():
    series = {
        "ssb": [10, 20, 30, 40, 50, 60, 70, 80, 90, 100],
        "recruitment": [1, 7, 2, 8, 3, 9, 4, 20, 5, 6],
    }
    return fishref.Stock(name="made up", years=np.arange(10), series=series)


@pytest.mark.parametrize(
    ("stock_type", "blim"), [(None, 40), (1, 80), (3, 100), (5, 10), (4, np.nan), (6, np.nan)]
)
def test_blim_and_bpa_by_stock_type(yearly, stock_type, blim):
    points = fishref.ices_reference_points(yearly, stock_type=stock_type)
    bpa = 10 if np.isnan(blim) else blim * np.exp(1.645 * 0.2)
    assert [points.blim, points.bpa, points.btrigger] == pytest.approx([blim, bpa, bpa], nan_ok=True)
    assert np.isnan(points.fmsy) and "at age" in points.missing["fmsy"]


@pytest.mark.parametrize(("curve_years", "blim"), [(None, 50), ((10, 19), 130)])
def test_type_two_takes_the_break_of_the_years_that_are_fitted(curve_years, blim):
    ssb = np.tile(np.arange(20.0, 220, 20), 2)
    series = {"ssb": ssb, "recruitment": 3 * np.minimum(ssb, np.where(np.arange(20) < 10, 50, 130))}
    stock = fishref.Stock(name="made up", years=np.arange(20), series=series)
    if curve_years is None:
        stock = stock.between(0, 9)
    points = fishref.ices_reference_points(stock, stock_type=2, curve_years=curve_years)
    assert points.blim == pytest.approx(blim)


@pytest.mark.parametrize(("stock_type", "blim"), [(None, 230 / 3), (1, 80), (3, 90), (5, 50)])
def test_every_rule_for_blim_keeps_to_the_years_that_are_fitted(yearly, stock_type, blim):
    points = fishref.ices_reference_points(yearly, stock_type=stock_type, curve_years=(4, 8))
    assert points.blim == pytest.approx(blim)


@pytest.mark.parametrize(("blim", "weight"), [(4, Weight.SERIOUS), (6, Weight.NOTE), (10, None)])
def test_a_blim_under_the_lowest_ssb_is_serious_only_under_half_of_it(yearly, blim, weight):
    warnings = fishref.ices_reference_points(yearly, blim=blim).warnings
    assert {caution.code: caution.weight for caution in warnings}.get("blim-beyond-data") == weight


def test_recruitment_is_the_only_noise_in_the_run_behind_flim(hake):
    """With every pair exactly on the segmented curve, each F then leads to one SSB."""
    stock = replace(hake, series={"recruitment": 20 * np.minimum(hake.summary()["ssb"], 6000)})
    points = fishref.ices_reference_points(stock, blim=6000, biology_years=(2005, 2022), replicates=16)
    curves = points.runs["no_error"].curves.query(f"fbar < {0.8 * points.flim}")
    assert len(curves) > 3
    assert curves["ssb_q05"].tolist() == pytest.approx(curves["ssb_q95"].tolist(), rel=1e-4)


def test_bpa_takes_the_assessments_own_sigma(reference):
    stock = fishref.read_stock(reference / "examples/sag/cod.27.7e-k.csv")
    last = stock.summary_intervals().loc["ssb"].iloc[-1]
    points = fishref.ices_reference_points(stock, blim=1000)
    assert points.bpa == pytest.approx(1000 * (last["upper"] / last["lower"]) ** (1.645 / 2 / 1.959964))


def test_a_capped_fmsy_gets_the_range_of_its_own_landings(hake):
    points = fishref.ices_reference_points(hake, blim=17_000, break_point=5000, btrigger=1000, replicates=100)
    curves = points.runs["no_rule"].curves
    landings = loess(curves["fbar"].to_numpy(), curves["landings_median"].to_numpy())
    assert points.fmsy == points.fmsy_upper == points.fpa < points.fmsy_uncapped
    assert landings(points.fmsy_lower) / landings(points.fmsy) == pytest.approx(0.95, abs=1e-3)
    assert np.interp(points.fpa, curves["fbar"], curves["p_below"]) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize(("high_year", "raised"), [(2018, True), (2019, False), (2023, False)])
def test_btrigger_leaves_bpa_only_if_f_was_at_or_below_fmsy_in_all_of_five_years(hake, high_year, raised):
    fbar = np.where(hake.years == high_year, 0.9, 0.1)
    stock = replace(hake, series={"fbar": fbar})
    points = fishref.ices_reference_points(stock, replicates=50)
    assert (points.btrigger > points.bpa) == raised
    assert points.btrigger <= stock.summary()["ssb"].iloc[-1] * np.exp(-1.645 * 0.2)


def test_a_function_that_takes_its_blim_from_limit_points_says_so(hake):
    by_default, given = (
        fishref.stochastic_reference_points(hake, blim=blim, replicates=2, horizon=50)
        for blim in (None, 4000)
    )
    assert [caution.code for caution in by_default.warnings][-1] == "default-blim"
    assert "default-blim" not in [caution.code for caution in given.warnings]
    assert by_default.blim == fishref.limit_points(hake).blim


def test_the_rule_sees_ssb_with_its_error_and_constant_biology_is_the_mean(hake):
    rng, years = np.random.default_rng(1), {"years": (2013, 2022), "selectivity_years": (2013, 2022)}
    draws = bootstrap_curves(hake, "segmented", 200, rng).assign(sigma=0.0)
    run = simulation(hake, draws, rng, **years, btrigger=1e6, ssb_cv=0.3).run(np.array([0.3]), 50)
    errors = np.log(run["fbar"] / (0.3 * run["ssb"] / 1e6))
    assert (errors.mean(), errors.std()) == pytest.approx((0, 0.3), abs=0.01)
    steady = simulation(hake, draws, rng, **years, constant_biology=True, constant_selectivity=True).run(
        np.array([0.3]), 50
    )
    mean = yearly_schedules(hake, (2013, 2022)).mean()
    assert steady["ssb"] / steady["recruitment"] == pytest.approx(mean.ssb_per_recruit(0.3), rel=1e-3)


def test_the_curve_may_have_years_of_its_own(hake):
    found, cut = (
        fishref.stochastic_reference_points(
            stock, "ricker", blim=5000, replicates=10, seed=1, curve_years=years
        ).draws
        for stock, years in ((hake, (1994, 2022)), (hake.between(1994, 2022), None))
    )
    pd.testing.assert_frame_equal(found, cut)


@pytest.mark.parametrize("wrong", [{"stock_type": 7}, {"sigma_ssb": 20}, {"blim": -1}, {"replicats": 5}])
def test_a_wrong_setting_is_named(hake, wrong):
    with pytest.raises(fishref.InputError, match=next(iter(wrong))):
        fishref.ices_reference_points(hake, **wrong)
