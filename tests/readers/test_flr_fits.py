"""FLStocks with fleets, labels and placeholders, the fits beside them, and other classed R objects."""

import struct

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fishref
from fishref.core.cautions import as_caution
from fishref.errors import InputError
from fishref.readers.r.objects import attributes, numbers, saved_objects
from fishref.readers.source import open_source

YEARS = 12
AGES = 5


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def text(value):
    return integers(9, len(value)) + value.encode()


def pairlist(items):
    return b"".join(integers(2 | 1024, 1) + text(name) + item for name, item in items.items()) + integers(254)


def r(value, r_class=(), **slots):
    """Serialize an array, strings, a dict of serialized objects as a named list or, for None, an S4."""
    if r_class:
        slots["class"] = r(r_class)
    if value is None:
        body = b""
        code = 25
    elif isinstance(value, np.ndarray):
        body = integers(value.size) + value.astype(">f8").tobytes(order="F")
        code = 14
    elif isinstance(value, dict):
        slots["names"] = r(list(value))
        body = integers(len(value)) + b"".join(value.values())
        code = 19
    else:
        body = integers(len(value)) + b"".join(map(text, value))
        code = 16
    return integers(code | 512 * bool(slots)) + body + (pairlist(slots) if slots else b"")


def quant(values, units="NA"):
    """Serialize a (year, age, unit, season, area) array, or its first axes, from 2001 and age 1."""
    values = values.reshape(values.shape + (1,) * (6 - values.ndim)).swapaxes(0, 1)
    labels = [[str(index + 1) for index in range(size)] for size in values.shape]
    labels[1] = [str(2001 + index) for index in range(values.shape[1])]
    if len(values) == 1:
        labels[0] = ["all"]
    dimnames = r({str(axis): r(names) for axis, names in enumerate(labels)})
    return r(values, dim=r(np.array(values.shape)), dimnames=dimnames, units=r([units]))


def flr(r_class, arrays, units=None):
    quants = {key: quant(values, (units or {}).get(key, "NA")) for key, values in arrays.items()}
    limits = r(np.array([AGES, 2, 4]), names=r(["plusgroup", "minfbar", "maxfbar"]))
    return r(None, [r_class], range=limits, **quants)


def population(f=0.3, recruits=1000):
    """Return the slots of a stock in equilibrium, with M of 0.2 and weights equal to age."""
    z = f + 0.2
    ones = np.ones((YEARS, AGES))
    stock_n = ones * recruits * np.exp(-z * np.arange(AGES))
    stock_n[:, -1] /= 1 - np.exp(-z)
    weights = ones * np.arange(1, AGES + 1)
    return {
        "stock.n": stock_n,
        "harvest": f * ones,
        "catch.n": stock_n * f / z * (1 - np.exp(-z)),
        "m": 0.2 * ones,
        "mat": 0.5 * ones,
        "stock.wt": weights,
        "catch.wt": weights,
        "stock": np.full(YEARS, np.nan),
    }


def inputs(**changes):
    empty = np.full((YEARS, AGES), np.nan)
    return {**population(**changes), "stock.n": empty, "harvest": empty}


def fit(r_class="FLSAM", **changes):
    arrays = population(**changes)
    return flr(r_class, {key: arrays[key] for key in ("stock.n", "harvest")})


def codes(stock):
    return [as_caution(warning).code for warning in stock.warnings]


@pytest.fixture
def read(tmp_path):
    def read_workspace(name=None, **objects):
        path = tmp_path / "saved.RData"
        path.write_bytes(b"RDX2\nX\n" + integers(2, 0, 0) + pairlist(objects))
        return fishref.read_stock(path, name)

    return read_workspace


@pytest.mark.parametrize(
    "file", ["nsas-stf-2021.Rdata", "tur-2018.RData", "mon78-a4a.Rdata", "flsam-nsh.sam.RData"]
)
def test_real_files_give_the_figures_read_in_r(reference, file):
    folder = reference / "examples/other-fits"
    summary = fishref.read_stock(folder / file, fbar_ages=(2, 6)).summary()
    expected = pd.read_csv(folder / "expected.csv").query("file == @file")
    assert len(expected)
    for row in expected.itertuples():
        assert summary[row.quantity.split()[0]][row.year] == pytest.approx(row.value, rel=3e-5)


@pytest.mark.parametrize("file", ["fleets-as-units.rds", "stock-beside-fit.RData"])
def test_made_up_cases_give_the_true_stock(reference, file):
    stock = fishref.read_stock(reference / "cases/models" / file)
    assert_allclose(stock.summary().loc[2017, ["ssb", "fbar"]], [34_557, 0.3], rtol=1e-4)
    assert (stock.mass_unit, stock.groups) == ("t", ())
    for name, stated in stock.stated.items():
        assert_allclose(stock.summary()[name], stated, rtol=1e-4)


