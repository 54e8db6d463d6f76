"""Stock Synthesis: r4ss's list beside the report, the unit of mass, and the recruits that were estimated."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
import rdata
from numpy.testing import assert_allclose

import fishref
from fishref.core.cautions import as_caution

SIMPLE = "examples/ss3/simple-3.30.sso.gz"
NEXT_YEAR = "reviews/outside-formats/settle-next-year.sso.gz"


def text_of(path):
    return gzip.decompress(path.read_bytes()).decode().replace("\r", "")


def read_text(text, folder):
    (folder / "run.sso").write_text(text)
    return fishref.read_stock(folder / "run.sso")


def with_deviation(text, years, deviation):
    """Replace the deviations of these years in SPAWN_RECRUIT."""
    for year in years:
        text, count = re.subn(rf"(?m)^({year}(?: +\S+){{5}}) +\S+( +\S+ +Main)", rf"\1 {deviation}\2", text)
        assert count == 1
    return text


def assert_same_stock(stock, expected):
    pd.testing.assert_frame_equal(stock.summary(), expected.summary())
    assert stock.tables.keys() == expected.tables.keys()
    for name, values in expected.tables.items():
        assert_allclose(stock.tables[name], values, rtol=2e-5, err_msg=name)
    assert stock.fbar_ages == expected.fbar_ages
    assert stock.warnings == expected.warnings
    assert len(stock.groups) == len(expected.groups)


def test_r4ss_list_gives_what_its_report_gives(reference):
    folder = reference / "examples/other-fits"
    expected = pd.read_csv(folder / "expected.csv", index_col="file").loc["r4ss-list.rds"]
    stock = fishref.read_stock(folder / "r4ss-list.rds")
    from_report = fishref.read_stock(reference / "examples/uncertain/ss3-simple")
    assert stock.summary()["ssb"][expected["year"]] == expected["value"]
    assert_same_stock(stock, from_report)
    assert_allclose(stock.summary_intervals(), from_report.summary_intervals(), rtol=1e-4)
    assert_allclose(stock.error.correlation, from_report.error.correlation, atol=1e-4)
    assert stock.mass_unit == from_report.mass_unit == "t"


def data_frame(text, title, first_word, row_start):
    """Return a table of a report as early r4ss kept it, under the report's own headings."""
    lines = text[re.search(rf"(?m)^{title}", text).end() :].splitlines()[1:]
    header_line = next(number for number, line in enumerate(lines) if line.split()[:1] == [first_word])
    header = lines[header_line].split()
    rows = []
    for line in lines[header_line + 1 :]:
        if not line.strip():
            break
        if re.match(row_start, line):
            rows.append(line.split())
    table = pd.DataFrame(rows).iloc[:, : len(header)].fillna("")
    return table.set_axis(header[: table.shape[1]], axis=1).drop(columns="XX", errors="ignore").astype(object)


def test_r4ss_list_with_the_names_of_version_3_24(reference, tmp_path):
    path = reference / "examples/ss3/simple-3.24.sso.gz"
    text = text_of(path)
    saved = {
        "SS_version": "SS-V3.24U-safe",
        "F_report_basis": "(F)/(F40%SPR);_with_F=Z-M;_for_ages_20_23",
        "timeseries": data_frame(text, "TIME_SERIES", "Area", r"\d"),
        "natage": data_frame(text, "NUMBERS_AT_AGE", "Area", r"\d"),
        "catage": data_frame(text, "CATCH_AT_AGE", "Area", r"\d"),
        "endgrowth": data_frame(text, "Biology_at_age", "Seas", r"\d"),
        "mean_body_wt": data_frame(text, r"MEAN_BODY_WT\(", "Morph", r"\d"),
        "ageselex": data_frame(text, "AGE_SELEX", "factor", "Fecund|bodywt"),
        "derived_quants": data_frame(text, "DERIVED_QUANTITIES", "LABEL", " *(SPB|Recr)_"),
        "recruit": data_frame(text, "SPAWN_RECRUIT", "year", r"\d"),
    }
    saved["recruit"].loc[:2, "dev"] = "_"
    rdata.write_rds(tmp_path / "old.rds", saved)
    stock = fishref.read_stock(tmp_path / "old.rds")
    assert stock.unfitted_recruitment == (1971, 1972, 1973)
    assert_same_stock(stock, read_text(with_deviation(text, (1971, 1972, 1973), "_"), tmp_path))


@pytest.mark.parametrize(
    ("path", "years"),
    [
        ("reviews/model-output/ss3-anglerfish.sso.gz", range(1950, 1980)),
        ("examples/ss3/southern-hake-2024.sso.gz", range(1960, 1973)),
        ("examples/uncertain/ss3-horse-mackerel", ()),
        (NEXT_YEAR, [2011]),  # spawned in the initial equilibrium
    ],
)
def test_unestimated_recruitment_of_real_reports(reference, path, years):
    assert fishref.read_stock(reference / path).unfitted_recruitment == tuple(years)


@pytest.mark.parametrize("deviation", ["0", "-1.11022e-16", "_"])
@pytest.mark.parametrize(("path", "years"), [(SIMPLE, (2015, 2022)), (NEXT_YEAR, (2011, 2016))])
def test_a_year_without_a_deviation_is_not_estimated_in_any_era(reference, tmp_path, path, years, deviation):
    text = with_deviation(text_of(reference / path), (2015, 2022), deviation)
    assert read_text(text, tmp_path).unfitted_recruitment == years


def test_a_run_with_no_deviations_keeps_its_years_with_a_caution(reference, tmp_path):
    stock = read_text(with_deviation(text_of(reference / SIMPLE), range(2011, 2023), "0"), tmp_path)
    assert stock.unfitted_recruitment == ()
    assert "assumed-recruitment" in {as_caution(warning).code for warning in stock.warnings}


def test_spawning_output_in_eggs_leaves_catch_weights_alone(reference, tmp_path):
    def in_eggs(row):
        return f"{row[1]}{float(row[2]) * 5000}"

    text = text_of(reference / SIMPLE)
    in_tonnes = read_text(text, tmp_path)
    stock = read_text(re.sub(r"(?m)^(1 \d{4} TIME 1 \S+ \S+ )(\S+)", in_eggs, text), tmp_path)
    assert_allclose(stock.summary()["ssb"], 5000 * in_tonnes.summary()["ssb"])
    assert np.max(stock.tables["stock_weight"]) > 1000
    for part, expected in zip((stock, *stock.groups), (in_tonnes, *in_tonnes.groups), strict=True):
        for name in ("catch_weight", "landings_weight", "discards_weight"):
            assert_allclose(part.tables[name], expected.tables[name])


def test_spaces_at_the_ends_of_lines_do_not_change_the_lag(reference, tmp_path):
    text = text_of(reference / NEXT_YEAR).replace("\n", "  \n")
    assert read_text(text, tmp_path).lag == 1
