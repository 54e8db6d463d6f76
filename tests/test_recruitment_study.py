import numpy as np
import pandas as pd
import pytest

from fishref.resampling.convergence import replicates_needed, running_statistics
from fishref.studies.recruitment_simulation import SCENARIO, cv_table, discard_table, refit, simulate
from fishref.studies.scorecard import beside
from fishref.studies.windows import long_window, short_window
from fishref.tidy import labelled


@pytest.fixture(scope="module")
def published(root):
    return pd.read_csv(root / "data/published/recruitment_cv.csv")


@pytest.fixture(scope="module")
def estimates(hake, published):
    parts = []
    for (start, model, cv), _ in published.groupby(SCENARIO):
        stock = hake.between(start, 2022)
        found = refit(stock, model, simulate(stock, model, cv, replicates=2500, seed=1))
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
    series = simulate(hake, "ricker", 0.2, replicates=3, seed=1)
    series.loc[series["replicate"] == 1, "ssb"] = 0
    found = refit(hake, "ricker", series)
    assert found["failed"].tolist() == found["fmsy"].isna().tolist() == [False, True, False]


def test_more_replicates_extend_the_same_stream_and_other_scenarios_have_their_own(hake):
    few, many = (simulate(hake, "ricker", 0.2, n, seed=1) for n in (5, 50))
    pd.testing.assert_frame_equal(few, many[: len(few)])
    other = simulate(hake, "ricker", 0.2000001, 5, seed=1)
    assert not np.allclose(few["recruitment"], other["recruitment"], rtol=0.01)


def test_the_default_short_window_is_the_thesis_share(hake):
    assert short_window(long_window(hake, (1982, 2022)), None).years[[0, -1]].tolist() == [1994, 2022]


def test_running_statistics_equal_those_of_each_prefix():
    values = np.random.default_rng(1).lognormal(size=50)
    values[7] = np.nan
    x = np.delete(values[:30], 7)
    expected = [x.mean(), *np.quantile(x, [0.5, 0.05, 0.95]), x.std(ddof=1), x.std(ddof=1) / x.mean()]
    assert list(running_statistics(values).loc[30]) == pytest.approx(expected)


def test_convergence_counts_from_the_last_exit():
    assert replicates_needed(np.array([np.nan, 1.0, 1.2, 1.04, 1.0]), 0.05) == 4
    assert replicates_needed(np.array([1.0, 1.0]), 0.05) == 1
