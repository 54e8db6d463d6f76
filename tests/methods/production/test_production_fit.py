import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares, lsq_linear

from fishref import InputError, fit_production
from fishref.methods.production.fitting import fit_unchecked
from fishref.methods.production.intervals import QUANTITIES, percentile_intervals
from fishref.methods.production.least_squares import fit_curves

MODELS = ["schaefer", "pella-tomlinson", "fox"]
BIOMASS = 55 + 40 * np.cos(np.linspace(0, 5, 31))
MEAN = (BIOMASS[1:] + BIOMASS[:-1]) / 2


def curve(x, r, K, p):
    return r * x * np.log(K / x) if p == 0 else r / p * x * (1 - (x / K) ** p)


def catch_for(surplus, biomass=BIOMASS):
    return surplus - np.diff(biomass)


def noisy_catch(seed):
    return catch_for(curve(MEAN, 0.8, 120, 1.4)) + np.random.default_rng(seed).normal(0, 0.5, 30)


def knobi_series(reference, name, basis):
    if name == "ple4":
        table = pd.read_csv(reference / "oracles/flr/by_year.csv")
        table = table.rename(columns={"stock_biomass": "biomass", "catch_slot": "catch"})
    else:
        table = pd.read_csv(reference / "oracles/knobi/series.csv").query("series == @name")
    return table.set_index("year").rename(columns={basis.lower(): "stock"})[["stock", "catch"]]


@pytest.mark.parametrize("file", ["fits.csv", "retro.csv"])
def test_fits_equal_the_bounded_optimum_and_are_no_worse_than_knobi(reference, agrees, file):
    rows = pd.read_csv(reference / "oracles/knobi" / file).query("fit != 'tight_unbounded'")
    assert set(rows["fit"]) == {"knobi", "tight_in_bounds"}
    for (name, basis), group in rows.groupby(["series", "basis"]):
        series = knobi_series(reference, name, basis)
        for row in group.itertuples():
            years = series.loc[row.first_year : row.last_year + 1] if file == "retro.csv" else series
            fit = fit_production(years["stock"], years["catch"], row.model.replace("_", "-"))
            assert fit.rss <= row.rss * (1 + 1e-10), row
            if row.fit == "tight_in_bounds":
                assert fit.rss == pytest.approx(row.rss, rel=1e-9), row
                expected = [row.r, row.K, row.p, row.b_msy, row.f_msy, row.msy]
                ours = [getattr(fit, name) for name in QUANTITIES]
                agrees("knobi", "production fits, with its search run to convergence", ours, expected, 1e-5)


@pytest.mark.parametrize(("model", "p"), [("schaefer", 1), ("pella-tomlinson", 1.4), ("fox", 0)])
def test_an_exact_curve_and_its_peak_are_recovered(model, p):
    fit = fit_production(BIOMASS, catch_for(curve(MEAN, 0.8, 120, p)), model)
    assert (fit.r, fit.K, fit.p) == pytest.approx((0.8, 120, p), rel=1e-7)
    grid = np.linspace(1, 120, 200_000)
    surplus = curve(grid, 0.8, 120, p)
    assert (fit.bmsy, fit.msy) == pytest.approx((grid[surplus.argmax()], surplus.max()), rel=1e-4)
    assert not fit.on_bound
    assert not fit.warnings


def brute_force_rss(x, y, shapes):
    """Given p, the curve is linear in r and r K^-p, and both have simple bounds."""
    scaled = x / x.max()
    lowest = np.inf
    for p in shapes:
        if p == 0:
            columns, least = [-x * np.log(scaled), x], -np.inf
        else:
            columns, least = [x / p, -x * scaled**p / p], 0
        best = lsq_linear(np.column_stack(columns), y, bounds=([0.05, least], [2, np.inf]), method="bvls")
        lowest = min(lowest, 2 * best.cost)
    return lowest


@given(st.integers(0, 10**6), st.integers(5, 40), st.sampled_from([0.01, 0.3, 1.5]), st.floats(-1, 1))
def test_no_search_finds_a_better_fit(seed, years, spread, log_rate):
    rng = np.random.default_rng(seed)
    biomass = rng.lognormal(0, spread, years)
    x = (biomass[1:] + biomass[:-1]) / 2
    y = curve(x, 0.3 * 10**log_rate, x.max() * rng.uniform(0.5, 3), rng.uniform(0.1, 5))
    y = y + rng.normal(0, 10 ** rng.uniform(-3, 0), years - 1)
    for model, shapes in zip(MODELS, [[1], np.linspace(0.25, 3.5, 100), [0]], strict=True):
        fit = fit_unchecked(biomass, catch_for(y, biomass), model)
        assert fit.rss <= brute_force_rss(x, y, shapes) * (1 + 1e-8)
        assert 0.05 <= fit.r <= 2
        if np.isfinite(fit.K):
            assert np.square(y - curve(x, fit.r, fit.K, fit.p)).sum() == pytest.approx(fit.rss, rel=1e-6)


