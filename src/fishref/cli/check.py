"""`fishref check`."""

from pathlib import Path
from typing import TYPE_CHECKING

from fishref.cli.options import Json, reads_stock

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock
def check(stock: "Stock", file: Path, as_json: Json = False) -> None:
    """Say what was read from a file, and which analyses it allows."""
    from fishref.analyses.registry import describe, obstacles
    from fishref.cli.printing import print_json, print_lines, print_table

    reasons = obstacles(stock)
    series = stock.summary().reset_index()
    if as_json:
        analyses = {name: {"possible": reason is None, "reason": reason} for name, reason in reasons.items()}
        print_json(
            {
                "stock": stock.name,
                "description": describe(stock),
                "analyses": analyses,
                "series": series,
                "warnings": stock.warnings,
            }
        )
        return
    print_lines([stock.name, describe(stock)])
    middle_years = series.index[2:-2]
    print_table(series.drop(middle_years))
    for name, reason in reasons.items():
        print_lines([f"no   {name}: {reason}" if reason else f"yes  {name}"])
    print_lines(stock.warnings, "warning: ")
