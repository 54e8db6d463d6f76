import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fishref import InputError, SurveyIndex, read_indices, read_stock
from fishref.core.cautions import as_caution

YEARS = np.arange(2001, 2005)
FILES = {
    "canum": (2, "catch_numbers"),
    "weca": (3, "catch_weight"),
    "west": (4, "stock_weight"),
    "natmor": (5, "natural_mortality"),
    "matprop": (6, "maturity"),
    "fprop": (7, "f_before_spawning"),
    "mprop": (8, "m_before_spawning"),
}
TUNING = """Simulated
102
Trawlers
2001 2003
1 1 0 1
1 2
2 10 4 2001
0 10 4 2002
4 -1 0 2003
Eggs
2002 2003
1 1 0.5 0.25
-1 -1
1 700
1 NA
"""


@pytest.fixture
def examples(reference):
    return reference / "examples/lowestoft"


def data_file(code, body, layout=1, years="2001 2002", ages="1 2"):
    return f"Simulated\n1 {code}\n{years}\n{ages}\n{layout}\n{body}\n"


def write_set(folder, **files):
    files = {"canum": data_file(2, "10 20\n30 40"), "weca": data_file(3, "1 2", 2)} | files
    for name, text in files.items():
        (folder / f"{name}.txt").write_text(text)
    (folder / "index.txt").write_text("Simulated\n1\n" + "".join(f"{name}.txt\n" for name in files))
    return folder / "index.txt"


@pytest.mark.parametrize(
    ("path", "file", "quantity"),
    [
        ("herring-irlw/index.txt", "n.txt", "numbers"),
        ("herring-irlw/canum.txt", "f.txt", "fishing_mortality"),
        ("plaice-7e/PLE7EIND_C.DAT", "PLE7ECN.DAT", "catch_numbers"),
        ("plaice-7e/PLE7EIND_C.DAT", "PLE7EDN.DAT", "discards_numbers"),
        ("plaice-7e/PLE7EIND_L.DAT", "PLE7ELN.DAT", "catch_numbers"),
        ("plaice-north-sea/wela.txt", "west_disc.txt", "stock_weight"),
        ("sam-cod/cn.dat", "mo.dat", "maturity"),
        ("southern-hake-2007/indexhs.low", "coghs.low", "maturity"),
    ],
)
def test_real_sets_match_a_plain_reading(examples, path, file, quantity):
    stock = read_stock(examples / path)
    rows = (examples / path).with_name(file).read_text().splitlines()[5 : 5 + stock.years.size]
    assert_array_equal(stock.tables[quantity], np.genfromtxt(rows, usecols=range(stock.ages.size)))


def test_sam_weights_run_a_year_past_the_catch(examples):
    stock = read_stock(examples / "sam-cod")
    assert stock.origin == "SAM"
    assert stock.at_age("catch_numbers").loc[2015].isna().all()
    assert stock.at_age("stock_weight").loc[2015, 1] == 0.407
    assert stock.at_age("landings_numbers").loc[1963, 1] == pytest.approx(19347.25522 * 0.165280326053403)


def test_several_indexes_ask_for_a_name(examples):
    with pytest.raises(InputError, match=r"PLE7EIND_C.*PLE7EIND_L"):
        read_stock(examples / "plaice-7e")


