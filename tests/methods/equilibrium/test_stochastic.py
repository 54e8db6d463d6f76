import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishref
from fishref.methods.equilibrium.loess import loess
from fishref.methods.equilibrium.long_term import simulation
from fishref.methods.equilibrium.reference_points import equilibrium
from fishref.methods.equilibrium.yield_curves import read_points, scan
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.averaging import bootstrap_curves
from fishref.methods.recruitment.curves import CURVES

EQSIM = {
    "fmsy": "fmsy_median_landings",
    "fmsy_lower": "fmsy_lower",
    "fmsy_upper": "fmsy_upper",
    "msy": "msy_landings",
    "ssb_msy": "ssb_at_fmsy",
    "fp05": "fp05",
    "f50": "f50",
}
SCENARIOS = ["error_no_rule", "error_with_rule", "no_error_no_rule"]
HAKE = "data/southern-hake/at_age.csv"


@pytest.fixture(scope="module")
def oracle(reference):
    return lambda name: pd.read_csv(reference / f"oracles/eqsim/{name}.csv")


@pytest.fixture(scope="module")
def saithe(reference):
    return fishref.read_stock(reference / "oracles/eqsim/at_age.csv", fbar_ages=(3, 6))


def small(stock, **settings):
    return fishref.stochastic_reference_points(
        stock, **{"replicates": 40, "horizon": 80, "seed": 1, **settings}
    )


def with_series(stock, ssb, recruits):
    return replace(stock, recruitment_age=0, series={"ssb": ssb, "recruitment": recruits})


@pytest.mark.parametrize("own_fits", [True, False])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_saithe_agrees_with_eqsim(saithe, oracle, agrees, scenario, own_fits):
    given = oracle("settings").set_index("scenario").loc[scenario]
    settings = {"years": (2004, 2013), "f_cv": given.Fcv, "f_phi": given.Fphi, "btrigger": given.Btrigger}
    if own_fits:
        models = ["ricker", "segmented"]
        points = vars(
            fishref.stochastic_reference_points(saithe, models, blim=given.blim, seed=1, **settings)
        )
    else:
        draws = oracle("sr_bootstrap").query("seed == 1").rename(columns={"cv": "sigma"})
        draws["model"] = draws["model"].map({"Segreg": "segmented", "Ricker": "ricker"})
        runs = simulation(saithe, draws, np.random.default_rng(1), selectivity_years=(2004, 2013), **settings)
        curves = scan(runs, np.linspace(0, 1.2, 40), given.blim).curves
        points = {name: point.value for name, point in read_points(curves, "median").items()}
    expected = oracle("summary").query("scenario == @scenario")
    ours, theirs = [points[name] for name in EQSIM], expected[list(EQSIM.values())].mean()
    agrees("EqSim", "stochastic points of North Sea saithe", ours, theirs, 0.05)


def test_the_smoother_finds_eqsims_peak_on_its_own_curves(oracle):
    expected = oracle("summary").set_index(["scenario", "seed"])
    for run, rows in oracle("curves").query("variable == 'Landings'").groupby(["scenario", "seed"]):
        smooth = loess(rows["Ftarget"].to_numpy(), rows["p50"].to_numpy())
        assert smooth(expected.fmsy_median_landings[run]) == pytest.approx(
            expected.msy_landings[run], rel=1e-6
        )


@given(st.integers(10, 80), st.floats(-3, 3), st.floats(1, 2))
def test_the_smoother_keeps_a_parabola_on_any_grid(points, bend, spacing):
    x, between = np.linspace(0, 1, points) ** spacing, np.linspace(0, 1, 17)
    assert loess(x, bend * x**2 + x)(between) == pytest.approx(bend * between**2 + between, abs=1e-8)


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize(("lag", "plus_group"), [(0, True), (1, False), (4, True)])
def test_without_noise_the_stock_settles_at_the_analytic_equilibrium(plaice, model, lag, plus_group):
    ones = np.ones_like(plaice.tables["maturity"])
    spawning = {"f_before_spawning": 0.3 * ones, "m_before_spawning": 0.5 * ones}
    tables = {**plaice.tables, **spawning, "maturity": np.maximum(plaice.tables["maturity"], 0.1)}
    stock = replace(plaice, tables=tables, recruitment_age=lag, plus_group=plus_group)
    fit, year, targets = fishref.fit_recruitment(stock, model), (2005, 2005), np.array([0.1, 0.25])
    draws = pd.DataFrame([{"model": model, **vars(fit.curve), "sigma": 0.0, "rho": 0.0}])
    runs = simulation(stock, draws, np.random.default_rng(1), years=year, selectivity_years=year, horizon=400)
    found, expected = (
        runs.run(targets, 1),
        equilibrium(yearly_schedules(stock, year).mean(), fit.curve, targets),
    )
    for name in ("ssb", "recruitment", "landings"):
        assert found[name].ravel() == pytest.approx(expected[name], rel=1e-4)
    assert np.all(found["catch"] > found["landings"])


