"""Maunder and others (2015), on the simulated seasonal fishery unless a measure names another."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishref.compendium.results import Results
from fishref.compendium.studies.claims.claim import Claim, one_row
from fishref.compendium.verdicts import ENOUGH, Condition, ratio

CLOSE = 0.1  # a relative difference that we read as none


def _accuracy(results: Results, model: str, quantity: str, fishery: str = "seasonal") -> pd.Series:
    return one_row(results.read("depletion_accuracy"), fishery=fishery, model=model, quantity=quantity)


def _fit(results: Results, model: str, quantity: str) -> pd.Series:
    return one_row(results.read("depletion_fits"), fishery="seasonal", model=model, quantity=quantity)


def _size(results: Results) -> Iterator[Condition]:
    row = _accuracy(results, "f-deviations", "initial_numbers")
    yield Condition(
        "bias of model 4's initial numbers", row["bias"], row["bias_se"], above=-CLOSE, below=CLOSE
    )
    yield Condition(
        "coverage of model 4's initial numbers", row["coverage"], row["coverage_se"], above=ENOUGH
    )


def _ranking(results: Results) -> Iterator[Condition]:
    def rmse(series: str, model: str, against: str) -> tuple[float, float]:
        top, bottom = (_fit(results, each, f"{series}_rmse")[["mean", "se"]] for each in (model, against))
        return ratio(*top, *bottom)

    for series, name in {"cpue": "CPUE", "catch": "catch"}.items():
        yield Condition(
            f"{name} RMSE, model 2 over model 4", *rmse(series, "depletion", "f-deviations"), above=1
        )
    yield Condition("catch RMSE, model 3 over model 2", *rmse("catch", "selectivity", "depletion"), below=1)
    yield Condition("CPUE RMSE, model 3 over model 2", *rmse("cpue", "selectivity", "depletion"), above=1)
    yield Condition(
        "catch RMSE of model 4", *_fit(results, "f-deviations", "catch_rmse")[["mean", "se"]], below=0.05
    )


def _depletion(results: Results) -> Iterator[Condition]:
    for number, model, bound in ((1, "catch-rate", {"above": 0}), (2, "depletion", {"below": 0})):
        row = _accuracy(results, model, "depletion")
        yield Condition(f"bias of the fraction left, model {number}", row["bias"], row["bias_se"], **bound)


def _selection(results: Results) -> Iterator[Condition]:
    for name in ("a50", "a95"):
        row = _fit(results, "f-deviations", name)
        yield Condition(
            f"months by which model 4 misses a simulated {name}",
            row["mean"] - row["truth"],
            row["se"],
            above=-0.5,
            below=0.5,
        )


def _agreement(results: Results) -> Iterator[Condition]:
    bounds = {"catch-rate": (1 - CLOSE, 1 + CLOSE), "depletion": (1, np.inf), "selectivity": (1, np.inf)}
    for number, (model, (low, high)) in enumerate(bounds.items(), start=1):
        row = one_row(results.read("depletion_f_ratios"), fishery="seasonal", model=model)
        yield Condition(f"F of model {number} over model 4's", row["ratio"], row["se"], above=low, below=high)
    row = _accuracy(results, "f-deviations", "f")
    yield Condition("bias of model 4's F", row["bias"], row["bias_se"], above=-CLOSE, below=CLOSE)


def _dome(results: Results) -> Iterator[Condition]:
    plain, domed = (
        _accuracy(results, model, "f", "domed") for model in ("f-deviations", "f-deviations with a dome")
    )
    gain, se = abs(plain["bias"]) - abs(domed["bias"]), np.hypot(plain["bias_se"], domed["bias_se"])
    yield Condition("bias of F that a dome removes, in the domed fishery", gain, se, above=0)


CLAIMS = (
    Claim("Monthly CPUE and catch can size the stock.", _size),
    Claim(
        "Model 2 fits badly; model 3 fits catch better and CPUE worse; model 4 fits catch closely.", _ranking
    ),
    Claim("Model 1 understates depletion, and a constant F overstates it.", _depletion),
    Claim(
        "Dorado are fully selected only from about January.", _selection, "the dorado data are not available"
    ),
    Claim("Models 1 and 4 agree on F, below models 2 and 3, which speaks for model 4.", _agreement),
    Claim("A dome can capture the fleet's late move to other species.", _dome),
)
