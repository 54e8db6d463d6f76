import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref.readers.taf.stock import TAF_NAMES

KEPT = ("numbers", "fishing_mortality", "natural_mortality", "stock_weight", "maturity")


def write_workbook(path, sheets):
    if path.suffix != ".xls":
        with pd.ExcelWriter(path) as book:
            for name, table in sheets.items():
                table.to_excel(book, sheet_name=name)
        return
    book = xlwt.Workbook()
    for name, table in sheets.items():
        sheet = book.add_sheet(name)
        for row, values in enumerate([[table.index.name, *table], *table.reset_index().to_numpy().tolist()]):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
    book.save(path)


@pytest.fixture(scope="module")
def recent(hake):
    return hake.between(2015, 2022)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("kind", ["folder", "zip", "xlsx", "xls", "ods"])
def test_wide_tables_either_way_round_give_the_stock(recent, tmp_path, kind, turned):
    names = dict(zip(KEPT, ["N at age", "fatage", "M", "Stock weights (g)", "Maturity"], strict=True))
    sheets = {names[key]: recent.at_age(key) * (1000 if key == "stock_weight" else 1) for key in KEPT}
    sheets = {name: table.T if turned else table for name, table in sheets.items()}
    path = tmp_path / f"hake.{kind}"
    if kind in ("folder", "zip"):
        (path := tmp_path / "hake").mkdir()
        for name, table in sheets.items():
            table.to_csv(path / f"{name}.csv", sep=";" if turned else ",", decimal="," if turned else ".")
        path = shutil.make_archive(path, "zip", path) if kind == "zip" else path
    else:
        write_workbook(path, sheets)
    stock = fishref.read_stock(path)
    for key in KEPT:
        pd.testing.assert_frame_equal(stock.at_age(key), recent.at_age(key))


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_a_yearly_table_in_an_older_or_open_spreadsheet(recent, tmp_path, kind):
    write_workbook(tmp_path / f"hake.{kind}", {"hake": recent.summary()})
    pd.testing.assert_frame_equal(fishref.read_stock(tmp_path / f"hake.{kind}").summary(), recent.summary())


def test_a_cell_repeated_a_billion_times_is_refused(tmp_path):
    cell = '<t:table-cell t:number-columns-repeated="10000" t:value="1"/>'
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f'<table xmlns:t="t"><table-row t:number-rows-repeated="100000">{cell}</table-row></table>',
        )
    with pytest.raises(fishref.InputError, match="larger than the limit"):
        fishref.read_stock(tmp_path / "a.ods")


def test_the_summary_settles_units_fbar_ages_and_the_time_of_spawning(recent, tmp_path):
    tables = {key: recent.tables[key] for key in KEPT}
    timing = dict.fromkeys(["f_before_spawning", "m_before_spawning"], np.full_like(tables["numbers"], 0.25))
    truth = fishref.Stock(
        name="", years=recent.years, ages=recent.ages, tables=tables | timing, fbar_ages=(2, 5)
    )
    truth.summary().to_csv(tmp_path / "summary.csv")
    for key in KEPT:
        (truth.at_age(key) / (1000 if key == "numbers" else 1)).to_csv(tmp_path / f"{TAF_NAMES[key]}.csv")
    stock = fishref.read_stock(tmp_path)
    assert stock.fbar_ages == (2, 5)
    assert_allclose(
        stock.tables["numbers"] * stock.spawning_weights(), tables["numbers"] * truth.spawning_weights()
    )


@pytest.mark.parametrize(
    ("name", "fbar_ages", "lag"), [("cod-347d", (2, 4), 1), ("had-iceg", (4, 7), 2), ("sandeel", (1, 2), 0)]
)
def test_taf_folders_give_their_own_output(reference, name, fbar_ages, lag):
    stock = fishref.read_stock(reference / "examples/taf" / name)
    assert (stock.fbar_ages, stock.lag) == (fbar_ages, lag)
    for row in pd.read_csv(reference / "examples/taf/expected.csv").query("file == @name").itertuples():
        table = stock.summary()[row.quantity] if np.isnan(row.age) else stock.at_age(row.quantity)[row.age]
        assert table[row.year] == pytest.approx(row.value, rel=1e-8)


def test_forecasts_are_left_out_and_a_missing_table_can_be_named(reference):
    haddock = fishref.read_stock(reference / "examples/taf/had-iceg")
    assert haddock.years[-1] == 2014
    with pytest.raises(fishref.InputError, match="add a table of years by ages called natmort"):
        fishref.reference_points(haddock, fishref.fit_recruitment(haddock))
    sandeel = fishref.read_stock(reference / "examples/taf/sandeel", columns={"stock_weight": "wcatch"})
    assert {"stock_weight", "catch_weight"} <= sandeel.tables.keys()


def test_a_taf_survey_takes_its_timing_from_the_file_beside_it(reference):
    (survey,) = fishref.read_indices(reference / "examples/taf/cod-347d/data/ibts3.csv")
    assert (survey.start, survey.end, survey.values[0, 0]) == (0.5, 0.75, 16659.5523)


@given(st.integers(0, 2**32 - 1))
def test_damaged_tables_raise_nothing_but_input_errors(recent, tmp_path_factory, damaged, seed):
    folder, rng = tmp_path_factory.mktemp("damaged"), np.random.default_rng(seed)
    files = {f"{TAF_NAMES[key]}.csv": recent.at_age(key).iloc[:, :4].round(2) for key in KEPT}
    for name, table in (files | {"summary.csv": recent.summary().round(1)}).items():
        text = (table.T if seed % 2 else table).to_csv().encode()
        (folder / name).write_bytes(damaged(text, rng, b"0123456789,\n-+ a") if rng.random() < 0.3 else text)
    try:
        assert fishref.read_stock(folder).years.size < 100
    except fishref.InputError as error:
        assert str(folder) in str(error)
