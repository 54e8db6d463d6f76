import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import fishref
from fishref.compendium.studies.depletion.tables import accuracy, errors, simulate
from fishref.methods.depletion import fitting
from fishref.methods.depletion.optimiser import bounds, starts

NUMBERS, F, Q = [4e6, 1e6, 2.5e6], [0.25, 0.12, 0.4], 2e-5
MONTHS = np.arange(1, 13)
RISING = 1 / (1 + 19 ** (-(MONTHS - 5.5) / 2.5))
DOMED = RISING / (1 + 19 ** ((MONTHS - 9.5) / 2))


def exact(selectivity=1.0, first_month=7, m=1.0):
    """Simulated seasons without error, a month at a time."""
    rows = []
    for season, (n, full) in enumerate(zip(NUMBERS, F, strict=True)):
        for step, f in enumerate(full * np.broadcast_to(selectivity, 12)):
            year, month = divmod(12 * (2010 + season) + first_month - 1 + step, 12)
            z, weight = f + m / 12, 1 + 0.4 * step
            rows.append((year, month + 1, f / z * n * (1 - np.exp(-z)) * weight, Q * n, weight))
            n *= np.exp(-z)
    return pd.DataFrame(rows, columns=["year", "month", "catch", "cpue", "weight"])


@pytest.fixture(scope="module")
def noisy():
    return simulate("seasonal", 4, np.random.default_rng(1))[0]


@pytest.mark.parametrize(
    ("model", "selectivity", "options"),
    [
        ("depletion", 1.0, {}),
        ("selectivity", 1.0, {}),
        ("selectivity", RISING, {}),
        ("selectivity", DOMED, {"dome": True}),
        ("f-deviations", RISING, {}),
        ("f-deviations", DOMED, {"dome": True}),
        ("f-deviations", RISING * np.exp(np.sin(3 * MONTHS)), {"f_sd": 1000}),
    ],
)
def test_each_model_recovers_its_parameters(model, selectivity, options):
    fit = fishref.fit_depletion(exact(selectivity), model, **options)
    true_f = np.outer(F, np.broadcast_to(selectivity, 12))
    assert fit.initial_numbers.to_dict() == pytest.approx(
        dict(zip([2010, 2011, 2012], NUMBERS, strict=True)), rel=1e-4
    )
    assert fit.shared["catchability"] == pytest.approx(Q, rel=1e-4)
    np.testing.assert_allclose(fit.fishing_mortality, true_f, rtol=1e-3)
    np.testing.assert_allclose(fit.depletion, np.exp(-true_f.sum(axis=1)), rtol=1e-3)


@given(st.integers(1, 12), st.floats(0, 3))
def test_any_first_month_and_m(first_month, m):
    fitted = first_month % 12 + 1, (first_month + 7) % 12 + 1
    table = exact(first_month=first_month, m=m).sample(frac=1, random_state=1)
    fit = fishref.fit_depletion(table, "depletion", m, first_month=first_month, months=fitted)
    np.testing.assert_allclose(fit.initial_numbers, NUMBERS, rtol=1e-5)


def test_the_first_model_is_ordinary_regression(noisy):
    fit = fishref.fit_depletion(noisy[:12], "catch-rate", cpue_sd=1e-3)
    line = stats.linregress(np.arange(3, 10), np.log(noisy["cpue"][3:10]))
    found = fit.estimates.set_index("quantity")
    assert found.loc["initial_numbers", "estimate"] == pytest.approx(np.exp(line.intercept))
    assert list(found.loc["f", ["estimate", "se"]]) == pytest.approx([-line.slope - 1 / 12, line.stderr])


def test_each_model_reduces_to_the_one_before(noisy):
    fit = fishref.fit_depletion
    stiff = fit(noisy, "f-deviations", f_sd=1e-5, catch_sd=0.2, catch_months=(10, 4))
    np.testing.assert_allclose(stiff.initial_numbers, fit(noisy, "selectivity").initial_numbers, rtol=1e-3)
    assert fit(noisy, "selectivity", dome=True).objective <= fit(noisy, "selectivity").objective + 1e-4
    assert fit(noisy, "selectivity").objective <= fit(noisy, "depletion").objective + 1e-4
    without_catch = fit(noisy, "depletion", catch_sd=1e3).monthly
    np.testing.assert_allclose(
        without_catch["fitted_cpue"].dropna(),
        fit(noisy, "catch-rate").monthly["fitted_cpue"][without_catch["fitted_cpue"].notna()],
        rtol=1e-3,
    )