def test_a_dip_beside_an_infinite_k_is_found():
    rng = np.random.default_rng(1)
    x = rng.lognormal(0, 1.5, (10_000, 8))
    y = x * rng.choice([0.1, 0.8], (len(x), 1)) + rng.normal(0, 0.3, x.shape)  # r meets a bound at some p
    lowest = np.min([fit_curves(x, y, p)[:, 3] for p in np.linspace(0.25, 3.5, 100)], axis=0)
    assert (fit_curves(x, y, np.nan)[:, 3] <= lowest * (1 + 1e-8)).all()


@pytest.mark.parametrize(
    ("r", "p", "warning"),
    [
        (3, 1, "r is on its upper bound"),
        (0.01, 1, "r is on its lower bound"),
        (0.5, 6, "p is on its upper bound"),
        (0.5, 0.05, "p is on its lower bound"),
    ],
)
def test_a_fit_on_a_bound_says_so_and_matches_scipy(r, p, warning):
    y = curve(MEAN, r, 110, p)
    fit = fit_unchecked(BIOMASS, catch_for(y), "pella-tomlinson")
    bounds = ([0.05, 1, 0.25], [2, np.inf, 3.5])
    best = least_squares(lambda v: curve(MEAN, *v) - y, [0.5, 100, 1], bounds=bounds, ftol=1e-14, xtol=1e-14)
    assert (fit.r, fit.K, fit.p) == pytest.approx(best.x, rel=1e-4)
    assert fit.on_bound
    assert any(warning in text for text in fit.warnings)


@pytest.mark.parametrize("model", MODELS[:2])
def test_production_that_keeps_rising_has_no_msy(model):
    fit = fit_production(BIOMASS, catch_for(0.4 * MEAN + 0.002 * MEAN**2), model)
    assert np.isinf(fit.K)
    assert np.isnan(fit.msy)
    assert "K is infinite" in fit.warnings[0]


@given(st.sampled_from(MODELS), st.integers(-12, 15))
def test_units_do_not_matter(model, power):
    unit = 10.0**power
    usual = fit_production(BIOMASS, noisy_catch(1), model)
    fit = fit_production(BIOMASS * unit, noisy_catch(1) * unit, model)
    assert (fit.r, fit.p, fit.msy / unit) == pytest.approx((usual.r, usual.p, usual.msy), rel=1e-7)


def test_a_batch_equals_its_single_fits():
    catch = noisy_catch(0) + np.random.default_rng(0).normal(0, 0.3, (3, 1000, 30))
    batch = fit_production(BIOMASS, catch)
    assert batch.msy.shape == (3, 1000)
    for place in [(0, 0), (1, 500), (2, 999)]:
        assert batch.msy[place] == fit_production(BIOMASS, catch[place]).msy


def test_a_failed_replicate_is_counted():
    fit = fit_production([BIOMASS, np.full(31, 50.0)], noisy_catch(0))
    assert np.isnan(fit.r).tolist() == [False, True]
    assert "1 of 2 replicates" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((BIOMASS, np.ones(20)), "31 years and catch 20"),
        ((BIOMASS[:4], np.ones(4)), "needs 5 years"),
        ((-BIOMASS, np.ones(30)), "biomass must be positive"),
        ((BIOMASS, np.r_[np.nan, np.ones(29)]), r"catch\[0\] is nan"),
        ((np.ones(9), np.ones(9)), "the same in every year"),
        ((np.ones((2, 9)), np.ones((3, 9))), "differ in replicates"),
        (("biomass", np.ones(9)), "array of numbers"),
        ((BIOMASS, np.ones(30), "shaefer"), "did you mean 'schaefer'"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit_production(*arguments)


def test_intervals_are_seeded_and_hold_the_truth():
    fit = fit_production(BIOMASS, np.r_[noisy_catch(2), np.nan])  # the last catch is never used
    wide, narrow = (fit.intervals(level, seed=1, resamples=300) for level in (0.99, 0.5))
    assert list(wide.index) == QUANTITIES
    assert (wide["lower"] < narrow["lower"]).all()
    assert (wide["upper"] > narrow["upper"]).all()
    assert pd.Series([0.8, 120, 1.4], ["r", "K", "p"]).between(wide["lower"][:3], wide["upper"][:3]).all()
    pd.testing.assert_frame_equal(narrow, fit.intervals(0.5, seed=1, resamples=300))


def test_intervals_count_failures_and_keep_unlimited_fits():
    fits = pd.DataFrame(dict.fromkeys(QUANTITIES, (1.0, 2.0, np.nan, np.nan)))
    fits.loc[2, "K"] = np.inf
    limits = percentile_intervals(fits, 0.95)
    assert limits.loc["msy"].tolist() == [1, np.inf, 1]
    assert limits.loc["fmsy"].tolist() == [1, 2, 2]


@pytest.mark.parametrize(
    ("catch", "options", "cause"),
    [
        (np.ones(30), {"level": 95}, "level must"),
        (np.ones(30), {"method": "gamar"}, "did you mean 'gam-ar'"),
        (np.ones(30), {"resamples": 0}, "resamples must"),
        (np.ones(30), {"seed": -1}, "seed must"),
        (np.ones((2, 30)), {}, "one series"),
        (np.ones(9), {}, "needs 15 years"),
    ],
)
def test_bad_interval_options_name_their_cause(catch, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_production(BIOMASS[: catch.shape[-1] + 1], catch).intervals(**{"method": "gam-ar", **options})
