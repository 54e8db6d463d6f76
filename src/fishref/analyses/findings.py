"""What an analysis returns, and the checks that several analyses share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.core.diagnostics import residual_tests
from fishref.output.labels import label
from fishref.stock import Stock

LEAST_CONTRAST = 3.0  # a rule of thumb: with less, a curve's bend is rarely visible through the noise
FEWEST_YEARS = 20
FARTHEST_REACH = 2.0  # a rule of thumb too


class Check(NamedTuple):
    """One line of the checklist. `text` says in plain words what was found."""

    topic: str
    passed: bool
    text: str


@dataclass(frozen=True)
class Findings:
    """Tidy tables by name, a checklist, and notes on what was assumed or could not be done."""

    tables: dict[str, pd.DataFrame]
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """The checks that failed."""
        return [f"{check.topic}: {check.text}" for check in self.checks if not check.passed]

    def __or__(self, other: "Findings") -> "Findings":
        return Findings(self.tables | other.tables, self.checks + other.checks, self.notes + other.notes)


def data_checks(quantity: str, values: Floats) -> list[Check]:
    """Whether a series of SSB or biomass is long and varied enough to trace a curve."""
    contrast = values.max() / values.min()
    enough, varied = values.size >= FEWEST_YEARS, contrast >= LEAST_CONTRAST
    fold = f"{label(quantity)} varies {contrast:.1f}-fold"
    return [
        Check("Length", enough, f"{values.size} years" + ("" if enough else f", fewer than {FEWEST_YEARS}")),
        Check(
            "Contrast",
            bool(varied),
            fold if varied else f"little contrast: {fold}, so the curve is poorly fixed",
        ),
    ]


def fit_check(model: str, warnings: Iterable[str]) -> Check:
    """Return one line of the checklist that joins a model's warnings."""
    text = "; ".join(warnings)
    return Check(f"{label(model)} fit", not text, text or "inside its bounds, with density dependence")


def reach_checks(model: str, name: str, point: float, seen: Floats) -> list[Check]:
    """A warning if the biomass or the F at MSY lies far above every one that was seen."""
    ratio = point / seen.max()
    text = f"{label(name)} is {ratio:,.1f} times the largest value seen, so MSY is an extrapolation"
    return [Check(f"{label(model)} reach", False, text)] if ratio > FARTHEST_REACH else []


def residual_check(model: str, residuals: Floats) -> Check:
    """Whether residuals look independent, level and normal, each at the 5% level."""
    tests = residual_tests(residuals)
    faults = {
        "autocorrelation": f"autocorrelated ({tests['statistic']['autocorrelation']:.2f} at lag 1)",
        "trend": "a trend in time",
        "normality": "not normal",
    }
    found = "; ".join(text for test, text in faults.items() if tests["p_value"][test] < 0.05)
    return Check(
        f"{label(model)} residuals", not found, found or "no autocorrelation, trend or departure from normal"
    )


def status(biomass: pd.Series, f: pd.Series, bmsy: pd.Series, fmsy: pd.Series) -> pd.DataFrame:
    """B/Bmsy and F/Fmsy by year, with the limits that follow from each point's `lower` and `upper`."""
    columns = {}
    for name, series, point in (("b", biomass, bmsy), ("f", f, fmsy)):
        estimate = point["estimate"] if 0 < point["estimate"] < np.inf else np.nan
        columns[f"{name}_ratio"] = series / estimate
        columns[f"{name}_lower"], columns[f"{name}_upper"] = series / point["upper"], series / point["lower"]
    return pd.DataFrame(columns).rename_axis("year").reset_index()


def series_with_limits(stock: Stock, level: float = 0.95) -> pd.DataFrame:
    """The stock's yearly series, then `<quantity>_lower` and `_upper` where the assessment gives them."""
    table = stock.summary()
    if stock.error is not None and len(table.columns):
        limits = (
            stock.summary_intervals(level)
            .drop(columns="estimate")
            .unstack("quantity")
            .dropna(axis=1, how="all")
        )
        table = table.join(limits.set_axis([f"{name}_{side}" for side, name in limits], axis=1))
    return table.reset_index()
