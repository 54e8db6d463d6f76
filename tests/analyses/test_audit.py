"""The audit catches a misread file, whatever the fault was, and stays quiet on sound ones."""

import json
from dataclasses import replace

import numpy as np
import pytest

import fishref
from fishref.core.cautions import Weight, as_caution
from fishref.errors import InputError
from fishref.methods.audit import audit
from fishref.output.storage import write_stock
from fishref.readers.checks import checked
from fishref.readers.detect import open_catalogue

# These files contradict themselves: their own N and F do not give their catch, or its parts do not add up.
INCONSISTENT = {
    *("cod.27.24-32", "her.27.6a7bc", "hke.27.8c9a", "ple.27.7a", "san.sa.2r", "san.sa.4", "spr.27.3a4"),
    *("whg.27.47d", "codIS", "ple4sex", "stock.orig"),
}


def failed_checks(stock):
    cautions = map(as_caution, stock.warnings)
    return {each.subject for each in cautions if (each.code, each.weight) == ("failed-audit", Weight.SERIOUS)}


def scaled(stock, **factors):
    tables = {name: factors.get(name, 1) * values for name, values in stock.tables.items()}
    return replace(stock, tables=tables)


@pytest.fixture(scope="module")
def stated_hake(hake):
    """Hake, as if its file also stated the yearly figures."""
    return replace(hake, stated={name: values.to_numpy() for name, values in hake.summary().items()})


def test_a_copy_with_other_years_leaves_the_stated_figures_behind(stated_hake):
    tables = {name: values[-10:] for name, values in stated_hake.tables.items()}
    copy = replace(stated_hake, years=stated_hake.years[-10:], tables=tables)
    assert not copy.stated
    assert copy.summary().equals(stated_hake.summary().iloc[-10:])


def test_a_sound_stock_passes_every_check(stated_hake):
    gaps = audit(stated_hake).set_index("check")
    assert len(gaps) == 9 and gaps["passed"].all()
    assert gaps["ratio"].to_numpy() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ({"numbers": 4.5}, {"ssb", "biomass", "baranov_catch"}),
        ({"maturity": 0.5}, {"ssb"}),
        ({"fishing_mortality": 0.25}, {"fbar", "survivors", "baranov_catch"}),
        ({"natural_mortality": 3}, {"survivors"}),
        ({"catch_weight": 1000, "landings_weight": 1000}, {"catch", "baranov_catch"}),
        ({"landings_weight": 1.3}, {"catch_weights"}),
    ],
)
def test_each_kind_of_misreading_fails_its_checks(stated_hake, factors, expected):
    assert failed_checks(checked(scaled(stated_hake, **factors))) == expected


def test_the_gap_is_the_factor_of_the_fault(stated_hake):
    gaps = audit(scaled(stated_hake, numbers=4.5)).set_index("check")
    assert gaps["ratio"]["ssb"] == pytest.approx(4.5)
    assert gaps["text"]["ssb"] == "the SSB of the tables at age is 4.5 times the file's own"


def test_a_fault_in_the_recent_years_alone_is_found(stated_hake):
    factor = np.where(stated_hake.years > 2019, 2, 1)[:, None]
    [caution] = checked(scaled(stated_hake, maturity=1 / factor)).warnings
    assert "is 0.5 times the file's own in 2019-2023" in caution


@pytest.mark.parametrize(
    ("name", "factor", "check"),
    [
        ("stock_weight", 1000, "stock_weight"),
        ("stock_weight", 0, "stock_weight"),
        ("catch_weight", 1000, "catch_weight"),
        ("numbers", 1000, "survivors"),
    ],
)
def test_a_fault_in_the_last_year_alone_is_found(hake, name, factor, check):
    factors = np.where(hake.years == 2023, factor, 1)[:, None]
    warnings = checked(scaled(hake, **{name: factors})).warnings
    [caution] = [warning for warning in map(as_caution, warnings) if warning.subject == check]
    assert caution.weight == Weight.SERIOUS and "in 2023:" in caution


