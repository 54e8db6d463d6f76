"""`fishref recruitment`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishref.cli.options import Json, Level, SeedOption, reads_stock

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock
def recruitment(
    stock: "Stock",
    file: Path,
    model: Annotated[list[str] | None, Option(help="beverton-holt or ricker; repeat for several.")] = None,
    level: Level = 0.95,
    seed: SeedOption = 1,
    as_json: Json = False,
) -> None:
    """Fit stock-recruitment curves, and solve the age-based reference points."""
    from fishref.analyses.recruitment import MODELS, analyse_recruitment
    from fishref.cli.printing import print_findings

    findings = analyse_recruitment(stock, model or MODELS, level, seed)
    print_findings(stock.name, findings, ["intervals"], as_json, stock.warnings)
