"""Ordinary files that are easy to misread. The right values are a simulation's truth, or R's regressions."""

import json

import numpy as np
import pytest

import fishref
from fishref.compendium.config import StockSettings
from fishref.compendium.studies.stock.tables import prepare_stock
from fishref.readers.table.units import fish_in, is_count, tonnes_in

DEPLETION = ("--model", "depletion", "--natural-mortality", "0.9")


@pytest.fixture
def cases(reference, monkeypatch):
    monkeypatch.chdir(reference / "cases")


@pytest.fixture
def run(cases, cli):
    return lambda *arguments: json.loads(cli(*arguments, "--json"))


def estimates(rows, **labels):
    return {row["quantity"]: row["estimate"] for row in rows if labels.items() <= row.items()}


@pytest.mark.parametrize(
    "file",
    ["data-frame.rds", "data-frame.RData", "unnamed-year.csv", "mean-footer.csv", "gap-in-years.csv"],
)
def test_other_ways_to_save_a_yearly_stock(cases, file):
    stock = fishref.read_stock(file)
    assert stock.years[[0, -1]].tolist() == [1991, 2020]
    assert stock.summary().loc[2000].to_dict() == {"biomass": 49152, "catch": 13630}
    assert stock.summary().loc[2003].isna().all() == ("gap" in file) == ("2003" in " ".join(stock.warnings))


def test_pounds_are_converted(run):
    assert run("production", "catch-in-pounds.csv", "--model", "schaefer")["fits"][0][
        "fmsy"
    ] == pytest.approx(0.2544, abs=1e-4)


@pytest.mark.parametrize(
    ("file", "a", "b"),
    [
        ("recruits-at-age-10.csv", 1.8330, 2.0126e-5),
        ("brood-table.csv", 4.1998, 8.2059e-4),
        ("years-across.csv", 4.1998, 8.2059e-4),
    ],
)
def test_recruits_meet_their_own_spawners(cases, file, a, b):
    fit = fishref.fit_recruitment(fishref.read_stock(file))
    assert (fit.a, fit.b) == pytest.approx((a, b), rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "fish", "linf", "k"),
    [
        (["two-species.csv", "--species", "cod"], None, 93.12, 0.2097),
        (["unknown-age-heading.csv", "--column", "age=Alder"], None, 71.36, 0.2403),
        (["datras-counts.csv"], 485, 59.10, 0.2836),
        (["age-length-key.csv"], 485, 59.10, 0.2836),
        (["datras-length-codes.csv"], None, 50.92, 0.3082),
    ],
)
def test_growth_honours_species_counts_and_length_codes(run, arguments, fish, linf, k):
    result = run("growth", *arguments)
    found = estimates(result["parameters"], model="von-bertalanffy")
    assert (found["linf"], found["r"]) == pytest.approx((linf, k), rel=3e-4)
    assert fish in (None, result["fits"][0]["n"])


def test_a_skipped_growth_curve_says_why(run):
    assert any(
        "Alder" in text and "--column age=" in text
        for text in run("growth", "unknown-age-heading.csv")["warnings"]
    )


@pytest.mark.parametrize("file", ["monthly-in-pounds.csv", "excel-date-serials.csv"])
def test_monthly_units_and_dates(run, file):
    rows = run("depletion", file, *DEPLETION)["estimates"]
    numbers = [row["estimate"] for row in rows if row["quantity"] == "initial_numbers"]
    assert numbers == pytest.approx([4e6, 7e6, 2.5e6], rel=1e-3)


def test_a_wide_survey_is_one_fleet_with_unstated_timing(cases):
    (wide,), (long,) = map(fishref.read_indices, ["survey-ages-by-years.csv", "closed-years-survey.csv"])
    assert (wide.ages.tolist(), wide.years[[0, -1]].tolist()) == (list(range(1, 8)), [1998, 2021])
    np.testing.assert_allclose(wide.values[:20], long.values[:20, :7])
    assert "timing" in wide.warnings[0]


@pytest.mark.parametrize(
    ("command", "status", "text"),
    [
        ("production catch-in-numbers.csv", 2, "in numbers, not weight"),
        ("growth two-species.csv", 2, "--species: Cod, Haddock"),
        ("depletion weekly-depletion.csv", 2, "sum weekly or daily rows by month"),
        ("check quoted-headings.csv", 2, "'Reported catch'; map other headings with --column"),
        ("check two-stocks.csv", 2, "by --name: north"),
        ("check closed-last-year.csv", 0, "set --fbar-ages"),
        ("check closed-last-year.csv --fbar-ages 3-12", 2, "--fbar-ages 3-12 lie outside"),
        ("check years-across.csv", 0, "set --recruitment-age"),
        ("xsa closed-years.csv --tuning closed-years-survey.csv --min-nse -1", 2, "--min-nse must"),
        ("xsa closed-years.csv --tuning closed-years-survey.csv --fse -1", 2, "--fse must"),
        ("depletion monthly-in-pounds.csv --first-month 14", 2, "--first-month must"),
    ],
)
def test_a_message_names_its_cause_and_the_flag(cases, cli, command, status, text):
    assert text in cli(*command.split(), status=status)


def test_in_the_workflow_a_message_names_the_config_key(cases):
    with pytest.raises(fishref.InputError, match=r"by stocks\.cod\.name: north"):
        prepare_stock("cod", ["two-stocks.csv"], StockSettings(path="").reading(), None, None)


@pytest.mark.parametrize(
    ("unit", "tonnes"),
    [
        ("1000 lb", 0.45359237),
        ("thousands of pounds", 0.45359237),
        ("lbs x 1000", 0.45359237),
        ("million lb", 453.59237),
        ("mt", 1),
        ("'000 t", 1000),
        ("10^3 tonnes", 1000),
        ("miles de toneladas", 1000),
        ("thousands", 0),
        ("kg/h", 0),
    ],
)
def test_units_of_mass(unit, tonnes):
    assert tonnes_in(unit) == pytest.approx(tonnes)


def test_units_of_numbers():
    assert [fish_in(unit) for unit in ("millions of fish", "000s", "n", "t", "")] == [1e6, 1e3, 1, 0, 0]
    assert [is_count(unit) for unit in ("thousands of fish", "No.", "thousands", "t")] == [
        True,
        True,
        False,
        False,
    ]


def test_a_unit_that_cannot_be_converted_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("year,biomass (t),catch (barrels)\n2001,100,10\n2002,90,12\n")
    assert "'catch (barrels)' states no known unit" in fishref.read_stock(tmp_path / "a.csv").warnings[0]


def test_too_many_years_are_refused(tmp_path):
    (tmp_path / "a.csv").write_text("year,ssb,catch\n" + "".join(f"{year},9,1\n" for year in range(60_000)))
    with pytest.raises(fishref.InputError, match="60,000 years, and the limit is 1,000"):
        fishref.read_stock(tmp_path / "a.csv")
