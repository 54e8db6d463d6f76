"""Summary rows, stacked tables, other shapes of TAF table, unusual workbooks, and units of mass."""

import json
import shutil
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fishref import InputError, read_stock
from fishref.core.cautions import Weight, as_caution
from fishref.readers.detect import open_catalogue

YEARLY = "year,ssb,catch\n2001,1200,300\n2002,1100,250\n2003,1000,200\n"
AT_AGE = "year,age,numbers\n2001,1,9\n2001,2,8\n2002,1,7\n2002,2,6\n2003,1,5\n2003,2,4\n"
WIDE = "Year,1,2\n2001,9,8\n2002,7,6\n2003,5,4\n"
LONG = "year,metric,value\n2001,SSB,1200\n2002,SSB,1100\n2003,SSB,1000\n"
NUMBERS = [[9, 8], [7, 6], [5, 4]]
LABELS = [
    *("Mean", "GM", "Average 1990-2020", "Mittelwert", "Gjennomsnitt", "Среднее", "平均", "Ø", "Σ", "", "NA"),
    *("2001-2003", "GM 01-03", "5-year mean", "Moyenne depuis 2001", "2001 to 2003", "GM(2001:2003)", "95%"),
]
SLIPS = [
    "2OO3",
    "20o3",
    "2003a",
    "200x",
    "2003 (prelim.)",
    "2003/04",
    "Forecast 2003",
    "#REF!",
    "20033",
    "203",
]


@pytest.fixture
def read(tmp_path):
    def read(text, *args, **options):
        (tmp_path / "stock.csv").write_text(text, encoding="utf-8")
        return read_stock(tmp_path / "stock.csv", *args, **options)

    return read


