import gzip
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref.core.population import caught_fraction
from fishref.errors import InputError
from fishref.methods.per_recruit import separate_groups, yearly_schedules
from fishref.readers import workspace as r_files
from fishref.readers.flr.quants import QUANTITIES, Slot
from fishref.readers.flr.slots import stock_from_slots
from fishref.readers.r.frames import frames
from fishref.readers.source import Source

seeds = st.integers(0, 2**32 - 1)


def slot(values, units="", ages=None):
    """A (year, age, unit, season, area, iter) array, or its first axes, from 2001 and age 1."""
    values = np.asarray(values, dtype=float)
    values = values.reshape(values.shape + (1,) * (6 - values.ndim)).swapaxes(0, 1)
    labels = [[str(i + 1) for i in range(size)] for size in values.shape]
    labels[1] = [str(2001 + i) for i in range(values.shape[1])]
    return Slot(values, [ages or labels[0], *labels[1:]], units)


def simulated(seed=1, shape=(4, 3)):
    rng = np.random.default_rng(seed)
    arrays = {key: rng.uniform(0.1, 0.9, shape) for key in QUANTITIES if not key.startswith(("land", "disc"))}
    arrays["stock.n"] *= 1000
    arrays["catch.n"] = arrays["stock.n"] * caught_fraction(arrays["harvest"], arrays["m"])
    return arrays


def build(arrays, **options):
    slots = {key: values if isinstance(values, Slot) else slot(values) for key, values in arrays.items()}
    return stock_from_slots("simulated", slots, **options)


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def text(value):
    return integers(9, len(value)) + value.encode()


def pairlist(items):
    return b"".join(integers(2 | 1024, 1) + text(name) + item for name, item in items.items()) + integers(254)


def r(value, **attributes):
    """R's serialization of an array, a list of strings, a list of serialized objects or, for None, an S4."""
    if value is None:
        code, body = 25, b""
    elif isinstance(value, np.ndarray):
        code, body = 14, integers(value.size) + value.astype(">f8").tobytes(order="F")
    elif isinstance(value[0], str):
        code, body = 16, integers(len(value)) + b"".join(map(text, value))
    else:
        code, body = 19, integers(len(value)) + b"".join(value)
    return integers(code | 512 * bool(attributes)) + body + (pairlist(attributes) if attributes else b"")


def r_stock(arrays, plus_group=3, kind="FLStock"):
    slots = {key: slot(values) for key, values in arrays.items()} | {
        "stock": slot([np.nan] * 4, ages=["all"])
    }
    quants = {
        key: r(s.values, dim=r(np.array(s.values.shape)), dimnames=r([r(axis) for axis in s.labels]))
        for key, s in slots.items()
    }
    limits = r(np.array([plus_group, 2, 3]), names=r(["plusgroup", "minfbar", "maxfbar"]))
    return r(None, **quants, range=limits, **{"class": r([kind])})


def rds(item):
    return b"X\n" + integers(2, 0, 0) + item


def workspace(**items):
    return b"RDX2\n" + rds(pairlist(items))


def stocks_in(data):
    source = Source(Path("saved.rds"), data)
    assert r_files.recognises(source)
    return r_files.catalogue(source)


def test_plaice_gives_flrs_own_summary(reference):
    stock = fishref.read_stock(reference / "examples/flstock/ple4.RData")
    flr = pd.read_csv(reference / "oracles/flr/by_year.csv")
    assert (stock.fbar_ages, stock.plus_group, stock.origin) == ((2, 6), True, "FLStock")
    assert_allclose(stock.summary(), flr[["ssb", "recruits", "fbar", "catch_computed", "stock_biomass"]])


def test_real_files_with_two_stocks_two_sexes_or_only_inputs(reference):
    folder = reference / "examples/flstock"
    with pytest.raises(InputError, match="stk, stk_norepl"):
        fishref.read_stock(folder / "nhke_FLStock.RData")
    assert "2 units (F, M) are combined" in " ".join(fishref.read_stock(folder / "ple4sex.RData").warnings)
    assert list(fishref.read_stock(folder / "model_input_stk_d.RDS").summary()) == ["catch"]


@given(seeds, st.integers(2, 4), st.integers(1, 3))
def test_splitting_into_sexes_and_areas_and_collapsing_returns_the_stock(seed, sexes, areas):
    whole = simulated(seed)
    shares = np.random.default_rng(seed).dirichlet(np.ones(sexes * areas), (4, 3)).reshape(4, 3, sexes, 1, -1)
    split = {
        key: values[..., None, None, None] * (shares if key.endswith(".n") else np.ones_like(shares))
        for key, values in whole.items()
    }
    tables = build(split).tables
    for key, values in whole.items():
        assert_allclose(tables[QUANTITIES[key]], values, rtol=1e-9)


