"""BAM and ASAP runs against the figures in their own files, as text and as lists saved by R."""

import copy
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from rdata import write_rds

import fishref
from fishref.core.cautions import Weight, as_caution
from fishref.core.population import caught_fraction
from fishref.methods.per_recruit import mean_schedule
from fishref.readers.collapse import cap_maturity
from fishref.readers.rdat.dput import parse_dput
from fishref.readers.rdat.stock import run_stock
from fishref.readers.source import open_source

KLB = 0.45359237  # in t
PORGY = "examples/rdat/bam-red-porgy.rdat"
YELLOWTAIL = "examples/rdat/asap-yellowtail.rdat"
EGGS = "cases/models/bam-eggs-no-catch-at-age.rdat"
TRIGGERFISH = "reviews/model-output/bam-gray-triggerfish.rdat.gz"
SEA_BASS = "reviews/model-output/bam-black-sea-bass.rdat.gz"
SNAPPER = "reviews/model-output/bam-vermilion-snapper.rdat.gz"
TILEFISH = "reviews/model-output/bam-blueline-tilefish.rdat.gz"
MENHADEN = "reviews/model-output/bam-menhaden.rdat.gz"


@cache
def parsed(path):
    return parse_dput(open_source(path, None).text)


@pytest.fixture
def load(reference):
    """Return a function that gives a file's list, which a test is free to alter."""
    return lambda file: copy.deepcopy(parsed(reference / file))


def weights_by_code(stock):
    return {caution.code: caution.weight for caution in map(as_caution, stock.warnings)}


def yearly_mass(stock, part):
    return np.sum(stock.tables[f"{part}_numbers"] * stock.tables[f"{part}_weight"], axis=1)


def assert_same_stock(found, expected):
    assert_equal(found.years, expected.years)
    assert_equal(dict(found.tables), dict(expected.tables))
    assert_equal(dict(found.series), dict(expected.series))
    for name in ("fbar_ages", "warnings", "unfitted_recruitment", "mass_unit", "origin"):
        assert getattr(found, name) == getattr(expected, name)


@pytest.mark.parametrize("file", [PORGY, EGGS, TRIGGERFISH, SEA_BASS, SNAPPER, TILEFISH])
def test_landings_and_baranovs_catch_are_bams_own(load, file):
    run = load(file)
    stock = run_stock(run, "bam")
    tables = stock.tables
    landings = KLB * run["t.series"]["total.L.klb"][: stock.years.size]
    discards = KLB * run["t.series"].get("total.D.klb", 0 * landings)[: stock.years.size]
    killed = tables["numbers"] * caught_fraction(tables["fishing_mortality"], tables["natural_mortality"])

    assert_allclose(np.sum(killed * tables["catch_weight"], axis=1), landings + discards, rtol=1e-3)
    assert_allclose(yearly_mass(stock, "landings"), landings, rtol=0.01)
    assert_allclose(stock.summary()["biomass"], run["t.series"]["B"][: stock.years.size])
    assert stock.mass_unit == "t"


@pytest.mark.parametrize(
    ("file", "column", "tonnes_per_unit", "tolerance"),
    [
        (PORGY, "ypr.lb.whole", KLB / 1000, 0.01),
        (TRIGGERFISH, "ypr.lb", KLB / 1000, 0.01),
        (SNAPPER, "ypr.lb.whole", KLB / 1000, 0.01),
        (TILEFISH, "ypr.lb.whole", KLB / 1000, 0.01),
        (MENHADEN, "L.ypr.mt", 1e-6, 0.02),
        # Its pattern changed in the last three years, which BAM averages by geometric means of fleets' F.
        (SEA_BASS, "ypr.lb", KLB / 1000, 0.06),
    ],
)
def test_yield_per_recruit_is_bams_own(load, file, column, tonnes_per_unit, tolerance):
    run = load(file)
    schedule = mean_schedule(run_stock(run, "bam"))
    own = tonnes_per_unit * np.interp(0.2, run["pr.series"]["F.spr"], run["pr.series"][column])
    _, found = schedule.per_recruit(0.2 / schedule.selectivity.max())
    assert found == pytest.approx(own, rel=tolerance)


def test_a_forecast_weighs_fish_and_not_their_eggs(reference):
    inputs = fishref.forecast_inputs(fishref.read_stock(reference / EGGS))
    options = fishref.catch_options(inputs, {"none": ("fbar", 0)})
    assert options.attrs["intermediate"]["catch"] == pytest.approx(107.0, abs=0.05)


@pytest.mark.parametrize("file", [SEA_BASS, TRIGGERFISH])
def test_discards_that_are_not_given_at_age_add_up_to_bams_own(load, file):
    run = load(file)
    stock = run_stock(run, "bam")
    own = 1000 * run["t.series"]["total.D.knum"][: stock.years.size]
    assert_allclose(stock.tables["discards_numbers"].sum(axis=1), own, rtol=1e-3)
    assert "yield-includes-discards" not in weights_by_code(stock)