def test_a_stale_biomass_alone_is_only_a_note(stated_hake):
    stale = replace(stated_hake, stated={"biomass": 1700 * stated_hake.stated["biomass"]})
    [caution] = checked(stale).warnings
    assert (caution.code, caution.weight) == ("failed-audit", Weight.NOTE)


def test_every_display_leads_with_a_failed_check(stated_hake, small_advice, cli, tmp_path):
    file = tmp_path / "misread.json"
    write_stock(scaled(stated_hake, maturity=0.5), file)
    warning = "the SSB of the tables at age is 0.5 times the file's own"

    advice = small_advice(fishref.read_stock(file))
    assert str(advice).splitlines()[1].startswith(f"warning: {warning}")
    assert "SSB of the tables" in advice._repr_html_().splitlines()[1]
    assert warning in json.loads(cli("advice", file, "--replicates", 32, "--json"))["notes"][0]
    assert warning in cli("recruitment", file, "--model", "ricker").splitlines()[1]
    [row] = [line for line in cli("check", file).splitlines() if "FAILS" in line]
    assert row.split()[:3] == ["SSB", "42", "0.5"]


def test_a_catch_above_any_biomass_is_called_impossible(hake, small_advice):
    heavy = scaled(hake, catch_weight=1000, landings_weight=1000, catch_numbers=1e-3, landings_numbers=1e-3)
    cautions = {caution.code: caution.weight for caution in small_advice(heavy).cautions}
    assert cautions["catch-above-biomass"] == cautions["catch-beyond-history"] == Weight.SERIOUS
    assert not {"catch-above-biomass", "catch-beyond-history"} & {c.code for c in small_advice(hake).cautions}


def test_eggs_taken_for_weight_are_caught(reference, monkeypatch):
    file = reference / "reviews/model-output/bam-gray-triggerfish.rdat.gz"
    assert not failed_checks(fishref.read_stock(file))
    # Without weights of its own, a caught fish takes the stock weight, which here holds eggs.
    read_soundly = fishref.readers.rdat.stock.run_stock

    def without_catch_weights(*arguments):
        stock = read_soundly(*arguments)
        parts = ("catch", "landings", "discards")
        return replace(stock, tables={k: v for k, v in stock.tables.items() if not k.startswith(parts)})

    monkeypatch.setattr("fishref.readers.rdat.stock.run_stock", without_catch_weights)
    assert "baranov_catch" in failed_checks(fishref.read_stock(file))


def test_fleets_that_are_added_up_are_caught(reference, monkeypatch):
    file = reference / "examples/other-fits/nsas-stf-2021.Rdata"
    assert not failed_checks(fishref.read_stock(file, name="stf"))
    monkeypatch.setattr("fishref.readers.flr.pooling.are_fleets", lambda parts, axis: False)
    assert failed_checks(fishref.read_stock(file, name="stf"))


def test_discards_that_are_a_placeholder_become_catch_less_landings(ices_stocks):
    plaice = ices_stocks["ple.27.420"]()
    assert "placeholder-discards" in {as_caution(warning).code for warning in plaice.warnings}
    # With the placeholder, every caught fish would weigh as much as a landed one: 1.6 times the true catch.
    assert audit(plaice).set_index("check")["ratio"]["baranov_catch"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    "folder", ["flstock", "ices-stocks", "other-fits", "sam-fits", "rdat", "ss3", "vintages/ages"]
)
def test_sound_files_raise_no_alarm(reference, folder):
    alarms = {}
    audited = 0
    for file in sorted((reference / "examples" / folder).iterdir()):
        try:
            stocks = [read() for name, read in open_catalogue(file).items() if "$" not in name]
        except InputError:
            continue  # notes and other files that hold no stock
        audited += sum(not audit(stock).empty for stock in stocks)
        alarms |= {stock.name: failed_checks(stock) for stock in stocks if failed_checks(stock)}
    assert audited > 0
    assert {name: checks for name, checks in alarms.items() if name not in INCONSISTENT} == {}
