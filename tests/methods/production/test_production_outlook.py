import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fishref
from fishref.analyses.production.tables import analyse_production, production_series
from fishref.compendium.studies.surplus.tables import (
    PLANTED_LAG,
    analyse_surplus,
    false_alarms,
    planted_effect,
)
from fishref.core.diagnostics import mohns_rho
from fishref.methods.production import lags
from fishref.methods.production.dynamics import _step
from fishref.methods.production.metrics import fitted_production
from fishref.methods.production.model import production
from fishref.methods.recruitment.deviations import autocorrelated
from fishref.readers.covariates import read_covariates

FIRST = 1978
FORMS = {"add": "additive", "mult": "multiplicative"}
METRICS = {"SER": "ser", "R-squared": "r2", "adj-R-squared": "adjusted_r2", "AIC": "aic", "RMSE": "rmse"}
RUNS = {
    "nlag5": {"max_lag": 5},
    "fixed_lags_2_3_both": {"lags": {"AMO": 2, "NAO": 3}, "together": True},
    "nlag5_ar": {"max_lag": 5, "select": "ar-aic"},
}


@pytest.fixture(scope="module")
def oracle(reference):
    return lambda name: pd.read_csv(reference / f"oracles/knobi/{name}.csv")


@pytest.fixture(scope="module")
def climate(reference):
    return read_covariates(reference / "oracles/knobi/environment.csv")


@pytest.fixture(scope="module")
def northern(oracle):
    series = oracle("series").query("series == 'hake_n'")
    return lambda model="pella_tomlinson": fishref.fit_production(
        series["ssb"], series["catch"], model.replace("_", "-")
    )


@pytest.fixture(scope="module")
def southern(hake):
    return fishref.fit_production(hake.summary()["ssb"], hake.summary()["catch"])


@pytest.fixture
def files(root, tmp_path):
    rng = np.random.default_rng(1)
    rows = [f"{year};{rng.normal():.2f};{rng.normal():.2f}".replace(".", ",") for year in range(1982, 2024)]
    (tmp_path / "clima.csv").write_text("\n".join(["Año;Afloramiento;NAO", *rows]), encoding="cp1252")
    return root / "data/southern-hake/at_age.csv", tmp_path / "clima.csv"


@pytest.mark.parametrize("model", ["schaefer", "pella_tomlinson"])
def test_metrics_and_retrospective_are_knobis(oracle, northern, model):
    wanted = f"series == 'hake_n' and model == '{model}'"
    expected = oracle("metrics").query(wanted).rename(columns=METRICS | {"MAPE": "mape"}).iloc[0]
    found = fishref.production_metrics(northern(model))
    assert found == pytest.approx(expected[list(found)].to_dict(), rel=1e-5)
    tight = oracle("retro").query(f"{wanted} and fit == 'tight_in_bounds'")
    windows = list(zip(tight["first_year"], tight["last_year"], strict=True))
    refits = fishref.production_retrospective(northern(model), FIRST, 5, windows)
    np.testing.assert_allclose(refits[["rss", "msy"]][6:], tight[["rss", "msy"]], rtol=1e-5)
    peeled = tight.query(f"first_year == {FIRST}").set_index("last_year")["msy"].sort_index().iloc[-6:]
    rho = (peeled.iloc[:-1] / peeled.iloc[-1] - 1).mean()
    assert fishref.retrospective_rho(refits)["msy"] == pytest.approx(rho, abs=1e-5)


def test_mohns_rho_drops_no_failed_peel():
    rho = mohns_rho(np.array([[11, 1, 1], [13, np.nan, 1]]), np.array([10, 1, np.inf]))
    np.testing.assert_allclose(rho, [0.2, np.nan, np.nan])


@pytest.mark.parametrize("model", ["schaefer", "pella_tomlinson"])
@pytest.mark.parametrize("run", RUNS)
def test_environmental_fits_reach_the_optimum(oracle, northern, climate, model, run):
    wanted = f"model == '{model}' and run == '{run}'"
    for kind, rows in oracle("env_fits").query(wanted).groupby("kind"):
        knobi, tight = rows.itertuples()
        fit = fishref.fit_environment(northern(model), FIRST, climate, form=FORMS[kind], **RUNS[run])
        names, chosen = zip(*fit.covariates.values.columns, strict=True)
        assert ("+".join(names), "+".join(map(str, chosen))) == (tight.variables, tight.lags)
        assert fit.rss <= min(knobi.rss, tight.rss) * (1 + 1e-9)
        assert (fit.msy, fit.K) == pytest.approx((tight.msy, tight.K), rel=1e-4)
        assert fit.c == pytest.approx([tight.c1, tight.c2][: fit.c.size], abs=1e-5)
    # At lag 0 knobi gives both variables one score, which is that of neither.
    scores = fit.covariates.candidates.merge(oracle("env_lags").query(wanted), on=["variable", "lag"])
    scores = scores.query("lag > 0")
    np.testing.assert_allclose(scores["correlation_x"], scores["correlation_y"], atol=1e-4)
    if "aic" in scores:
        np.testing.assert_allclose(scores["aic"], scores["ar_aic"], atol=0.01)


