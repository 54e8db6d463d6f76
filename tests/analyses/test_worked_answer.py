"""A made-up stock whose whole answer is worked by hand, with none of fishref's arithmetic.

It has three ages, of which the last is a plus group. Recruits arrive at age 1, a year after spawning,
and their number changes from year to year. Young fish are discarded. Its biology never changes, and its curve
is flat above a break that it never nears, so its true Fmsy is the F of the highest yield per recruit.
"""

from dataclasses import replace
from math import exp, log, prod
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

import fishref
from fishref.assessment_error import AssessmentError, lognormal_limits

M = 0.2
SELECTIVITY = (0.5, 1.0, 1.0)  # Fbar is over ages 2 and 3
STOCK_WEIGHT = (0.5, 2.0, 5.0)
MATURITY = (0.0, 0.5, 1.0)
LANDED = (0.25, 0.8, 1.0)
LANDINGS_WEIGHT = (0.8, 2.2, 5.5)
DISCARDS_WEIGHT = (0.4, 1.0, 3.0)
RECRUITS = (800, 1250, 1000, 1600, 625, 1000, 2000, 500, 640, 1562.5)  # 2011 to 2020; geometric mean 1000
FBAR = (0.3, 0.3, 0.4, 0.5, 0.6, 0.6, 0.5, 0.4, 0.4, 0.42)
POINTS = {
    "fmsy": 0.3,
    "fmsy_lower": 0.2,
    "fmsy_upper": 0.4,
    "fpa": 0.45,
    "flim": 0.6,
    "blim": 2800,
    "bpa": 4000,
    "btrigger": 5800,
}
SIGMA = 0.25
PHI = NormalDist().cdf


def survivors(numbers, fbar, recruits):
    one, two, three = (n * exp(-M - fbar * s) for n, s in zip(numbers, SELECTIVITY, strict=True))
    return (recruits, one, two + three)


def caught(numbers, fbar):
    """Baranov's catch at age."""
    rates = [fbar * s for s in SELECTIVITY]
    return [n * f / (f + M) * (1 - exp(-f - M)) for n, f in zip(numbers, rates, strict=True)]


def total(*factors):
    return sum(prod(at_age) for at_age in zip(*factors, strict=True))


def ssb(numbers):
    return total(numbers, STOCK_WEIGHT, MATURITY)


def landings(numbers, fbar):
    return total(caught(numbers, fbar), LANDED, LANDINGS_WEIGHT)


def discards(numbers, fbar):
    return total(caught(numbers, fbar), [1 - share for share in LANDED], DISCARDS_WEIGHT)


def catch(numbers, fbar):
    return landings(numbers, fbar) + discards(numbers, fbar)


def yield_per_recruit(fbar):
    age_two = exp(-M - fbar / 2)
    plus_group = age_two * exp(-M - fbar) / (1 - exp(-M - fbar))
    return landings((1, age_two, plus_group), fbar)


FMAX = minimize_scalar(lambda fbar: -yield_per_recruit(fbar), bounds=(0.05, 2), method="bounded").x
HISTORY = [(RECRUITS[0], 600, 900)]
for _fbar, _recruits in zip(FBAR, RECRUITS[1:], strict=False):
    HISTORY.append(survivors(HISTORY[-1], _fbar, _recruits))


@pytest.fixture(scope="module")
def stock():
    catches = np.array([caught(numbers, fbar) for numbers, fbar in zip(HISTORY, FBAR, strict=True)])
    landed = np.array(LANDED)
    tables = {
        "numbers": HISTORY,
        "fishing_mortality": np.outer(FBAR, SELECTIVITY),
        "natural_mortality": M,
        "stock_weight": STOCK_WEIGHT,
        "maturity": MATURITY,
        "catch_numbers": catches,
        "landings_numbers": catches * landed,
        "discards_numbers": catches * (1 - landed),
        "catch_weight": landed * LANDINGS_WEIGHT + (1 - landed) * DISCARDS_WEIGHT,
        "landings_weight": LANDINGS_WEIGHT,
        "discards_weight": DISCARDS_WEIGHT,
    }
    return fishref.Stock(
        name="made up",
        years=np.arange(2011, 2021),
        ages=np.arange(1, 4),
        tables={name: np.broadcast_to(values, (10, 3)) for name, values in tables.items()},
        fbar_ages=(2, 3),
        mass_unit="t",
    )


