"""Why the advised catch changed: each cause alone, all together, and on real pairs of assessments."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishref
from fishref.core.shapley import shapley_values
from fishref.output.storage import write_stock

POINTS = {"fmsy": 0.22, "fpa": 0.5, "flim": 0.7, "blim": 6011, "btrigger": 30_000}
SETTINGS = fishref.AdviceSettings(points=POINTS, uncertainty={"draws": 100})


def scaled(stock, factor, *names):
    tables = {name: factor * values if name in names else values for name, values in stock.tables.items()}
    return replace(stock, tables=tables)


def codes(advice):
    return {caution.code for caution in advice.cautions}


@pytest.fixture(scope="module")
def before(hake):
    return fishref.advise(hake, SETTINGS)


def with_more_old_fish(hake):
    numbers = hake.tables["numbers"].copy()
    numbers[-1, 1:] *= 1.3
    return replace(hake, tables={**hake.tables, "numbers": numbers})


@pytest.mark.parametrize(
    ("cause", "change_stock", "keys"),
    [
        ("stock_size", with_more_old_fish, {}),
        ("recruitment", None, {"forecast.recruitment_years": (1995, 2000)}),
        ("recruitment", None, {"forecast.recruitment": {2023: 900_000}}),
        ("biology", lambda stock: scaled(stock, 0.9, "stock_weight"), {}),
        (
            "fishing_pattern",
            None,
            {"forecast.selectivity_years": (2005, 2007), "forecast.discard_years": (2021, 2023)},
        ),
        ("intermediate_year", None, {"forecast.intermediate.catch": 20_000}),
        ("points", None, {"points.fmsy": 0.3}),
        ("points", None, {"forecast.escapement": 30_000}),
    ],
)
def test_one_cause_alone_gets_the_whole_change(hake, before, cause, change_stock, keys):
    stock = change_stock(hake) if change_stock else hake
    after = fishref.advise(stock, SETTINGS.updated(keys), previous=before)
    change = after.advised_catch - before.advised_catch
    assert abs(change) > 0.01 * before.advised_catch
    expected = {name: change if name == cause else 0 for name in after.change.index}
    assert after.change["part"].to_dict() == pytest.approx(expected, abs=1e-4)
    assert after.change["share"][cause] == pytest.approx(change / before.advised_catch)
    assert f"the catch has {'risen' if change > 0 else 'fallen'} by {abs(change):,.0f}" in str(after)
    assert after.catch_options["advice_change"].iloc[0] == pytest.approx(change / before.advised_catch)


def test_two_causes_share_their_joint_effect_equally(hake, before):
    """Heavier catches and a higher F multiply, so each gets its own effect and half of the rest."""
    heavier = scaled(hake, 1.2, "catch_weight", "landings_weight", "discards_weight")
    higher_f = SETTINGS.updated({"points.fmsy": 0.3})
    old = before.advised_catch
    at_higher_f = fishref.advise(hake, higher_f).advised_catch
    parts = fishref.advise(heavier, higher_f, previous=before).change["part"]
    assert parts[["biology", "points"]].tolist() == pytest.approx(
        [0.1 * (old + at_higher_f), 1.1 * (at_higher_f - old)]
    )


def test_the_same_assessment_has_no_change(hake, before):
    assert "nothing that bears on the catch has changed" in str(
        fishref.advise(hake, SETTINGS, previous=before)
    )


def with_ages(stock, first, last, plus_group):
    kept = (stock.ages >= first) & (stock.ages <= last)
    tables = {name: values[:, kept] for name, values in stock.tables.items()}
    return replace(stock, ages=stock.ages[kept], tables=tables, plus_group=plus_group, fbar_ages=(3, 5))


AGES = st.tuples(st.integers(0, 3), st.integers(6, 15), st.booleans())


@settings(max_examples=6)
@given(AGES, AGES, st.integers(2015, 2023))
def test_the_parts_add_up_whatever_the_ages_of_the_two_assessments(hake, old_ages, new_ages, last_year):
    before = fishref.advise(with_ages(hake, *old_ages).between(1982, last_year), SETTINGS)
    after = fishref.advise(with_ages(hake, *new_ages), SETTINGS, previous=before)
    assert after.change["part"].sum() == pytest.approx(after.advised_catch - before.advised_catch, abs=1e-4)


def test_other_units_last_year_change_no_part(hake, before):
    now = SETTINGS.updated({"points.fmsy": 0.3})
    expected = fishref.advise(hake, now, previous=before).change
    counts = [name for name in hake.tables if name.endswith("numbers")]
    weights = [name for name in hake.tables if name.endswith("weight")]
    in_millions = scaled(hake, 1e-3, *counts)
    in_grams = fishref.advise(scaled(in_millions, 1e3, *weights), SETTINGS)
    in_kilotonnes = fishref.advise(in_millions, SETTINGS.updated({"blim": 6.011, "btrigger": 30}))
    for previous in (in_grams, in_kilotonnes):
        after = fishref.advise(hake, now, previous=previous)
        pd.testing.assert_frame_equal(after.change, expected, atol=1e-4)
        assert ("previous-unit" in codes(after)) == (previous is in_kilotonnes)


def test_this_years_points_are_carried_back_in_last_years_unit(hake, tmp_path):
    old = hake.between(1982, 2022)
    write_stock(old, tmp_path / "tonnes.json")
    write_stock(
        scaled(old, 1e3, *(name for name in old.tables if name.endswith("numbers"))), tmp_path / "kg.json"
    )
    in_tonnes, in_kg = (
        fishref.advise(hake, SETTINGS.updated({"previous.path": tmp_path / f"{unit}.json"})).change
        for unit in ("tonnes", "kg")
    )
    pd.testing.assert_frame_equal(in_kg, in_tonnes, atol=1e-4)


def test_what_makes_the_comparison_doubtful_is_said(hake, before):
    another_stock = fishref.advise(scaled(hake, 5, "numbers", "catch_numbers"), SETTINGS)
    assert "previous-differs" in codes(fishref.advise(hake, SETTINGS, previous=another_stock))
    keys = {"fbar_ages": (2, 5), "forecast.last_advice": 0.9 * before.advised_catch}
    doubts = codes(fishref.advise(hake, SETTINGS.updated(keys), previous=before)) - codes(before)
    assert {"previous-fbar-ages", "previous-not-reproduced"} <= doubts
    series = fishref.Stock(name="yearly", years=hake.years, series=hake.summary().to_dict("series"))
    assert "no-parts-of-the-change" in codes(
        fishref.advise(hake, SETTINGS, previous=fishref.advise(series, SETTINGS))
    )


def test_the_command_reads_last_years_file_and_its_settings(cli, hake, tmp_path):
    write_stock(hake.between(1982, 2022), tmp_path / "old.json")
    write_stock(hake, tmp_path / "new.json")
    (tmp_path / "old.yaml").write_text(
        f"points: {POINTS | {'fmsy': 0.2}}\nforecast: {{intermediate: {{catch: 9000}}}}"
    )
    (tmp_path / "new.yaml").write_text(f"points: {POINTS}\nuncertainty: {{draws: 100}}\ntac: 9000")
    new = ["advice", tmp_path / "new.json", "--settings", tmp_path / "new.yaml", "--json"]
    new += ["--previous", tmp_path / "old.json"]

    result = json.loads(cli(*new, "--previous-settings", tmp_path / "old.yaml"))
    old = fishref.advise(hake.between(1982, 2022), fishref.AdviceSettings.from_file(tmp_path / "old.yaml"))
    change = result["advised_catch"][0]["catch"] - old.advised_catch
    assert sum(row["part"] for row in result["change"]) == pytest.approx(change)
    assert result["change"][-1]["part"] > 0

    assumed = json.loads(cli(*new))
    assert assumed["change"][-1]["part"] == 0
    assert "previous-settings-assumed" in [caution["code"] for caution in assumed["cautions"]]
    swapped = cli("advice", tmp_path / "old.json", "--previous", tmp_path / "new.json", status=2)
    assert "--previous: its catches run to 2023" in swapped and swapped.count("\n") == 1


@pytest.mark.parametrize(
    ("old_file", "old_name", "new_file", "new_name"),
    [
        ("ple4_2015.rda", None, "ple4_2018.RData", None),
        ("mackerel_2019.RData", None, "kell_pelagic.RData", "mac.27.nea"),  # ages 0-12, and then 2-12
        ("icesStocks.rda", "saiNS", "wgnssk_2024.rda", "POK"),
    ],
)
def test_the_parts_add_up_for_real_pairs(reference, small_advice, old_file, old_name, new_file, new_name):
    folder = reference / "examples/vintages/ages"
    old = small_advice(fishref.read_stock(folder / old_file, old_name))
    previous = {"path": folder / old_file, "name": old_name}
    new = small_advice(fishref.read_stock(folder / new_file, new_name), previous=previous)
    assert new.change["part"].sum() == pytest.approx(new.advised_catch - old.advised_catch)


def test_shapley_values_of_a_product_and_a_sum():
    def worth(causes):
        return (2 if "a" in causes else 1) * (3 if "b" in causes else 1) + 7 * ("c" in causes)

    np.testing.assert_allclose(shapley_values(worth, "abc"), [2, 3, 7])
