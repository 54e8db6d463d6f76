import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import fishref
from fishref.compendium.studies.biology.renewal import renewal_study
from fishref.compendium.studies.biology.tables import growth_study
from fishref.readers.fish import read_fish

CURVES = {
    "von-bertalanffy": (
        lambda t, a, r, t0: a * (1 - np.exp(-r * (t - t0))),
        {"linf": 80, "r": 0.25, "t0": -0.5},
    ),
    "gompertz": (lambda t, a, r, k: a * np.exp(-r / k * np.exp(-k * t)), {"linf": 80, "r": 0.9, "k": 0.4}),
}


def sample(model, n=300, seed=1, oldest=12):
    random, (curve, truth) = np.random.default_rng(seed), CURVES[model]
    age = random.integers(1, oldest + 1, n)
    return age, curve(age, *truth.values()) * random.lognormal(0, 0.1, n)


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize("linf", [None, 90])
def test_growth_matches_a_general_optimiser_started_at_the_truth(model, linf):
    (curve, truth), (age, length), fixed = CURVES[model], sample(model), [linf] if linf else []
    names = list(truth)[len(fixed) :]
    found, covariance = optimize.curve_fit(
        lambda t, *p: np.log(curve(t, *fixed, *p)), age, np.log(length), [truth[name] for name in names]
    )
    fit = fishref.fit_growth(age, length, model, linf)
    np.testing.assert_allclose([getattr(fit, name) for name in names], found, rtol=1e-4)
    errors = [getattr(fit, f"{name}_se") for name in names]
    np.testing.assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=1e-3)
    likelihood = stats.norm.logpdf(np.log(length / curve(age, *fixed, *found)), scale=fit.sigma).sum()
    assert fit.aic == pytest.approx(2 * (len(names) + 1 - likelihood))
    assert fit.identified and not fit.warnings


@settings(max_examples=15)
@given(st.sampled_from(list(CURVES)), st.floats(-4, 6), st.sampled_from([1, 12, 365]), st.integers(0, 99))
def test_units_change_nothing(model, power, ticks, seed):
    age, length = sample(model, seed=seed)
    fit = fishref.fit_growth(age, length, model)
    other = fishref.fit_growth(age * ticks, length * 10**power, model)
    rescaled = other.linf / 10**power, other.linf_se / 10**power, other.r * ticks, other.aic
    assert rescaled == pytest.approx((fit.linf, fit.linf_se, fit.r, fit.aic), rel=1e-4)


@pytest.mark.parametrize("model", CURVES)
def test_fish_that_never_level_off_do_not_identify_linf(model):
    age = np.tile(np.arange(1, 5), 20)
    length = 10 * np.exp(0.4 * age) * np.random.default_rng(1).lognormal(0, 0.1, age.size)
    fit = fishref.fit_growth(age, length, model)
    assert not fit.identified and fit.warnings[0].startswith("Linf is not identified")


@pytest.mark.parametrize(
    ("age", "length", "more", "cause"),
    [
        ([1, 2, 3], [1, 2], {}, "one of each"),
        ([1, 1, 2, 2, 2], [1, 1, 2, 2, 2], {}, "3 different ages"),
        ([1, 2, 3, 4, 5], [1, 2, 0, 4, 5], {}, "length cannot be 0"),
        ([1, 2, 3, 4, 5], [9, 8, 7, 6, 5], {}, "does not rise"),
        ([1, 2, 3, 4, 5], [7, 7, 7, 7, 7], {}, "does not rise"),
        ([1, 2, 3, 4, 5], [200, 300, 400, 450, 480], {"linf": 110}, "lengths run from 200"),
        ([1, 2, 3, 4, 5], [1, 2, 3, 4, 5], {"model": "gomperz"}, "did you mean 'gompertz'"),
    ],
)
def test_bad_fish_are_refused(age, length, more, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.fit_growth(age, length, **more)


def test_length_weight_by_sex_is_a_regression_in_logs():
    random = np.random.default_rng(1)
    length, sex = random.uniform(10, 80, 200), np.tile(["F", "M"], 100)
    weight = 0.01 * length ** np.where(sex == "F", 3.2, 3) * random.lognormal(0, 0.1, 200)
    fits = fishref.fit_by_sex(fishref.fit_length_weight, sex, length, weight)
    for name, fit in fits.items():
        line = stats.linregress(np.log(length[sex == name]), np.log(weight / length**3)[sex == name])
        expected = np.exp(line.intercept), line.intercept_stderr, line.slope + 3, line.stderr, line.pvalue
        assert (fit.a, fit.log_a_se, fit.b, fit.b_se, fit.p_isometry) == pytest.approx(expected)
    assert [fit.allometry for fit in fits.values()] == ["positive", "isometric"]


def test_the_papers_parameters_are_recovered(root):
    tables = growth_study(pd.read_csv(root / "data/published/growth.csv"), seed=1)
    assert len(tables["recovery"]) == 30 and tables["recovery"]["z"].abs().max() < 4
    assert tables["published"].query("sex == 'all'")["n"].between(22_190, 22_220).all()
    weights = tables["sexed_length_weight"]
    assert ((weights["b"] - 3.18).abs() < 4 * weights["b_se"]).all()


def test_renewal_converges_to_the_analytic_solution_at_second_order():
    # Under constant rates N = exp((beta - mu) t) whatever the start, which here disagrees with its births.
    errors = []
    for step in (0.1, 0.05):
        run = fishref.solve_renewal(lambda a: np.exp(-a), lambda a: 0.2, lambda a: 0.5, 40, 5, step)
        young, old = run.age < 4.99, run.age > 5.01
        np.testing.assert_allclose(run.density[-1, old], np.exp(5 - run.age[old] - 1), rtol=1e-9)
        np.testing.assert_allclose(
            run.density[-1, young], 0.5 * np.exp(1.5 - 0.5 * run.age[young]), rtol=5e-3
        )
        errors.append(np.abs(run.total / np.exp(0.3 * run.time) - 1).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


@given(st.floats(0.05, 1), st.floats(0.3, 3))
def test_euler_lotka_rate_has_its_closed_form(mortality, slope):
    rate = fishref.euler_lotka_rate(lambda a: mortality, lambda a: slope * a, 60)
    assert rate == pytest.approx(np.sqrt(slope) - mortality, abs=1e-7)


def test_crowding_gives_the_logistic_curve():
    run = fishref.solve_renewal(
        lambda a: np.exp(-a), lambda a, n: 0.2 + 0.01 * n, lambda a, n: 0.7, 40, 30, density_dependent=True
    )
    np.testing.assert_allclose(run.total, 50 / (1 + 49 * np.exp(-0.5 * run.time)), rtol=2e-3)


def test_crowded_births_settle_where_each_fish_replaces_itself():
    run = fishref.solve_renewal(lambda a: 1, lambda a, n: 0.5, lambda a, n: 2 / (1 + n), 40, 50, 0.05, True)
    assert run.total[-1] == pytest.approx(3, rel=1e-3)


def test_the_books_example_meets_its_theory():
    tables = renewal_study()
    np.testing.assert_allclose(tables["renewal_convergence"]["order"].dropna(), 2, atol=0.05)
    np.testing.assert_allclose(*tables["renewal_limits"][["solved", "theory"]].T.to_numpy(), rtol=0.01)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"step": 0.3}, "whole number"),
        ({"mortality": lambda a: -1}, "zero up"),
        ({"fertility": lambda a: 99}, "too fast"),
    ],
)
def test_bad_rates_are_refused(change, cause):
    good = {
        "initial": lambda a: 1,
        "mortality": lambda a: 1,
        "fertility": lambda a: 1,
        "max_age": 5,
        "horizon": 5,
    }
    with pytest.raises(fishref.InputError, match=cause):
        fishref.solve_renewal(**good | change)