@pytest.fixture
def model(noisy, monkeypatch):
    """The richest model's objective, with a closed month."""
    seen, real = [], fitting.population
    monkeypatch.setattr(
        fitting, "population", lambda model, fitted: seen.append(model) or real(model, fitted)
    )
    fit = fishref.fit_depletion(
        noisy.assign(catch=noisy["catch"].mask(noisy.index == 5, 0)), "f-deviations", dome=True
    )
    return seen[0], fit


def test_the_gradient_is_exact(model):
    model, _ = model
    x = list(starts(model))[-1] + np.random.default_rng(1).normal(0, 0.1, model.parts["u"].stop)
    numerical = optimize.approx_fprime(x, lambda x: model.residuals(x)[0], 1e-7)
    np.testing.assert_allclose(model.residuals(x)[1], numerical, atol=1e-4)


def test_scipy_finds_nothing_better(model):
    model, fit = model
    options = {"jac": lambda x: model.residuals(x)[1], "bounds": bounds(model)}
    best = min(
        optimize.least_squares(lambda x: model.residuals(x)[0], np.clip(x, *bounds(model)), **options).cost
        for x in starts(model)
    )
    assert fit.objective <= best + 1e-3


@pytest.mark.parametrize("model", fitting.MODELS)
def test_a_flat_season_and_a_short_one_are_named_and_spoil_no_other(model):
    table = exact()[:-8]
    table.loc[12:23, "cpue"] = 5.0
    fit = fishref.fit_depletion(table, model)
    assert fit.initial_numbers.isna().tolist() == [False, True, True]
    assert "does not fall" in fit.missing[2011]
    assert "fewer than 3" in fit.missing[2012]
    assert fit.to_frame()["f"][2010] == pytest.approx(F[0], rel=1e-4)


@pytest.mark.parametrize("model", fitting.MODELS[1:])
@pytest.mark.parametrize("slope", [0.02, -0.04])
def test_a_fall_that_m_explains_gives_no_huge_number(model, slope):
    fit = fishref.fit_depletion(exact()[:12].assign(cpue=np.exp(slope * MONTHS), catch=100.0), model)
    assert fit.initial_numbers.isna().all()
    assert "no estimate for 2010" in repr(fit)


def test_missing_months_and_a_closure():
    closed = exact(np.where(MONTHS == 6, 0, RISING))
    fit = fishref.fit_depletion(
        closed.drop([4, 19]).assign(weight=closed["weight"].mask(closed.index == 8)), "f-deviations"
    )
    np.testing.assert_allclose(fit.initial_numbers, NUMBERS, rtol=1e-4)
    assert (fit.fishing_mortality[12] == 0).all()


@pytest.mark.parametrize("closed", [(1, 2, 3), (6, 7)])
@pytest.mark.parametrize("model", fitting.MODELS)
def test_a_zero_catch_is_a_closure_in_every_model(model, closed):
    open_months = ~np.isin(MONTHS, closed)
    fit = fishref.fit_depletion(exact(1.0 * open_months), model)
    scale, counted = (Q, (MONTHS >= 4) & (MONTHS <= 10)) if model == "catch-rate" else (1, True)
    np.testing.assert_allclose(fit.initial_numbers / scale, NUMBERS, rtol=1e-3)
    true_f = np.outer(F, open_months & counted)
    np.testing.assert_allclose(fit.fishing_mortality, true_f, rtol=1e-3)
    np.testing.assert_allclose(fit.depletion, np.exp(-true_f.sum(axis=1)), rtol=1e-3)
    np.testing.assert_allclose(fit.to_frame()["f"], true_f[:, 3:10].mean(axis=1), rtol=1e-3)


