import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishref.core.limits import draw_limits
from fishref.output.rounding import rounded, rounded_chance, rounded_interval

QUANTILES = (np.arange(20_000) + 0.5) / 20_000


@pytest.mark.parametrize("method", ["central", "percentile", "shortest-log"])
def test_a_lognormal_gets_equal_tails_on_the_log_scale(method):
    lower, upper = draw_limits(np.exp(stats.norm.ppf(QUANTILES))[:, None], 0.9, method)
    assert np.log([lower[0], upper[0]]) == pytest.approx([-1.645, 1.645], abs=2e-3)


def test_the_shortest_interval_of_an_exponential_keeps_a_tenth_of_the_rest_below_it():
    lower, upper = draw_limits(stats.expon.ppf(QUANTILES)[:, None], 0.9, "shortest")
    assert [lower[0], upper[0]] == pytest.approx(stats.expon.ppf([0.01, 0.91]), abs=2e-3)


def test_the_bias_correction_moves_only_the_far_limit():
    lower, upper = draw_limits(stats.norm.ppf(QUANTILES)[:, None], 0.9, "bias-corrected", np.array([0.3]))
    assert [lower[0], upper[0]] == pytest.approx([-1.645, 1.645 + 0.6], abs=5e-3)


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (6011.0, 0, "6,011"),
        (0.33014, 0.0003, "0.330"),
        (0.33014, 0.002, "0.33"),
        (1_667_862, 15_000, "1,700,000"),
        (5280, 700, "5,000"),
        (0.00497, np.nan, "0.0050"),
        (np.inf, np.inf, "∞"),
    ],
)
def test_a_number_is_rounded_to_the_figures_that_hold(value, se, text):
    assert rounded(value, se) == text


@pytest.mark.parametrize(
    ("chance", "se", "text"),
    [(0.004, 0.001, "under 1%"), (0.237, 0.007, "24%"), (0.237, 0.025, "about 25%"), (0.995, 0, "over 99%")],
)
def test_a_chance_claims_no_more_than_is_known(chance, se, text):
    assert rounded_chance(chance, se) == text


@pytest.mark.parametrize(
    ("lower_se", "upper_se", "text"), [(10, 700, "1,200 to 5,000 t"), (700, 10, "1,000 to 5,300 t")]
)
def test_each_limit_is_rounded_by_its_own_error(lower_se, upper_se, text):
    row = pd.Series({"lower": 1234, "upper": 5280, "lower_se": lower_se, "upper_se": upper_se})
    assert rounded_interval(row, " t") == text
