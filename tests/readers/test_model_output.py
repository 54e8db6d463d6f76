"""SAM fits, ASAP and BAM output, FLIndices, and Stock Synthesis's rarer models, against their own figures."""

import gzip
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishref
from fishref.methods.equilibrium.long_term import simulation
from fishref.methods.equilibrium.reference_points import solve
from fishref.methods.per_recruit import yearly_schedules
from fishref.methods.recruitment.averaging import bootstrap_curves
from fishref.methods.recruitment.curves import CURVES
from fishref.readers.detect import open_catalogue
from fishref.readers.rdat.dput import parse_dput
from fishref.readers.stock_synthesis.report import Report

DPUT = """# a comment
structure(list(a = structure(c(1, -2e+001, NA, 4L), .Dim = c(2, 2)), "b c" = list(x = 1:3, y = "#)"),
  z = NULL), class = "run")"""


def expected(reference, folder, file):
    return pd.read_csv(reference / "examples" / folder / "expected.csv").query("file == @file")


@pytest.mark.parametrize("file", ["saithe-2025.RData", "cod-2021.rds", "plaice-2022.RData"])
def test_a_sam_fit_gives_its_own_estimates_and_limits_from_its_tables(reference, file):
    stock, rows = (
        fishref.read_stock(reference / "examples/sam-fits" / file),
        expected(reference, "sam-fits", file),
    )
    found = stock.summary_intervals(0.9544997361).loc[list(zip(rows["quantity"], rows["year"], strict=True))]
    assert not stock.series
    assert_allclose(found, rows[["estimate", "low", "high"]], rtol=1e-7)


def test_a_year_without_catch_data_is_not_among_the_recent_years(reference):
    stock = fishref.read_stock(reference / "examples/sam-fits/cod-2021.rds")
    landed = stock.at_age("landings_numbers") / stock.at_age("catch_numbers")
    assert_allclose(yearly_schedules(stock).landed_fraction, landed.loc[2018:2020])


@pytest.mark.parametrize("file", ["asap-yellowtail.rdat", "bam-red-porgy.rdat"])
def test_an_rdat_file_gives_its_own_estimates(reference, file):
    stock = fishref.read_stock(reference / "examples/rdat" / file)
    yearly = stock.summary().assign(
        apical_f=stock.at_age("fishing_mortality").max(axis=1),
        landings=(stock.at_age("landings_numbers") * stock.at_age("landings_weight")).sum(axis=1),
    )
    for row in expected(reference, "rdat", file).itertuples():
        table = yearly[row.quantity] if np.isnan(row.age) else stock.at_age(row.quantity)[row.age]
        assert table[row.year] == pytest.approx(row.value, rel=1e-6)
    assert_allclose(np.vecdot(stock.tables["numbers"], stock.spawning_weights()), yearly["ssb"], rtol=1e-5)
    assert_allclose(stock.fbar(stock.tables["fishing_mortality"]), yearly["fbar"], rtol=1e-5)


def test_dput_text_is_read_as_r_would():
    np.testing.assert_equal(
        parse_dput(DPUT), {"a": [[1, np.nan], [-20, 4]], "b c": {"x": [1, 2, 3], "y": ["#)"]}, "z": []}
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('list(a = system("ls"))', r"system\(\) is R code, which fishref never runs"),
        ("list(" * 100_000, "nested more than 50 deep"),
        ("list(a = 1:1e12)", "at most 5,000,000 values"),
        ("structure(c(1, 2), .Dim = c(9999, 9999))", "do not fill its dimensions"),
        (DPUT[:60], "cut short"),
    ],
    ids=range(5),
)
def test_code_and_oversized_or_broken_dput_text_are_refused(text, cause):
    with pytest.raises(fishref.InputError, match=cause):
        parse_dput(text)


