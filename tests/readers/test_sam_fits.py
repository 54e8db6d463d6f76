"""SAM fits with empty years, gaps and rarer settings, and R's rarer ways of storing numbers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishref
from fishref.core.cautions import Weight, as_caution
from fishref.readers.r.objects import numbers, saved_objects, search
from fishref.readers.sam.fit import is_sam_fit, sam_stock
from fishref.readers.sam.parts import Fit
from fishref.readers.source import open_source

COD = "examples/sam-fits/cod-2021.rds"
SAITHE = "examples/sam-fits/saithe-2025.RData"
ALTERED = "reviews/model-output"


def weights_by_code(stock):
    return {caution.code: caution.weight for caution in map(as_caution, stock.warnings)}


def open_fit(path):
    (node,) = search(saved_objects(open_source(path).data), is_sam_fit).values()
    return Fit(node)


def overwrite(fit, path, values):
    fit.part(path).value = np.ravel(values, order="F")


def blank_observations(fit, is_blanked):
    """Make missing the observations for which a function of their year, fleet and age is true."""
    labels = fit["data$aux"][:, :3].T
    overwrite(fit, "data$logobs", np.where(is_blanked(*labels), np.nan, fit["data$logobs"]))


def reported(fit, label):
    """Return the exponential of one of SAM's reported series, by year."""
    values = fit["sdrep$value"][np.array(fit.reported_labels()) == label]
    return pd.Series(np.exp(values), index=fit["data$years"][: values.size].astype(int))


def catch_at(stock, fbar):
    options = fishref.catch_options(fishref.forecast_inputs(stock), {"option": ("fbar", fbar)})
    return options["catch"]["option"]


def test_an_empty_year_added_for_a_forecast_changes_nothing(reference):
    plain = fishref.read_stock(reference / ALTERED / "sam-blue-whiting-2025.RData")
    extended = fishref.read_stock(reference / "examples/vintages/ages/blue_whiting_2025_sam.RData")

    assert_array_equal(extended.years, plain.years)
    assert "empty-years" in weights_by_code(extended)
    for name, table in plain.tables.items():
        assert_allclose(extended.tables[name], table, rtol=1e-5)
    assert_allclose(extended.summary_intervals(), plain.summary_intervals(), rtol=1e-5)
    assert extended.error.last_year == 2025
    assert_allclose(extended.error.covariance, plain.error.covariance, atol=1e-6)
    assert_allclose(extended.error.correlation, plain.error.correlation, atol=1e-5)
    assert catch_at(extended, 0.32) == pytest.approx(catch_at(plain, 0.32), rel=1e-5)


def test_after_two_empty_years_the_series_keep_their_error_but_the_state_has_none(reference):
    fit = open_fit(reference / SAITHE)
    whole = sam_stock("whole", fit.node)
    blank_observations(fit, lambda year, fleet, age: year >= 2023)

    stock = sam_stock("cut", fit.node)

    assert stock.years[-1] == 2022
    assert stock.error.covariance is None
    assert_allclose(stock.error.log_sd("ssb"), whole.error.log_sd("ssb").loc[:2022])


@pytest.mark.parametrize("file", ["catchless-years.rds", "f-of-catchless-year.rds"])
def test_a_year_with_no_observation_is_the_intermediate_year(reference, file):
    stock = fishref.read_stock(reference / "cases/models" / file)
    assert stock.years[-1] == stock.last_catch_year == 2017
    assert fishref.forecast_inputs(stock)["year"].min() == 2018


@pytest.mark.parametrize("file", ["sam-empty-last-catch.rds", "sam-zero-catch-cell.rds"])
def test_missing_catches_do_not_move_the_advice(reference, file):
    stock = fishref.read_stock(reference / ALTERED / file)
    catch = stock.summary()["catch"]

    assert stock.last_catch_year == 2020
    assert np.isnan(catch[2021])
    assert catch[2020] == pytest.approx(24_075, rel=0.01)
    assert catch_at(stock, 0.28) == pytest.approx(
        catch_at(fishref.read_stock(reference / COD), 0.28), rel=0.002
    )
    parts = stock.tables["landings_numbers"] + stock.tables["discards_numbers"]
    assert_allclose(parts, stock.tables["catch_numbers"])


def test_a_catchless_year_before_the_last_catch_has_the_models_catch(reference):
    fit = open_fit(reference / COD)
    blank_observations(fit, lambda year, fleet, age: (year == 2010) & (fleet == 1))
    catch = sam_stock("cod", fit.node).summary()["catch"]
    assert catch[2010] == pytest.approx(reported(fit, "logCatch")[2010])


