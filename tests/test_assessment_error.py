import gzip
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fishref
from fishref.assessment_error import AssessmentError, lognormal_limits
from fishref.methods import error_draws as module
from fishref.methods.error_draws import error_draws
from fishref.methods.per_recruit import yearly_schedules
from fishref.output.storage import write_stock

WITH_CORRELATIONS = (
    "sam-fits/saithe-2025.RData",
    "uncertain/ss3-simple",
    "uncertain/ss3-horse-mackerel",
    "uncertain/plaice-50-iterations.rds",
    "uncertain/horse-mackerel-100-replicates.RData",
)


@pytest.fixture(scope="module")
def stocks(reference):
    return {
        name.split("/")[1]: fishref.read_stock(reference / "examples" / name) for name in WITH_CORRELATIONS
    }


def log_draws(stock, count=20_000):
    draws = error_draws(stock, count, np.random.default_rng(1))
    return draws, np.log(np.c_[draws.ssb, draws.recruitment])


def test_replicates_give_rs_quantiles(reference, stocks):
    for row in pd.read_csv(reference / "examples/uncertain/expected.csv").itertuples():
        found = stocks[row.file].summary_intervals(0.9).loc[(row.quantity, row.year)]
        assert_allclose(found[["lower", "upper"]], [row.q05, row.q95], rtol=1e-6)
        assert "horse" in row.file or found["estimate"] == pytest.approx(row.median)


def test_replicates_off_their_estimate_are_named_and_drawn_about_it(stocks):
    stock = stocks["horse-mackerel-100-replicates.RData"]
    assert "-17% from it in 1982" in " ".join(stock.warnings)
    assert np.median(log_draws(stock)[0].ssb, axis=0) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("path", "year", "limits"),
    [
        ("sag/cod.27.7e-k.csv", 1980, [10197, 7811, 13314]),
        ("taf/cod-347d", 1963, [151903.39, 116620.46, 197860.99]),
    ],
)
def test_a_tables_low_and_high_columns_come_back(reference, path, year, limits):
    assert_allclose(
        fishref.read_stock(reference / "examples" / path).summary_intervals().loc[("ssb", year)], limits
    )


def test_a_stock_without_an_error_has_no_limits_and_no_draws(hake):
    table = hake.summary_intervals()
    assert table["estimate"].notna().all() and table[["lower", "upper"]].isna().all(axis=None)
    assert error_draws(hake, 10, np.random.default_rng(1)) is None


@pytest.mark.parametrize(("sigma_ssb", "scale"), [(None, 1), (0.2, 2)])
def test_each_quantity_has_its_stated_sd_and_a_given_sigma_scales_them_all(hake, sigma_ssb, scale):
    sds = {"ssb": 0.1, "recruitment": 0.3, "fbar": 0.15}
    limits = {name: lognormal_limits(np.full(hake.years.size, sd)) for name, sd in sds.items()}
    stock = replace(hake, error=AssessmentError(source="made up", years=hake.years, limits=limits))
    draws = error_draws(stock, 20_000, np.random.default_rng(1), sigma_ssb)
    for name, sd in sds.items():
        assert_allclose(np.log(getattr(draws, name)).std(axis=0), scale * sd, rtol=0.02)


def test_draws_have_sams_sds_and_covariances(stocks):
    stock = stocks["saithe-2025.RData"]
    draws, logs = log_draws(stock)
    assert logs[:, 0].std() == pytest.approx(0.1025, rel=0.02)
    assert_allclose(np.corrcoef(logs.T), stock.error.correlation, atol=0.04)
    assert_allclose(
        np.cov(np.log(np.c_[draws.numbers, draws.fishing_mortality]).T), stock.error.covariance, atol=0.003
    )
    spawners = stock.tables["numbers"][-1] * stock.spawning_weights()[-1]
    assert np.corrcoef(draws.numbers @ spawners, draws.ssb[:, -1])[0, 1] > 0.99
    assert np.log(draws.fbar).std() == pytest.approx(stock.error.log_sd("fbar").iloc[-1], rel=0.05)


def test_covar_gives_its_correlations_although_they_are_singular(reference, stocks):
    text = gzip.decompress((reference / "examples/uncertain/ss3-simple/covar.sso.gz").read_bytes()).decode()
    stated = float(next(line for line in text.splitlines() if " Recr_2012 SSB_2020 " in line).split()[-1])
    logs = log_draws(stocks["ss3-simple"])[1]
    assert np.corrcoef(logs[:, 12 + 1], logs[:, 9])[0, 1] == pytest.approx(stated, abs=0.02)


def test_another_runs_covar_is_left_out(reference, tmp_path):
    shutil.copy(reference / "examples/uncertain/ss3-simple/Report.sso.gz", tmp_path)
    shutil.copy(reference / "examples/uncertain/ss3-horse-mackerel/covar.sso.gz", tmp_path)
    stock = fishref.read_stock(tmp_path)
    assert stock.error.correlation is None and "covar.sso is left out" in " ".join(stock.warnings)


def test_the_assumed_correlations_are_the_means_of_the_files_that_have_them(stocks):
    def typical(stock):
        matrix, n = np.corrcoef(log_draws(stock)[1].T), stock.years.size
        return [
            np.median(part)
            for part in (matrix[:n, :n].diagonal(1), matrix[n:, n:].diagonal(1), matrix.diagonal(n))
        ]

    assumed = [module.SSB_NEXT_YEAR, module.RECRUITS_NEXT_YEAR, module.SSB_AND_RECRUITS]
    assert np.mean([typical(stock) for stock in stocks.values()], axis=0) == pytest.approx(assumed, abs=0.05)
    saithe = stocks["saithe-2025.RData"]
    marginal = replace(saithe, error=replace(saithe.error, correlation=None))
    assert typical(marginal) == pytest.approx(assumed, abs=0.01)
    assert "0.9 is assumed" in log_draws(marginal, 2)[0].notes[0]


def test_a_cut_stock_keeps_the_error_of_its_own_years(stocks):
    whole, cut = stocks["saithe-2025.RData"], stocks["saithe-2025.RData"].between(1990, 2010)
    assert_allclose(cut.summary_intervals().loc["ssb"], whole.summary_intervals().loc["ssb"].loc[1990:2010])
    drawn_sd = np.log(log_draws(cut, 20_000)[0].ssb).std(axis=0)
    assert_allclose(drawn_sd, whole.error.log_sd("ssb").loc[1990:2010], rtol=0.02)


def test_a_saved_stock_keeps_its_error_and_its_sexes(stocks, tmp_path):
    for stock in stocks.values():
        write_stock(replace(stock, agreed={"blim": 5.0}), tmp_path / "stock.json")
        again = fishref.read_stock(tmp_path / "stock.json")
        assert_allclose(log_draws(again, 5)[0].numbers, log_draws(stock, 5)[0].numbers)
        assert again.summary_intervals().equals(stock.summary_intervals())
        assert (yearly_schedules(again).shares, again.agreed) == (
            yearly_schedules(stock).shares,
            {"blim": 5.0},
        )
