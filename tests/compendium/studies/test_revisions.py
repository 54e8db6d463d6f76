"""The study of later assessments: on made-up cases that are worked by hand, and on ICES's own files."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishref
from fishref.compendium.sources import read_sources
from fishref.compendium.studies.halves import halves_of
from fishref.compendium.studies.revisions import choices, points, scoring
from fishref.compendium.studies.revisions.pairs import revisions_of
from fishref.compendium.studies.revisions.scales import scales_of
from fishref.compendium.studies.revisions.series import constants_table, series_coverage, sizes_of_revision
from fishref.compendium.studies.revisions.vintages import Vintage, read_vintages
from fishref.compendium.studies.revisions.with_ages import Pair, real_pairs
from fishref.methods.revision.model import MEASURED
from fishref.output.storage import checksum, read_table

HEADER = "fishstock,AssessmentYear,AssessmentKey,Purpose,Year,SSB,recruitment,F,catches,"
HEADER += "stockSizeDescription,fishingPressureDescription,fishingPressureUnits\n"


def run_rows(stock, year, key, purpose, ssb, pressure="F,per year"):
    return "".join(
        f"{stock},{year},{key},{purpose},{past},{ssb},900,0.3,500,SSB,{pressure}\n"
        for past in range(2000, year)
    )


def test_each_years_last_advice_run_is_taken_under_todays_code(tmp_path):
    runs = [
        run_rows("cod-old", 2016, 1, "Advice", 1000),
        run_rows("cod.new", 2018, 30, "Advice", 3000),
        run_rows("cod.new", 2018, 4, "Advice", 2000),
        run_rows("cod.new", 2018, 31, "Bench", 4000),
        run_rows("nep.1", 2018, 5, "Advice", 1000, "Harvest rate,%"),
    ]
    (tmp_path / "series.csv").write_text(HEADER + "".join(runs))
    (tmp_path / "points.csv").write_text(
        "StockKeyLabel,AssessmentYear,AssessmentKey,FMSY\ncod.new,2018,30,0.2\ncod.new,2018,4,0.9\n"
    )
    (tmp_path / "key.csv").write_text("Old,New\ncod-old,cod.new\n")
    vintages, _ = read_vintages([tmp_path / "series.csv"], [tmp_path / "points.csv"], tmp_path / "key.csv")
    found = [(stock, year, data.series["ssb"][0], data.agreed) for stock, year, data in vintages]
    assert found == [("cod.new", 2016, 1000, {}), ("cod.new", 2018, 3000, {"fmsy": 0.2})]


def yearly(last_year, ssb, fbar, **keys):
    years = np.arange(2000, last_year + 1)
    values = {"ssb": ssb, "fbar": fbar, "recruitment": 10, "catch": 5}
    return fishref.Stock(
        name="a",
        years=years,
        series={name: np.full(years.size, value) for name, value in values.items()},
        **keys,
    )


def test_a_revision_is_the_log_of_later_over_earlier_and_needs_the_same_ages():
    vintages = [
        Vintage("a", 2011, yearly(2010, 100, 0.4, fbar_ages=(2, 4))),
        Vintage("a", 2016, yearly(2015, 50, 0.6, fbar_ages=(2, 4))),
        Vintage("a", 2017, yearly(2016, 200, 0.1, fbar_ages=(3, 5))),
        Vintage("b", 2018, yearly(2017, 1, 1)),
    ]
    last = revisions_of(vintages).query("back == 0")[["earlier", "later", "year", "ssb", "fbar"]]
    expected = [
        [2011, 2016, 2010, np.log(0.5), np.log(1.5)],
        [2011, 2017, 2010, np.log(2), np.nan],
        [2016, 2017, 2015, np.log(4), np.nan],
    ]
    np.testing.assert_allclose(last, expected)


def test_the_interval_score_is_the_width_plus_forty_times_the_miss():
    lower, upper = pd.Series([-0.5, -0.5, -0.5, -np.inf]), pd.Series([0.25, 0.25, 0.25, 0.0])
    scores = scoring.interval_score(lower, upper, pd.Series([0.0, 0.35, -0.7, -1.0]))
    assert scores.tolist() == pytest.approx([0.75, 4.75, 8.75, np.log(30)])


def test_a_method_is_scored_against_the_band_on_the_same_cases():
    outcomes = pd.DataFrame({"quantity": "ssb", "stock": ["a", "b"], "outcome": [0.0, 0.3]})
    narrow = outcomes.assign(method="narrow", lower=-0.1, upper=0.2)
    band = outcomes.assign(method=scoring.BAND, lower=-0.5, upper=0.5)
    cases = pd.concat([narrow, band], ignore_index=True)
    table = scoring.scored(cases, by=["quantity"], case=["stock"]).set_index("method")
    # The narrow interval scores 0.3 and 0.3 + 40 x 0.1, and the band scores 1 both times.
    expected = {
        "held": 0.5,
        "held_se": 0.5,
        "ratio": np.exp(0.3),
        "score": 2.3,
        "excess": 1.3,
        "excess_se": 2,
    }
    assert table.loc["narrow", list(expected)].to_dict() == pytest.approx(expected)
    assert table.loc[scoring.BAND, ["held", "excess"]].tolist() == [1, 0]


@given(st.integers(0, 1000), st.sampled_from([0.7, 0.9, 1.15, 1.5]))
def test_no_other_band_scores_better_than_the_chosen_one(seed, factor):
    outcomes = pd.Series(np.random.default_rng(seed).normal(0, 0.3, 2001))
    chosen, other = (
        scoring.interval_score(outcomes * 0 - width, outcomes * 0 + width, outcomes).mean()
        for width in scoring.band_half_width(outcomes) * np.array([1, factor])
    )
    assert chosen < other


def test_repeating_a_stocks_cases_does_not_shrink_the_error():
    values, stocks = pd.Series([1.0, 2.0, 6.0]), pd.Series(["a", "b", "c"])
    repeated = (series.repeat(10).reset_index(drop=True) for series in (values, stocks))
    assert scoring.mean_over_stocks(*repeated) == pytest.approx((3, values.sem()))


def test_a_stock_with_ages_keeps_its_half_whatever_other_stocks_there_are():
    assert halves_of(["c", "a", "e"], ["b", "a", "d"]) == {
        "a": "chosen on",
        "c": "held out",
        "e": "chosen on",
        "b": "chosen on",
        "d": "held out",
    }


def test_a_stock_is_on_scale_only_near_an_official_run_of_its_time():
    runs = [Vintage("a", 2011, yearly(2010, 100, 0.4)), Vintage("a", 2018, yearly(2017, 50, 0.4))]
    scales = scales_of({"a": yearly(2018, 100, 0.41), "b": yearly(2018, 1, 1)}, runs)
    assert scales["on_scale"].tolist() == [False, True, False, False]
    np.testing.assert_allclose(scales["ratio"], [2, 1.025, np.nan, np.nan])


def test_real_pairs_share_their_fbar_ages_and_their_unit(hake):
    tables = {
        name: values / (1000 if name.endswith("numbers") else 1) for name, values in hake.tables.items()
    }
    later = replace(hake, tables=tables, fbar_ages=(2, 5))
    [pair] = real_pairs("hake", [later, hake.between(1982, 2019), hake.between(1982, 2020)])
    assert pair.earlier.last_catch_year == 2019
    pd.testing.assert_frame_equal(pair.later.summary(), hake.summary())


def test_the_later_outcomes_are_those_of_the_later_best_curve_in_the_earlier_last_year(hake):
    pair = Pair("hake", "real", hake.between(1982, 2018), hake)
    cases = points.point_cases(pair, seed=1).query("method == 'measured'").set_index("quantity")
    later = fishref.reference_points(hake, points.best_fit(hake))
    state = hake.summary().loc[2018]
    expected = [
        later.fmsy,
        later.msy,
        later.ssb_msy,
        state["fbar"] / later.fmsy,
        state["ssb"] / later.ssb_msy,
    ]
    assert (cases["estimate"] * np.exp(cases["outcome"])).tolist() == pytest.approx(expected)


def test_each_control_of_msy_undoes_only_its_own_change(hake):
    is_new = (hake.years > 2018)[:, None]
    lighter = {
        name: np.where(is_new & name.endswith("weight") & ("stock" not in name), values / 2, values)
        for name, values in hake.tables.items()
    }
    earlier = hake.between(1982, 2018)
    plain, changed = (
        points.msy_controls(Pair("hake", "real", earlier, later)).set_index("control")["msy"]
        for later in (hake, replace(hake, tables=lighter))
    )
    assert (changed / plain).to_dict() == pytest.approx(
        {"none": 0.5, "old recruitment": 0.5, "old biology": 1, "both": 1}
    )


def test_an_f_is_judged_by_the_later_curves_yield_and_blim(hake):
    fit = points.best_fit(hake)
    later = fishref.reference_points(hake, fit)
    fs = pd.Series({"peak": later.fmsy, "low": 0.1, "high": 1.4, "none": np.nan}).rename_axis("way")
    judged = choices.judged_fs(Pair("hake", "real", hake, hake), fs, seed=1).query("judge == 'best curve'")
    losses = 1 - fishref.equilibrium_curves(hake, fit, [0.1, 1.4])["landings"] / later.msy
    np.testing.assert_allclose(judged["loss"], [0, *losses, np.nan], atol=2e-3)
    np.testing.assert_array_equal(judged["below_blim"], [0, 0, 1, np.nan])


def test_the_ends_of_the_range_give_95_percent_of_msy(hake):
    fs = choices.chosen_fs(hake, np.nan, 0.26, np.random.default_rng(1))
    fit = points.best_fit(hake)
    ends = fishref.equilibrium_curves(hake, fit, fs[["range, lower end", "range, upper end"]].to_numpy())
    assert (ends["landings"] / fishref.reference_points(hake, fit).msy).between(0.95, 0.97).all()
    assert fs.isna().tolist() == [way == "agreed Fmsy" for way in fs.index]


def test_ways_are_compared_with_the_best_curve_on_the_cases_that_both_have():
    losses = {"best curve": [0.1, 0.3, 0.8], "agreed Fmsy": [0.2, 0.1, np.nan]}
    cases = pd.DataFrame(
        [
            {"kind": "real", "half": "held out", "judge": "best curve", "earlier": 1, "later": 6}
            | {"stock": stock, "way": way, "loss": loss, "below_blim": loss}
            for way, values in losses.items()
            for stock, loss in zip("abc", values, strict=True)
        ]
    )
    agreed = choices.ways_compared(cases).query("half == 'all' and way == 'agreed Fmsy'").iloc[0]
    assert agreed[["cases", "missing", "loss", "excess_loss"]].tolist() == pytest.approx([2, 1, 0.15, -0.05])


def test_the_shipped_constants_are_those_that_the_stored_study_fitted(root):
    fitted = read_table(root / "data/stored/revision_constants.csv")["value"]
    assert constants_table(MEASURED)["value"].tolist() == pytest.approx(fitted.tolist(), abs=6e-4)


def test_every_pinned_file_of_the_study_is_the_one_that_was_collected(root, reference):
    files = {path.name: path for path in (reference / "examples/vintages").rglob("*")}
    pinned = [source for source in read_sources(root / "data/sources.yaml") if source.use]
    assert len(pinned) == 41 and all(checksum(files[source.file]) == source.sha256 for source in pinned)


def test_revisions_of_the_real_files_are_those_of_a_separate_calculation(reference):
    """The two files are five years apart. pandas alone gives the revision of each stock's SSB of 2017."""
    folder = reference / "examples/vintages"
    paths = [folder / f"sag/SAG_{year}_summary.csv" for year in (2018, 2023)]
    vintages, _ = read_vintages(paths, [], folder / "StockKeyOldNew.csv")
    revisions = revisions_of(vintages).assign(years=5, half="chosen on")
    ours = revisions.query("year == 2017").set_index("stock")["ssb"]
    then, now = (
        pd.read_csv(path, low_memory=False)
        .query("Year == 2017 and Purpose == 'Advice'")
        .groupby("fishstock")
        .last()
        for path in paths
    )
    assert len(ours) > 40
    np.testing.assert_allclose(ours, np.log(now["SSB"] / then["SSB"])[ours.index])
    last = revisions.query("back == 0")
    assert sizes_of_revision(revisions)["sd"].iloc[0] == pytest.approx(last["ssb"].std(ddof=0))
    scores = series_coverage(revisions).query("half == 'all' and design == 'last year' and quantity == 'ssb'")
    held = scores.set_index("method")["held"]
    assert held["assumed"] == pytest.approx((last["ssb"].abs() < 0.392).mean())
    limits = {
        stock: fishref.revision_intervals(data).loc["ssb"] for stock, year, data in vintages if year == 2018
    }
    later = {stock: data.summary()["ssb"] for stock, year, data in vintages if year == 2023}
    inside = [
        limits[stock]["lower"][year] <= later[stock][year] <= limits[stock]["upper"][year]
        for stock, year in last[["stock", "year"]].to_numpy()
    ]
    assert held["measured"] == pytest.approx(np.mean(inside))