def test_a_spanish_file_has_its_unusable_values_counted(tmp_path):
    rows = [
        "Sexo;Edad;Talla (cm);Peso (g)",
        "H;1;20,5;60",
        "M;99;31;0",
        "macho;?;40;410",
        "Hembra;4;;800",
        "I;0;9;5",
    ]
    (tmp_path / "peces.csv").write_text("\n".join(rows), encoding="cp1252")
    found = read_fish(tmp_path / "peces.csv")
    np.testing.assert_array_equal(found.fish["length"], [20.5, 31, 40, np.nan, 9])
    np.testing.assert_array_equal(found.fish["age"], [1, np.nan, np.nan, 4, 0])
    assert found.fish["sex"].fillna("").tolist() == ["female", "male", "male", "female", ""]
    reasons = dict(zip(found.unusable["reason"], found.unusable["lines"], strict=True))
    assert reasons == {"a code for missing": "3", "not a number": "4", "missing": "5", "zero": "3"}


@pytest.mark.parametrize(
    ("codes", "sexes", "warned"),
    [
        ("f M. H", "female male -", True),
        ("1 2.0 3", "male female -", True),
        ("♀ ♂ U", "female male -", False),
    ],
)
def test_sex_codes(tmp_path, codes, sexes, warned):
    (tmp_path / "f.csv").write_text("\n".join(["age,TL,sex", *(f"1,20,{c}" for c in codes.split())]), "utf-8")
    found = read_fish(tmp_path / "f.csv")
    assert found.fish["sex"].fillna("-").tolist() == sexes.split() and bool(found.warnings) == warned


def test_the_command_on_pacific_hake(cli, reference):
    file = reference / "examples/fish/LWAdata_2019.csv"
    found, females = (
        json.loads(cli("growth", file, "--by-sex", "--json")),
        pd.read_csv(file).query("Sex == 'F'"),
    )
    curve = CURVES["von-bertalanffy"][0]
    expected, _ = optimize.curve_fit(
        lambda *values: np.log(curve(*values)),
        females["Age_yrs"],
        np.log(females["Length_cm"]),
        [50, 0.5, -0.5],
    )
    ours = pd.DataFrame(found["parameters"]).query("sex == 'female' and model == 'von-bertalanffy'")
    np.testing.assert_allclose(ours["estimate"], expected, atol=1e-3)


def test_the_command_on_young_hake_warns_and_writes_a_page(cli, reference, tmp_path):
    file = reference / "examples/fish/european_hake_medits_aged.csv"
    printed = cli("growth", file, "--linf", 1100, "--out", tmp_path)
    assert "Von Bertalanffy, all: Linf is not identified" in printed and "7 values are unusable" in printed
    assert (tmp_path / "index.html").read_text("utf-8").count("<img") == 2
    assert pd.read_csv(tmp_path / "growth_fits.csv")["n"].tolist() == [327] * 4
    assert "no column is headed 'x'" in cli("growth", file, "--column", "age=x", status=2)


def test_a_row_of_units_may_repeat_those_in_the_headings(tmp_path):
    (tmp_path / "f.csv").write_text("age,length_mm,weight_g\n-,mm,g\n2,240,91.8\n")
    assert read_fish(tmp_path / "f.csv").fish.to_numpy().tolist() == [[2, 240, 91.8]]