def test_a_catch_copied_into_each_fleet_counts_once(reference):
    stock = fishref.read_stock(reference / "examples/other-fits/nsas-stf-2021.Rdata")
    # Each fleet's slot holds the whole catch until 2020, and then its own.
    catches = [603_536, 442_138, 426_900, 361_309 + 6_103 + 3_202 + 351]
    assert_allclose(stock.stated["catch"][:4], catches, rtol=1e-5)
    assert_allclose(stock.summary()["catch"].iloc[:4], catches, rtol=0.005)


@pytest.mark.parametrize(("share_of_f", "copies"), [(1, 2), (0.5, 1)])
def test_the_cohorts_tell_like_sexes_from_like_fleets(read, share_of_f, copies):
    whole = population()
    doubled = {key: np.stack([values, values], axis=-1) for key, values in whole.items() if key != "stock"}
    doubled["harvest"] *= share_of_f
    doubled["catch.n"] *= share_of_f
    stock = read(stk=flr("FLStock", {**whole, **doubled}))
    assert_allclose(stock.tables["numbers"], copies * whole["stock.n"])
    assert_allclose(stock.tables["catch_numbers"], copies * whole["catch.n"])
    assert_allclose(stock.tables["fishing_mortality"], 0.3)


def test_the_warning_of_an_undeclared_plus_group_names_the_option(reference):
    path = reference / "cases/models/plus-group-undeclared.rds"
    (warning,) = fishref.read_stock(path).warnings
    assert warning.code == "undeclared-plus-group"
    assert "plus_group" in warning
    assert not fishref.read_stock(path, plus_group=True).warnings


@pytest.mark.parametrize(("last_f", "last_catch_year"), [(0.3, 2011), (np.nan, 2011), (0, 2012)])
def test_a_last_catch_of_zero_is_observed_only_without_fishing(read, last_f, last_catch_year):
    arrays = population()
    arrays["catch.n"][-1] = 0
    arrays["harvest"][-1] = last_f
    assert read(stk=flr("FLStock", arrays)).last_catch_year == last_catch_year


@pytest.mark.parametrize(
    ("units", "slot_scale", "expected"),
    [
        ({}, 1, None),
        ({"stock.n": "1000", "stock.wt": "kg"}, 1, "t"),
        ({"catch.n": "thousands", "stock.wt": "Kg"}, 1, "t"),
        ({"catch": "tonnes"}, 1, "t"),
        ({"stock.n": "1", "stock.wt": "kg"}, 1, "kg"),
        ({"stock.n": "millions", "stock.wt": "kg", "catch": "t"}, 1000, "thousand t"),
        ({"stock.n": "millions", "stock.wt": "kg", "catch": "t"}, 1, None),
    ],
)
def test_the_unit_of_mass_is_what_the_labels_settle(read, units, slot_scale, expected):
    arrays = population()
    catch = (arrays["catch.n"] * arrays["catch.wt"]).sum(axis=1)
    stock = read(stk=flr("FLStock", {**arrays, "catch": slot_scale * catch}, units))
    assert stock.mass_unit == expected
    assert_allclose(stock.stated["catch"], catch)


@pytest.mark.parametrize(("share", "quantity"), [(1, "biomass"), (0.5, "ssb")])
def test_the_stock_slot_is_stated_as_what_it_holds(read, share, quantity):
    arrays = population()
    arrays["stock"] = share * (arrays["stock.n"] * arrays["stock.wt"]).sum(axis=1)
    stated = read(stk=flr("FLStock", arrays)).stated
    assert list(stated) == [quantity]
    assert_allclose(stated[quantity], arrays["stock"])


def test_the_main_flsam_fit_is_the_default_and_brings_its_error(reference):
    path = reference / "examples/other-fits/tur-2018.RData"
    stock = fishref.read_stock(path)
    assert stock.name == "TUR"
    # The `params` slot gives the SDs of ln SSB and ln recruitment, and the covariance is from `rescov`.
    assert stock.error.log_sd("ssb")[2017] == pytest.approx(0.124, abs=5e-4)
    assert stock.error.log_sd("recruitment")[2017] == pytest.approx(stock.error.covariance[0, 0] ** 0.5)
    spawners = (stock.tables["numbers"] * stock.spawning_weights())[-1]
    shares = spawners / spawners.sum()
    assert (shares @ stock.error.covariance[:8, :8] @ shares) ** 0.5 == pytest.approx(0.124, abs=5e-4)
    assert fishref.read_stock(path, "TUR.retro$2014").years[-1] == 2014


