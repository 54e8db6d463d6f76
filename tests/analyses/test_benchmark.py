"""The alternatives of a benchmark, and a file's own points beside ours."""

import numpy as np
import pytest

import fishref

ALTERNATIVES = {
    "Recent": {"curve_years": [2000, 2023], "forecast": {"recruitment_years": [2019, 2023]}},
    "Type 2": {"stock_type": 2, "blim": None},
    "Type 5, unused": {"stock_type": 5},
}


@pytest.fixture(scope="module")
def advice(hake, small_advice):
    return small_advice(hake, blim=6011, alternatives=ALTERNATIVES)


def test_each_row_is_the_answer_that_its_settings_give_alone(hake, small_advice, advice):
    alone = {
        "Base": small_advice(hake, blim=6011),
        "Recent": small_advice(
            hake, blim=6011, curve_years=(2000, 2023), **{"forecast.recruitment_years": (2019, 2023)}
        ),
        "Type 2": small_advice(hake, stock_type=2),
    }
    points = ["blim", "btrigger", "fmsy", "fpa", "flim", "equilibrium_fmsy"]
    for name, run in alone.items():
        row = advice.alternatives.loc[name]
        assert row[points].tolist() == run.points["estimate"][points].tolist()
        assert (row["catch"], row["risk"]) == (run.advised_catch, run.catch_options["risk"].iloc[0])
        errors = row[[f"{point}_se" for point in points]].astype(float)
        np.testing.assert_array_equal(errors, run.points["se"][points])
        limits = row[["equilibrium_fmsy_lower", "equilibrium_fmsy_upper"]]
        assert limits.tolist() == run.points.loc["equilibrium_fmsy", ["lower", "upper"]].tolist()
        long_term_risk = run.consequences.loc["risk_with_rule", ["estimate", "se"]]
        assert row[["long_term_risk", "long_term_risk_se"]].tolist() == long_term_risk.tolist()
    assert advice.alternatives["long_term_risk"].max() > 0
    assert advice.alternatives["catch"][list(alone)].nunique() == 3
    assert advice.alternatives["changes"]["Type 2"] == "points.blim: default; stock_type: 2"


def test_the_figure_draws_the_table(advice):
    f_ax, ssb_ax, catch_ax = advice.plot("alternatives").axes
    drawn = {line.get_label(): line.get_xdata() for line in [*f_ax.lines, *ssb_ax.lines]}
    for label, column in {"Fmsy": "fmsy", "Flim": "flim", "Blim": "blim"}.items():
        assert list(drawn[label]) == advice.alternatives[column].tolist()
    assert [bar.get_width() for bar in catch_ax.patches] == advice.alternatives["catch"].tolist()
    assert [label.get_text() for label in f_ax.get_yticklabels()] == ["Base", *ALTERNATIVES]


def test_an_alternative_that_has_no_effect_says_so(advice):
    subjects = [caution.subject for caution in advice.cautions if caution.code == "in-alternative"]
    assert "Type 5, unused" in subjects


@pytest.mark.parametrize("changes", [{"curve_years": (2000, 2020)}, {"biology_years": (2020, 2020)}])
def test_runs_on_other_years_meet_the_same_advice_errors_and_recruitment(hake, changes):
    base, other = (
        fishref.stochastic_reference_points(
            hake, blim=6011, replicates=20, seed=1, rho=0, f_cv=0.2, **keys
        )._simulation
        for keys in ({}, changes)
    )
    np.testing.assert_array_equal(base.f_errors, other.f_errors)
    standardised = [np.log(run.deviations) / run.draws[["sigma"]].to_numpy() for run in (base, other)]
    np.testing.assert_allclose(*standardised)


@pytest.mark.parametrize(
    ("file", "spr"), [("examples/rdat/bam-red-porgy.rdat", 0.4), ("examples/uncertain/ss3-simple", 0.5)]
)
def test_the_files_own_points_stand_beside_ours_on_one_scale(reference, small_advice, file, spr):
    advice = small_advice(fishref.read_stock(reference / file), spr=spr, **{"uncertainty.draws": 1000})
    own = advice.tables["own_points"]
    proxy = own[(own["point"] == "f_spr") & (own["spr"] == spr)].iloc[0]
    assert (
        advice.points["estimate"]["fmsy"] == proxy["estimate"] == pytest.approx(proxy["comparable"], rel=0.02)
    )
    drawn = own.dropna(subset="lower")
    assert set(drawn["point"]) >= {"fmsy", "msy", "ssb_msy", "ssb_unfished", "depletion"}
    assert drawn["comparable"].between(drawn["lower"], drawn["upper"]).all()
    assert own.query("point == 'msst'")["estimate"].isna().all()
    assert "The file's own points beside ours" in str(advice)
