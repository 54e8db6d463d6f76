"""WHAM fits: a real one, and small ones in each layout whose answers have a closed form."""

import numpy as np
import pandas as pd
import pytest
import rdata
from numpy.testing import assert_allclose

import fishref
from fishref.core.cautions import as_caution
from fishref.errors import InputError

YEARS = np.arange(2001.0, 2009.0)
SHAPE = (YEARS.size, 3)  # years and ages
M = 0.2
SPAWNING_TIME = 0.25
NUMBERS = np.outer(np.linspace(1, 2, YEARS.size), [1000.0, 500.0, 300.0])
FLEET_F = np.array([[0.1, 0.2, 0.3], [0.05, 0.1, 0.0]])[:, None] * np.ones(SHAPE)
F = FLEET_F.sum(axis=0)
WEIGHTS = np.array([[1.0, 2.0, 3.0], [0.5, 1.0, 1.5], [0.8, 1.6, 2.4]])[:, None] * np.ones(SHAPE)
MATURITY = np.array([0.0, 0.5, 1.0]) * np.ones(SHAPE)
CAUGHT = NUMBERS * FLEET_F / (F + M) * (1 - np.exp(-F - M))  # (fleet, year, age)
FLEET_CATCH = (CAUGHT * WEIGHTS[:2]).sum(axis=2).T
SSB = (NUMBERS * WEIGHTS[2] * MATURITY * np.exp(-SPAWNING_TIME * (F + M))).sum(axis=1)
FBAR = F[:, 1:].mean(axis=1)


def small_fit(version):
    """Return a fit with two fleets, in the layout of WHAM 1 or 2."""
    data = {
        "waa": WEIGHTS,
        "waa_pointer_fleets": np.array([1.0, 2.0]),
        "waa_pointer_ssb": np.array([3.0]),
        "mature": MATURITY,
        "fracyr_SSB": np.full(YEARS.size, SPAWNING_TIME),
        "Fbar_ages": np.array([2.0, 3.0]),
        "agg_catch": FLEET_CATCH.copy(),
        "use_agg_catch": np.ones_like(FLEET_CATCH),
        "catch_paa": CAUGHT / CAUGHT.sum(axis=2, keepdims=True),
        "use_catch_paa": np.ones_like(FLEET_CATCH),
    }
    rep = {"NAA": NUMBERS, "MAA": np.full(SHAPE, M), "SSB": SSB, "Fbar": FBAR}
    if version == 1:
        rep.update(FAA=FLEET_F.swapaxes(0, 1), pred_CAA=CAUGHT.swapaxes(0, 1))
    else:
        fbar_columns = np.column_stack([*FLEET_F[..., 1:].mean(axis=2), FBAR, FBAR])
        rep.update(FAA=FLEET_F, pred_CAA=CAUGHT, SSB=SSB[:, None], Fbar=fbar_columns)
        rep.update(NAA=NUMBERS[None, None], MAA=rep["MAA"][None, None])
        data.update(mature=MATURITY[None], fracyr_SSB=data["fracyr_SSB"][:, None])
    return {"years": YEARS, "input": {"data": data}, "rep": rep, "opt": {"convergence": np.zeros(1)}}


@pytest.fixture
def read(tmp_path):
    def save_and_read(fit):
        rdata.write_rds(tmp_path / "fit.rds", fit)
        return fishref.read_stock(tmp_path / "fit.rds")

    return save_and_read


def codes(stock):
    return {as_caution(warning).code for warning in stock.warnings}


def test_a_real_fit_gives_its_own_series(reference):
    folder = reference / "examples/other-fits"
    expected = pd.read_csv(folder / "expected.csv", index_col="file").loc["wham-vign10.RData"]
    stock = fishref.read_stock(folder / "wham-vign10.RData")
    summary = stock.summary()
    assert summary["ssb"][expected["year"]] == pytest.approx(expected["value"], rel=1e-6)
    assert (stock.fbar_ages, stock.lag, stock.last_catch_year, stock.mass_unit) == ((5, 6), 1, 2016, None)
    for name in ("ssb", "fbar", "catch"):
        assert_allclose(summary[name], stock.stated[name])
    assert stock.error is None  # its sdrep has the parameters alone


@pytest.mark.parametrize("version", [1, 2])
def test_fleets_are_combined_in_either_layout(read, version):
    stock = read(small_fit(version))
    assert_allclose(stock.summary()["ssb"], SSB)
    assert_allclose(stock.summary()["catch"], FLEET_CATCH.sum(axis=1))
    assert_allclose(stock.tables["fishing_mortality"], F)
    assert_allclose(stock.tables["catch_numbers"], CAUGHT.sum(axis=0))
    assert_allclose(stock.stated["fbar"], FBAR)
    assert "not-converged" not in codes(stock)


@pytest.mark.parametrize("version", [1, 2])
def test_projection_years_are_left_out(read, version):
    fit = small_fit(version)
    fit["years"] = YEARS[:-2]
    fit["input"]["data"].update(agg_catch=FLEET_CATCH[:-2], n_years_proj=np.array([2.0]))
    del fit["opt"]
    stock = read(fit)
    assert_allclose(stock.summary()["ssb"], SSB[:-2])
    assert "not-converged" not in codes(stock)