def test_a4as_error_is_that_of_simulated_coefficients(reference):
    path = reference / "examples/other-fits/mon78-a4a.Rdata"
    stock = fishref.read_stock(path)
    a4a_fit = dict(saved_objects(open_source(path).data))["fit1"]
    model = attributes(attributes(attributes(a4a_fit)["pars"])["stkmodel"])
    # The draws are shrunk, so that the delta method's straight line holds.
    shrinkage = 0.01
    covariance = numbers(model["vcov"]).reshape(77, 77)
    draws = shrinkage * np.random.default_rng(1).multivariate_normal(np.zeros(77), covariance, 5000)

    def effects(columns):
        return np.c_[draws[:, columns], -draws[:, columns].sum(axis=1)]

    by_age = effects(np.s_[1:7])[:, [0, 1, 2, 3, 4, 5, 6, 6]]
    f_errors = draws[:, 0, None, None] + effects(np.s_[7:40])[..., None] + by_age[:, None]
    f = stock.tables["fishing_mortality"] * np.exp(f_errors)
    fish = np.tile(stock.tables["numbers"], (len(draws), 1, 1))
    fish[..., 0] *= np.exp(draws[:, [43]] + effects(np.s_[44:]))
    for row in range(33):
        survivors = fish[:, row] * np.exp(-f[:, row] - 0.25)
        fish[:, row + 1, 1:] = survivors[:, :-1]
        fish[:, row + 1, -1] += survivors[:, -1]
    ssb = (fish * stock.spawning_weights()).sum(axis=-1)
    for name, values in {"ssb": ssb, "recruitment": fish[..., 0], "fbar": stock.fbar(f)}.items():
        simulated_sd = np.log(values).std(axis=0) / shrinkage
        assert_allclose(stock.error.log_sd(name).iloc[-20:], simulated_sd[-20:], rtol=0.04)
    assert np.isnan(stock.error.log_sd("ssb")[1986])


def test_a_lone_flsam_fit_gives_its_series_and_no_catch_that_it_imputed(reference):
    stock = fishref.read_stock(reference / "examples/other-fits/flsam-nsh.sam.RData")
    assert (stock.last_catch_year, stock.years[-1], stock.mass_unit) == (2011, 2012, None)
    assert "left-out" in codes(stock)


def test_a_lone_fit_without_an_ssb_asks_for_its_flstock(reference):
    with pytest.raises(InputError, match="an FLSAM fit, which needs its FLStock"):
        fishref.read_stock(reference / "cases/models/fit-taken-for-table.RData")


def test_each_fit_finds_its_own_flstock(read):
    objects = {
        "cod": flr("FLStock", inputs()),
        "sprat": flr("FLStock", inputs(recruits=1e5)),
        "first": fit(recruits=1e5),
        "second": fit("a4aFit"),
    }
    assert read("sprat", **objects).tables["numbers"][0, 0] == 1e5
    cod = read("cod", **objects)
    assert cod.tables["numbers"][0, 0] == 1000
    assert "unread-error" in codes(cod)


@pytest.mark.parametrize("fits", [{"one": fit(), "two": fit(f=0.35)}, {"other": fit(recruits=1e5)}])
def test_rival_fits_or_that_of_another_stock_are_named_and_not_joined(read, fits):
    stock = read(stk=flr("FLStock", inputs()), **fits)
    assert "numbers" not in stock.tables
    assert "left-out" in codes(stock)


def test_an_flstock_with_other_estimates_keeps_them_under_its_name(read):
    objects = {"stk": flr("FLStock", population()), "sam": fit(f=0.35)}
    assert_allclose(read("stk", **objects).tables["fishing_mortality"], 0.3)
    default = read(**objects)
    assert_allclose(default.tables["fishing_mortality"], 0.35)
    assert "other-estimates" in codes(default)


def test_a_fit_may_have_fleets_and_run_a_year_past_its_flstock(read):
    arrays = population()
    by_fleet = arrays["harvest"][:, :, None, None, None] * [0.25, 0.75]
    shorter = {key: values[:-1] for key, values in inputs().items()}
    stock = read(
        stk=flr("FLStock", shorter), sam=flr("FLSAM", {"stock.n": arrays["stock.n"], "harvest": by_fleet})
    )
    assert (stock.last_catch_year, stock.years[-1]) == (2011, 2012)
    assert_allclose(stock.tables["numbers"], arrays["stock.n"])
    assert_allclose(stock.tables["fishing_mortality"], 0.3)


def frame(*r_class, **columns):
    columns = columns or {"year": np.arange(2001, 2007), "ssb": np.arange(10, 16)}
    row_names = {"row.names": r(np.array([np.nan, -6]))}
    return r({name: r(values) for name, values in columns.items()}, [*r_class, "data.frame"], **row_names)


@pytest.mark.parametrize(
    ("model", "r_class"),
    [
        (r({"model": frame()}, ["lm"]), "lm"),
        (r({"runs": r({"inp": frame()}, ["spictcls"])}), "spictcls"),
        (r(None, ["FLXSA"], diagnostics=frame()), "FLXSA"),
    ],
    ids=["S3", "S3 in a list", "S4"],
)
def test_a_classed_object_is_named_and_never_taken_for_a_table(read, model, r_class):
    with pytest.raises(InputError, match=r_class):
        read(model=model)
    with pytest.raises(InputError, match=r_class):
        read(model=model, other=frame(length=np.arange(6), weight=np.arange(6)))
    assert read(model=model, series=frame()).summary()["ssb"][2006] == 15


def test_tibbles_and_plain_lists_are_still_tables_even_beside_a_fit(read):
    for table in (frame("tbl_df", "tbl"), r({"base": frame()}), r({"base": frame()}, ["list"])):
        assert read(table=table).summary()["ssb"][2006] == 15
        assert read(table=table, sam=fit()).summary()["ssb"][2006] == 15
