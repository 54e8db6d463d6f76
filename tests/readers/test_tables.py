import contextlib
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishref import InputError, read_stock
from fishref.output.storage import write_stock
from fishref.readers.detect import open_catalogue
from fishref.readers.table import sheets

YEARLY = "year,ssb,catch\n2001,1200.5,300\n2002,1100,250\n2003,900,200\n"
SAG = "Year,FishStock,AssessmentComponent,Purpose,StockSize,StockSizeDescription,StockSizeUnits,Recruitment\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "stock.csv"

    def read(text, *args, **options):
        path.write_text(text, encoding="utf-8")
        return read_stock(path, *args, **options)

    return read


@pytest.fixture(scope="module")
def at_age(root):
    return pd.read_csv(root / "data/southern-hake/at_age.csv")


@given(
    values=st.lists(st.integers(1, 10**9), min_size=2, max_size=8),
    delimiter=st.sampled_from([",", ";", "\t", " "]),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")]),
    header=st.sampled_from([("year", "ssb"), ("Año", "Biomasa reproductora (t)"), ("YEAR", "SSB_tonnes")]),
    title=st.sampled_from(["", "Hake, by year; SSB\n\n", "# run 3\n"]),
    footer=st.sampled_from(["", "\n\n", "Source: the working group\n"]),
    random=st.randoms(),
)
def test_any_way_of_saving_gives_the_same_series(
    read, values, delimiter, marks, header, title, footer, random
):
    spelling = str.maketrans({".": marks[0], ",": marks[1]})
    rows = [(1990 + i, f"{value / 100:,.2f}".translate(spelling)) for i, value in enumerate(values)]
    random.shuffle(rows)
    lines = "".join(f'"{year}"{delimiter}"{value}"\n' for year, value in [header, *rows])
    assert read(title + lines + footer).series["ssb"].tolist() == [value / 100 for value in values]


@given(
    text=st.sampled_from(
        [YEARLY, SAG + "2001,a,,Advice,900,SSB,t,5\n", "slot,age,year,data\nm,1,2001,0.2\n"]
    ),
    start=st.integers(0, 120),
    length=st.integers(0, 9),
    noise=st.text('0123456789,;."\n\t -+e\0age', max_size=5),
)
def test_a_damaged_table_never_gives_a_traceback(read, text, start, length, noise):
    with contextlib.suppress(InputError):
        assert read(text[:start] + noise + text[start + length :]).years.size