@given(
    seed=st.integers(0, 2**16),
    ages=st.integers(2, 7),
    separator=st.sampled_from([" ", "\t", ",", ", ", ";", "   "]),
    decimal_comma=st.booleans(),
    wrap=st.sampled_from([3, 99]),
    label=st.sampled_from(["{row}", "{row}{sep}{year}", "{year}{sep}{row}", "{row} # revised"]),
    clue=st.sampled_from(["name", "code", "both"]),
    listed=st.sampled_from(["{}", "C:\\VPA\\my data\\{}", "./{}", '"{}"']),
    ending=st.sampled_from(["", "\x1a", "\n2004 revised\n"]),
    zipped=st.booleans(),
)
def test_a_set_survives_the_ways_people_write_it(
    seed, ages, separator, decimal_comma, wrap, label, clue, listed, ending, zipped
):
    rng = np.random.default_rng(seed)
    truth, names = {}, []
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "set")).mkdir()
        for name, (code, quantity) in FILES.items():
            layout = 1 if code == 2 else rng.choice([1, 2, 3, 5])
            values = rng.random((len(YEARS) if layout in (1, 5) else 1, ages if layout < 3 else 1)).round(4)
            if layout == 1:
                values[1, 1] = np.nan
            truth[quantity] = np.broadcast_to(values, (len(YEARS), ages))
            header = [(1, 2 if clue == "name" else code), (2001, 2004), (1, ages), (layout,)]
            lines = ["Simulated", *(separator.join(map(str, line)) for line in header)]
            for year, row in zip(YEARS, values, strict=False):
                cells = [rng.choice(["NA", "-1"]) if np.isnan(v) else f"{v:.4f}" for v in row]
                cells = [c.replace(".", ",") if decimal_comma and "," not in separator else c for c in cells]
                text = "\n".join(separator.join(cells[i : i + wrap]) for i in range(0, len(cells), wrap))
                lines.append(label.format(row=text, sep=separator, year=year))
            names.append(f"file{code}.dat" if clue == "code" else f"{name}.dat")
            (folder / names[-1]).write_text("\n".join(lines) + ending, newline="\r\n")
        entries = [listed.format(name.upper()) for name in rng.permutation(names)]
        (folder / "index.dat").write_text("\n".join(["Simulated", "1", *entries, "****"]))
        stock = read_stock(shutil.make_archive(folder, "zip", folder) if zipped else folder)
    assert_array_equal(stock.years, YEARS)
    assert stock.tables.keys() == truth.keys()
    for quantity, values in truth.items():
        is_given = ~np.isnan(values)
        assert_array_equal(stock.tables[quantity][is_given], values[is_given])
        assert not (stock.tables[quantity] < 0).any()  # -1 marks a blank, and is no value


def test_landings_and_discards_add_up(tmp_path):
    discards = {"a": data_file(22, "30 0", years="2002 2002"), "b": data_file(23, "0.5 NA", 2)}
    stock = read_stock(write_set(tmp_path, **discards))
    assert_array_equal(stock.tables["catch_numbers"], [[10, 20], [60, 40]])
    assert_allclose(stock.tables["catch_weight"], [[1, 2], [0.75, 2]])
    assert any("discards were taken as zero" in text for text in stock.warnings)


def test_a_decimal_point_shows_that_commas_group_thousands(tmp_path):
    stock = read_stock(write_set(tmp_path, canum=data_file(2, "1,234.5 20\n30 4,000")))
    assert_array_equal(stock.tables["catch_numbers"], [[1234.5, 20], [30, 4000]])


@pytest.mark.parametrize(("f_code", "n_code"), [(11, 12), (12, 13)])
def test_both_codings_of_the_estimates(tmp_path, f_code, n_code):
    f, n = data_file(f_code, "0.1 0.2 0.3", 2, ages="1 3"), data_file(n_code, "900 500 70", 2, ages="1 3")
    stock = read_stock(write_set(tmp_path, a=n, b=f))
    assert (stock.tables["fishing_mortality"][0, 2], stock.tables["numbers"][0, 2]) == (0.3, 70)


def test_files_are_aligned_by_year_and_age(tmp_path):
    stock = read_stock(write_set(tmp_path, west=data_file(4, "1 2\n3 4", years="2000 2001", ages="0 1")))
    assert_array_equal(stock.tables["stock_weight"], [[4, np.nan], [np.nan, np.nan]])
    assert any("west.txt has ages 0-1" in text for text in stock.warnings)


@pytest.mark.parametrize(
    ("tonnes", "warning"),
    [("50\n110", ""), ("50 110", ""), ("50\n55", "most in 2002 (+100%)"), ("0.05\n0.11", "suggests units")],
)
def test_the_sum_of_products_is_checked(tmp_path, tonnes, warning):
    stock = read_stock(write_set(tmp_path, caton=data_file(1, tonnes, 5)))
    assert_array_equal(stock.series["catch"], list(map(float, tonnes.split())))
    own_warnings = [text for text in stock.warnings if as_caution(text).code != "failed-audit"]
    assert [warning in text for text in own_warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("canum", data_file(2, "10\n30 40\n50 60"), "line 6: expected 2 values"),
        ("canum", data_file(2, "10 20"), "line 6: the header promises 2 rows"),
        ("canum", data_file(2, "10 2O\n30 40"), "line 6: '2O' is not a number"),
        ("canum", data_file(2, "10 20\n30 -4"), "line 7: -4 is negative"),
        ("canum", data_file(2, "1,234 20\n30 40"), "line 6: the comma"),
        ("canum", data_file(2, "1 2 2001\n3 4 2001"), "line 7: the row is labelled 2001"),
        ("canum", data_file(2, "1 2 2001\n3 2002\n5 6 2003", years="2001 2003"), "line 7: expected 2 values"),
        ("canum", data_file(2, "1 2\n3 4", layout=4), "line 5: the format code"),
        ("canum", data_file(2, "1 2\n3 4", years="2002 2001"), "line 3: years 2002 to 2001"),
        ("canum", data_file(2, "1 2001\n3 2002"), "line 6: each row has its year"),
        ("caton", data_file(1, "50\n2002 revised", 5), "line 7: the header promises 2 rows"),
        ("matprop", data_file(6, "50 100", 2), "line 6: 50 is above 1"),
    ],
)
def test_errors_name_the_file_line_and_cause(tmp_path, name, text, message):
    with pytest.raises(InputError, match=f"{name}.txt, {message}"):
        read_stock(write_set(tmp_path, **{name: text}))


