"""Every study gives the same rows, to the last bit, whether run whole or in chunks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishref.compendium.studies.coverage import tables as coverage
from fishref.compendium.studies.depletion import tables as depletion
from fishref.compendium.studies.production_bootstrap import tables as production_bootstrap
from fishref.compendium.studies.recruitment.tables import refit, simulate
from fishref.compendium.studies.recruitment_choice import tables as recruitment_choice
from fishref.compendium.studies.strategies import tables as strategies
from fishref.core.chunks import chunk_names, chunk_rows, normal_rows

TRUTH = {"r": 0.46, "p": 1.2, "K": 110.0}

POINTS = {"blim": 6000, "btrigger": 8000, "fmsy": 0.25, "fpa": 0.5}


@given(st.integers(1, 50), st.integers(1, 60))
def test_chunks_hold_every_replicate_and_its_draws_once(replicates, size):
    chunks = list(map(chunk_rows, chunk_names(replicates, size)))
    assert [row for rows in chunks for row in rows] == list(range(replicates))
    drawn = np.concatenate([normal_rows(np.random.default_rng(1), rows, 3000) for rows in chunks[-2:]])
    np.testing.assert_array_equal(
        drawn, np.random.default_rng(1).standard_normal((replicates, 3000))[-len(drawn) :]
    )


def production(rows):
    series = production_bootstrap.simulate(0.1, **TRUTH, replicates=5, r_seed=1)
    return production_bootstrap.bootstrap_production(series, rows, resamples=10, engine="batched", seed=1)[
        "fits"
    ]


def covered(*scenario):
    return lambda hake, rows: coverage.intervals(coverage.Scenario(*scenario), TRUTH, rows, 5, 20, seed=1)


STUDIES = {
    "recruitment": lambda hake, rows: refit(
        hake, "beverton-holt", simulate(hake, "beverton-holt", 0.4, rows, 1)
    ),
    "choice": lambda hake, rows: recruitment_choice.curve_errors(hake, hake, "ricker", 0.4, 0.5, rows, 1),
    "intervals": lambda hake, rows: recruitment_choice.intervals_held(hake, "ricker", 0.4, 0.5, rows, 20, 1),
    "production": lambda hake, rows: production(rows),
    "coverage": covered("contrast", 30, 0.1, 0.5, 0.0),
    "thesis coverage": covered("thesis", 100, 0.0, 0.0, 0.0),
    "strategies": lambda hake, rows: strategies.evaluate(
        hake, "ricker", POINTS, 0.1, 1, replicates=rows, years=3
    ),
    "depletion": lambda hake, rows: depletion.errors("steady", {"depletion": {}}, 2, rows, 1),
}


@pytest.mark.parametrize("study", STUDIES)
def test_chunks_change_no_result(hake, study):
    whole, chunked = (
        pd.concat(STUDIES[study](hake, rows) for rows in chunks)
        for chunks in ([range(5)], [range(1), range(1, 5)])
    )
    by = "replicate" if "replicate" in whole else "dataset"
    pd.testing.assert_frame_equal(
        *(table.sort_values(by, kind="stable", ignore_index=True) for table in (whole, chunked)),
        check_exact=True,
    )