def advise(stock, **changes):
    settings = fishref.AdviceSettings(
        points=POINTS, sigma_ssb=SIGMA, curves=["segmented"], break_point=1, forecast={"tac": 1800}
    )
    return fishref.advise(stock, settings.updated(changes))


@pytest.fixture(scope="module")
def advice(stock):
    return advise(stock)


def worked_options(start, intermediate_fbar, recruits=(1000, 1000)):
    """Every catch option for 2022, from the numbers that start 2021."""
    numbers = survivors(start, intermediate_fbar, recruits[0])

    def ssb_after(fbar):
        return ssb(survivors(numbers, fbar, recruits[1]))

    def fbar_that_gives(outcome, target):
        at_ends = (outcome(0) - target) * (outcome(20) - target)
        return brentq(lambda fbar: outcome(fbar) - target, 0, 20, xtol=1e-13) if at_ends < 0 else 0.0

    fbars = {
        "MSY advice rule": 0.3 * min(1, ssb(numbers) / 5800),
        "Fmsy": 0.3,
        "Fmsy lower": 0.2,
        "Fmsy upper": 0.4,
        "No fishing": 0.0,
        "Fpa": 0.45,
        "Flim": 0.6,
        "F of the intermediate year": intermediate_fbar,
        "SSB at Blim": fbar_that_gives(ssb_after, 2800),
        "SSB at Bpa": fbar_that_gives(ssb_after, 4000),
        "SSB at MSY Btrigger": fbar_that_gives(ssb_after, 5800),
        "Same TAC": fbar_that_gives(lambda fbar: catch(numbers, fbar), 1800),
        "TAC -15%": fbar_that_gives(lambda fbar: catch(numbers, fbar), 1530),
        "TAC +15%": fbar_that_gives(lambda fbar: catch(numbers, fbar), 2070),
    }
    rows = [
        (f, catch(numbers, f), landings(numbers, f), discards(numbers, f), ssb(numbers), ssb_after(f))
        for f in fbars.values()
    ]
    columns = ["fbar", "catch", "landings", "discards", "ssb", "ssb_after"]
    return pd.DataFrame(rows, pd.Index(fbars, name="option"), columns)


def assert_options(advice, expected):
    pd.testing.assert_frame_equal(advice.catch_options[expected.columns], expected, rtol=1e-7, atol=1e-7)
    assert advice.advised_catch == pytest.approx(expected["catch"]["MSY advice rule"])


def test_every_cell_of_the_catch_options(advice):
    start = survivors(HISTORY[-1], 0.42, 1000)
    expected = worked_options(start, 0.42)
    assert expected["fbar"]["MSY advice rule"] < 0.3  # so that the rule's cut is tested
    assert_options(advice, expected)
    assert advice.catch_options["reached"].all() and (advice.catch_options["year"] == 2022).all()
    assert advice.tables["intermediate_year"].iloc[0].to_dict() == pytest.approx(
        {
            "year": 2021,
            "fbar": 0.42,
            "catch": catch(start, 0.42),
            "landings": landings(start, 0.42),
            "discards": discards(start, 0.42),
            "ssb": ssb(start),
        }
    )


def test_each_year_of_the_forecast_gets_its_own_recruits(stock):
    recruitment = {2020: 900, 2021: 300, 2022: 4000, 2023: 50}
    advice = advise(stock, **{"forecast.recruitment": recruitment, "forecast.intermediate.fbar": 0.1})
    start = survivors((900, *HISTORY[-1][1:]), 0.42, 300)
    assert_options(advice, worked_options(start, 0.1, recruits=(4000, 50)))
    assert advice.tables["forecast_inputs"].query("age == 1")["numbers"].tolist() == [300, 4000, 50]


