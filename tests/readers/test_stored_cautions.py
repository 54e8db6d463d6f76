"""The readers' warnings carry codes, and the stock file keeps them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from fishref import InputError, read_stock
from fishref.core.cautions import Caution, Weight, as_caution
from fishref.core.wording import renamed
from fishref.output.storage import write_stock
from fishref.readers.detect import open_catalogue
from fishref.readers.native import load_stock

NOTE, MODERATE, SERIOUS = Weight.NOTE, Weight.MODERATE, Weight.SERIOUS


def kinds(stock):
    """The code, weight and subject of each warning that has them."""
    return [(note.code, note.weight, note.subject) for note in stock.warnings if isinstance(note, Caution)]


@pytest.fixture
def saved(tmp_path):
    """Saves a stock as a given version of the file would hold it, with any keys replaced."""

    def save(stock, version=3, **changes):
        path = tmp_path / "stock.json"
        write_stock(stock, path)
        document = json.loads(path.read_text())
        if version < 3:
            for part in (document, *document["groups"]):
                del part["cautions"]
        if version < 2:
            del document["error"], document["agreed"], document["groups"]
        path.write_text(json.dumps({**document, "version": version, **changes}))
        return path

    return save


@pytest.fixture
def yearly(tmp_path):
    def read(headings, values, **options):
        path = tmp_path / "stock.csv"
        path.write_text("\n".join([headings, *(f"{year},{values}" for year in range(2001, 2005))]))
        return read_stock(path, **options)

    return read


@pytest.mark.parametrize(
    ("headings", "values", "expected"),
    [
        ("year,ssb,catch,notes", "900,200,x", []),
        ("year,ssb,catch", "900,200000", [("mixed-units", SERIOUS, "")]),
        ("year,ssb,fbar", "900,35", [("fbar-percentage", SERIOUS, "")]),
        ("year,ssb (kg),catch (kg)", "900,200", [("unconverted-unit", MODERATE, "")]),
        ("year,ssb (relative),catch", "1.5,200", [("index-not-biomass", MODERATE, "")]),
        ("year,ssb,catch (fish)", "900,200", [("left-out", MODERATE, "catch")]),
        ("year,ssb (numbers)", "900", [("in-numbers", MODERATE, "")]),
        ("year,ssb,recruits", "900,50", [("assumed-recruitment-age", MODERATE, "")]),
        ("brood year,ssb,recruits", "900,50", [("assumed-recruitment-age", NOTE, "")]),
    ],
)
def test_a_tables_codes_come_back_from_every_version(yearly, saved, headings, values, expected):
    stock = yearly(headings, values)
    assert kinds(stock) == expected
    for version in (1, 2, 3):
        again = read_stock(saved(stock, version))
        assert again.warnings == stock.warnings
        assert kinds(again) == expected


def test_a_copy_of_f_has_a_code(hake, saved):
    tables = {**hake.tables, "f_before_spawning": np.minimum(hake.tables["fishing_mortality"], 1)}
    stock = read_stock(saved(replace(hake, tables=tables, warnings=())))
    assert kinds(stock) == [("spawning-time-copies-f", MODERATE, "")]
    assert kinds(load_stock(saved(stock, 2))) == kinds(stock)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_settling_an_assumption_drops_its_saved_note(root, yearly, saved, version):
    at_age = read_stock(root / "data/southern-hake/at_age.csv")
    assert kinds(at_age) == [("assumed-fbar-ages", MODERATE, "")]
    assert not kinds(read_stock(saved(at_age, version), fbar_ages=at_age.fbar_ages))
    for year in ("year", "brood year"):
        stock = yearly(f"{year},ssb,recruits", "900,50")
        assert not read_stock(saved(stock, version), recruitment_age=2).warnings


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_saved_warning_still_names_its_argument(root, yearly, saved, version):
    at_age = read_stock(root / "data/southern-hake/at_age.csv")
    for stock, name in ((at_age, "fbar_ages"), (yearly("year,ssb,recruits", "900,50"), "recruitment_age")):
        warning = load_stock(saved(stock, version)).warnings[-1]
        assert renamed(warning, {name: "--flag"}).endswith("; set --flag")


def test_a_note_is_dropped_by_its_code_and_not_by_its_words(hake, saved):
    warnings = (
        Caution("in other words", "assumed-fbar-ages"),
        Caution("and these", "assumed-recruitment-age"),
        "the Fbar ages are not stated in the report, but in its annex",
    )
    path = saved(replace(hake, warnings=warnings))
    assert read_stock(path, fbar_ages=hake.fbar_ages, recruitment_age=1).warnings == warnings[2:]


def test_the_file_keeps_the_codes_of_a_stock_and_of_its_groups(hake, tmp_path):
    warnings = ("plain", Caution("any words", "any-code", SERIOUS, "maturity"))
    group = replace(hake, name="female", warnings=warnings[::-1])
    write_stock(replace(hake, warnings=warnings, groups=(group,)), tmp_path / "stock.json")

    document = json.loads((tmp_path / "stock.json").read_text())
    assert document["version"] == 3
    assert document["warnings"] == ["plain", "any words"]
    assert document["cautions"] == [None, {"code": "any-code", "weight": "serious", "subject": "maturity"}]
    again = load_stock(tmp_path / "stock.json")
    assert kinds(again) == kinds(again.groups[0]) == [("any-code", SERIOUS, "maturity")]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cautions": []}, "1 warnings but 0 cautions"),
        ({"cautions": [{"code": "x", "weight": "heavy", "subject": ""}]}, "not a whole fishref stock"),
        ({"cautions": [{"weight": "note"}]}, "not a whole fishref stock"),
        ({"cautions": ["x"]}, "not a whole fishref stock"),
        ({"cautions": None}, "not a whole fishref stock"),
        ({"cautions": [{"code": "x", "weight": "note", "subject": "", "arguments": [[2, 9]]}]}, "within its"),
        ({"cautions": [{"code": "x", "weight": "note", "subject": "", "arguments": [2]}]}, "two whole"),
        ({"version": 4}, "version 4; upgrade fishref"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(hake, saved, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_stock(saved(replace(hake, warnings=("plain",)), **changes))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SAM reports that this fit did not converge", ("not-converged", SERIOUS, "")),
        ("fbar is left out: it is a harvest rate", ("left-out", NOTE, "fbar")),
        ("maturity is missing: add a table of years by ages called mat", ("left-out", NOTE, "maturity")),
        ("catch_numbers is left out: its rows add up to 1", ("left-out", NOTE, "catch_numbers")),
        (
            "summary: catch is left out: 'C' is in numbers, not weight like 'B'",
            ("left-out", MODERATE, "catch"),
        ),
        (
            "recruits are aged in winter rings, so as autumn spawners their lag is 1; set --recruitment-age",
            ("assumed-recruitment-age", NOTE, ""),
        ),
        ("line 9 is left out as a footer", None),
        ("covar.sso is left out: it is empty", None),
    ],
)
def test_the_wording_of_an_old_file_gives_codes(hake, saved, text, expected):
    stock = load_stock(saved(hake, 2, warnings=[text]))
    assert stock.warnings == (text,)
    assert kinds(stock) == ([expected] if expected else [])


@pytest.mark.parametrize(
    "text",
    [
        "no plus group is declared, but the numbers at age 10 look like one",
        "the replicates are not centred on the estimate: their median SSB is +9% from it in 2020",
        "spawning output is not a biomass: SSB is in the model's unit of fecundity",
        "stock size is read as an index, not a biomass: it is relative",
        "the run's Fbar is a weighted mean over ages, but reference points use the plain mean",
        "Fbar is the plain mean over the report's ages; its own F is weighted by numbers",
        "the summary's Fbar is no plain mean of F at age; the nearest is over ages 2-4, 3% from it",
        "the report does not give its discards at age, so yields are of all dead catch",
        "unfished SSB per recruit is 2 with the last three years' biology, but 3 in the report",
        "the tables at age give an SSB typically 9% from the summary's, and reference points will be off",
    ],
)
def test_an_old_warning_that_could_move_a_result_keeps_its_weight(hake, saved, text):
    (warning,) = load_stock(saved(hake, 2, warnings=[text])).warnings
    assert as_caution(warning).weight >= MODERATE


@pytest.mark.parametrize(
    "example",
    ["rdat/asap-yellowtail.rdat", "rdat/bam-red-porgy.rdat", "ss3/simple-3.30.sso.gz", "taf/sandeel"],
)
def test_an_old_file_gets_the_codes_that_the_reader_gives(reference, saved, example):
    for build in open_catalogue(reference / "examples" / example).values():
        stock = build()
        weighty = {(code, weight, subject) for code, weight, subject in kinds(stock) if weight > NOTE}
        assert weighty <= set(kinds(load_stock(saved(stock, 2))))
