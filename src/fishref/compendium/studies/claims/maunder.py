"""The claims of Maunder and others (2015) about four depletion models.

They are tested on the simulated seasonal fishery, unless a measure names another.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, one_row, ratio_of_rows
from fishref.compendium.verdicts import ENOUGH, Condition

# The paper numbers its models, and our tables name them.
MODEL_NAMES = {1: "catch-rate", 2: "depletion", 3: "selectivity", 4: "f-deviations"}
SERIES_NAMES = {"cpue": "CPUE", "catch": "catch"}
CLOSE = 0.1  # a relative difference that we read as none


def _accuracy(results: Results, model: str, quantity: str, fishery: str = "seasonal") -> pd.Series:
    """Return the row with the bias and coverage of one model's estimate."""
    return one_row(results.read("depletion_accuracy"), fishery=fishery, model=model, quantity=quantity)


def _fit_measure(results: Results, model: str, quantity: str) -> pd.Series:
    """Return the row with the mean of one measure of a model's fit: an RMSE, or a month of selection."""
    return one_row(results.read("depletion_fits"), fishery="seasonal", model=model, quantity=quantity)


def _data_size_the_stock(results: Results) -> Iterator[Condition]:
    """Yield that model 4 estimates the initial numbers without bias, and with intervals that cover."""
    row = _accuracy(results, MODEL_NAMES[4], "initial_numbers")
    yield Condition(
        "bias of model 4's initial numbers", row["bias"], row["bias_se"], above=-CLOSE, below=CLOSE
    )
    yield Condition(
        "coverage of model 4's initial numbers", row["coverage"], row["coverage_se"], above=ENOUGH
    )


def _models_rank_by_fit(results: Results) -> Iterator[Condition]:
    """Yield the paper's ranking of the models by the root mean square error (RMSE) of their fits."""
    yield _rmse_ratio(results, "cpue", model=2, against=4, above=1)
    yield _rmse_ratio(results, "catch", model=2, against=4, above=1)
    yield _rmse_ratio(results, "catch", model=3, against=2, below=1)
    yield _rmse_ratio(results, "cpue", model=3, against=2, above=1)
    rmse = _fit_measure(results, MODEL_NAMES[4], "catch_rmse")
    yield Condition("catch RMSE of model 4", rmse["mean"], rmse["se"], below=0.05)


def _rmse_ratio(results: Results, series: str, model: int, against: int, **bound: float) -> Condition:
    """Return the condition that one model's RMSE in a series, over another's, lies beyond a bound."""
    top = _fit_measure(results, MODEL_NAMES[model], f"{series}_rmse")
    bottom = _fit_measure(results, MODEL_NAMES[against], f"{series}_rmse")
    rmse_ratio, se = ratio_of_rows(top, bottom, "mean", "se")
    measure = f"{SERIES_NAMES[series]} RMSE, model {model} over model {against}"
    return Condition(measure, rmse_ratio, se, **bound)


def _simple_models_misjudge_depletion(results: Results) -> Iterator[Condition]:
    """Yield that model 1 puts the fraction left at the season's end too high, and model 2 too low."""
    model_1 = _accuracy(results, MODEL_NAMES[1], "depletion")
    yield Condition("bias of the fraction left, model 1", model_1["bias"], model_1["bias_se"], above=0)
    model_2 = _accuracy(results, MODEL_NAMES[2], "depletion")
    yield Condition("bias of the fraction left, model 2", model_2["bias"], model_2["bias_se"], below=0)


def _selection_is_recovered(results: Results) -> Iterator[Condition]:
    """Yield that model 4 finds the months of 50% and 95% selection to within half a month."""
    for quantity in ("a50", "a95"):
        row = _fit_measure(results, MODEL_NAMES[4], quantity)
        measure = f"months by which model 4 misses a simulated {quantity}"
        yield Condition(measure, row["mean"] - row["truth"], row["se"], above=-0.5, below=0.5)


def _models_1_and_4_agree(results: Results) -> Iterator[Condition]:
    """Yield that model 4's F is close to model 1's, below those of models 2 and 3, and without bias."""
    yield _f_over_model_4(results, model=1, above=1 - CLOSE, below=1 + CLOSE)
    yield _f_over_model_4(results, model=2, above=1)
    yield _f_over_model_4(results, model=3, above=1)
    row = _accuracy(results, MODEL_NAMES[4], "f")
    yield Condition("bias of model 4's F", row["bias"], row["bias_se"], above=-CLOSE, below=CLOSE)


def _f_over_model_4(results: Results, model: int, **bounds: float) -> Condition:
    """Return the condition that a model's F over model 4's lies within the bounds."""
    row = one_row(results.read("depletion_f_ratios"), fishery="seasonal", model=MODEL_NAMES[model])
    return Condition(f"F of model {model} over model 4's", row["ratio"], row["se"], **bounds)


def _dome_removes_bias(results: Results) -> Iterator[Condition]:
    """Yield that a domed selectivity lessens the bias of F, where the true selectivity has a dome."""
    plain = _accuracy(results, MODEL_NAMES[4], "f", fishery="domed")
    domed = _accuracy(results, "f-deviations with a dome", "f", fishery="domed")
    gain = abs(plain["bias"]) - abs(domed["bias"])
    se = np.hypot(plain["bias_se"], domed["bias_se"])
    yield Condition("bias of F that a dome removes, in the domed fishery", gain, se, above=0)


CLAIMS = (
    Claim("Monthly CPUE and catch can size the stock.", _data_size_the_stock),
    Claim(
        "Model 2 fits badly; model 3 fits catch better and CPUE worse; model 4 fits catch closely.",
        _models_rank_by_fit,
    ),
    Claim(
        "Model 1 understates depletion, and a constant F overstates it.", _simple_models_misjudge_depletion
    ),
    Claim(
        "Dorado are fully selected only from about January.",
        _selection_is_recovered,
        out_of_reach="the dorado data are not available",
    ),
    Claim(
        "Models 1 and 4 agree on F, below models 2 and 3, which speaks for model 4.", _models_1_and_4_agree
    ),
    Claim("A dome can capture the fleet's late move to other species.", _dome_removes_bias),
)