def test_the_f_test_and_standard_error_are_those_of_a_linear_model(northern, climate):
    from statsmodels.regression.linear_model import OLS

    fit = fishref.fit_environment(northern("schaefer"), FIRST, climate, max_lag=5)
    biomass, amo = fit.base.biomass / 1e5, stats.zscore(climate["AMO"].loc[1974:2015].to_numpy(), ddof=1)
    x, y = (biomass[1:] + biomass[:-1]) / 2, np.diff(biomass) + fit.base.catch / 1e5
    linear, found = OLS(y, np.column_stack([amo * x, x, x**2])).fit(), fit.metrics()
    assert (
        found["f_statistic"],
        found["p_value"],
    ) == pytest.approx((linear.tvalues[0] ** 2, linear.pvalues[0]), rel=1e-5)
    assert found["p_adjusted"] > found["p_value"]
    assert found["mape"] == pytest.approx(np.abs(linear.resid / y).mean(), rel=1e-5)
    assert fit.covariance[0, 0] == pytest.approx(linear.bse[0] ** 2, rel=1e-4)


@pytest.mark.parametrize("kind", FORMS)
def test_the_environmental_retrospective_is_knobis(oracle, northern, climate, kind):
    fit = fishref.fit_environment(northern(), FIRST, climate, form=FORMS[kind], max_lag=5)
    expected = oracle("retro_env").query(f"kind == '{kind}'")[["c", "MSY"]]
    np.testing.assert_allclose(
        fishref.production_retrospective(fit, FIRST)[["c_AMO", "msy"]], expected, rtol=2e-3
    )


def test_lag_zero_is_each_variables_own_correlation(northern, climate):
    fit = fishref.fit_environment(northern(), FIRST, climate, max_lag=0)
    _, surplus, fitted = fitted_production(northern())
    expected = [stats.pearsonr(surplus - fitted, climate[name].loc[FIRST:2019]).statistic for name in climate]
    np.testing.assert_allclose(fit.covariates.candidates["correlation"], expected)


def test_unchecked_growth_leaves_the_band_open():
    biomass = 100 * 1.15 ** np.arange(25) * np.random.default_rng(1).lognormal(0, 0.02, 25)
    fit = fishref.fit_production(biomass, 0.02 * biomass**1.3)
    found = fishref.project_production(fit, 0, f={"none": 0}, horizon=30, draws=100, seed=1)
    assert found["upper"].iloc[-1] == np.inf


def test_collinear_covariates_are_named(northern, climate):
    twins = climate.assign(NAO=climate["AMO"] + 0.01 * climate["NAO"])
    fit = fishref.fit_environment(northern(), FIRST, twins, max_lag=0, together=True)
    assert any("AMO and NAO are collinear" in text for text in fit.warnings)


@pytest.mark.parametrize("model", ["pella-tomlinson", "fox"])
def test_a_planted_effect_is_recovered(southern, model):
    real = fishref.fit_production(southern.biomass, southern.catch, model)
    planted, covariates, c = planted_effect(real, 1982, seed=1)
    fit = fishref.fit_environment(planted, 1982, covariates)
    assert list(fit.covariates.values) == [("Simulated driver", PLANTED_LAG)]
    assert abs(fit.c[0] - c) < 3 * fit.covariance[0, 0] ** 0.5 < c


def test_false_alarms_in_white_noise_follow_theory(southern):
    white = false_alarms(southern, seed=1).iloc[0]
    assert white["fixed"] == pytest.approx(0.05, abs=0.01)
    # The two covariates are independent, but the lags of each are not, so theory gives only bounds.
    assert 1 - 0.95**2 < white["best"] < 1 - 0.95**8
    assert 0.1 / 8 < white["bonferroni"] < 0.05


def test_the_adjusted_test_raises_five_percent_of_false_alarms(southern):
    assert false_alarms(southern, seed=1)["adjusted"].between(0.03, 0.07).all()


