"""Slips that a caller of the library makes."""

import numpy as np
import pandas as pd
import pytest

import fishref

RULES = {"steady": fishref.target_rule(0.2)}


@pytest.fixture(scope="module")
def fit(hake):
    return fishref.fit_recruitment(hake)


@pytest.mark.parametrize(
    "call",
    [
        lambda stock, fit: fishref.fit_recruitment(stock),
        lambda stock, fit: fishref.recruitment_posterior(stock),
        lambda stock, fit: fishref.reference_points(stock, fit),
        lambda stock, fit: fishref.reference_point_intervals(stock, fit),
        lambda stock, fit: fishref.equilibrium_curves(stock, fit, 0.2),
        lambda stock, fit: fishref.stochastic_reference_points(stock),
        lambda stock, fit: fishref.limit_points(stock, 1000),
        lambda stock, fit: fishref.evaluate_strategies(stock, fit, RULES),
        lambda stock, fit: fishref.fit_xsa(stock, []),
        lambda stock, fit: fishref.backward_vpa(stock),
    ],
)
def test_a_file_name_is_not_a_stock(call, fit):
    with pytest.raises(fishref.InputError, match="must be a Stock, as read_stock gives, not str"):
        call("hake.csv", fit)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda stock, fit: fishref.reference_points(stock, "ricker"), "as fit_recruitment gives"),
        (lambda stock, fit: fishref.reference_point_intervals(stock, None), "as fit_recruitment gives"),
        (lambda stock, fit: fishref.production_metrics(fit), "as fit_production gives"),
        (lambda stock, fit: fishref.fit_recruitment(stock, ["ricker"]), "unknown recruitment model"),
        (lambda stock, fit: fishref.stochastic_reference_points(stock, None), "unknown recruitment model"),
        (lambda stock, fit: fishref.equilibrium_curves(stock, fit, [np.inf]), "fbar must be zero or more"),
        (lambda stock, fit: fishref.evaluate_strategies(stock, fit, [len]), "name: function"),
        (lambda stock, fit: fishref.target_rule("Fmsy"), "zero or more"),
        (lambda stock, fit: fishref.recruitment_deviations("high", 3), "sigma"),
        (lambda stock, fit: fishref.read_stock(None), "must name a file"),
        (lambda stock, fit: fishref.read_monthly(pd.DataFrame()), "must name a file"),
        (lambda stock, fit: fishref.fit_depletion("octopus.csv"), "read_monthly"),
        (lambda stock, fit: fishref.fit_depletion({}, natural_mortality=None), "natural_mortality"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, cause, hake, fit):
    with pytest.raises(fishref.InputError, match=cause):
        call(hake, fit)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda b, c: (b.iloc[1:], c.iloc[:-1]), "biomass starts in 1983, but catch in 1982"),
        (lambda b, c: (b.drop(1990), c.drop(1990)), "biomass, year 1990 is missing"),
        (lambda b, c: (b, c.iloc[::-1].rename_axis(None)), "catch, years are out of order"),
    ],
)
def test_series_whose_years_disagree_are_not_paired(hake, change, cause):
    with pytest.raises(fishref.InputError, match=cause):
        fishref.fit_production(*change(hake.summary()["biomass"], hake.summary()["catch"]))


def test_columns_and_row_numbers_give_the_fit_of_plain_arrays(hake):
    table = hake.summary()
    expected = fishref.fit_production(table["biomass"].to_numpy(), table["catch"].to_numpy()).msy
    assert fishref.fit_production(table[["biomass"]], table[["catch"]]).msy == expected
    table = table.set_axis(np.arange(len(table)) * 2)
    assert fishref.fit_production(table["biomass"], table["catch"]).msy == expected


def test_a_lone_curve_has_all_the_weight_even_with_no_aicc(hake):
    fit = fishref.fit_recruitment(hake, "generalised-beverton-holt", (1990, 1994))
    assert fishref.compare_recruitment([fit])["weight"].tolist() == [1]