@given(seeds)
def test_unlike_sexes_keep_their_ssb_catch_and_survivors(seed):
    a = simulated(seed, (4, 3, 2))
    stock = build(a)
    alive = a["stock.n"] * np.exp(-a["harvest"] * a["harvest.spwn"] - a["m"] * a["m.spwn"])
    assert_allclose(stock.summary()["ssb"], (alive * a["stock.wt"] * a["mat"]).sum(axis=(1, 2)))
    assert_allclose(stock.summary()["catch"], (a["catch.n"] * a["catch.wt"]).sum(axis=(1, 2)))
    t = stock.tables
    survivors = t["numbers"] * np.exp(-t["fishing_mortality"] - t["natural_mortality"])
    assert_allclose(survivors, (a["stock.n"] * np.exp(-a["harvest"] - a["m"])).sum(axis=2))


@given(seeds, st.integers(0, 3))
def test_splitting_into_seasons_and_collapsing_returns_the_stock(seed, spawning):
    whole = simulated(seed)
    whole["m.spwn"] = whole["harvest.spwn"] = np.full((4, 3), (spawning + 0.5) / 4)
    split = {key: np.repeat(values[..., None, None], 4, axis=3) for key, values in whole.items()}
    split["m"], split["harvest"] = split["m"] / 4, split["harvest"] / 4
    split["stock.n"] *= np.exp(-(split["m"] + split["harvest"]) * np.arange(4))
    split["catch.n"] = split["stock.n"] * caught_fraction(split["harvest"], split["m"])
    split["mat"] *= np.arange(4) == spawning
    split["m.spwn"][:] = split["harvest.spwn"][:] = 0.5
    tables = build(split).tables
    for key, values in whole.items():
        assert_allclose(tables[QUANTITIES[key]], values, rtol=1e-9)


def test_iterations_give_their_median_and_say_so():
    arrays = simulated()
    stock = build(arrays | {"stock.n": arrays["stock.n"].reshape(4, 3, 1, 1, 1, 1) * [9, 0.5, 1]})
    assert_allclose(stock.tables["numbers"], arrays["stock.n"])
    assert "median of 3 iterations" in stock.warnings[0]


def test_an_empty_catch_is_landings_plus_discards():
    one = np.ones((4, 3))
    parts = {"landings.n": 3 * one, "landings.wt": 2 * one, "discards.n": one, "discards.wt": 0.4 * one}
    stock = build(parts | {"catch.n": np.nan * one, "catch.wt": np.nan * one})
    assert_allclose(stock.tables["catch_numbers"], 4)
    assert_allclose(stock.tables["catch_weight"], 1.6)


def test_a_stock_without_ages_gives_its_yearly_totals():
    stock = build({"landings": slot([1, 2], ages=["all"]), "stock": slot([10, 20], ages=["all"])})
    assert stock.summary().to_dict("list") == {"catch": [1, 2], "biomass": [10, 20]}


@pytest.mark.parametrize("factor", [1000, 1])
def test_catch_weights_in_grams_are_converted_unless_the_label_is_wrong(factor):
    a = simulated()
    stock = build(a | {"stock.wt": slot(a["stock.wt"], "kg"), "catch.wt": slot(a["catch.wt"] * factor, "g")})
    assert_allclose(stock.tables["catch_weight"], a["catch.wt"])
    assert "'g'" in stock.warnings[0]


def test_fbar_ages_beyond_the_last_age_are_cut():
    stock = build(simulated(), fbar_ages=(2, 9))
    assert stock.fbar_ages == (2, 3)
    assert "2-3 is used" in stock.warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"harvest": slot(np.ones((4, 3)), "hr")}, "harvest rates"),
        (
            {"stock.wt": np.full((4, 3, 2), [5, -2])},
            r"stock.wt is negative \(-2\) in age 1, year 2001, unit 2",
        ),
        ({"stock.n": np.ones((4, 3, 2))}, "catch.n has 1 units, but other slots have 2"),
        ({"m": slot(np.ones((4, 3)), ages=["1", "2", "2"])}, "age 2 is repeated in m"),
        ({"m": slot(np.ones((4, 3)), ages=["1", "2", "old"])}, "'old'"),
        ({key: np.full((4, 3), np.nan) for key in QUANTITIES}, "every slot"),
    ],
)
def test_wrong_slots_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        build(simulated() | changes)


def test_slots_are_matched_by_label_not_by_position():
    a = simulated()
    backwards = replace(slot(a["m"][:, ::-1]), labels=[["3+", "2", "1"], *slot(a["m"]).labels[1:]])
    assert_allclose(build(a | {"m": backwards}).tables["natural_mortality"], a["m"])