def test_a_total_catch_in_weight_counts_as_an_observed_catch(reference):
    fit = open_fit(reference / SAITHE)
    blank_observations(fit, lambda year, fleet, age: (year == 2024) & (fleet == 1))
    assert sam_stock("with an index", fit.node).last_catch_year == 2023

    overwrite(fit, "conf$keyBiomassTreat", [-1, -1, 3])
    catch = sam_stock("with a total", fit.node).summary()["catch"]
    assert catch[2024] == pytest.approx(reported(fit, "logCatch")[2024])


def test_scaled_catches_are_sams_removals(reference):
    path = reference / ALTERED / "sam-cod-scaled-catch.RData"
    stock = fishref.read_stock(path)
    catch = stock.summary()["catch"]

    assert "scaled-catch" in weights_by_code(stock)
    assert catch[2003] == pytest.approx(34_437 * np.exp(0.3987), rel=1e-4)

    # Removals differ from Baranov's catch only by SAM's own residuals.
    fit = open_fit(path)
    is_catch = fit["data$aux"][:, 1] == 1
    residuals = (fit["data$logobs"] - fit["rep$predObs"])[is_catch].reshape(-1, stock.ages.size)
    tables = stock.between(1963, 2014).tables
    z = tables["fishing_mortality"] + tables["natural_mortality"]
    baranov = tables["numbers"] * tables["fishing_mortality"] / z * (1 - np.exp(-z))
    assert_allclose(tables["catch_numbers"], baranov * np.exp(residuals), rtol=1e-4)


def test_m_is_the_one_that_the_fit_used(reference):
    path = reference / ALTERED / "sam-scaled-m.rds"
    stock = fishref.read_stock(path)
    assert_allclose(stock.tables["natural_mortality"], 1.5 * open_fit(path)["data$natMor"])


def test_a_scaled_m_that_was_not_saved_is_a_caution(reference):
    fit = open_fit(reference / ALTERED / "sam-scaled-m.rds")
    overwrite(fit, "rep$natMor", [])
    assert weights_by_code(sam_stock("herring", fit.node))["input-for-estimates"] == Weight.MODERATE


def test_with_no_landed_fraction_all_catch_is_landed(reference):
    stock = fishref.read_stock(reference / "cases/models/sam-empty-landfrac.rds")
    assert stock.summary()["ssb"][2017] == pytest.approx(34_557, abs=0.5)
    assert_allclose(stock.tables["landings_numbers"], stock.tables["catch_numbers"])
    assert_allclose(stock.tables["landings_weight"], stock.tables["catch_weight"])


def test_a_switch_without_estimates_leaves_the_input(reference):
    stock = fishref.read_stock(reference / "cases/models/sam-switch-without-estimates.rds")
    assert not stock.series
    assert stock.summary()["ssb"][2017] == pytest.approx(34_557, abs=0.5)
    assert "input-for-estimates" in weights_by_code(stock)


def test_recruits_that_no_fleet_has_seen_are_not_fitted(reference):
    mackerel = fishref.read_stock(reference / ALTERED / "sam-mackerel.RData")
    recruitment = mackerel.summary()["recruitment"]
    assert recruitment[2016] == pytest.approx(recruitment[2015])  # a random walk's prediction
    assert mackerel.unfitted_recruitment == (2016,)
    assert fishref.read_stock(reference / COD).unfitted_recruitment == ()


def test_a_forecast_gives_its_fit_with_sams_own_series_and_no_unit(reference):
    stock = fishref.read_stock(reference / "examples/other-fits/nssh-forecast.Rda")
    assert stock.last_catch_year == 2023
    assert stock.mass_unit is None
    assert stock.stated["ssb"][-1] == pytest.approx(3103, abs=0.5)
    assert set(stock.stated) == {"ssb", "recruitment", "fbar", "biomass"}


@pytest.mark.parametrize("file", ["r-descending-years.rds", "r-integer64.rds", "r-zstd.rds"])
def test_a_data_frame_is_read_however_r_stored_it(reference, file):
    summary = fishref.read_stock(reference / ALTERED / file).summary()
    assert summary.index.tolist() == list(range(1963, 2017))
    assert summary["recruitment"][1963] == pytest.approx(487_478, abs=0.5)
    assert summary["ssb"][1963] == pytest.approx(151_903.39)


def test_long_integers_may_be_negative_or_missing(reference):
    ((_, frame),) = saved_objects(open_source(reference / ALTERED / "r-integer64.rds").data)
    recruits = frame.value[1]
    recruits.value = np.array([-3, 0, 2**40, np.iinfo(np.int64).min]).view(np.float64)
    assert_array_equal(numbers(recruits), [-3, 0, 2**40, np.nan])


def test_a_zstd_file_that_is_cut_short_is_refused(reference, tmp_path):
    data = (reference / ALTERED / "r-zstd.rds").read_bytes()
    (tmp_path / "cut.rds").write_bytes(data[:-200])
    with pytest.raises(fishref.InputError):
        fishref.read_stock(tmp_path / "cut.rds")
