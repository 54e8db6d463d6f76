"""The audit of a stock's file, as a reader sees it."""

import pandas as pd

from fishref.methods.audit import RECENT_YEARS
from fishref.output.formatting import TEXT_COLUMNS

AUDIT_CAPTION = "What the tables at age give, against the file's own figures. A gap is a median over years."
_CHECKS = {
    "ssb": "SSB",
    "fbar": "Fbar",
    "biomass": "Total biomass",
    "catch": "Catch, from the catch at age",
    "stock_weight": "Stock weights, against the years before",
    "catch_weight": "Catch weights, against the years before",
    "survivors": "Survivors, against next year's numbers",
    "baranov_catch": "Catch, by Baranov's equation",
    "catch_weights": "Forecast's catch weights",
}


def shown_audit(gaps: pd.DataFrame) -> pd.DataFrame:
    """Return each check's median gap, in all years and in the recent ones, its last gap, and its verdict."""
    table = pd.DataFrame(
        {
            "Check": gaps["check"].map(_CHECKS),
            "Years": gaps["years"].map(str),
            "Gap": gaps["ratio"].map(_gap_text),
            f"Last {RECENT_YEARS}": gaps["recent_ratio"].map(_gap_text),
            "Last year": gaps["last_ratio"].map(_gap_text),
            "Allowed": gaps["tolerance"].map("{:g}-fold".format),
            "Result": gaps["passed"].map({True: "passes", False: "FAILS"}),
        }
    )
    table.attrs[TEXT_COLUMNS] = ["Check", "Result"]
    return table


def _gap_text(ratio: float) -> str:
    """Write a small gap as a percentage, and a large one as a multiple."""
    return f"{ratio - 1:+z.1%}" if 0.5 < ratio < 2 else f"{ratio:,.3g} times"