@given(st.integers(0, 2**32 - 1))
def test_damaged_dput_text_raises_nothing_but_input_errors(damaged, seed):
    rng = np.random.default_rng(seed)
    for _ in range(50):
        try:
            assert isinstance(
                parse_dput(damaged(DPUT.encode(), rng, b'(),="c:1-e.L#\n').decode()), dict | list
            )
        except fishref.InputError as error:
            assert re.match("line |the file|a matrix", str(error))


def test_flindices_give_their_values_and_timing(reference):
    fleets = {
        index.name: index
        for index in fishref.read_indices(reference / "examples/flindices/ple4.indices.RData")
    }
    for row in expected(reference, "flindices", "ple4.indices.RData").itertuples():
        index = fleets[row.fleet]
        value = index.values[index.years == row.year, index.ages == row.age].item()
        assert (value, index.start, index.end) == pytest.approx(
            (row.value, row.start_fraction, row.end_fraction)
        )


def reported(text, label):
    return float(re.search(rf"\n(?:\d+ )?{label} (\S+)", text)[1])


def own_curve(text):
    steepness, recruits, ssb = (
        reported(text, name) for name in ("SR_BH_steep", "Recr_unfished", "SSB_unfished")
    )
    return CURVES["beverton-holt"].from_steepness(steepness, recruits, ssb / recruits)


@pytest.mark.parametrize("name", ["control", "small-males", "hermaphrodite", "settle-may"])
def test_stock_synthesis_gives_its_own_reference_points_from_its_own_curve(reference, agrees, name):
    path = reference / f"reviews/outside-formats/{name}.sso.gz"
    stock, text = fishref.read_stock(path), gzip.decompress(path.read_bytes()).decode()
    own = partial(reported, text)
    spr0, curve = own("SSB_unfished") / own("Recr_unfished"), own_curve(text)
    points = solve(yearly_schedules(stock).mean(), curve)
    assert points.spr0 == pytest.approx(spr0, rel=1e-3)
    # Sexes that are pooled, or fished unalike, make Fbar a slightly different mean from the model's.
    found, theirs = (points.msy, points.ssb_msy), (own("Dead_Catch_MSY"), own("SSB_MSY"))
    assert found == pytest.approx(theirs, rel=0.03 if name == "hermaphrodite" else 0.005)
    agrees("Stock Synthesis", "Fmsy of simulated stocks with two sexes", points.fmsy, own("annF_MSY"), 0.03)


def test_real_hake_has_the_reports_unfished_ssb_per_recruit_only_with_the_sexes_apart(reference):
    path = reference / "reviews/outside-formats/southern-hake-to-2020.sso.gz"
    stock, derived = (
        fishref.read_stock(path),
        Report(gzip.decompress(path.read_bytes()).decode()).derived["value"],
    )
    apart, pooled = (yearly_schedules(stock, pooled=x).mean().ssb_per_recruit(0.0) for x in (False, True))
    own = derived["ssb_unfished"] / derived["recr_unfished"]
    assert (apart / own, pooled / own) == pytest.approx((1, 1.26), abs=0.02)


def test_what_pooling_the_sexes_of_southern_hake_costs(reference, hake, recorded):
    """The shipped table is pooled. Its assessment has the sexes apart, and a curve of its own."""
    path = reference / "examples/ss3/southern-hake-2024.sso.gz"
    stock, text = fishref.read_stock(path).between(1982, 2022), gzip.decompress(path.read_bytes()).decode()
    pooled, apart = (
        fishref.reference_points(each, fishref.fit_recruitment(each, "beverton-holt"))
        for each in (hake.between(1982, 2022), stock)
    )
    curve = own_curve(text)
    points = {"pooled": pooled, "apart": apart, "own_curve": solve(yearly_schedules(stock).mean(), curve)}
    recorded["pooling"] += [
        {"quantity": name, **{way: getattr(found, name) for way, found in points.items()}}
        for name in ("fmsy", "msy", "ssb_msy", "ssb_virgin", "steepness")
    ]
    spr0 = reported(text, "SSB_unfished") / reported(text, "Recr_unfished")
    assert (apart.spr0 / spr0, pooled.spr0 / spr0) == pytest.approx((1, 0.95), abs=0.005)