@pytest.fixture
def read_set(tmp_path):
    def read_set(**tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read_stock(tmp_path)

    return read_set


@pytest.fixture
def workbook(tmp_path):
    def workbook(*rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


def codes(stock):
    return [as_caution(warning).code for warning in stock.warnings]


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("label", LABELS)
def test_a_summary_row_is_left_out_whatever_its_label(read, read_set, label, delimiter):
    def written(text, figures):
        return f"{text}{label},{figures}\n".replace(",", delimiter)

    yearly = read(written(YEARLY, "1100,250"))
    assert yearly.series["ssb"].tolist() == [1200, 1100, 1000]
    at_age = read(written(AT_AGE, "1,7"))
    assert at_age.tables["numbers"].tolist() == NUMBERS
    wide = read_set(natage=written(WIDE, "7,6"))
    assert wide.tables["numbers"].tolist() == NUMBERS
    for stock in (yearly, at_age, wide):
        assert "summary-row" in codes(stock)


@pytest.mark.parametrize("label", LABELS)
def test_a_summary_under_each_part_of_a_table_is_left_out(read, label):
    long = read(f"{LONG}{label},SSB,1100\n2001,Catch,300\n{label},Catch,300\n")
    assert long.series["ssb"].tolist() == [1200, 1100, 1000]
    stacked = f"Art,year,ssb\na,2001,5\na,2002,7\na,{label},6\nb,2001,1\nb,2002,3\nb,{label},2\n"
    assert read(stacked, "a").series["ssb"].tolist() == [5, 7]


def test_summaries_of_ages_and_of_years_across_are_left_out(read, read_set):
    assert read(AT_AGE + "2001,Summe,17\n2002,Summe,13\n").tables["numbers"].tolist() == NUMBERS
    across = read_set(natage="age,2001,2002,2003,GM\n1,9,7,5,6.8\n2,8,6,4,5.8\nSumme,17,13,9,12.6\n")
    assert across.tables["numbers"].tolist() == NUMBERS
    assert "summary-row" in codes(across)


@pytest.mark.parametrize("slip", SLIPS)
def test_a_mistyped_last_year_is_refused(read, read_set, slip):
    for text in (YEARLY, LONG, "year,ssb\n2001,5\n2002,6\n2003,7\n"):
        with pytest.raises(InputError):
            read(text.replace("2003", slip))
    with pytest.raises(InputError):
        read_set(natage=WIDE.replace("2003", slip))


def test_a_real_year_stays_though_its_row_starts_as_a_summary_does(read):
    stock = read("qname,year,data\nSSB,2001,5\nSSB,2002,6\nTotal biomass,2001,8\nTotal biomass,2002,9\n")
    assert stock.series["biomass"].tolist() == [8, 9]


def test_stacked_species_are_offered_by_name(reference):
    made_up = reference / "cases/models/stacked-series.txt"
    assert list(open_catalogue(made_up)) == ["Species.n 1", "Species.n 2"]
    assert read_stock(made_up, "1").summary()["ssb"][2017] == pytest.approx(34557, abs=1)
    assert (
        read_stock(reference / "examples/other-fits/sms/summary_table_raw.out", "2").summary()["ssb"][2022]
        == 517179
    )


def test_two_columns_may_tell_stocks_apart(read):
    rows = [
        f"{fish},{run},{year},{len(fish) * run}"
        for fish in ("cod", "ling")
        for run in (1, 2)
        for year in (2001, 2002)
    ]
    stock = read("\n".join(["Art,Lauf,year,ssb", *rows]), "ling Lauf 2")
    assert stock.series["ssb"].tolist() == [8, 8]
    assert not stock.warnings


@pytest.mark.parametrize(
    "text",
    [
        "year,ssb,source\n2001,5,a\n2002,6,a\n2003,7,a\n2003,8,b\n2005,9,b\n",
        "year,quarter,catch\n2001,1,5\n2001,2,6\n2002,1,7\n2002,2,8\n",
        AT_AGE.replace("age", "Alter"),
    ],
)
def test_a_slip_a_season_or_an_age_makes_no_second_stock(read, text):
    with pytest.raises(InputError, match="is repeated"):
        read(text)


@pytest.mark.parametrize(
    "header",
    [
        "Art,metric,Year,value,low,high,units",
        "species,Größe,Year,Wert,conf.low,conf.high,unit",
        "run,what,Year,estimate,q2.5,q97.5,units",
    ],
)
def test_a_long_table_gives_each_metric_with_its_limits(read, header):
    rows = [header]
    for fish, scale in (("cod", 1), ("ling", 2)):
        for metric, value, unit in (("SSB", 1000, "t"), ("Catch", 200_000, "kg"), ("Depletion", 1, "")):
            for year in (2001, 2002, 2003):
                size = value * scale * (year - 2000)
                rows.append(f"{fish},{metric},{year},{size},{size / 2},{size * 2},{unit}")
    stock = read("\n".join(rows), "ling")
    assert stock.series["catch"].tolist() == [400, 800, 1200]
    assert stock.summary_intervals().loc["ssb", 2002].tolist() == pytest.approx([4000, 2000, 8000])
    assert stock.mass_unit == "t"


def test_a_long_table_with_only_its_year_known_is_read(read):
    text = LONG.replace("metric,value", "Größe,Wert") + "2001,Fang,30\n2002,Fang,x\n"
    assert read(text).series["ssb"].tolist() == [1200, 1100, 1000]
    with pytest.raises(InputError, match="line 6"):
        read(text, columns={"catch": "Fang"})


def test_a_long_table_may_be_at_age(read):
    long = pd.DataFrame({"year": 2001, "age": [1, 2], "N": [9, 8], "Mat": [0, 1]})
    stock = read(long.melt(["year", "age"], var_name="what").to_csv(index=False))
    assert stock.tables["numbers"].tolist() == [[9, 8]]


@pytest.mark.parametrize("folder", ["taf-tab-names", "taf-tab-summary", "taf-long"])
def test_other_taf_names_and_shapes_give_the_plain_result(reference, folder):
    plain = read_stock(reference / "reviews/model-output/taf-plain")
    stock = read_stock(reference / "reviews/model-output" / folder)
    assert stock.fbar_ages == (4, 7)
    pd.testing.assert_frame_equal(stock.summary_intervals(), plain.summary_intervals())
    np.testing.assert_equal(dict(stock.tables), dict(plain.tables))


@pytest.mark.parametrize("natmort", ["Age,M\n1,0.4\n2,0.2\n", "1,2\n0.4,0.2\n"])
def test_a_table_with_no_years_holds_in_every_year(read_set, natmort):
    assert read_set(natage=AT_AGE, natmort=natmort).tables["natural_mortality"].tolist() == [[0.4, 0.2]] * 3


def test_a_table_of_unknown_shape_spoils_no_other(read_set):
    stock = read_set(natage=WIDE, natmort="M\n0.2\n")
    assert list(stock.tables) == ["numbers"]
    assert (stock.warnings[0].code, stock.warnings[0].subject) == ("left-out", "natural_mortality")


def test_formulas_with_no_value_are_named(workbook):
    stock = read_stock(workbook(["year", "ssb", "catch"], [2001, 9, "=1+1"], [2002, "=B2", "=1+2"]))
    assert [(note.code, note.weight) for note in stock.warnings] == [
        ("uncomputed-formulas", Weight.SERIOUS)
    ] * 2
    for rows in ([[2001, 9, 1], ["=A2+1", 8, 1]], [[2001, "=1", "=2"]]):
        with pytest.raises(InputError, match="formula has no saved value"):
            read_stock(workbook(["year", "ssb", "catch"], *rows))


@pytest.mark.parametrize(
    ("cell", "ssb", "expected"),
    [
        ('<c r="B3"><f>B2</f><v>9</v></c>', 9, []),
        ('<c r="B3" t="str"><f>B2</f><v></v></c>', np.nan, []),
        ('<c r="B3"><f>B2</f><v>0</v></c>', np.nan, ["uncomputed-formulas"]),
    ],
)
def test_a_saved_value_is_told_from_a_placeholder(workbook, tmp_path, cell, ssb, expected):
    with (
        zipfile.ZipFile(workbook(["year", "ssb"], [2001, 9], [2002, "=B2"])) as written,
        zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved,
    ):
        for name in written.namelist():
            before, found, after = written.read(name).decode().partition('<c r="B3">')
            saved.writestr(name, before + cell + after.partition("</c>")[2] if found else before)
    stock = read_stock(tmp_path / "saved.xlsx")
    np.testing.assert_equal(stock.series["ssb"], [9, ssb])
    assert codes(stock) == expected


def test_a_strict_workbook_is_read(reference):
    original = pd.read_csv(reference / "examples/taf/cod-347d/output/summary.csv", index_col="Year")
    stock = read_stock(reference / "reviews/model-output/strict.xlsx")
    np.testing.assert_allclose(stock.series["ssb"], original.SSB.loc[:2015])


def test_a_no_break_space_makes_no_second_stock(read):
    stock = read("stock,year,ssb\nRed\xa0hake,2001,5\nRed hake,2002,6\nRed hake,2003,7\n")
    assert (stock.name, stock.years.size) == ("Red hake", 3)


def test_a_dash_is_no_unit(read):
    assert not read(AT_AGE.replace("\n", "\n,-,-\n", 1)).warnings


def test_a_stock_file_keeps_to_the_limit_on_years(read):
    with pytest.raises(InputError, match="20,000 years"):
        read(json.dumps({"format": "fishref-stock", "version": 3, "name": "a", "years": list(range(20_000))}))


def test_many_unread_columns_are_counted(read):
    header = "year,ssb," + ",".join(f"v{column}" for column in range(20_000))
    (note,) = read(f"{header}\n2001,5{',1' * 20_000}\n").warnings
    assert len(note) < 300


@pytest.mark.parametrize("heading", ["catch (numbers)", "Catch in numbers", "catch.n", "Landings (numbers)"])
def test_a_counted_catch_is_left_out_with_its_caution(read, heading):
    (caution,) = read(YEARLY.replace("catch", heading)).warnings
    assert (caution.code, caution.subject) == ("left-out", "catch")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("year,ssb,catch", None),
        ("year,ssb (tonnes),catch", "t"),
        ("year,ssb (t),catch (kg)", "t"),
        ("year,ssb (1000 t),catch (kt)", "kt"),
        ("year,ssb (eggs),catch (t)", None),
        ("year,ssb,catch (fish)", None),
        ("year,ssb (relative),catch (lb)", "lb"),
        ("year,age,numbers,stock_weight (kg)", None),
        ("year,age,numbers (thousands),stock_weight (kg)", "t"),
        ("year,age,numbers (millions),stock_weight (kg)", "kt"),
        ("year,age,numbers (millions),stock_weight (g)", "t"),
    ],
)
def test_a_table_has_only_the_unit_that_it_states(read, header, unit):
    assert read(f"{header}\n2001{',2' * header.count(',')}\n").mass_unit == unit