def test_a_catch_in_the_intermediate_year_and_recruits_of_chosen_years(stock):
    advice = advise(stock, intermediate_catch=1200, **{"forecast.recruitment_years": (2018, 2019)})
    recruits = (500 * 640) ** 0.5
    start = survivors(HISTORY[-1], 0.42, recruits)
    fbar = brentq(lambda f: catch(start, f) - 1200, 0, 2, xtol=1e-13)
    assert_options(advice, worked_options(start, fbar, recruits=(recruits, recruits)))


def test_advice_for_the_year_after_the_last_catch_starts_from_the_survivors(stock):
    advice = advise(stock, **{"forecast.advice_year": 2021})
    assert_options(advice, worked_options(HISTORY[-1], 0.42))


def test_fishing_before_spawning_goes_on_at_the_options_own_f_in_the_year_after(stock):
    early = replace(stock, tables={**stock.tables, "f_before_spawning": np.full((10, 3), 0.5)})
    options = advise(early).catch_options
    numbers = survivors(survivors(HISTORY[-1], 0.42, 1000), 0.42, 1000)
    for option, fbar in {"No fishing": 0.0, "Fmsy": 0.3, "Flim": 0.6}.items():
        after = survivors(numbers, fbar, 1000)
        spawners = [n * exp(-0.5 * fbar * s) for n, s in zip(after, SELECTIVITY, strict=True)]
        assert options["ssb_after"][option] == pytest.approx(ssb(spawners))


@pytest.mark.parametrize(("intermediate_fbar", "recruits", "rises"), [(0.42, 4000, True), (0.2, 10, False)])
def test_the_cut_follows_the_advice_years_ssb_and_the_caution_the_next_years(
    stock, intermediate_fbar, recruits, rises
):
    """Blim is set at MSY Btrigger, and SSB crosses both during the advice year."""
    start = survivors(HISTORY[-1], 0.42, 1000)
    rule = worked_options(start, intermediate_fbar, (recruits, 1000)).loc["MSY advice rule"]
    assert (rule["ssb"] < 5800) == (rule["ssb_after"] > 5800) == rises
    forecast = {"forecast.intermediate.fbar": intermediate_fbar, "forecast.recruitment": {2022: recruits}}
    advice = advise(stock, blim=5800, **forecast)
    assert ("F cut" in str(advice)) == rises
    assert ("ssb-stays-below-blim" in [caution.code for caution in advice.cautions]) != rises


def test_every_cell_of_the_status(advice):
    last_ssb = ssb(HISTORY[-1])
    expected = {
        "fmsy": ("fbar", 0.42 / 0.3, PHI(log(0.42 / 0.3) / SIGMA)),
        "equilibrium_fmsy": ("fbar", 0.42 / FMAX, PHI(log(0.42 / FMAX) / SIGMA)),
        "blim": ("ssb", last_ssb / 2800, PHI(log(2800 / last_ssb) / SIGMA)),
        "btrigger": ("ssb", last_ssb / 5800, PHI(log(5800 / last_ssb) / SIGMA)),
    }
    assert list(advice.status.index) == list(expected)
    for against, (quantity, ratio, chance) in expected.items():
        row = advice.status.loc[against]
        assert abs(chance - 0.5) > 0.05 and 0.02 < chance < 0.98  # so that an inverted chance would show
        assert (row["quantity"], row["year"]) == (quantity, 2020)
        assert row["ratio"] == pytest.approx(ratio, rel=1e-3)
        assert row["chance"] == pytest.approx(chance, abs=2e-3)
        assert row["se"] == pytest.approx((chance * (1 - chance) / 4000) ** 0.5, rel=0.02)


