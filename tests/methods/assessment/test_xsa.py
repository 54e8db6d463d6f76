import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref import InputError, Stock, SurveyIndex
from fishref.methods.assessment.xsa import XsaControl, run_xsa

RUNS = ["default", "no_shrinkage", "plateau_taper", "no_taper", "power_model", "exact_vpa"]


@pytest.fixture(scope="module")
def oracle(reference):
    return lambda name: pd.read_csv(reference / f"oracles/xsa/{name}.csv")


@pytest.fixture(scope="module")
def catches(oracle):
    wide = oracle("catch").pivot(index="year", columns="age")
    tables = {name: wide[name].to_numpy() for name in ("catch_numbers", "natural_mortality")}
    return Stock(name="plaice", years=wide.index, ages=wide["catch_numbers"].columns, tables=tables)


@pytest.fixture(scope="module")
def surveys(reference):
    return fishref.read_indices(reference / "oracles/xsa/indices.csv")


@pytest.mark.parametrize("run", [*RUNS, *(f"{run}_converged" for run in RUNS)])
def test_matches_flxsa(oracle, catches, surveys, agrees, run):
    controls = oracle("controls").set_index("run").to_dict("index")[run]
    sweeps, criterion, _ = map(controls.pop, ("iterations_done", "final_criterion", "window"))
    fit = fishref.fit_xsa(catches, surveys, **{name.replace(".", "_"): v for name, v in controls.items()})
    expected = oracle("n_f_at_age").query("run == @run")
    agrees("FLXSA", "numbers at age of plaice", fit.numbers.to_numpy().ravel(), expected["numbers"], 1e-10)
    assert_allclose(fit.fishing_mortality.to_numpy().ravel(), expected["fishing_mortality"], atol=1e-10)
    assert_allclose(fit.survivors["numbers"], oracle("survivors").query("run == @run")["numbers"], rtol=1e-9)
    lines = fit.catchability.merge(oracle("catchability").query("run == @run"), on=["fleet", "age"])
    assert len(lines) == len(fit.catchability) > 20
    ours = lines["intercept"].where(lines["model"] == "power", lines["q"])
    assert_allclose(ours, lines["q_or_intercept"], rtol=1e-7)
    assert_allclose(lines["slope_x"], lines["slope_y"], rtol=1e-7)
    assert fit.converged == (sweeps < controls["maxit"])
    assert any("not converged" in text for text in fit.warnings) != fit.converged
    if not fit.converged:
        assert fit.criterion == pytest.approx(criterion, rel=1e-5)


def test_unusable_indices_change_nothing_and_are_named(catches, surveys):
    old = SurveyIndex(name="old", years=[1960, 1961, 1962], ages=[1, 2], values=np.ones((3, 2)))
    recent = replace(old, years=[2015, 2016, 2017])
    extra = {
        "before the taper": old,
        "index of biomass": replace(recent, name="mass", ages=[], values=np.ones((3, 1))),
        "above qage": replace(recent, name="elders", ages=[8, 9]),
        "too few years": replace(recent, name="new", years=[2017, 2018, 2019]),
        "no value": replace(recent, name="empty", values=np.zeros((3, 2))),
    }
    options = {"rage": 2, "qage": 6}
    fit = fishref.fit_xsa(catches, [*surveys, *extra.values()], **options)
    assert_allclose(fit.numbers, fishref.fit_xsa(catches, surveys, **options).numbers, equal_nan=False)
    for reason, index in extra.items():
        assert any(text.startswith(f"{index.name} is not used") and reason in text for text in fit.warnings)
    assert "new is left out in 2018, 2019, after the last year of catch" in fit.warnings
    with pytest.raises(InputError, match="none of the indices: old is not used"):
        fishref.fit_xsa(catches, old)


def test_retrospective_is_mohns(catches, surveys):
    fit = fishref.fit_xsa(catches, surveys, qage=6)
    peels = [fishref.fit_xsa(catches.between(1957, end), surveys, qage=6) for end in (2016, 2015)]
    gaps = [peel.numbers[1].iloc[-1] / fit.numbers[1][peel.numbers.index[-1]] - 1 for peel in peels]
    assert fishref.xsa_retrospective(fit, 2).rho["recruitment"] == pytest.approx(np.mean(gaps))


def test_a_failed_peel_is_shown(catches):
    brief = SurveyIndex(name="brief", years=[2015, 2016, 2017], ages=[2], values=[[1], [2], [3]])
    found = fishref.xsa_retrospective(fishref.fit_xsa(catches, brief), 2)
    assert found.rho.isna().all()
    assert "the peel to 2015 failed" in found.warnings[0]


def test_an_uncaught_age_0_shrinks_to_the_mean_year_class(catches, surveys):
    catch = np.pad(catches.tables["catch_numbers"], ((0, 0), (1, 0)))
    m = np.pad(catches.tables["natural_mortality"], ((0, 0), (1, 0)), constant_values=0.7)
    stock = replace(catches, ages=range(11), tables={"catch_numbers": catch, "natural_mortality": m})
    fit = fishref.fit_xsa(stock, surveys, maxit=2000, tol=1e-22)
    mean = np.exp(np.average(np.log(fit.numbers[1]), weights=fit.control.taper(61)))
    assert fit.numbers[0][2017] == pytest.approx(mean * np.exp(0.7))
    assert not fit.fishing_mortality[0].any()


