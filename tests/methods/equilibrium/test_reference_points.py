from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishref
from fishref.methods.equilibrium.reference_points import equilibrium, solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.curves.beverton_holt import BevertonHolt
from fishref.methods.recruitment.curves.ricker import Ricker
from fishref.methods.recruitment.curves.segmented import Segmented
from fishref.methods.recruitment.history import replay

FLR_CURVES = {"bevholt": BevertonHolt, "ricker": Ricker, "segreg": Segmented}


def with_constant(stock, **values):
    shape = stock.tables["numbers"].shape
    return replace(
        stock, tables={**stock.tables, **{k: np.broadcast_to(v, shape) for k, v in values.items()}}
    )


@pytest.fixture(scope="module")
def schedule(hake):
    return yearly_schedules(hake).mean()


def test_hake_matches_flbrp(hake, root, agrees):
    for _, row in pd.read_csv(root / "data/southern-hake/flbrp_reference_points.csv").iterrows():
        stock = hake.between(row["start_year"], 2022)
        fit = fishref.fit_recruitment(stock, row["model"])
        points = fishref.reference_points(stock, fit).to_frame().iloc[0, :8]
        assert [fit.a, fit.b] == pytest.approx([row["a"], row["b"]], rel=1e-5)
        agrees("FLBRP", "reference points of southern hake", points, row[points.index], 1e-4)


@pytest.mark.parametrize("model", FLR_CURVES)
@pytest.mark.parametrize("variant", ["as_is", "spawn_m0.25_f0.4"])
def test_plaice_with_discards_and_spawning_time_matches_flbrp(plaice, reference, agrees, model, variant):
    table = pd.read_csv(reference / "oracles/flr/brp_refpts.csv")
    table = table[(table["variant"] == variant) & (table["model"] == model) & (table["fit"] == "polished")]
    rows = table.set_index("refpt")
    stock = (
        plaice if variant == "as_is" else with_constant(plaice, m_before_spawning=0.25, f_before_spawning=0.4)
    )
    points = solve(yearly_schedules(stock).mean(), FLR_CURVES[model](*table[["a", "b"]].iloc[0]))
    expected = [
        *rows.loc["msy", ["exact_fbar", "exact_yield", "exact_ssb"]],
        rows.loc["crash", "exact_fbar"],
        rows.loc["virgin", "exact_ssb"],
        *rows.loc[["f0.1", "fmax", "spr.30"], "exact_fbar"],
    ]
    agrees("FLBRP", "reference points of North Sea plaice", points.to_frame().iloc[0, :8], expected, 1e-6)


def test_equilibrium_curves_match_flbrp(plaice, reference):
    table = pd.read_csv(reference / "oracles/flr/brp_curves.csv").query(
        "model == 'ricker' and fit == 'polished'"
    )
    curves = fishref.equilibrium_curves(plaice, fishref.fit_recruitment(plaice, "ricker"), table["fbar"][:-1])
    expected = table[["ssb", "recruits", "landings"]][:-1]
    np.testing.assert_allclose(curves[["ssb", "recruitment", "landings"]], expected, rtol=1e-8)


@pytest.mark.parametrize("plus_group", [True, False])
def test_a_long_projection_at_fmsy_settles_at_ssb_msy(hake, plus_group):
    tables = {name: np.tile(values[-1], (300, 1)) for name, values in hake.tables.items()}
    stock = replace(hake, years=np.arange(300), tables=tables, plus_group=plus_group)
    schedule, curve = yearly_schedules(stock).mean(), BevertonHolt(2.5e5, 5e3)
    points = solve(schedule, curve)
    fished = with_constant(stock, fishing_mortality=points.fmsy * schedule.selectivity)
    assert replay(fished, curve, np.ones((1, 300)))[0][0, -1] == pytest.approx(points.ssb_msy, rel=1e-9)


@given(st.floats(1.05, 300), st.sampled_from([BevertonHolt, Ricker]))
def test_no_f_yields_more_than_msy_and_fcrash_is_the_edge(schedule, compensation, kind):
    slope = compensation / schedule.per_recruit(0.0)[0]
    curve = BevertonHolt(1e5, 1e5 / slope) if kind is BevertonHolt else Ricker(slope, 1e-4)
    points = solve(schedule, curve)
    assert equilibrium(schedule, curve, np.linspace(0, points.fcrash, 500))["landings"].max() <= points.msy
    below, above = equilibrium(schedule, curve, points.fcrash * np.array([1 - 1e-6, 1 + 1e-6]))["ssb"]
    assert below > above == 0


def test_flat_recruitment_has_fmsy_at_fmax_and_no_fcrash(schedule):
    points = solve(schedule, BevertonHolt(2e5, 0.0))
    assert points.fmsy == pytest.approx(points.fmax)
    assert np.isnan(points.fcrash)
    assert list(points.missing) == ["fcrash"]


def test_a_stock_that_cannot_replace_itself_has_no_msy(schedule):
    points = solve(schedule, Ricker(np.array([1e-3, 50]), 1e-4))
    assert np.isnan(points.msy).tolist() == [True, False]
    assert "cannot replace itself" in points.missing["msy"]
    assert "1 of 2 replicates" in points.warnings[0]


@pytest.mark.parametrize("model", ["ricker", "beverton-holt"])
def test_without_density_dependence_no_search_bound_is_reported(hake, model):
    stock = replace(hake, series={"recruitment": hake.summary()["ssb"].to_numpy() ** 1.2})
    points = fishref.reference_points(stock, fishref.fit_recruitment(stock, model))
    assert np.isnan([points.fmsy, points.msy, points.fcrash, points.ssb_virgin]).all()
    assert "density dependence" in points.missing["fmsy"]
    assert points.f01 > 0


def test_fish_that_do_not_grow_have_no_fmax(hake):
    stock = with_constant(
        hake, landings_weight=1.0, landings_numbers=1.0, catch_numbers=1.0, fishing_mortality=0.3
    )
    points = fishref.reference_points(stock, fishref.fit_recruitment(stock))
    assert np.isnan(points.fmax)
    assert "no peak" in points.missing["fmax"]


@pytest.mark.parametrize(("closed", "fished"), [(1, (2015, 2016)), (4, (2011, 2013))])
def test_closed_years_take_the_selectivity_of_fished_ones(plaice, closed, fished):
    f = plaice.tables["fishing_mortality"] * (plaice.years <= 2017 - closed)[:, None]
    found = yearly_schedules(replace(plaice, tables={**plaice.tables, "fishing_mortality": f})).mean()
    expected = yearly_schedules(plaice, fished).mean()
    np.testing.assert_allclose(found.selectivity, expected.selectivity)
    np.testing.assert_allclose(found.landed_fraction, expected.landed_fraction)
    np.testing.assert_allclose(found.stock_weight, plaice.tables["stock_weight"][-3:].mean(axis=0))