def test_f_and_ssb_each_take_their_own_stated_error_in_the_status(stock):
    limits = {"ssb": lognormal_limits(np.full(10, SIGMA)), "fbar": lognormal_limits(np.full(10, 0.6))}
    unsure = replace(stock, error=AssessmentError(source="made up", years=stock.years, limits=limits))
    chances = advise(unsure, sigma_ssb=None).status["chance"]
    expected = [PHI(log(0.42 / 0.3) / 0.6), PHI(log(5800 / ssb(HISTORY[-1])) / SIGMA)]
    assert chances[["fmsy", "btrigger"]].tolist() == pytest.approx(expected, abs=0.02)


def test_the_kobe_plot_ends_at_the_status(advice):
    kobe = advice.tables["kobe"]
    assert kobe["f_ratio"].tolist() == pytest.approx([fbar / 0.3 for fbar in FBAR])
    assert kobe["b_ratio"].tolist() == pytest.approx([ssb(numbers) / 5800 for numbers in HISTORY])
    path = advice.plot("kobe").axes[0].lines[0].get_xydata()
    assert path[-1].tolist() == pytest.approx(advice.status["ratio"][["btrigger", "fmsy"]].tolist())


def test_the_pairs_follow_the_lag_and_give_blim_and_bpa(stock):
    advice = advise(stock, blim=None, **{"points.bpa": None})
    pairs = [(ssb(numbers), recruits) for numbers, recruits in zip(HISTORY, RECRUITS[1:], strict=False)]
    good_years = sorted(spawners for spawners, recruits in pairs if recruits > 1000)  # 1000 is the median
    blim = sum(good_years[:3]) / 3
    np.testing.assert_allclose(advice.tables["pairs"][["ssb", "recruitment"]], pairs)
    assert advice.points["estimate"][["blim", "bpa"]].tolist() == pytest.approx(
        [blim, blim * exp(1.645 * SIGMA)]
    )


@pytest.mark.parametrize("fmsy", [0.15, 0.7])
def test_what_follows_from_the_f(stock, fmsy):
    advice = advise(stock, **{"points.fmsy": fmsy})
    consequences = advice.consequences
    share = yield_per_recruit(fmsy) / yield_per_recruit(FMAX)
    assert share < 0.95
    assert advice.points["estimate"]["equilibrium_fmsy"] == pytest.approx(FMAX, rel=1e-3)
    assert consequences["estimate"]["p_above_true_fmsy"] == (fmsy > FMAX)
    assert consequences.loc["share_of_msy", ["estimate", "lower", "upper"]].tolist() == pytest.approx(
        [share] * 3, rel=1e-3
    )


def test_msy_is_the_yield_per_recruit_times_the_mean_of_the_recruits_that_were_spawned(advice):
    recruits = prod(RECRUITS[1:]) ** (1 / 9)
    assert advice.points["estimate"]["msy"] == pytest.approx(recruits * yield_per_recruit(FMAX), rel=0.01)


def worked_risk(blim, btrigger, log_f_sd, stocks=20_000):
    """Fish stocks at an F of 0.3, each with its own mean recruitment from the posterior of a normal mean."""
    rng = np.random.default_rng(1)
    logs = np.log(RECRUITS[1:])
    log_mean = logs.mean() + logs.std(ddof=1) / 9**0.5 * rng.standard_t(8, stocks)
    one = two = three = np.full(stocks, 500.0)
    for _ in range(60):
        spawners = ssb((one, two, three))
        fbar = 0.3 * np.minimum(1, spawners / btrigger) * rng.lognormal(0, log_f_sd, stocks)
        two, three = one * np.exp(-M - fbar / 2), (two + three) * np.exp(-M - fbar)
        one = rng.lognormal(log_mean, logs.std())
    return np.mean(spawners < blim)


def test_the_long_term_risk_is_that_of_a_separate_simulation(stock):
    advice = advise(stock, blim=5000, btrigger=7000, rho=0, f_cv=0.5, f_phi=0)
    risks = advice.consequences["estimate"][["risk", "risk_with_rule"]]
    expected = [worked_risk(5000, btrigger, 0.5) for btrigger in (1, 7000)]
    assert expected[0] > expected[1] + 0.1
    assert risks.tolist() == pytest.approx(expected, abs=0.02)