def test_stocks_are_found_in_lists_and_subclasses():
    first, second = r_stock(simulated(1)), r_stock(simulated(2), plus_group=np.nan, kind="FLStockR")
    stocks = stocks_in(
        workspace(stk=first, runs=r([first, second], names=r(["stk", "low"])), more=r([first]))
    )
    assert list(stocks) == ["stk", "runs$stk", "low", "more$1"]
    assert (stocks["stk"]().plus_group, stocks["low"]().plus_group) == (True, False)
    assert_allclose(stocks["low"]().tables["numbers"], simulated(2)["stock.n"])
    assert list(stocks_in(rds(first))) == ["saved"]


def test_other_objects_in_a_workspace_do_not_hide_the_stock():
    call = integers(244, 0, 239) + pairlist({"a": r(["b"])}) + integers(254, 0, 250, 243, 0)
    others = {"raw": integers(24, 3) + b"abc", "compiled": integers(21, 1, 13, 1, 12, 1) + call}
    others |= {f"x{i}": r(np.ones(1)) for i in range(2000)}
    assert list(stocks_in(workspace(**others, stk=r_stock(simulated())))) == ["stk"]


def test_a_file_without_a_stock_says_what_it_holds():
    with pytest.raises(InputError, match=r"no FLStock, only fit \(FLSR\)"):
        stocks_in(workspace(fit=r(None, **{"class": r(["FLSR"])})))


@given(st.floats(0.001, 1, exclude_max=True))
def test_a_truncated_file_is_always_refused(reference, share):
    data = gzip.decompress((reference / "examples/flstock/model_input_stk_d.RDS").read_bytes())
    with pytest.raises(InputError, match="cut short"):
        stocks_in(data[: int(share * len(data))])


@given(seeds)
def test_damaged_bytes_raise_nothing_but_input_errors(seed):
    data, rng = bytearray(rds(r_stock(simulated()))), np.random.default_rng(seed)
    data[rng.integers(14, len(data))] = rng.integers(256)
    try:
        stock = stocks_in(bytes(data))["saved"]()
    except InputError:
        return
    assert stock.years.size >= 4


@pytest.mark.parametrize(("estimate", "name"), [(["best"], "best"), ([], "runs")])
def test_a_numbered_list_is_one_stock_with_replicates(tmp_path, estimate, name):
    sizes = [1.0] * len(estimate) + np.linspace(0.5, 1.5, 11).tolist()
    members = [r_stock(simulated() | {"stock.n": simulated()["stock.n"] * size}) for size in sizes]
    names = r([*estimate, *(f"iter{i}" for i in range(11))])
    (tmp_path / "runs.RData").write_bytes(workspace(runs=r(members, names=names)))
    stock, ssb = fishref.read_stock(tmp_path / "runs.RData"), build(simulated()).summary()["ssb"]
    assert stock.name == name
    assert_allclose(stock.summary_intervals(0.8).loc["ssb"], np.outer(ssb, [1, 0.6, 1.4]))
    assert fishref.read_stock(tmp_path / "runs.RData", "iter0").error is None


def test_sexes_are_kept_apart_in_per_recruit_sums():
    """Males are not fished, so the pooled sex ratio is far from the unfished one."""
    f, m, ages = np.array([0.8, 0.0]), 0.2, np.arange(6)[:, None]
    numbers = 500 * np.exp(-(f + m) * ages)
    numbers[-1] /= -np.expm1(-(f + m))
    values = {"stock.n": numbers, "harvest": f, "m": m, "stock.wt": 2.0, "mat": np.array([1.0, 0.0])}
    stock = build({key: np.broadcast_to(x, (8, 6, 2)) for key, x in values.items()}, fbar_ages=(1, 1))
    unfished = 0.5 * 2 / -np.expm1(-m)
    assert yearly_schedules(stock).mean().ssb_per_recruit(0.0) == pytest.approx(unfished)
    assert yearly_schedules(stock, pooled=True).mean().ssb_per_recruit(0.0) < 0.5 * unfished
    edited = replace(stock, tables={**stock.tables, "natural_mortality": np.full((8, 6), 0.3)})
    assert separate_groups(edited) == (edited,)


def test_a_data_frame_keeps_its_factors_and_dates(tmp_path):
    columns = {
        "Date": r(np.array([15156.0, 15187.0]), **{"class": r(["Date"])}),
        "Fleet": r(np.array([2.0, 1.0]), levels=r(["a", "b"]), **{"class": r(["factor"])}),
    }
    frame = r(list(columns.values()), names=r(list(columns)), **{"class": r(["tbl", "data.frame"])})
    assert frames(rds(frame), "x") == {"x": [["Date", "Fleet"], ["2011-07-01", "b"], ["2011-08-01", "a"]]}
