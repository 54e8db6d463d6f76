"""A stock's years are settled once: empty years, years without a catch and stray blanks change no answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishref
from fishref.core.cautions import as_caution
from fishref.methods.blanks import fill_blanks


def with_blanks(stock, name, years, ages):
    values = stock.tables[name].copy()
    values[np.ix_(np.isin(stock.years, years), np.isin(stock.ages, ages))] = np.nan
    return replace(stock, tables={**stock.tables, name: values})


def with_another_year(stock, copied=()):
    """Add a year that repeats the last in the `copied` tables, and is blank in the others."""
    tables = {
        name: np.vstack([values, values[-1] if name in copied else np.full(stock.ages.size, np.nan)])
        for name, values in stock.tables.items()
    }
    return replace(stock, years=np.append(stock.years, stock.years[-1] + 1), tables=tables)


@pytest.fixture(scope="module")
def whole(hake, small_advice):
    return small_advice(hake)


def test_an_empty_year_changes_no_result(hake, whole, small_advice):
    longer = small_advice(with_another_year(hake))
    for name in ("points", "status", "consequences", "catch_options"):
        pd.testing.assert_frame_equal(longer.tables[name], whole.tables[name])


def test_f_and_recruits_after_the_last_catch_are_not_assessed(hake, whole, small_advice):
    copied = [name for name in hake.tables if not name.startswith(("catch", "landings"))]
    longer = small_advice(with_another_year(hake, copied))
    assert longer.status["year"].to_dict() == {
        "fmsy": 2023,
        "equilibrium_fmsy": 2023,
        "blim": 2024,
        "btrigger": 2024,
    }
    assert longer.catch_options["year"].iloc[0] == 2025
    names = ["blim", "fmsy", "fpa"]
    assert longer.points["estimate"][names].equals(whole.points["estimate"][names])


def test_the_intermediate_year_has_one_ssb(hake, small_advice):
    longer = with_another_year(hake, ["numbers", "stock_weight", "maturity", "natural_mortality"])
    weights = longer.tables["stock_weight"].copy()
    weights[-1] *= 0.7
    advice = small_advice(replace(longer, tables={**longer.tables, "stock_weight": weights}))
    by_hand = np.sum(hake.tables["numbers"][-1] * weights[-1] * hake.tables["maturity"][-1])
    assert advice.tables["intermediate_year"]["ssb"].item() == pytest.approx(by_hand)


@pytest.mark.parametrize("year", [1990, 2023])
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        # These follow from the other tables.
        ("numbers", 1e-4),
        ("catch_numbers", 0.05),
        # These are as near as one year is to the next.
        *((name, 0.3) for name in ("natural_mortality", "fishing_mortality", "stock_weight", "maturity")),
    ],
)
def test_a_stray_blank_is_filled_and_named(hake, name, tolerance, year):
    filled = fill_blanks(with_blanks(hake, name, [year], [3]))
    assert filled.tables[name] == pytest.approx(hake.tables[name], rel=tolerance)
    [caution] = filled.warnings
    assert caution.code == "filled-blank" and f"{name} is blank for {year}, age 3" in caution


@pytest.mark.parametrize(("years", "ages"), [([2000], range(16)), (range(2000, 2005), [3])])
def test_a_missing_year_or_a_long_run_is_not_made_up(hake, years, ages):
    blank = with_blanks(hake, "fishing_mortality", years, ages)
    assert fill_blanks(blank) is blank


def test_one_blank_cell_does_not_move_cods_advice(reference, small_advice):
    whole, blank = (
        small_advice(fishref.read_stock(reference / f"reviews/stress/cod-{name}.csv", fbar_ages=(2, 5)))
        for name in ("whole", "blank-last-year")
    )
    assert blank.catch_options["year"].iloc[0] == 2022
    assert blank.advised_catch == pytest.approx(whole.advised_catch, rel=0.02)
    assert "filled-blank" in {as_caution(caution).code for caution in blank.cautions}


def test_an_agreed_fmsy_has_its_own_catch_option(reference, small_advice):
    stock = fishref.read_stock(reference / "cases/models/blim-out-of-reach.csv", fbar_ages=(3, 6))
    option = small_advice(stock, **{"agreed.fmsy": 0.23}).catch_options.loc["Agreed Fmsy"]
    assert (option["year"], option["fbar"]) == (2019, 0.23)
    assert option["catch"] == pytest.approx(8750, abs=1)


@pytest.mark.parametrize(("unit", "words"), [(None, "which it does not state"), ("kg", " kg in 2025")])
def test_the_answer_prints_only_a_stated_unit(hake, small_advice, unit, words):
    text = str(small_advice(replace(hake, mass_unit=unit)))
    assert words in text and " t " not in text and "(t)" not in text


def test_eggs_are_not_given_the_catchs_unit(reference, small_advice):
    text = str(small_advice(fishref.read_stock(reference / "cases/models/bam-eggs-no-catch-at-age.rdat")))
    assert "with catches in t." in text and "MSY (t)" in text and "Blim (t)" not in text