@pytest.mark.parametrize("together", [False, True])
def test_the_fits_own_p_value_is_uniform_in_autocorrelated_noise(southern, monkeypatch, together):
    monkeypatch.setattr(lags.surrogate_p_value, "__defaults__", (99,))
    fit, years = fishref.fit_production(southern.biomass, southern.catch, "schaefer"), range(1979, 2024)
    noise = autocorrelated(np.random.default_rng(1).standard_normal((80, 2, len(years))), 0.8)
    tables = (pd.DataFrame(pair.T, years, ["x", "y"]) for pair in noise)
    p = [
        fishref.fit_environment(fit, 1982, table, together=together).metrics(seed)["p_adjusted"]
        for seed, table in enumerate(tables)
    ]
    assert stats.kstest(p, "uniform").pvalue > 0.01


@given(st.integers(5, 40))
def test_surrogates_keep_the_spectrum(years):
    rng = np.random.default_rng(years)
    series = rng.normal(size=years).cumsum()
    drawn = lags.surrogates(series, rng.uniform(0, 2 * np.pi, (3, 30)))
    np.testing.assert_allclose(np.abs(np.fft.rfft(drawn))[:, 1:] / np.abs(np.fft.rfft(series))[1:], 1)


def test_scenarios_begin_after_the_known_catch(cli, files, hake):
    found = json.loads(cli("production", files[0], "--json"))
    catch = pd.DataFrame(found["projections"]).pivot(index="year", columns="scenario", values="catch")
    assert catch.loc[2023].tolist() == pytest.approx([9910] * 5, abs=0.5)
    scenarios = ["No fishing", "Last catch", "Double catch"]
    assert catch.loc[2024, scenarios].tolist() == pytest.approx([0, 9910, 19820], abs=0.5)
    assert found["risk"][0]["mean_catch"] == 0


def test_catches_known_beyond_the_last_biomass_are_kept(hake):
    summary = hake.summary()
    series = {"ssb": summary["ssb"].where(summary.index < 2022), "catch": summary["catch"]}
    tables = analyse_production(fishref.Stock(name="x", years=hake.years, series=series)).tables
    catch = tables["projections"].query("scenario == 'No fishing'").set_index("year")["catch"]
    assert catch.loc[:2024].tolist() == pytest.approx([*summary["catch"].loc[2021:], 0])


def test_the_library_warns_before_it_replaces_a_known_catch(southern):
    with pytest.warns(UserWarning, match="catch of 9909.97; pass it as known_catch"):
        fishref.project_production(southern, 1982, catch={"none": 0}, draws=2)
    path = fishref.project_production(southern, 1982, catch={"x": [1, 2]}, horizon=2, known_catch=7, draws=2)
    assert path["catch"][:3].tolist() == [7, 1, 2]


def test_a_step_takes_the_root_beside_the_start():
    # With SP = x^2 / 1000 and a catch of 5, B' = 100 + SP - 5 is a quadratic with two positive roots.
    end, _ = _step(lambda mean: mean**2 / 1000, np.array([100.0]), 5.0, 0.0, 1e6)
    assert end == pytest.approx(min(np.roots([1 / 4000, 0.05 - 1, 2.5 + 95])))


def test_anglerfish_has_a_finite_band_in_its_first_year(ices_stocks):
    biomass, catch = production_series(ices_stocks["ank.27.78abd"]())
    fit, last = fishref.fit_production(biomass, catch), {"last": catch.iloc[-1]}
    upper = fishref.project_production(fit, biomass.index[0], catch=last, level=0.995, seed=1)["upper"]
    assert upper[1] == pytest.approx(114_000, rel=0.05)


def test_a_planted_effect_leaves_the_scenarios_their_real_catch(ices_stocks):
    risk = analyse_surplus(ices_stocks["san.sa.1r"](), [], seed=1, trials=2)["env_projections"]
    assert risk.query("scenario == 'Last catch'")["catch"].iloc[0] == pytest.approx(102_699, abs=1)


def test_projections_are_knobis(oracle, northern, climate):
    inputs, fit = oracle("proj_inputs"), northern()
    scenarios = {"catch": dict(inputs.filter(like="catch")), "f": dict(inputs.filter(like="fmsy"))}
    # knobi does not lag future values, so the lagged observations must end with the fitted years.
    moved = fishref.fit_environment(
        fit, FIRST, climate.loc[:2015, ["AMO"]], form="multiplicative", lags={"AMO": 4}
    )
    amo = (inputs.filter(like="amo") - moved.covariates.mean.item()) / moved.covariates.sd.item()
    for kind, more in {"base": {}, "mult": {"environment": moved, "anomalies": dict(amo)}}.items():
        found = fishref.project_production(fit, FIRST, horizon=5, draws=2, seed=1, **scenarios, **more)
        expected = oracle("proj").query(f"kind == '{kind}'").fillna({"env_scenario": "none"})
        both = expected.rename(columns={"env_scenario": "environment"}).merge(
            found, on=["scenario", "environment", "year"]
        )
        assert len(both) == len(expected)
        for name in ("mean_biomass", "catch"):
            np.testing.assert_allclose(both[f"{name}_y"], both[f"{name}_x"], rtol=1e-4)