def test_intervals_cover_where_the_model_is_right():
    table = accuracy(errors("steady", {"depletion": {}}, seasons=3, rows=range(60), seed=2))
    assert (table["coverage"] > 0.9).all()
    assert (table["bias"].abs() < 0.1).all()


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (exact().drop(columns="cpue"), {}, "lacks cpue"),
        (pd.concat([exact(), exact()[3:4]]), {}, "repeated in year 2010, month 10"),
        (exact().assign(catch=-2), {}, "catch is negative"),
        (exact(), {"months": (5, 9)}, "cross the season's start"),
        (exact(), {"natural_mortality": -1}, "natural_mortality"),
        (exact(), {"dome": True}, "dome applies"),
    ],
)
def test_bad_input_names_its_cause(table, options, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.fit_depletion(table, **options)


SPANISH = "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Septiembre Octubre Noviembre Diciembre".split()  # noqa: SIM905


@pytest.mark.parametrize(
    "style",
    ["%Y-%m", "%Y-%m-%d 00:00:00", "%d/%m/%Y", "%m/%d/%Y", "%b %Y", "%b-%y", "%Y%m", "%d-%b-%Y", "names"],
)
def test_dates_as_people_write_them(tmp_path, style):
    table = exact()
    dates = {"Fecha": pd.to_datetime(table[["year", "month"]].assign(day=1)).dt.strftime(style)}
    if style == "names":
        dates = {"Año": table["year"], "Mes": [SPANISH[month - 1] for month in table["month"]]}
    effort = table["catch"] / table["weight"] / table["cpue"]
    columns = {"Captura (t)": table["catch"] / 1000, "Esfuerzo": effort, "Peso medio (kg)": table["weight"]}
    pd.DataFrame(dates | columns)[::-1].to_csv(tmp_path / "monthly.csv", sep=";", decimal=",", index=False)
    fit = fishref.fit_depletion(fishref.read_monthly(tmp_path / "monthly.csv"))
    assert fit.initial_numbers.to_dict() == pytest.approx(
        dict(zip([2010, 2011, 2012], NUMBERS, strict=True)), rel=1e-5
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,cpue\n01/02/2020,1\n03/04/2020,2\n", "line 2.*day/month or month/day"),
        ("year,month,cpue\n2020,1,1\n2020,13,2\n", "line 3.*'13' is not a month"),
        ("year,month,cpue\n2020,Jan,1\n2020,1,2\n", "line 3.*repeats"),
        ("year,month,catch\n2020,1,1\n", "no column for cpue"),
    ],
)
def test_a_doubtful_file_is_refused_at_its_place(tmp_path, text, cause):
    (tmp_path / "monthly.csv").write_text(text)
    with pytest.raises(fishref.InputError, match=cause):
        fishref.read_monthly(tmp_path / "monthly.csv")


def read(tmp_path, table):
    table.to_csv(tmp_path / "monthly.csv", index=False)
    return fishref.read_monthly(tmp_path / "monthly.csv")


def test_gaps_in_the_weights_lose_no_cpue(tmp_path):
    truth = exact()[:12]
    table = truth.assign(effort=truth["catch"] / truth["weight"] / truth["cpue"]).drop(columns="cpue")
    gap = read(tmp_path, table.assign(weight=table["weight"].mask(table["month"] == 12)))
    np.testing.assert_allclose(gap["cpue"], truth["cpue"])
    assert "month 12, so it is interpolated" in gap.attrs["warnings"][0]
    empty = read(tmp_path, table.assign(weight=np.nan))
    np.testing.assert_allclose(empty["cpue"], table["catch"] / table["effort"])
    assert "no mean weight" in empty.attrs["warnings"][0]


def test_a_catch_in_numbers_is_not_divided_by_weight(tmp_path):
    table = exact().assign(catch=lambda rows: rows["catch"] / rows["weight"])
    fit = fishref.fit_depletion(read(tmp_path, table.rename(columns={"catch": "Catch (numbers)"})))
    np.testing.assert_allclose(fit.initial_numbers, NUMBERS, rtol=1e-5)
    assert "no column `weight`" in fishref.fit_depletion(table.drop(columns="weight")).warnings[-1]


def test_a_unit_stated_for_the_catch_alone_is_queried(tmp_path):
    table = read(tmp_path, exact().rename(columns={"catch": "catch (t)"}))
    assert "'weight' states no known unit" in table.attrs["warnings"][0]


def test_the_command_on_real_octopus(cli, reference, tmp_path):
    path = reference / "examples/seasonal/octopus_algarve_monthly.csv"
    raw = pd.read_csv(path)
    np.testing.assert_allclose(
        fishref.read_monthly(path)["cpue"], raw["cpue_kg_per_day"] / raw["mean_weight_kg"]
    )
    found = json.loads(
        cli(
            "depletion",
            path,
            "--first-month",
            10,
            "--months",
            "11-8",
            "--model",
            "f-deviations",
            "--json",
            "--out",
            tmp_path,
        )
    )
    numbers = pd.DataFrame(found["estimates"]).query("quantity == 'initial_numbers'").set_index("season")
    caught = (raw["catch_kg"] / raw["mean_weight_kg"]).groupby(raw["year"] - (raw["month"] < 10)).sum()
    assert (numbers["estimate"] > caught).sum() == numbers["reason"].isna().sum() > 20
    assert (tmp_path / "index.html").read_text().count("<img") == 3