def test_the_series_are_those_summarised_and_obey_the_settings(hake):
    points = small(hake, models="segmented", btrigger=5e4, rho=0.8, replicates=200)
    row = points.curves.iloc[25]
    series = points.series(row.fbar)
    kept = series.query("year > 30")
    assert kept["landings"].median() == pytest.approx(row.landings_median, rel=1e-5)
    assert series["fbar"].to_numpy() == pytest.approx(row.fbar * np.minimum(series["ssb"] / 5e4, 1), rel=1e-5)
    draws = points.draws.loc[series["replicate"]]
    ssb = np.minimum(series["ssb"].to_numpy(), draws["b"])  # hake recruit at age 0
    deviations = np.log(series["recruitment"].to_numpy() / (draws["a"] * ssb))
    assert deviations.autocorr() == pytest.approx(0.8, abs=0.04)


def test_advice_error_has_the_stationary_sd_of_its_innovations(hake):
    series = small(hake, f_cv=0.3, f_phi=0.6, replicates=200).series(0.2)
    error = np.log(series["fbar"] / 0.2)
    assert (error.mean(), error.std(), error.autocorr()) == pytest.approx((0, 0.3 / 0.8, 0.6), abs=0.02)


def test_the_order_of_models_changes_nothing_even_when_they_tie(hake):
    ssb = np.linspace(1e4, 9e4, hake.years.size)
    stock = with_series(hake, ssb, np.full(ssb.size, 3e5))
    models = ["beverton-holt", "ricker", "segmented"]
    one, other = small(stock, models=models), small(stock, models=models[::-1])
    pd.testing.assert_frame_equal(one.curves, other.curves)
    assert one.model_shares.to_dict() == {"segmented": 1}
    assert fishref.limit_points(stock).blim == pytest.approx(1e4)


def test_averaging_finds_a_clear_true_curve(hake):
    rng, ssb = np.random.default_rng(1), np.linspace(1e3, 9e4, hake.years.size)
    stock = with_series(hake, ssb, 20 * ssb * np.exp(-ssb / 3e4) * rng.lognormal(0, 0.02, ssb.size))
    draws = bootstrap_curves(stock, list(CURVES), 30, rng)
    assert set(draws["model"]) == {"ricker"}
    assert draws["b"].mean() == pytest.approx(1 / 3e4, rel=0.02)


def test_points_beyond_the_grid_or_without_limit_are_missing(hake):
    points = small(hake, fbar=np.linspace(0, 0.02, 10))
    assert points.to_frame()[list(EQSIM)].isna().all(axis=None)
    assert "end of the F grid" in points.missing["fmsy"]
    assert "still under 5%" in points.missing["fp05"]
    assert "even at F = 0" in small(hake, blim=1e13).missing["f50"]
    ssb = np.linspace(1e4, 9e4, hake.years.size)
    unlimited = small(with_series(hake, ssb, ssb**1.2), models="ricker")
    assert np.isnan(unlimited.msy)
    assert "never level off" in unlimited.missing["msy"]


def test_a_zero_landings_weight_counts_as_in_eqsim_and_warns(plaice):
    plaice = replace(plaice, tables=plaice.tables | {"landings_weight": plaice.tables["catch_weight"]})

    def run(*zeroed):
        blank = {name: plaice.tables[name] * (plaice.years != 2014)[:, None] for name in zeroed}
        points = small(replace(plaice, tables=plaice.tables | blank), fbar=np.linspace(0, 0.9, 10))
        return points.curves["landings_mean"][3], "weight of zero" in " ".join(points.warnings)

    whole, _ = run()
    assert run("landings_weight") == (pytest.approx(0.8 * whole, rel=0.05), True)
    assert run("landings_weight", "catch_weight") == (pytest.approx(whole, rel=0.02), False)


def test_flim_takes_the_stock_to_blim(plaice):
    limits = fishref.limit_points(plaice, 250_000)
    fit = fishref.fit_recruitment(plaice, "segmented", break_point=250_000)
    near = fishref.equilibrium_curves(plaice, fit, limits.flim * np.array([1 - 1e-7, 1 + 1e-7]))
    assert near["ssb"].tolist() == pytest.approx([250_000, 0], rel=1e-5)
    assert (limits.bpa / limits.blim, limits.flim / limits.fpa) == pytest.approx((1.3896, 1.3896), abs=1e-4)


@pytest.mark.parametrize(
    "wrong",
    [
        {"models": []},
        {"blim": -1},
        {"btrigger": np.nan},
        {"f_cv": 21.2},
        {"f_phi": 1},
        {"rho": 2},
        {"fbar": [0.1, 0.2]},
        {"horizon": 10},
        {"statistic": "mode"},
    ],
)
def test_a_wrong_setting_is_named(hake, wrong):
    with pytest.raises(fishref.InputError, match=next(iter(wrong))):
        small(hake, **wrong)


def test_the_command_gives_the_librarys_points(cli, root, hake):
    flags = ["--fbar-ages", "1-7", "--model", "ricker", "--blim", "9000", "--btrigger", "3e4", "--rho", "0"]
    constant, ruled = json.loads(cli("recruitment", root / HAKE, *flags, "--replicates", 40, "--json"))[
        "stochastic"
    ]
    expected = small(
        hake, models="ricker", blim=9000, btrigger=3e4, rho=0, f_cv=0.212, f_phi=0.423, horizon=200
    )
    assert ruled["fp05"] == expected.fp05 > constant["fp05"]
