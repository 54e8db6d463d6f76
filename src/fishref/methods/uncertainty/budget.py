"""Sharing the variance of an estimate among its sources, by Shapley's values."""

from collections.abc import Callable, Mapping
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats

Inputs = Mapping[str, Floats]
_BATCHES = 10


def shapley_shares(
    evaluate: Callable[[Inputs], pd.DataFrame], first: Inputs, second: Inputs
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each source's share of the variance of each column of `evaluate`, and its Monte Carlo error.

    `first` and `second` are independent draws of each source's inputs. A set of sources is worth half the
    mean squared change when only they are drawn again. A source's value is what it adds to a set, averaged
    over the orders in which sources could join (Owen 2014; Song, Nelson and Staum 2016). The shares of a
    quantity sum to one, or are NaN if it does not vary.
    """
    sources, base = list(first), evaluate(first)
    subsets = [
        frozenset(chosen) for size in range(len(sources) + 1) for chosen in combinations(sources, size)
    ]
    worth = {
        subset: (evaluate({**first, **{name: second[name] for name in subset}}) - base).to_numpy() ** 2 / 2
        for subset in subsets
    }
    values = np.stack(
        [
            sum(
                (worth[subset | {name}] - worth[subset]) / comb(len(sources) - 1, len(subset))
                for subset in subsets
                if name not in subset
            )
            for name in sources
        ],
        axis=-1,
    )

    def shares(rows: Floats) -> Floats:
        mean = np.maximum(rows.mean(axis=0), 0)  # only Monte Carlo error can make a value negative
        total = mean.sum(axis=1, keepdims=True)
        return mean / np.where(total > 0, total, np.nan)

    error = (
        np.std([shares(rows) for rows in np.array_split(values, _BATCHES)], axis=0, ddof=1) / _BATCHES**0.5
    )
    labels = base.columns.rename("quantity"), pd.Index(sources, name="source")
    return pd.DataFrame(shares(values), *labels), pd.DataFrame(error, *labels)
