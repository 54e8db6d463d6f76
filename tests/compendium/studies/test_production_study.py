import numpy as np
import pandas as pd
import pytest

from fishref import InputError
from fishref.compendium.studies.production_bootstrap import tables as study
from fishref.methods.production.intervals import QUANTITIES

STOCK = {"r": 0.46441, "p": 1.2, "K": 110.8215}


@pytest.mark.parametrize("f_cv", [0.05, 0.1, 0.15])
def test_the_published_tables_are_rebuilt_at_full_size(root, f_cv):
    series = study.simulate(f_cv, **STOCK, replicates=200, r_seed=123)
    resampled = study.bootstrap_production(series, range(200), resamples=200, engine="batched", seed=1)
    fits = pd.concat([study.fit_replicates(series), resampled["fits"]], ignore_index=True)
    summary = study.summarise(fits, study.true_values(**STOCK))
    published = pd.read_csv(root / "data/published/production_summary.csv")
    assert list(summary.columns[: published.shape[1]]) == list(published.columns)
    ours, theirs = (
        table[table["f_cv"] == f_cv].set_index(["source", "quantity"]).sort_index()
        for table in (summary, published)
    )
    difference = (ours - theirs).loc[theirs.index].abs()
    assert (difference["truth"] < 1e-4).all()
    assert (difference.loc["monte_carlo", ["mean", "sd"]] < 0.0005).all(axis=None)
    assert (difference.loc["bootstrap", "mean"] < 0.1 * theirs.loc["bootstrap", "sd"]).all()
    assert (difference.loc["bootstrap", "sd"] < 0.03 * theirs.loc["bootstrap", "sd"]).all()


def test_splitting_the_replicates_changes_no_resample():
    series = study.simulate(0.1, **STOCK, replicates=6, r_seed=123)
    whole, part, reseeded = (
        study.bootstrap_production(series, rows, resamples=10, engine="batched", seed=seed)["fits"]
        .tail(20)["msy"]
        .to_numpy()
        for rows, seed in [(range(6), 1), (range(4, 6), 1), (range(6), 2)]
    )
    assert part == pytest.approx(whole, rel=1e-7)
    assert reseeded != pytest.approx(whole, rel=1e-4)


def test_the_engines_give_the_same_estimates():
    series = study.simulate(0.15, **STOCK, replicates=1, r_seed=123)
    batched, libraries = (
        study.bootstrap_production(series, range(1), resamples=10, engine=engine, seed=1)["fits"]
        for engine in ("batched", "libraries")
    )
    pd.testing.assert_frame_equal(batched, libraries, rtol=1e-4)


def test_failed_fits_are_counted_and_intervals_are_judged_one_replicate_at_a_time():
    values = [1, 3, 4, 6, np.nan, np.nan]
    labels = {"f_cv": 0.1, "source": "bootstrap", "replicate": [1, 1, 2, 2, 3, 3], "on_bound": False}
    fits, truth = pd.DataFrame(labels | dict.fromkeys(QUANTITIES, values)), dict.fromkeys(QUANTITIES, 2.0)
    assert study.summarise(fits, truth).loc[0, ["mean", "fits", "failed"]].tolist() == [3.5, 6, 2]
    assert study.coverage(fits, truth)["coverage"].tolist() == [1 / 3] * 6


def test_fishing_out_the_stock_is_an_error():
    with pytest.raises(InputError, match="takes the whole stock"):
        study.simulate(3, **STOCK, replicates=20, r_seed=123)