@pytest.mark.parametrize(
    ("summary", "unit"), [("TSB\n2001,145", "t"), ("TSB\n2001,0.145", "kt"), ("TSB (kg)\n2001,145000", "kg")]
)
def test_a_set_of_tables_is_in_the_unit_of_its_summary(read_set, summary, unit):
    tables = {"numbers (thousands)": WIDE, "stock weights (kg)": WIDE, "summary": f"Year,{summary}\n"}
    assert read_set(**tables).mass_unit == unit


@pytest.mark.parametrize(
    ("path", "unit"),
    [
        ("sag/cod.27.7e-k.csv", "t"),
        ("taf/sandeel", None),
        ("lowestoft/herring-irlw", "t"),
        ("lowestoft/sam-cod", None),
    ],
)
def test_a_format_has_only_the_unit_that_it_states(reference, path, unit):
    assert read_stock(reference / "examples" / path).mass_unit == unit


def test_a_lowestoft_set_whose_tonnage_is_in_another_unit_has_none(reference, tmp_path):
    folder = shutil.copytree(
        reference / "examples/lowestoft/herring-irlw", tmp_path / "set", copy_function=shutil.copyfile
    )
    lines = (folder / "caton.txt").read_text().splitlines()
    kilograms = [f"{float(line.split()[0]) * 1000}" for line in lines[5:] if line.strip()]
    (folder / "caton.txt").write_text("\n".join(lines[:5] + kilograms))
    stock = read_stock(folder)
    assert stock.mass_unit is None
    assert "mixed-units" in codes(stock)
