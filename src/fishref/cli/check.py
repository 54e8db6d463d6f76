"""`fishref check`."""

from pathlib import Path
from typing import TYPE_CHECKING

from fishref.cli.options import Json, reads_stock

if TYPE_CHECKING:
    import pandas as pd

    from fishref.stock import Stock


@reads_stock
def check(stock: "Stock", file: Path, as_json: Json = False) -> None:
    """Say what was read from a file, whether it adds up, and which analyses it allows."""
    from fishref.analyses.registry import describe, obstacles
    from fishref.cli.printing import print_json, print_lines, print_table
    from fishref.methods.audit import audit

    reasons = obstacles(stock)
    series = stock.summary().reset_index()
    gaps = audit(stock)
    if as_json:
        analyses = {name: {"possible": reason is None, "reason": reason} for name, reason in reasons.items()}
        print_json(
            {
                "stock": stock.name,
                "description": describe(stock),
                "mass_unit": stock.mass_unit,
                "analyses": analyses,
                "series": series,
                "audit": gaps,
                "warnings": stock.warnings,
            }
        )
        return
    print_lines([stock.name, describe(stock)])
    middle_years = series.index[2:-2]
    print_table(series.drop(middle_years))
    _print_audit(gaps)
    for name, reason in reasons.items():
        print_lines([f"no   {name}: {reason}" if reason else f"yes  {name}"])
    print_lines(stock.warnings, "warning: ")


def _print_audit(gaps: "pd.DataFrame") -> None:
    """Print each gap between the tables at age and the file's own figures."""
    from fishref.analyses.audit import AUDIT_CAPTION, shown_audit
    from fishref.cli.printing import print_table

    if gaps.empty:
        print("The file has nothing against which to check tables at age.\n")
        return
    print(AUDIT_CAPTION)
    print_table(shown_audit(gaps))