def test_discards_that_cannot_be_told_from_landings_get_a_caution(load):
    run = load(TRIGGERFISH)
    del run["sel.age"]
    stock = run_stock(run, "bam")
    assert "yield-includes-discards" in weights_by_code(stock)
    assert_allclose(yearly_mass(stock, "catch"), stock.series["catch"], rtol=1e-3)


def test_menhaden_in_billions_and_thousands_of_tonnes_is_converted(load):
    run = load(MENHADEN)
    stock = run_stock(run, "menhaden")
    own = {name: values[: stock.years.size] for name, values in run["t.series"].items()}
    numbers = stock.tables["numbers"]

    assert_allclose(stock.summary()["recruitment"], 1e9 * own["recruits"])
    assert_allclose(stock.summary()["catch"], 1000 * own["total.L.mt"])
    assert_allclose(yearly_mass(stock, "catch"), 1000 * own["total.L.mt"], rtol=1e-5)
    assert_allclose(stock.summary()["biomass"], 1000 * own["B"])
    assert_allclose(np.sum(numbers * stock.spawning_weights(), axis=1), own["SSB"], rtol=1e-5)


def test_biomass_and_ssb_in_pounds_are_converted(load):
    run = load(PORGY)
    expected = run_stock(run, "porgy").summary()
    run["info"]["units.biomass"] = run["info"]["units.ssb"] = ["1000 lb"]
    run["t.series"]["B"] /= KLB
    run["t.series"]["SSB"] /= KLB
    run["a.series"]["reprod.endyr"] /= KLB
    assert_allclose(run_stock(run, "porgy").summary(), expected)


@pytest.mark.parametrize(
    ("file", "unit", "is_biomass"),
    [
        (PORGY, "metric tons", True),
        (PORGY, "mt of mature fish", True),
        (PORGY, None, True),
        (PORGY, "gonad wgt (mt)", False),
        (TRIGGERFISH, "1e6 eggs", False),
        (TRIGGERFISH, "metric tons", False),
        (TRIGGERFISH, None, False),
        (SNAPPER, None, False),
    ],
)
def test_only_an_ssb_that_is_no_biomass_has_that_code(load, file, unit, is_biomass):
    run = load(file)
    run["info"]["units.ssb"] = [unit] if unit else []
    assert ("ssb-not-biomass" not in weights_by_code(run_stock(run, "bam"))) == is_biomass


def test_recruitment_without_a_deviation_is_left_out_of_the_fit(load):
    stock = run_stock(load(SNAPPER), "snapper")
    assert stock.unfitted_recruitment == tuple(range(1946, 1976))
    assert fishref.fit_recruitment(stock, "beverton-holt").sigma == pytest.approx(0.342, abs=0.001)


def test_a_missing_deviation_was_not_estimated(load):
    run = load(SEA_BASS)
    run["t.series"]["logR.dev"][-2:] = -99999
    assert run_stock(run, "sea bass").unfitted_recruitment == (2014, 2015)


def test_a_run_that_estimated_no_recruitment_keeps_it_with_a_serious_caution(load):
    stock = run_stock(load(TILEFISH), "tilefish")
    assert stock.unfitted_recruitment == ()
    assert weights_by_code(stock)["assumed-recruitment"] == Weight.SERIOUS


def test_a_last_year_without_an_observed_catch_gets_none(load):
    bam = load(EGGS)
    bam["t.series"]["total.L.klb"][-1] = -99999
    assert run_stock(bam, "bam").last_catch_year == 2016
    asap = load(YELLOWTAIL)
    asap["catch.obs"][:, -1] = -999
    assert run_stock(asap, "asap").last_catch_year == 2020


def test_a_run_without_weights_is_told_what_it_needs(load):
    run = load(EGGS)
    del run["a.series"]["wgt.mt"]
    with pytest.raises(fishref.InputError, match="no weight at age"):
        run_stock(run, "bam")


def test_a_bam_list_saved_by_r_gives_its_own_figures(reference):
    made_up = fishref.read_stock(reference / "cases/models/bam-list.RData")
    assert made_up.summary()["ssb"][2017] == pytest.approx(283_051, abs=1)
    porgy = fishref.read_stock(reference / "reviews/model-output/bam-red-porgy.RData")
    assert porgy.summary()["fbar"][2016] == pytest.approx(0.568, abs=0.001)


def for_r(value):
    """Return a parsed list with its strings as arrays, which rdata writes as character vectors."""
    if isinstance(value, dict):
        return {name: for_r(element) for name, element in value.items()}
    return np.array(value)


@pytest.mark.parametrize("file", [YELLOWTAIL, EGGS])
def test_a_saved_list_reads_as_its_text_does(reference, load, tmp_path, file):
    write_rds(tmp_path / "run.rds", for_r(load(file)))
    assert_same_stock(fishref.read_stock(tmp_path / "run.rds"), fishref.read_stock(reference / file))


def test_capping_maturity_leaves_a_caught_fish_its_true_weight():
    tables = {"stock_weight": np.array([[1.0, 2.0]]), "maturity": np.array([[0.5, 3000.0]])}
    cap_maturity(tables, [])
    assert_equal(tables["stock_weight"] * tables["maturity"], [[0.5, 6000]])
    assert_equal(tables["catch_weight"], [[1, 2]])
