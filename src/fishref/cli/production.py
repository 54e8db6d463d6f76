"""`fishref production`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishref.cli.options import Json, Level, SeedOption, reads_stock

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock
def production(
    stock: "Stock",
    file: Path,
    model: Annotated[
        list[str] | None, Option(help="pella-tomlinson, schaefer or fox; repeat for several.")
    ] = None,
    basis: Annotated[str | None, Option(help="biomass (the default, where the file has it) or ssb.")] = None,
    level: Level = 0.95,
    seed: SeedOption = 1,
    as_json: Json = False,
) -> None:
    """Fit a known-biomass production model, with its reference points."""
    from fishref.analyses.production import MODELS, analyse_production
    from fishref.cli.printing import print_findings

    findings = analyse_production(stock, model or MODELS, basis, level, seed)
    print_findings(stock.name, findings, ["intervals"], as_json, stock.warnings)