def advised_catch(start, intermediate_fbar):
    return worked_options(start, intermediate_fbar)["catch"]["MSY advice rule"]


@pytest.mark.parametrize("level", [0.95, 0.5])
def test_the_catch_limits_are_those_of_a_stock_that_is_larger_and_fished_less(stock, level):
    advised = advise(stock, level=level).tables["advised_catch"].iloc[0]
    start = np.array(survivors(HISTORY[-1], 0.42, 1000))
    errors = [exp(SIGMA * NormalDist().inv_cdf((1 + side * level) / 2)) for side in (-1, 1)]
    expected = [advised_catch(error * start, 0.42 / error) for error in errors]
    assert advised[["lower", "upper"]].tolist() == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("stated_sd", [SIGMA, 0.1])
def test_the_files_own_error_is_carried_through_the_last_year(stock, stated_sd):
    """Its older fish err with SSB, and its F the other way. A given sigma scales that error."""
    limits = {"ssb": lognormal_limits(np.full(10, stated_sd))}
    unsure = replace(stock, error=AssessmentError(source="made up", years=stock.years, limits=limits))
    advice = advise(unsure, sigma_ssb=None if stated_sd == SIGMA else SIGMA, level=0.8)
    recruits, *older = HISTORY[-1]
    expected = []
    for error in (exp(SIGMA * NormalDist().inv_cdf(tail)) for tail in (0.1, 0.9)):
        start = survivors((recruits, *(error * n for n in older)), 0.42 / error, 1000)
        expected.append(advised_catch(start, 0.42 / error))
    assert advice.tables["advised_catch"].iloc[0][["lower", "upper"]].tolist() == pytest.approx(
        expected, rel=0.03
    )
    assert advice.status["chance"]["fmsy"] == pytest.approx(PHI(log(0.42 / 0.3) / SIGMA), abs=0.02)
    assert advice.assumptions["origin"]["sigma_ssb"] == ("file" if stated_sd == SIGMA else "given")


def test_the_sentences_and_tables_give_those_numbers(advice):
    expected = worked_options(survivors(HISTORY[-1], 0.42, 1000), 0.42)
    rule = expected.loc["MSY advice rule"]
    last_ssb = ssb(HISTORY[-1])
    chance = PHI(log(2800 / last_ssb) / SIGMA)
    text = str(advice)
    for sentence in (
        "The F to fish at, Fmsy, is 0.300, as given.",
        f"The advice rule gives a catch of {rule['catch']:,.0f} t in 2022 (95% interval ",
        f"at an F cut to {rule['fbar']:.3f} as SSB is below MSY Btrigger.",
        "F in 2020 was 1.4 times Fmsy.",
        f"SSB in 2020 was {last_ssb / 2800:.1f} times Blim; ",
        f"the chance that it was below Blim is {chance:.0%}.",
        f"its median is {FMAX:.3f}",
        f"The chance that 0.300 is above the true Fmsy is {'over 99%' if FMAX < 0.3 else 'under 1%'}.",
    ):
        assert sentence in text
    rows = [" ".join(line.split()) for line in text.splitlines()]
    fbar, *masses = expected.loc["Fpa"]
    assert f"Fpa {fbar:.3f} " + " ".join(f"{mass:,.{int(mass < 100)}f}" for mass in masses) in rows
    assert "Option Fbar Catch Landings Discards SSB 2022 SSB 2023" in rows
    assert f"SSB in 2020 below Blim {chance:.0%} {last_ssb / 2800:.1f}" in rows
    assert f"F in 2020 above Fmsy {PHI(log(0.42 / 0.3) / SIGMA):.0%} 1.4" in rows


def test_the_caption_of_the_catch_options_gives_the_intermediate_year(advice):
    start = survivors(HISTORY[-1], 0.42, 1000)
    assumed = (
        f"Fbar of 0.420, a catch of {catch(start, 0.42):,.0f} t and an SSB of {ssb(start):,.0f} t in 2021"
    )
    assert assumed in str(advice)