def test_only_catches_before_the_last_observed_one_are_filled(read):
    fit = small_fit(2)
    fit["input"]["data"]["use_agg_catch"][[2, -1]] = 0
    fit["input"]["data"]["agg_catch"][[2, -1]] = 1
    fit["input"]["data"]["catch_paa"][:, 3] = -999
    stock = read(fit)
    assert stock.last_catch_year == YEARS[-2]
    assert_allclose(stock.tables["catch_numbers"][:-1], CAUGHT.sum(axis=0)[:-1])


def test_stocks_in_their_own_regions_keep_their_ssb_catch_and_survivors(read):
    # Two stocks of one size, each in its own region, where one of the fleets fishes.
    survival = np.exp(-FLEET_F - M)
    caught_share = FLEET_F / (FLEET_F + M) * (1 - survival)
    numbers = np.zeros((2, 2, *SHAPE))
    chances = np.zeros((2, *SHAPE, 5, 5))
    for home in (0, 1):
        numbers[home, home] = NUMBERS
        chances[home, ..., home, home] = survival[home]
        chances[home, ..., home, 2 + home] = caught_share[home]
        chances[home, ..., home, 4] = 1 - survival[home] - caught_share[home]
    ssb = (NUMBERS * WEIGHTS[2] * MATURITY * survival**SPAWNING_TIME).sum(axis=2).T
    fit = small_fit(2)
    fit["rep"].update(NAA=numbers, annual_Ps=chances, SSB=ssb, pred_CAA=NUMBERS * caught_share)
    fit["input"]["data"].update(
        waa_pointer_ssb=np.array([3.0, 3.0]),
        mature=np.stack([MATURITY, MATURITY]),
        fracyr_SSB=np.full((YEARS.size, 2), SPAWNING_TIME),
    )
    stock = read(fit)
    assert_allclose(stock.summary()["ssb"], ssb.sum(axis=1))
    assert_allclose(stock.tables["numbers"], 2 * NUMBERS)
    assert_allclose(stock.tables["natural_mortality"], M)
    assert_allclose(np.exp(-stock.tables["fishing_mortality"] - M), survival.mean(axis=0))
    assert "fbar" not in stock.stated
    assert "pooled-regions" in codes(stock)


@pytest.mark.parametrize("is_summary", [False, True])
def test_the_error_is_that_of_sdrep(tmp_path, is_summary):
    fit = small_fit(2)
    logs = {"log_NAA_rep": NUMBERS, "log_SSB": SSB, "log_FAA_tot": F, "log_Fbar": fit["rep"]["Fbar"]}
    labels = [label for label, values in logs.items() for _ in range(values.size)]
    values = np.concatenate([np.log(values).ravel(order="F") for values in logs.values()])
    sds = np.linspace(0.1, 0.5, values.size)
    covariance = np.outer(sds, sds) * (0.3 + 0.7 * np.eye(values.size))
    whole_report = {"value": values, "sd": sds, "cov": covariance}
    fit["sdrep"] = np.column_stack([values, sds]) if is_summary else whole_report

    # rdata writes no names on a vector, nor row names on a matrix, so they are taken from other objects.
    converter = rdata.conversion.ConverterFromPythonToR()
    saved = converter.convert_to_r_data(fit)
    sdrep = saved.object.value[-1]
    if is_summary:
        labelled = sdrep
        attributes = {"dim": np.array([values.size, 2]), "dimnames": [np.array(labels), None]}
    else:
        labelled = sdrep.value[0]
        attributes = {"names": np.array(labels)}
    labelled.attributes = converter.convert_to_r_attributes(attributes)
    labelled.info.attributes = True
    rdata.unparser.unparse_file(tmp_path / "fit.rds", saved)

    error = fishref.read_stock(tmp_path / "fit.rds").error
    sd_of = pd.Series(sds, index=labels)
    assert_allclose(error.log_sd("ssb"), sd_of["log_SSB"])
    assert_allclose(error.log_sd("recruitment"), sd_of["log_NAA_rep"].iloc[: YEARS.size])
    assert_allclose(error.log_sd("fbar"), sd_of["log_Fbar"].iloc[-YEARS.size :])
    if not is_summary:
        last_year = slice(YEARS.size - 1, None, YEARS.size)
        last_sds = [*sd_of["log_NAA_rep"].iloc[last_year], *sd_of["log_FAA_tot"].iloc[last_year]]
        assert_allclose(np.sqrt(error.covariance.diagonal()), last_sds)
        assert error.correlation[0, -1] == pytest.approx(0.3)


def test_a_failed_fit_gets_a_caution(read):
    assert "not-converged" in codes(read(small_fit(1) | {"opt": {"convergence": np.ones(1)}}))


def test_a_peel_or_an_unknown_layout_is_refused(read):
    fit = small_fit(2)
    with pytest.raises(InputError, match="WHAM"):
        read({"years": YEARS, "rep": fit["rep"]})
    fit["rep"]["NAA"] = NUMBERS[None]
    with pytest.raises(InputError, match="WHAM"):
        read(fit)
