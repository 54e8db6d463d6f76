from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishref
from fishref.output.storage import write_stock


def changed(stock, name, index, value):
    table = stock.tables[name].copy()
    table[index] = value
    return replace(stock, tables={**stock.tables, name: table})


def test_summary_matches_flcore(plaice, reference):
    expected = pd.read_csv(reference / "oracles/flr/by_year.csv")
    columns = ["ssb", "recruits", "fbar", "catch_computed", "stock_biomass"]
    np.testing.assert_allclose(plaice.summary(), expected[columns], rtol=1e-12)


def test_hake_ssb_is_the_assessments(hake):
    assert hake.summary()["ssb"][[1982, 2022]].round().tolist() == [42376, 17782]


def test_a_saved_stock_comes_back_whole(hake, tmp_path):
    stock = replace(changed(hake, "catch_numbers", -1, np.nan), warnings=("a note",), plus_group=False)
    write_stock(stock, tmp_path / "hake.json")
    again = fishref.read_stock(tmp_path / "hake.json")
    np.testing.assert_equal(vars(again), vars(stock))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [("stock_weight", -1, "negative"), ("maturity", 50, "above 1"), ("numbers", np.inf, "infinite")],
)
def test_an_impossible_value_is_placed(hake, name, value, cause):
    with pytest.raises(fishref.InputError, match=f"{name} is {cause}.* year 1984, age 3"):
        changed(hake, name, (2, 3), value)


@pytest.mark.parametrize(("years", "cause"), [([1, 2, 4], "3 is missing"), ([1, 2, 2], "2 is repeated")])
def test_years_must_run_on(years, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.Stock(name="x", years=years)


def test_incomplete_ends_are_trimmed_but_a_gap_is_an_error(hake):
    assert changed(hake, "maturity", -1, np.nan).complete("this", "maturity").years[-1] == 2022
    with pytest.raises(fishref.InputError, match="none for 1987"):
        changed(hake, "maturity", 5, np.nan).complete("this", "maturity")