def test_additive_projections_use_mean_biomass_and_the_known_lagged_values(northern, climate):
    fit = fishref.fit_environment(northern(), FIRST, climate, max_lag=5)
    path = fishref.project_production(
        northern(), FIRST, f={"f": 0.4}, horizon=7, environment=fit, anomalies={"warm": 1}, draws=2, seed=1
    )[:-1]
    fitted = climate["AMO"].loc[1974:2015]
    amo = np.append((climate["AMO"].loc[2016:2020] - fitted.mean()) / fitted.std(), [1, 1])
    x = path["mean_biomass"]
    np.testing.assert_allclose(path["production"], production(x, fit.r, fit.K, fit.p) + fit.c * amo * x)


@given(catch=st.floats(0, 1e5), extra=st.floats(0, 1e4))
def test_more_catch_never_lowers_the_risk(southern, catch, extra):
    scenarios = {"less": catch, "more": catch + extra}
    found = fishref.project_production(southern, 1982, catch=scenarios, horizon=2, draws=50, seed=1)
    assert (found["p_below"][1:3].to_numpy() <= found["p_below"][4:].to_numpy()).all()
    assert ((found["lower"] >= 0) & (found["lower"] <= found["upper"])).all()


def test_bands_hold_a_simulated_future():
    rng, f = np.random.default_rng(1), np.interp(range(45), [0, 20, 39], [0.05, 0.45, 0.15])
    biomass = [np.full(200, 900.0)]
    for rate in f:
        start = biomass[-1]
        biomass.append(start + production(start, 0.5, 1000, 1) + start * (rng.normal(0, 0.05, 200) - rate))
    held = []
    for path in np.transpose(biomass):
        catch = f * path[:-1]
        fit = fishref.fit_production(path[:41], catch[:40], "schaefer")
        # A rate of 0.15 on starting biomass, restated on the mean biomass of a growing stock.
        last = fishref.project_production(
            fit, 0, f={"f": 0.146}, horizon=5, level=0.9, draws=300, seed=rng
        ).iloc[-1]
        held.append(last["lower"] <= path[-1] <= last["upper"])
    assert 0.83 < np.mean(held) < 0.97


def test_the_command_reads_a_spanish_table_and_crosses_scenarios(cli, files):
    options = ["--covariate", "Afloramiento", "--catch", "9000/8000", "--fmsy", 0.8, "--peels", 1]
    found = json.loads(cli("production", files[0], "--environment", files[1], *options, "--json"))
    assert len(found["risk"]) == 2 + 2 * 2 * 3
    assert [row["catch"] for row in found["projections"][1:4]] == [9000, 8000, 8000]
    assert [row["years"] for row in found["metrics"]] == [41, 38, 38, 38]


def test_the_report_takes_covariates(cli, files, tmp_path):
    cli("report", files[0], "--environment", files[1], "--out", tmp_path)
    assert set(pd.read_csv(tmp_path / "environment_effects.csv")["form"]) == set(FORMS.values())
    assert len(pd.read_csv(tmp_path / "production_risk.csv")) == 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--catch", "9,000"], "--catch takes a number"),
        (["--catch=-1"], "zero or more"),
        (["--f", "nan"], "finite values"),
        (["--limit", "0"], "limit must be a positive"),
        (["--peels", "40"], "can lose 37 years at most"),
        (["--window", "1970-2000"], "must lie inside 1982-2022"),
        (["--max-lag", "0"], "add --environment"),
        (["--method", "gamar"], "did you mean 'gam-ar'"),
    ],
)
def test_bad_options_are_named(cli, files, arguments, cause):
    assert cause in cli("production", files[0], *arguments, status=2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("when,x\n1990,1\n1991,2", "headed year"),
        ("year,x\n1990,1\n1990,2", "repeats an earlier row"),
        ("year,x\n1990,1\n1991,2", "10 are needed"),
        ("year,x\n" + "".join(f"{year},1\n" for year in range(1970, 2024)), "does not vary"),
        ("year,x\n" + "".join(f"{y},{y % 7}\n" for y in range(1970, 2024) if y != 2000), "no value in 2000"),
    ],
)
def test_bad_covariates_are_named(cli, files, text, cause):
    files[1].write_text(text)
    assert cause in cli("production", files[0], "--environment", files[1], status=2)
