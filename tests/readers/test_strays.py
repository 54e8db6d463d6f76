import numpy as np
import pandas as pd
import pytest

import fishref


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("cod.27.24-32", "mat is above 1, and clipped to 1, in age 10, year 2012"),
        ("her.27.3031", "mat is above 1, and clipped to 1, in age 4, year 1991"),
        ("had.27.6b", "harvest.spwn is above 1, and clipped to 1, in age 3, year 2000 (1.108)"),
        ("had.27.6b", "f_before_spawning mostly equals fishing_mortality"),
        ("tur.27.4", "catch.n is impossible, and taken as missing, in age 8, year 1991 (-3)"),
    ],
)
def test_real_stocks_are_read_and_their_strays_named(ices_stocks, name, warning):
    assert any(text.startswith(warning) for text in ices_stocks[name]().warnings)


def edited(root, tmp_path, column, change):
    table = pd.read_csv(root / "data/southern-hake/at_age.csv")
    table.assign(**{column: change(table[column])}).to_csv(tmp_path / "stock.csv", index=False)
    return fishref.read_stock(tmp_path / "stock.csv")


@pytest.mark.parametrize(
    ("column", "value", "mended"),
    [("maturity", 1.3, 1), ("maturity", 50, np.nan), ("catch_numbers", -3, np.nan)],
)
def test_one_stray_cell_is_mended_and_no_other(root, tmp_path, hake, column, value, mended):
    stock = edited(root, tmp_path, column, lambda cells: cells.mask(cells.index == 5, value))
    expected = hake.tables[column].copy()
    expected[0, 5] = mended
    if np.isnan(mended):  # and so filled, as any blank
        np.testing.assert_allclose(stock.tables[column][0, 5], hake.tables[column][0, 5], rtol=0.05)
        expected[0, 5] = stock.tables[column][0, 5]
    np.testing.assert_allclose(stock.tables[column], expected)
    assert f"line 7 ({value})" in stock.warnings[0]


@pytest.mark.parametrize(
    ("column", "change", "cause"),
    [("maturity", lambda cells: 100 * cells, "above 1"), ("natural_mortality", np.log, "negative")],
)
def test_a_table_on_the_wrong_scale_is_refused(root, tmp_path, column, change, cause):
    with pytest.raises(fishref.InputError, match=cause):
        edited(root, tmp_path, column, change)