def test_a_lone_data_file_says_what_to_pass(tmp_path):
    (tmp_path / "canum.txt").write_text(data_file(2, "10 20\n30 40"))
    with pytest.raises(InputError, match="index file, folder or zip"):
        read_stock(tmp_path / "canum.txt")


@given(st.integers(0, 60), st.integers(0, 12), st.text("0129 -.,e\nNA#*", max_size=6))
def test_damage_gives_a_result_or_an_input_error(start, length, insert):
    def damaged(text):
        return text[:start] + insert + text[start + length :]

    with tempfile.TemporaryDirectory() as scratch:
        index = write_set(Path(scratch), canum=damaged(data_file(2, "10 20\n30 40")), fleet=damaged(TUNING))
        with suppress(InputError):
            assert read_stock(index).years.size
        with suppress(InputError):
            assert read_indices(index)


def test_tuning_files_give_values_per_unit_of_effort(tmp_path):
    trawlers, eggs = read_indices(write_set(tmp_path, fleet=TUNING))
    assert_array_equal(trawlers.values, [[5, 2], [np.nan, np.nan], [np.nan, 0]])
    assert_array_equal(eggs.values, [[700], [np.nan]])
    assert (eggs.name, eggs.ages.size, eggs.start, eggs.end, len(eggs.warnings)) == ("Eggs", 0, 0.25, 0.5, 1)


@pytest.mark.parametrize(("name", "count"), [("fleet.txt", 1), ("survey.dat", 2)])
def test_only_sam_uses_fleets_beyond_the_stated_number(tmp_path, name, count):
    (tmp_path / name).write_text(TUNING.replace("102", "101"))
    indices = read_indices(tmp_path)
    assert len(indices) == count
    assert "holds 2" in indices[0].warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("0.5 0.25", "3 6", "line 12: give start"), ("0.5 0.25", "0.5", "line 12"), ("1 NA\n", "", "line 14")],
)
def test_a_broken_fleet_is_never_dropped(tmp_path, old, new, message):
    (tmp_path / "fleet.txt").write_text(TUNING.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_indices(tmp_path / "fleet.txt")


def test_real_tuning_files(examples):
    hake = read_indices(examples / "southern-hake-2007")
    assert (len(hake), hake[0].values[0, 0]) == (11, 1022.1 / 187.5526762)
    plaice = read_indices(examples / "plaice-north-sea")
    assert [index.name for index in plaice] == ["BTS-Isis", "BTS-Tridens", "SNS"]
    assert np.isnan(plaice[2].values[2003 - 1982]).all()


def test_a_long_table_of_indices(reference):
    path = reference / "oracles/xsa/indices.csv"
    fleets = pd.read_csv(path).groupby("fleet", sort=False)
    for index, (name, rows) in zip(read_indices(path), fleets, strict=True):
        assert (index.name, index.start) == (name, pytest.approx(rows.start_fraction.iloc[0]))
        assert_allclose(index.values, rows.pivot(index="year", columns="age", values="index"))


@pytest.mark.parametrize("fault", [{"years": [1, 3]}, {"values": [[1], [-2]]}, {"ages": [1, 2]}, {"end": 2}])
def test_an_index_is_validated(fault):
    with pytest.raises(InputError, match="Eggs"):
        SurveyIndex(**{"name": "Eggs", "years": [1, 2], "ages": [1], "values": [[1], [2]]} | fault)