def test_hakes_fmsy_by_assessment_years_and_ages(reference, recorded):
    """The collection of 82 stocks holds an earlier assessment of southern hake, with Fbar over other ages."""
    latest = fishref.read_stock(reference / "examples/ss3/southern-hake-2024.sso.gz").between(1960, 2022)
    earlier = fishref.read_stock(reference / "examples/ices-stocks/icesdata.RData", name="hke.27.8c9a")
    versions = [("2024", latest), ("earlier", replace(earlier, fbar_ages=(1, 7))), ("earlier", earlier)]
    for assessment, stock in versions:
        about = {
            "assessment": assessment,
            "first_year": stock.years[0],
            "ages": "{} to {}".format(*stock.fbar_range),
        }
        recorded["hake_versions"].append(
            {**about, **fishref.reference_point_uncertainty(stock).intervals.loc["fmsy"]}
        )
    # The ages only rescale Fbar.
    f, (*_, usual, filed) = earlier.at_age("fishing_mortality").iloc[-3:], recorded["hake_versions"]
    scale = (f.loc[:, 1:7].mean(axis=1) / f.mean(axis=1)).mean()
    assert usual["estimate"] / filed["estimate"] == pytest.approx(scale, rel=0.05)


def test_a_gap_in_unfished_ssb_per_recruit_gives_both_values(reference, tmp_path):
    text = gzip.decompress((reference / "reviews/outside-formats/control.sso.gz").read_bytes()).decode()
    (tmp_path / "Report.sso").write_text(re.sub(r"(?m)^SSB_unfished \S+", "SSB_unfished 75356.5", text))
    assert re.search(r"7\.269 .* but 10 in the report", " ".join(fishref.read_stock(tmp_path).warnings))


def test_long_runs_with_two_sexes_settle_at_their_equilibrium(reference):
    stock, rng = (
        fishref.read_stock(reference / "reviews/outside-formats/small-males.sso.gz"),
        np.random.default_rng(1),
    )
    draws = bootstrap_curves(stock, "segmented", 2, rng, break_point=1).assign(sigma=0.0)
    run = simulation(stock, draws, rng, years=(2022, 2022), selectivity_years=(2022, 2022)).run(
        np.array([0.05]), 1
    )
    per_recruit = yearly_schedules(stock, (2022, 2022)).mean().per_recruit(0.05)
    assert [(run[name] / run["recruitment"])[0, 0, 0] for name in ("ssb", "landings")] == pytest.approx(
        per_recruit, rel=1e-4
    )


def test_other_ways_in_which_outside_formats_differ(reference):
    folder = reference / "reviews/outside-formats"
    assert fishref.read_stock(folder / "settle-next-year.sso.gz").lag == 1
    brief, full = (fishref.read_stock(folder / f"{name}.sso.gz").summary() for name in ("brief", "control"))
    assert_allclose(brief["ssb"], full["ssb"])
    for name in ("fleets-as-areas.csv", "codes-27-28"):
        assert {"numbers", "fishing_mortality"} <= fishref.read_stock(folder / name).tables.keys()
    fleets = (
        fishref.read_stock(folder / "fleets-as-areas.csv").summary().loc[2012, ["ssb", "recruitment", "fbar"]]
    )
    assert_allclose(fleets, [1415.75, 1178.23, 0.45], rtol=1e-5)


def test_sag_says_how_its_recruits_are_aged_and_measured(reference):
    stocks = open_catalogue(reference / "examples/sag/StockAssessmentGraphs.csv")
    assert [stocks[name]().lag for name in ("her.27.3a47d", "her.27.nirs")] == [1, 2]
    assert "recruitment is a weight" in " ".join(stocks["ane.27.8"]().warnings)