@pytest.mark.parametrize(
    "text",
    [
        '"year" "ssb" "catch"\n"1" 2001 1200.5 300\n"2" 2002 1100 250\n"3" 2003 900 200\n',
        "index,year,ssb,catch\n0,2001,1200.5,300\n1,2002,1100,250\n2,2003*,900,200\n",
        "year;ssb;catch\n;t;kg\n2001;1.200,5;300.000\n2002;1.100;250.000\n2003;900;200.000\nTotal;3;7\n",
        "year  SSB (t)  landings  discards\n2001 1200.5 290 10\n2002 1100 250 NA\n2003 900 200 -1\n",
        "qname,year,data\nSSB,2001,1200.5\nSSB,2002,1100\nSSB,2003,900\nCatch,2001,300\nCatch,2002,250\n"
        "Catch,2003,200\n",
    ],
)
def test_other_layouts_give_the_clean_result(read, text):
    pd.testing.assert_frame_equal(read(text).summary(), read(YEARLY).summary())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (YEARLY.replace("2003", "2030"), "year 2003 is missing.*line 4"),
        (YEARLY.replace("2003", "2001"), "year 2001 is repeated, on line 2 and line 4"),
        (YEARLY.replace("2003", "2OO3"), "line 4, column 'year': '2OO3' is not a number"),
        (YEARLY.replace("250", "-250"), "line 3, column 'catch': '-250' is negative"),
        (YEARLY.replace("1100", "1,100"), "line 3 has 4 cells"),
        (YEARLY.replace("1100,", ""), "line 3 has 2 cells"),
        (YEARLY.replace("catch", "SSB"), "'ssb' and 'SSB' both give ssb"),
        ("year,ssb\n2001,12,5\n2002,11,5\n", "line 2 has 3 cells"),
        ("year;ssb\n2001;1,234\n2002;987\n", "line 2, column 'ssb': '1,234' could have decimals"),
        ("year,age,m\n2001,1,0.2\n2001,2,0.2\n2002,1,0.2\n", "year 2002, age 2 is missing"),
        ("year,age,mat\n2001,1,50\n", "line 2, column 'mat': '50' is above 1"),
        ("year,ssb\n", "no rows"),
        ("hello\n", "not a format"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(read, text, cause):
    with pytest.raises(InputError, match=f"stock.csv: .*{cause}"):
        read(text)


def test_flr_names_a_plus_group_and_shuffled_rows(read, at_age, hake):
    table = at_age.rename(columns={"numbers": "stock.n", "fishing_mortality": "harvest", "age": "Edad"})
    table["Edad"] = table["Edad"].astype(str).replace("15", "15+")
    stock = read(table.sample(frac=1, random_state=1).to_csv(sep=";", decimal=","))
    for name in hake.tables:
        np.testing.assert_allclose(stock.tables[name], at_age[name].to_numpy().reshape(-1, 16), rtol=1e-12)
    assert stock.fbar_ages == (1, 14)
    assert "1-14 is assumed" in stock.warnings[0]


def test_harvest_rates_are_not_taken_for_f(read, at_age):
    for rate in (at_age.catch_numbers / at_age.numbers, 1 - np.exp(-at_age.fishing_mortality)):
        with pytest.raises(InputError, match=r"harvest rates.*year \d+, age \d+"):
            read(at_age.assign(fishing_mortality=rate).to_csv())


def test_doubts_become_warnings(read):
    assert not read(YEARLY).warnings
    assert "different units" in read("year,ssb,catch\n2001,1200,300000\n").warnings[0]
    assert "lag of 0" in read("year,ssb,R\n2001,1200,5\n").warnings[0]
    assert read("year,ssb,R (age 2)\n2001,1200,5\n").lag == 2


def test_a_user_maps_columns_and_picks_a_stock(read):
    text = "stock,year,Gytebestand\ncod,2001,5\nling,2001,7\n"
    assert read(text, "ling", columns={"ssb": "Gytebestand"}).series["ssb"] == [7]
    with pytest.raises(InputError, match="choose one by name: cod, ling"):
        read(text, columns={"ssb": "Gytebestand"})
    with pytest.raises(InputError, match="no column is headed 'Gyte'"):
        read(text, columns={"ssb": "Gyte"})


def test_a_users_fbar_ages_replace_a_reported_series(hake, tmp_path):
    write_stock(replace(hake, series={"fbar": np.ones(hake.years.size)}), tmp_path / "hake.json")
    fbar = read_stock(tmp_path / "hake.json", fbar_ages=(3, 3)).summary()["fbar"]
    np.testing.assert_array_equal(fbar, hake.tables["fishing_mortality"][:, 3])


def test_each_sheet_with_a_table_is_a_stock(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for name, ssb in {"cod": 1.234, "ling": "lost"}.items():
        sheet = book.create_sheet(name)
        for row in (["Title"], [], [None, "Year", "SSB"], [None, 2001, ssb]):
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert read_stock(path, "cod").series["ssb"] == [1.234]
    with pytest.raises(InputError, match="sheet 'ling', row 4, column 'SSB'"):
        read_stock(path, "ling")
    monkeypatch.setattr(sheets, "MAX_TABLE_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="larger than the limit"):
        read_stock(path, "cod")


def test_a_long_table_with_two_sexes_adds_them(read, at_age, hake):
    long = at_age.melt(["year", "age"], var_name="slot", value_name="data")
    long.loc[long.slot.str.endswith("numbers"), "data"] /= 2
    stock = read(pd.concat([long.assign(unit=sex) for sex in "FM"]).to_csv(), fbar_ages=(1, 7))
    pd.testing.assert_frame_equal(stock.summary(), hake.summary())


def test_sag_components_are_stocks_and_replaced_rows_are_not(read):
    rows = [("North", "Advice", 900), ("North", "Replaced", 800), ("South", "ADVICE", 700)]
    text = SAG + "".join(f"2001,cod,{part},{purpose},{ssb},SSB,tonnes,5\n" for part, purpose, ssb in rows)
    with pytest.raises(InputError, match=r"by name: cod North, cod South$"):
        read(text)
    assert read(text, "North").series["ssb"] == [900]


@pytest.mark.parametrize(
    ("labels", "series"),
    [
        ("SSB,tonnes", "ssb"),
        ("Biomass 1+,tonnes", "biomass"),
        ("Other Stock Size,tonnes", "biomass"),
        ("B/Bmsy,tonnes", "biomass_index"),
        ("SSB,Kilograms per hour", "biomass_index"),
    ],
)
def test_sag_stock_size_is_what_its_labels_say(read, labels, series):
    assert set(read(f"{SAG}2001,cod,,Advice,900,{labels},5\n").series) - {"recruitment"} == {series}


def test_the_2022_ices_table(reference):
    stocks = open_catalogue(reference / "examples/sag/StockAssessmentGraphs.csv")
    assert len(stocks) == 181
    saithe = stocks["pok.27.5a"]()  # Its rows have a stray comma, and a harvest rate for F.
    assert saithe.summary().loc[1980].to_dict() == {"ssb": 113844, "recruitment": 28194, "catch": 57659}
    assert saithe.lag == 3
    assert stocks["cod.27.47d20"]().years.size == 61
    assert stocks["san.sa.2r"]().summary()["fbar"][2019] == 0.058
    for mislabelled in ("ple.27.7fg", "pra.27.3a4a", "ple.27.7h-k"):
        assert not stocks[mislabelled]().series.keys() & {"ssb", "biomass", "fbar"}
