from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishref
from fishref.management import procedure
from fishref.management.performance import performance
from fishref.studies.strategies import conclusions

NO_ERROR = {"index_cv": 0, "catch_cv": 0, "sigma": 0, "replicates": 1}


@pytest.fixture(scope="module")
def fit(hake):
    return fishref.fit_recruitment(hake, "beverton-holt")


@pytest.mark.parametrize(("perfect", "tolerance"), [(True, 1e-6), (False, 1e-3)])
@pytest.mark.parametrize("lag", [0, 2])
def test_with_no_error_the_loop_settles_at_the_analytic_equilibrium(hake, lag, perfect, tolerance):
    stock = replace(hake, recruitment_age=lag)
    fit = fishref.fit_recruitment(stock, "beverton-holt")
    points = fishref.reference_points(stock, fit)
    # Pope's approximation and shrinkage are errors too.
    exact = {"vpa": True, "shk_f": False, "tol": 1e-16, "maxit": 500}
    rules = {"Fmsy": fishref.target_rule(points.fmsy)}
    run = fishref.evaluate_strategies(stock, fit, rules, years=120, perfect=perfect, xsa=exact, **NO_ERROR)
    last = run.series.iloc[-1][["fbar", "perceived_f", "ssb", "landings"]]
    assert list(last) == pytest.approx([points.fmsy, points.fmsy, points.ssb_msy, points.msy], rel=tolerance)


def test_xsa_is_refitted_in_every_year_of_every_replicate(hake, fit, monkeypatch):
    batches, real = [], procedure.run_xsa
    monkeypatch.setattr(
        procedure, "run_xsa", lambda catch, *rest: batches.append(len(catch)) or real(catch, *rest)
    )
    run = fishref.evaluate_strategies(hake, fit, {"mine": lambda seen: 0.3}, replicates=4, years=6, seed=1)
    assert batches == [4] * 7
    assert run.series.groupby("year")["ssb"].nunique().min() == 4
    assert not np.allclose(run.series["perceived_f"], run.series["fbar"], rtol=0.01)


def test_advice_moves_by_a_tenth_at_most_and_the_tac_is_taken(hake, fit):
    series = fishref.evaluate_strategies(
        hake, fit, {"up": fishref.target_rule(0.5)}, replicates=3, years=15, seed=1
    ).series
    assert series.groupby("replicate")["advised_f"].pct_change().max() == pytest.approx(0.1)
    assert (series.query("year == year.max()")["advised_f"] == 0.5).all()
    np.testing.assert_allclose(series["catch"], series["tac"])


def test_rules_share_their_luck_and_do_not_affect_each_other(hake):
    flat = fishref.fit_recruitment(hake, "segmented", break_point=100)
    rules = {"low": lambda seen: 0.1, "high": lambda seen: 0.3}
    both, alone = (
        fishref.evaluate_strategies(hake, flat, chosen, replicates=3, years=5, seed=1).series.groupby("rule")
        for chosen in (rules, {"high": rules["high"]})
    )
    np.testing.assert_array_equal(both.get_group("low")["recruitment"], both.get_group("high")["recruitment"])
    np.testing.assert_array_equal(both.get_group("high"), alone.get_group("high"))


def test_the_advice_lag_keeps_a_years_recruits_out_of_the_next_tac(hake, fit):
    calm, noisy = (
        fishref.evaluate_strategies(
            hake, fit, {"F": lambda seen: 0.3}, years=3, seed=1, **{**NO_ERROR, "sigma": sigma}
        ).series["tac"]
        for sigma in (0, 1)
    )
    assert (calm == noisy).tolist() == [True, True, False]


@pytest.mark.parametrize("f", [0.0, 50.0])
def test_a_closure_or_a_collapse_runs_to_the_end(hake, fit, f):
    run = fishref.evaluate_strategies(
        hake, fit, {"edge": lambda seen: f}, replicates=3, years=30, max_f=3, seed=1
    )
    assert np.isfinite(run.series[["ssb", "fbar", "tac"]]).all().all()
    assert run.series["fbar"].max() <= 3
    assert run.performance["risk"].iloc[-1] == (f > 0)
    assert any("above 3" in text for text in run.warnings) == (f > 0)


def test_the_ices_rule_cuts_f_below_its_trigger():
    seen = fishref.Perception(2030, np.array([50.0, 100, 400]), *np.ones((3, 3)))
    assert fishref.ices_rule(0.3, 100)(seen).tolist() == [0.15, 0.3, 0.3]


@pytest.mark.parametrize(
    ("rule", "options", "cause"),
    [
        (lambda seen: -1, {}, "a rule must give an F"),
        (lambda seen: 0.2, {"xsa": {"fes": 1}}, "did you mean 'fse'"),
        (lambda seen: 0.2, {"index_cv": -1}, "index_cv"),
    ],
)
def test_bad_input_names_its_cause(hake, fit, rule, options, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.evaluate_strategies(hake, fit, {"mine": rule}, replicates=2, years=2, **options)


def test_performance_of_a_hand_made_series():
    others = dict.fromkeys(["catch", "landings", "fbar", "perceived_f"], 1.0) | dict.fromkeys(
        ["capped", "unconverged", "failed"], False
    )
    columns = {
        "replicate": [0, 0, 1, 1],
        "year": [1, 2, 1, 2],
        "ssb": [1.0, 9, 9, 1],
        "tac": [90.0, 110, 90, 110],
    }
    row = performance(pd.DataFrame({"rule": "x", **columns, **others}), blim=5).iloc[0]
    assert list(row[["risk", "ever_below", "tac_change"]]) == [0.5, 1, 0.2]


def test_conclusions_follow_the_figures():
    rules = pd.DataFrame(
        {
            "rule": ["0.8 Fmsy", "Fmsy", "1.2 Fmsy", "Fpa"],
            "risk": [0, 0, 0.06, 0.5],
            "catch": [80, 100, 99, 50],
            "ssb": [4, 3, 2, 1],
        }
    )
    table = pd.concat(
        rules.assign(period=period, model=model)
        for period in ("medium", "long")
        for model in ("segmented", "ricker")
    )
    assert conclusions(table)["holds"].tolist() == [True, True, False, False, True, True]
