"""The codes of the readers' warnings, which programs act on, reach the stock whole."""

import numpy as np
import pytest

import fishref
from fishref.core.cautions import Caution, Weight
from fishref.readers.flr.quants import Slot
from fishref.readers.flr.slots import stock_from_slots
from fishref.readers.taf import folder as taf_folder


def with_code(stock, code):
    return [warning for warning in stock.warnings if isinstance(warning, Caution) and warning.code == code]


def subjects_left_out(stock):
    return [caution.subject for caution in with_code(stock, "left-out")]


def sag_stock(tmp_path, **changes):
    row = {
        "StockKeyLabel": "her.27.1",
        "StockSize": "50000",
        "StockSizeDescription": "SSB",
        "StockSizeUnits": "tonnes",
        "Recruitment": "900000",
        "RecruitmentAge": "1",
        "FishingPressure": "0.3",
        "Catches": "9000",
        **changes,
    }
    lines = [",".join(["Year", *row])]
    lines += [",".join([str(year), *row.values()]) for year in range(2001, 2006)]
    (tmp_path / "sag.csv").write_text("\n".join(lines))
    return fishref.read_stock(tmp_path / "sag.csv")


def test_an_index_is_a_caution_and_names_what_is_left_out(tmp_path):
    stock = sag_stock(tmp_path, StockSizeDescription="Abundance index")
    (caution,) = with_code(stock, "index-not-biomass")
    assert caution.weight == Weight.MODERATE
    assert subjects_left_out(stock) == ["recruitment", "fbar"]


def test_winter_rings_give_an_assumed_recruitment_age(tmp_path):
    stock = sag_stock(tmp_path, RecruitmentAge="1 wr")
    assert stock.recruitment_age == 2
    assert len(with_code(stock, "assumed-recruitment-age")) == 1


@pytest.fixture
def wide_tables(tmp_path):
    (tmp_path / "natage.csv").write_text("Year,1,2,3\n2001,900,500,200\n2002,800,550,300\n2003,950,480,310\n")
    (tmp_path / "catage.csv").write_text("Year,1,2,3\n2001,0.2,0.5,0.3\n2002,0.1,0.6,0.3\n2003,0.3,0.4,0.3\n")
    return tmp_path


def test_a_dropped_or_absent_table_is_the_subject_of_its_warning(wide_tables):
    assert subjects_left_out(fishref.read_stock(wide_tables)) == [
        "catch_numbers",
        "fishing_mortality",
        "natural_mortality",
        "stock_weight",
        "maturity",
    ]


def test_a_caution_keeps_its_code_behind_the_name_of_its_file(wide_tables, monkeypatch):
    def yearly_stock(table, name):
        warning = Caution("something is odd", "odd", Weight.SERIOUS, "ssb")
        years = np.arange(2001, 2004)
        return fishref.Stock(name=name, years=years, series={"ssb": np.ones(3)}, warnings=(warning,))

    monkeypatch.setattr(taf_folder, "yearly_stock", yearly_stock)
    (wide_tables / "summary.csv").write_text("Year,SSB\n2001,1\n2002,1\n2003,1\n")
    (caution,) = with_code(fishref.read_stock(wide_tables), "odd")
    assert caution == "summary.csv: something is odd"
    assert (caution.weight, caution.subject) == (Weight.SERIOUS, "ssb")


def test_a_single_lowestoft_row_may_have_extra_ages_but_not_extra_rows(tmp_path):
    (tmp_path / "cn.dat").write_text("Catch\n1 2\n2001 2002\n1 2\n1\n50 30 7\n60 20 8\n")
    (tmp_path / "nm.dat").write_text("M\n1 5\n2001 2002\n1 2\n2\n0.2 0.2 0.2\n0.3 0.3 0.3\n")
    stock = fishref.read_stock(tmp_path)
    assert with_code(stock, "extra-ages") == ["cn.dat, line 6: values beyond the header's ages were left out"]
    assert with_code(stock, "extra-rows") == [
        "nm.dat, line 7: rows beyond those that the header promises were left out"
    ]


def test_an_undeclared_plus_group_is_a_caution():
    labels = [["1", "2"], ["2001", "2002", "2003"], ["all"], ["all"], ["all"], ["1"]]
    values = {"stock.n": 1000.0, "harvest": 0.3, "m": 0.2}
    slots = {key: Slot(np.full((2, 3, 1, 1, 1, 1), value), labels) for key, value in values.items()}
    (caution,) = with_code(stock_from_slots("cod", slots, plus_group=False), "undeclared-plus-group")
    assert caution.weight == Weight.MODERATE
