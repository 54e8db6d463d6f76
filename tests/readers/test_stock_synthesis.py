import gzip
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref.core.population import caught_fraction, next_year, survival
from fishref.errors import InputError
from fishref.readers.source import Source
from fishref.readers.stock_synthesis import stock as stock_synthesis

REPORTS = ["simple-3.24", "simple-3.30", "northern-hake", "southern-hake-2024"]


@pytest.fixture(scope="module")
def report(reference):
    return cache(
        lambda name: gzip.decompress((reference / f"examples/ss3/{name}.sso.gz").read_bytes()).decode()
    )


def read(text):
    (build,) = stock_synthesis.catalogue(Source(Path("run.sso"), text.encode())).values()
    return build()


def derived(text, label, years):
    """A series from DERIVED_QUANTITIES, which the reader does not use."""
    values = dict(reversed(re.findall(rf"\n *(?:{label})_(\d{{4}}) +(\S+)", text)))
    return [float(values[str(year)]) for year in years]


@pytest.mark.parametrize("name", REPORTS)
def test_series_and_tables_both_give_the_reports_ssb_and_recruitment(report, name):
    stock = read(report(name))
    for summary in (stock.summary(), replace(stock, series={}).summary()):
        assert_allclose(summary["ssb"], derived(report(name), "SSB|SPB", stock.years), rtol=2e-5)
        assert_allclose(summary["recruitment"], derived(report(name), "Recr", stock.years), rtol=2e-5)
    t = stock.tables
    survivors = next_year(t["numbers"] * survival(t["fishing_mortality"], t["natural_mortality"]), True)
    assert_allclose(survivors[:-1, 1:], t["numbers"][1:, 1:], rtol=3e-5)
    assert_allclose(t["landings_numbers"] + t["discards_numbers"], t["catch_numbers"])
    assert not re.search("scaled|not a biomass", " ".join(stock.warnings))


def test_southern_hake_gives_the_compendiums_table(report, hake):
    stock = read(report("southern-hake-2024"))
    assert (stock.years[0], stock.years[-1], stock.fbar_ages) == (1960, 2023, (1, 7))
    assert_allclose(
        stock.summary()["fbar"], derived(report("southern-hake-2024"), "F", stock.years), rtol=2e-5
    )
    for name, values in hake.tables.items():
        # The compendium's landings weights are not scaled to the report's landings.
        tolerance = 0.02 if name == "landings_weight" else 2e-5
        assert_allclose(stock.between(1982, 2023).tables[name], values, rtol=tolerance, err_msg=name)


def test_a_yearly_model_obeys_baranovs_equation_at_its_own_m(report):
    stock = read(report("simple-3.30"))
    t = stock.tables
    assert (stock.years[0], stock.years[-1], stock.origin) == (2011, 2022, "Stock Synthesis 3.30")
    assert_allclose(t["natural_mortality"], 0.1)
    assert_allclose(
        t["numbers"] * caught_fraction(t["fishing_mortality"], 0.1), t["catch_numbers"], rtol=1e-3
    )


def test_a_folder_is_read_through_its_report(report, tmp_path):
    (tmp_path / "Report.sso").write_text(report("simple-3.24"))
    (tmp_path / "warning.sso").write_text("#V3.24U\n")
    assert fishref.read_stock(tmp_path).fbar_ages == (20, 23)
    with pytest.raises(InputError, match="no TIME_SERIES"):
        fishref.read_stock(tmp_path / "warning.sso")


def test_spawning_output_in_eggs_is_flagged_and_still_adds_up(report):
    def in_eggs(rows, first, last, text):
        def scaled(match):
            words = match[0].split()
            words[first:last] = [str(float(word) * 1e6) for word in words[first:last]]
            return " ".join(words)

        return re.sub(rows, scaled, text, flags=re.MULTILINE)

    text = report("simple-3.30")
    eggs = read(in_eggs(r"^Fecund .*", 7, None, in_eggs(r"^1 \d{4} TIME 1 .*", 6, 7, text)))
    assert "spawning output is not a biomass" in eggs.warnings[0]
    assert_allclose(replace(eggs, series={}).summary()["ssb"], 1e6 * read(text).series["ssb"])


def test_columns_that_some_versions_run_together_shift_nothing(report):
    text = report("simple-3.30").replace("\nbodywt ", "\nunused ")
    joined = re.sub(r"(?m)^(1 [12] 1 [12](?: \S+){18}) 0\.5  ", r"\g<1>0.5  ", text)
    joined = joined.replace("sex_ratio_area:_1", "sex_ratio")
    assert len(joined.split()) == len(text.split()) - 42
    assert_allclose(read(joined).tables["catch_weight"], read(text).tables["catch_weight"])


def test_a_brief_report_gives_its_yearly_series(report):
    text = report("simple-3.24")
    stock = read(text[: text.index("\nNUMBERS_AT_AGE")])
    assert not stock.tables
    assert "only yearly series" in stock.warnings[0]
    assert stock.series["ssb"][0] == 49926.1


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"(\n1 2015 TIME 1) \S+", r"\1 -nan", "TIME_SERIES has no valid value in column bio_all, year 2015"),
        (r"\n1 2015 TIME 1 .*", r"\g<0>\g<0>", "year 2015 is repeated"),
        (r"\n1 2015 TIME 1 .*", "", "year 2015 is missing"),
        (r"\n1 1 2 1 1 1 2 2015 1 2015 B TIME.*", "", "NUMBERS_AT_AGE lacks rows for 2015"),
        (r"(dead 1 2015 1 XX TIME) +\S+", r"\1 1.#QNAN", "CATCH_AT_AGE has no valid value"),
        ("V3.30", "V3.04", "Stock Synthesis 3.04"),
    ],
)
def test_a_damaged_report_names_the_place(report, pattern, replacement, message):
    with pytest.raises(InputError, match=message):
        read(re.sub(pattern, replacement, report("simple-3.30")))


@given(st.sampled_from(REPORTS[:2]), st.integers(1, 999))
def test_a_truncated_report_is_refused_or_gives_the_same_numbers(report, name, thousandths):
    text = report(name)
    try:
        stock = read(text[: len(text) * thousandths // 1000])
    except InputError:
        return
    whole = read(text)
    assert stock.tables or "cut short" in stock.warnings[0]
    for key, values in (stock.tables | stock.series).items():
        assert np.allclose(values, (whole.tables | whole.series)[key]), key