def test_the_power_model_finds_a_planted_power(catches, surveys):
    numbers = fishref.fit_xsa(catches, surveys, maxit=2000).numbers
    planted = SurveyIndex(name="root", years=catches.years, ages=[1], values=3 * numbers[[1]] ** 0.5, end=0)
    fit = fishref.fit_xsa(catches, [*surveys, planted], rage=1, maxit=2000)
    assert fit.catchability.query("fleet == 'root'")["power"].item() == pytest.approx(0.5, abs=0.05)


@given(st.integers(0, 1000), st.floats(0, 1), st.floats(-30, 10), st.booleans(), st.booleans())
def test_any_catches_give_finite_estimates(seed, zeros, scale, vpa, shk_f):
    rng = np.random.default_rng(seed)
    catch = rng.lognormal(scale, 2, (2, 12, 5)) * (rng.random((2, 12, 5)) > zeros)
    indices = np.where(rng.random((2, 2, 12, 5)) < 0.3, np.nan, rng.lognormal(0, 2, (2, 2, 12, 5)))
    control = XsaControl(vpa=vpa, shk_f=shk_f, rage=1)
    run = run_xsa(catch, rng.random((12, 5)), indices, np.array([[0, 0], [0.2, 1]]), 0, control)
    for table in run.numbers, run.fishing_mortality:
        assert np.all(np.isfinite(table) & (table >= 0))


def test_a_batch_is_its_replicates():
    rng = np.random.default_rng(1)
    catch, indices = rng.lognormal(5, 0.3, (60, 12, 5)), rng.lognormal(0, 0.3, (60, 1, 12, 5))
    m, timing = np.full((12, 5), 0.2), np.array([[0.5, 0.5]])
    batch = run_xsa(catch, m, indices, timing, 1, XsaControl())
    for whole, alone in zip(
        batch, run_xsa(catch[-1:], m, indices[-1:], timing, 1, XsaControl()), strict=True
    ):
        assert np.array_equal(whole[-1:], alone)


@pytest.mark.parametrize(
    "option", [{"fse": 0}, {"maxit": 2.5}, {"rage": -2}, {"tol": np.nan}, {"vpa": "no"}, {"minnse": 1}]
)
def test_bad_options_are_named(catches, surveys, option):
    with pytest.raises(InputError, match=next(iter(option))):
        fishref.fit_xsa(catches, surveys, **option)


@pytest.mark.parametrize(
    ("index", "tuning", "last"),
    [
        ("southern-hake-2007/indexhs.low", "southern-hake-2007/tun06.low", 2006),
        ("plaice-7e/PLE7EIND_C.DAT", "plaice-7e/PLE7ETU_full.dat", 2023),
        ("plaice-north-sea", "plaice-north-sea/fleet_trimmed.txt", 2011),
        ("sam-cod", "sam-cod/survey.dat", 2014),
    ],
)
def test_command_on_real_sets(cli, reference, index, tuning, last):
    folder = reference / "examples/lowestoft"
    printed = json.loads(cli("xsa", folder / index, "--tuning", folder / tuning, "--maxit", 2000, "--json"))
    assert printed["run"][0]["converged"]
    assert printed["series"][-1]["year"] == last
    assert all(row["ssb"] > 0 and 0 < row["fbar"] < 2 for row in printed["series"])
    assert all(abs(row["rho"]) < 1 for row in printed["mohns_rho"])


@pytest.mark.parametrize(
    ("case", "options", "year", "ssb"),
    [
        ("closed-years", {}, 2021, 127_177),
        ("closed-mid-series", {"shk_ages": 2, "qage": 5, "fse": 2}, 2014, 359_463),
    ],
)
def test_simulated_closures_give_their_true_ssb(reference, case, options, year, ssb):
    stock, survey = reference / f"cases/{case}.csv", reference / f"cases/{case}-survey.csv"
    fit = fishref.fit_xsa(fishref.read_stock(stock), fishref.read_indices(survey), maxit=500, **options)
    assert fit.stock.summary()["ssb"][year] == pytest.approx(ssb, rel=0.02)


def test_command_saves_a_stock_that_others_read(cli, reference, tmp_path):
    folder, saved = reference / "examples/lowestoft/southern-hake-2007", tmp_path / "stock.json"
    cli("xsa", folder, "--fleet", "SP-GFS", "--fse", 1.5, "--no-shk-n", "--blim", 25000, "--out", tmp_path)
    survey = [index for index in fishref.read_indices(folder) if index.name == "SP-GFS"]
    fit = fishref.fit_xsa(fishref.read_stock(folder), survey, fse=1.5, shk_n=False)
    assert_allclose(fishref.read_stock(saved).summary(), fit.stock.summary())
    assert (tmp_path / "index.html").read_text(encoding="utf-8").count("<img") == 5
    assert pd.read_csv(tmp_path / "precaution_limits.csv")["blim"].item() == 25000
    assert all(each["possible"] for each in json.loads(cli("check", saved, "--json"))["analyses"].values())
    assert "would overwrite" in cli("xsa", saved, "--tuning", folder, "--out", tmp_path, status=2)
    assert "did you mean 'SP-GFS'" in cli("xsa", folder, "--fleet", "SP-GF", status=2)
    assert "--tuning FILE" in cli("xsa", folder.parent / "herring-irlw", status=2)
