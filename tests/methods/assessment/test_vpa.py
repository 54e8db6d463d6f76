from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref import InputError, Stock, SurveyIndex
from fishref.analyses.precaution.tables import analyse_precaution
from fishref.compendium.studies.assessment.tables import assess_stock


def known(seed=0, effort=1.0, plus_group=True, closed=()):
    """A simulated stock of 25 years and 8 ages, fully selected from age 3, with M that falls with age."""
    rng = np.random.default_rng(seed)
    f = effort * rng.uniform(0.2, 0.6, (25, 1)) * np.array([0.1, 0.4, 0.8, 1, 1, 1, 1, 1])
    f[list(closed)] = 0
    m = np.tile([0.6, 0.4, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2], (25, 1))
    numbers = rng.lognormal(10, 0.4, f.shape)
    for year in range(24):
        alive = numbers[year] * np.exp(-f[year] - m[year])
        numbers[year + 1, 1:] = alive[:-1]
        numbers[year + 1, -1] += plus_group * alive[-1]
    catch = numbers * f / (f + m) * (1 - np.exp(-f - m))
    tables = {"numbers": numbers, "fishing_mortality": f, "natural_mortality": m, "catch_numbers": catch}
    return Stock(name="known", years=range(2000, 2025), ages=range(8), tables=tables, plus_group=plus_group)


def survey(stock, sd=0.0, seed=0):
    """An index from 0.25 to 0.75 of the year, with a catchability of 0.01."""
    z = stock.tables["fishing_mortality"] + stock.tables["natural_mortality"]
    alive = stock.tables["numbers"] * (np.exp(-0.25 * z) - np.exp(-0.75 * z)) / (0.5 * z)
    values = 0.01 * alive * np.random.default_rng(seed).lognormal(0, sd, z.shape)
    return SurveyIndex(name="survey", years=stock.years, ages=stock.ages, values=values, start=0.25, end=0.75)


def assert_recovers(found, truth, rtol):
    for name in "numbers", "fishing_mortality":
        assert_allclose(found.tables[name], truth.tables[name], rtol=rtol)


@given(st.integers(0, 1000), st.floats(0.001, 3), st.booleans())
def test_exact_vpa_recovers_a_stock_both_ways(seed, effort, plus_group):
    stock = known(seed, effort, plus_group)
    assert_recovers(fishref.backward_vpa(stock), stock, 1e-10)
    # Forward, the plus group multiplies rounding error by exp(F) every year.
    early = stock.between(2000, 2009)
    assert_recovers(fishref.forward_vpa(early), early, 1e-6)


def test_popes_step_both_ways():
    stock = known(plus_group=False)
    back = fishref.backward_vpa(stock, 0.4, exact=False)
    n, m, catch = (back.tables[name] for name in ("numbers", "natural_mortality", "catch_numbers"))
    assert_allclose(n[:-1, :-1], n[1:, 1:] * np.exp(m[:-1, :-1]) + (catch * np.exp(m / 2))[:-1, :-1])
    assert_allclose(fishref.forward_vpa(back, exact=False).tables["numbers"], n)


def test_vpa_refuses_or_marks_what_cannot_be():
    stock = known()
    with pytest.raises(InputError, match="terminal F is zero in year 2000, age 6"):
        fishref.backward_vpa(stock, 0)
    with pytest.raises(InputError, match="year x age"):
        fishref.backward_vpa(stock, [1, 2])
    start = stock.at_age("numbers")
    start.loc[2020, 0] = 1
    lost = np.isnan(fishref.forward_vpa(stock, start).tables["numbers"])
    assert np.argwhere(lost).tolist() == [[21, 1], [22, 2], [23, 3], [24, 4]]


@pytest.mark.parametrize("plus_group", [True, False])
def test_adapt_recovers_a_known_stock(plus_group):
    stock = known(plus_group=plus_group)
    fit = fishref.fit_adapt(stock, survey(stock))
    assert_recovers(fit.stock, stock, 1e-6)
    assert_allclose(fit.catchability["q"], 0.01, rtol=1e-6)
    assert fit.converged
    assert not fit.warnings


