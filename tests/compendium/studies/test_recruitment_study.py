import numpy as np
import pandas as pd
import pytest

import fishref
from fishref.compendium.studies.recruitment.tables import SCENARIO, cv_table, discard_table, refit, simulate
from fishref.compendium.studies.recruitment.windows import both_windows
from fishref.compendium.studies.recruitment_choice.noise import long_term_biomass
from fishref.compendium.studies.recruitment_choice.tables import (
    accuracy,
    consequences,
    curve_errors,
    interval_coverage,
    intervals_held,
)
from fishref.compendium.studies.scorecard.tables import beside
from fishref.core.tidy import labelled
from fishref.methods.resampling.convergence import replicates_needed, running_statistics, summary_with_errors


@pytest.fixture(scope="module")
def published(root):
    return pd.read_csv(root / "data/published/recruitment_cv.csv")


@pytest.fixture(scope="module")
def estimates(hake, published):
    parts = []
    for (start, model, cv), _ in published.groupby(SCENARIO):
        stock = hake.between(start, 2022)
        found = refit(stock, model, simulate(stock, model, cv, range(2500), seed=1))
        parts.append(labelled(found, start_year=start, model=model, recruitment_cv=cv))
    return pd.concat(parts, ignore_index=True)


def test_the_published_cvs_are_matched(estimates, published):
    gaps = beside(cv_table(estimates), published, [*SCENARIO, "quantity"], "cv")["relative_difference"].abs()
    assert gaps.count() == 84
    assert gaps.max() < 0.2
    assert gaps.median() < 0.06


def test_every_replicate_is_used_or_counted(estimates):
    counts = discard_table(estimates).set_index(SCENARIO)
    used = cv_table(estimates).query("quantity == 'msy'").set_index(SCENARIO)["used"]
    assert (used + counts["discarded"] + counts["failed"] == 2500).all()
    assert counts.loc[(1982, "beverton-holt", 0.6), "share_discarded"] == pytest.approx(0.23, abs=0.03)


def test_a_dead_replicate_is_counted_as_failed(hake):
    series = simulate(hake, "ricker", 0.2, range(3), seed=1)
    series.loc[series["replicate"] == 1, "ssb"] = 0
    found = refit(hake, "ricker", series)
    assert found["failed"].tolist() == found["fmsy"].isna().tolist() == [False, True, False]


def test_more_replicates_extend_the_same_stream_and_other_scenarios_have_their_own(hake):
    few, many = (simulate(hake, "ricker", 0.2, range(n), seed=1) for n in (5, 50))
    pd.testing.assert_frame_equal(few, many[: len(few)])
    other = simulate(hake, "ricker", 0.2000001, range(5), seed=1)
    assert not np.allclose(few["recruitment"], other["recruitment"], rtol=0.01)


def test_the_default_short_window_is_the_thesis_share(hake):
    assert both_windows(hake.between(1982, 2022), None)["short"].years[[0, -1]].tolist() == [1994, 2022]


def test_running_statistics_equal_those_of_each_prefix():
    values = np.random.default_rng(1).lognormal(size=50)
    values[7] = np.nan
    x = np.delete(values[:30], 7)
    expected = [x.mean(), *np.quantile(x, [0.5, 0.05, 0.95]), x.std(ddof=1), x.std(ddof=1) / x.mean()]
    assert list(running_statistics(values).loc[30]) == pytest.approx(expected)


def test_convergence_counts_from_the_last_exit():
    assert replicates_needed(np.array([np.nan, 1.0, 1.2, 1.04, 1.0]), 0.05) == 4
    assert replicates_needed(np.array([1.0, 1.0]), 0.05) == 1


def test_the_monte_carlo_error_of_a_mean_is_its_standard_error():
    values = np.random.default_rng(1).normal(10, 2, 400)
    table = summary_with_errors(values, np.random.default_rng(2), resamples=1000).set_index("statistic")
    assert table.loc["mean", "se"] == pytest.approx(2 / 20, rel=0.1)


def test_keeping_all_fits_changes_only_the_discarded_ones(hake):
    series = simulate(hake, "beverton-holt", 0.6, range(100), seed=1)
    thesis, kept = (refit(hake, "beverton-holt", series, keep_all) for keep_all in (False, True))
    flat = thesis["discarded"]
    np.testing.assert_allclose(kept["msy"][~flat], thesis["msy"][~flat], rtol=1e-5)
    fmax = fishref.reference_points(hake, fishref.fit_recruitment(hake)).fmax
    assert list(kept["fmsy"][flat].round(6).unique()) == [round(fmax, 6)]
    assert kept["fcrash"][flat].isna().all()


def test_with_little_noise_the_true_curve_is_picked_and_costs_nothing(hake):
    errors = curve_errors(hake, hake.between(1994, 2023), "ricker", 1e-4, 0.0, range(5), seed=1)
    design = {"truth": "ricker", "window": "short", "recruitment_cv": 1e-4, "rho": 0}
    outcome = consequences(labelled(errors, **design)).set_index("model")
    assert list(outcome.loc["ricker", ["picked", "yield_lost", "collapse"]]) == pytest.approx(
        [1, 0, 0], abs=1e-6
    )
    assert outcome.loc["beverton-holt", "yield_lost"] > 0.01
    assert accuracy(labelled(errors, **design)).query("model == 'aicc'")["rmse"].max() < 1e-3


def test_rickers_intervals_cover(hake):
    table = interval_coverage(intervals_held(hake, "ricker", 0.4, 0.0, range(150), replicates=100, seed=2))
    assert table["coverage"].between(0.9, 0.995).all()


def test_the_correction_keeps_long_term_biomass_near_equilibrium(hake):
    table = long_term_biomass(hake, [0.6], 200, seed=1).query("model == 'segmented' and fishing == 'none'")
    virgin = fishref.reference_points(
        hake, fishref.fit_recruitment(hake, "segmented", central="mean")
    ).ssb_virgin
    assert list(table["ssb"] / virgin) == pytest.approx([1, np.exp(0.18)], rel=0.02)
