"""Which pairs of SSB and recruitment a curve may use."""

import numpy as np
import pytest

import fishref
from fishref.methods.recruitment.pairs import usable_pairs


def stock_with(ssb, **fields):
    series = {"ssb": np.array(ssb, float), "recruitment": np.arange(100.0, 110), "catch": np.ones(10)}
    return fishref.Stock(
        name="made up", years=np.arange(2000, 2010), series=series, recruitment_age=1, **fields
    )


def test_assumed_recruits_and_missing_values_are_left_out_and_only_the_second_are_named():
    stock = stock_with([1, 2, 0, 4, np.nan, 6, 7, 8, 9, 10], unfitted_recruitment=(2001, 2005))
    pairs = usable_pairs(stock)
    assert pairs.years.tolist() == [2001, 2003, 2005, 2006, 2007, 2008]
    assert pairs.ssb.tolist() == [2, 4, 6, 7, 8, 9]
    assert pairs.recruits.tolist() == [102, 104, 106, 107, 108, 109]
    assert pairs.unusable_years.tolist() == [2002]


def test_pairs_that_cannot_trace_a_curve_are_refused():
    with pytest.raises(fishref.InputError, match=r"needs 5 years .* has 4"):
        usable_pairs(stock_with(range(1, 11)), years=(2000, 2004))
    with pytest.raises(fishref.InputError, match="never changes"):
        usable_pairs(stock_with([3] * 10))
