from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref.methods.management.evaluation import _fishery


@pytest.mark.parametrize("name", ["turbot-2018", "celtic-sea-herring-2017", "sole-2023"])
def test_the_published_tables_are_matched(reference, agrees, name):
    folder = reference / "oracles/ices-advice/forecasts" / name
    inputs, settings = (
        pd.read_csv(folder / "inputs.csv"),
        pd.read_csv(folder / "settings.csv", index_col=0)["value"],
    )
    ages = tuple(map(int, settings["fbar_ages"].split("-")))
    between = settings["intermediate_target"], float(settings["intermediate_value"])
    for _, row in pd.read_csv(folder / "options.csv").iterrows():
        after = ("fbar", row["value_after"]) if row.get("target_after") == "fbar" else None
        table = fishref.catch_options(
            inputs,
            {"x": (row["target"], row["value"])},
            ages,
            between,
            btrigger=row.get("btrigger"),
            after=after,
        )
        found = {f"{key}_advice": value for key, value in table.iloc[0].items()} | table.iloc[0].to_dict()
        found |= {f"{key}_intermediate": value for key, value in table.attrs["intermediate"].items()}
        published = row.filter(regex="_advice$|_intermediate$|ssb_after").astype(float)
        ours = [found[key] for key in published.index]
        agrees("ICES working groups", "catch options of turbot, herring and sole", ours, published, 1e-6)
        assert found["reached"] == (row["target"] != "ssb_next" or row["fbar_advice"] > 0)


def test_turbots_inputs_follow_from_its_stock(reference):
    folder = reference / "oracles/ices-advice"
    stock = fishref.read_stock(folder / "refpoints/turbot-2018/stock.csv", fbar_ages=(2, 6)).between(
        1981, 2017
    )
    ours, theirs = fishref.forecast_inputs(stock), pd.read_csv(folder / "forecasts/turbot-2018/inputs.csv")
    assert_allclose(ours[["year", "age", "numbers"]], theirs[["year", "age", "numbers"]], rtol=1e-6)
    assert np.ptp(np.log(ours["fishing_mortality"] / theirs["fishing_mortality"])) < 1e-9


def test_a_year_after_the_last_catch_is_the_intermediate_year(reference):
    stock = fishref.read_stock(reference / "examples/sam-fits/cod-2021.rds")
    first = fishref.forecast_inputs(stock).query("year == 2021")
    assert_allclose(first["numbers"], stock.tables["numbers"][-1])


def test_with_fishing_before_spawning_the_rule_and_ssb_targets_are_solved(hake):
    inputs = fishref.forecast_inputs(hake).assign(f_before_spawning=0.5)
    table = fishref.catch_options(inputs, {"rule": ("rule", 0.3, 50_000), "ssb": ("ssb", 15_000)})
    assert table["fbar"]["rule"] == pytest.approx(0.3 * table["ssb"]["rule"] / 50_000)
    assert table["ssb"]["ssb"] == pytest.approx(15_000)


def test_a_closed_fishery_can_be_forecast_to_reopen(hake):
    f = hake.tables["fishing_mortality"] * (hake.years < 2020)[:, None]
    inputs = fishref.forecast_inputs(replace(hake, tables={**hake.tables, "fishing_mortality": f}))
    table = fishref.catch_options(inputs, {"open": ("fbar", 0.2)})
    assert table.attrs["intermediate"]["catch"] == 0 < table["catch"].item()


@given(st.floats(0, 3e5))
def test_newtons_steps_find_the_same_f_as_scipy(hake, tac):
    fishery, numbers = _fishery(hake, 2.0), hake.tables["numbers"][-1:]
    expected = fishery.fbar_where(
        lambda n, f, _: tac - fishery.catch(n, f), numbers, fishery.schedule.selectivity
    )
    assert fishery.fbar_for(np.array([tac]), numbers, fishery.schedule.selectivity) == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize(
    ("edit", "option", "cause"),
    [
        (lambda x: x.drop(columns="maturity"), ("fbar", 0.2), "no column maturity"),
        (lambda x: x.iloc[1:], ("fbar", 0.2), "one row for each age"),
        (lambda x: x.assign(maturity=50), ("fbar", 0.2), "no valid maturity for year 2024, age 0"),
        (lambda x: x, ("f", 0.2), "unknown target"),
        (lambda x: x, ("rule", 0.2), "btrigger must"),
        (lambda x: x, ("catch", -1), "zero or more"),
    ],
)
def test_wrong_inputs_are_named(hake, edit, option, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.catch_options(edit(fishref.forecast_inputs(hake)), {"x": option})