def test_adapts_standard_errors_are_the_spread_of_its_estimates():
    stock = known()
    fits = [fishref.fit_adapt(stock, survey(stock, 0.3, seed)).survivors for seed in range(100)]
    spread = np.std([np.log(fit["numbers"]) for fit in fits], axis=0)
    assert_allclose(np.mean([fit["se"] for fit in fits], axis=0), spread, rtol=0.25)


def test_adapt_names_a_cohort_with_no_index():
    stock = known()
    index = survey(stock)
    with pytest.raises(InputError, match="aged 0 in 2024"):
        fishref.fit_adapt(stock, replace(index, ages=index.ages[1:], values=index.values[:, 1:]))


def test_xsa_recovers_a_known_stock():
    stock = known()
    options = {"qage": 4, "shk_f": False, "shk_n": False, "tsrange": 99, "rage": -1, "vpa": True}
    fit = fishref.fit_xsa(stock, survey(stock), maxit=5000, tol=1e-24, **options)
    assert_recovers(fit.stock, stock, 1e-6)
    assert_allclose(fit.residuals["residual"], 0, atol=1e-6)


@pytest.mark.parametrize("closed", [(22, 23, 24), range(10, 17), (0, 1), (23,)])
def test_xsa_recovers_a_stock_through_years_of_zero_catch(closed):
    stock = known(closed=closed)
    options = {"qage": 4, "shk_f": False, "shk_n": False, "tsrange": 99, "rage": -1, "vpa": True}
    fit = fishref.fit_xsa(stock, survey(stock), maxit=20_000, tol=1e-24, **options)
    assert_recovers(fit.stock, stock, 1e-5)
    assert f"zero catch in {2000 + closed[0]}" in fit.warnings[0]


def test_shrinkage_acts_in_a_cohorts_last_fished_year():
    stock = known(closed=(8, 9))  # before the taper, where cohorts have nothing but shrinkage
    fit = fishref.fit_xsa(stock, survey(stock), maxit=2000, qage=4, rage=-1, tsrange=10, shk_ages=1, vpa=True)
    f = fit.fishing_mortality
    assert_allclose(f.loc[2007, [4, 5]], f.loc[2002:2006, [4, 5]].mean(), rtol=1e-4)


def test_methods_that_cannot_bridge_a_closure_say_so():
    stock = known(closed=(10, 11))
    assert "zero catch in 2010-2011" in fishref.backward_vpa(stock).warnings[0]
    assert "zero catch in 2010-2011" in fishref.fit_adapt(stock, survey(stock)).warnings[-1]
    stock = known(closed=range(15, 25))
    assert any("poorly fixed" in text for text in fishref.fit_xsa(stock, survey(stock)).warnings)


POINTS = pd.Series({"blim": 8000, "bpa": 11_000, "flim": 0.7, "fpa": 0.5, "basis": "as given"})


def test_precautionary_zones(hake):
    tables = analyse_precaution(hake, POINTS).tables
    limits, zones = tables["limits"].iloc[0], tables["path"].groupby("zone")
    safe, beyond, buffer = map(zones.get_group, ("precautionary", "beyond limits", "buffer"))
    assert ((safe["ssb"] >= limits["bpa"]) & (safe["fbar"] <= limits["fpa"])).all()
    assert ((beyond["ssb"] < 8000) | (beyond["fbar"] > limits["flim"])).all()
    assert ((buffer["ssb"] >= 8000) & (buffer["fbar"] <= limits["flim"])).all()


def test_chapter_recovers_hake(hake):
    tables = assess_stock(hake.between(1982, 2022), pd.DataFrame([POINTS]), seed=1)
    assert tables["fits"].set_index("model")["b"]["Segmented at Blim"] == 8000
    assert tables["vpa"].set_index(["direction", "equation"])["largest"]["backward", "exact"] < 1e-4
    assert tables["scores"]["converged"].all()
    assert tables["scores"]["typical"].max() < 0.05
