"""`fishref recruitment`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishref.cli.options import Json, Level, SeedOption, reads_stock
from fishref.errors import InputError

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock
def recruitment(
    stock: "Stock",
    file: Path,
    model: Annotated[
        list[str] | None,
        Option(help="ricker, beverton-holt, segmented or generalised-beverton-holt; may repeat."),
    ] = None,
    central: Annotated[str, Option(help="median, or mean for the bias-corrected curve.")] = "median",
    break_point: Annotated[float | None, Option(help="Fix the segmented curve's break, say at Blim.")] = None,
    steepness: Annotated[float | None, Option(help="Fix the steepness.")] = None,
    spr0: Annotated[
        float | None, Option(help="Unfished SSB per recruit, for --steepness without ages.")
    ] = None,
    posterior: Annotated[bool, Option("--posterior", help="Add each curve's posterior.")] = False,
    level: Level = 0.95,
    seed: SeedOption = 1,
    as_json: Json = False,
) -> None:
    """Fit stock-recruitment curves, and solve the age-based reference points."""
    from fishref.analyses.recruitment import MODELS, analyse_posterior, analyse_recruitment
    from fishref.cli.printing import print_findings

    # Steepness does not fix a curve of three parameters.
    models = model or [name for name in MODELS if steepness is None or not name.startswith("generalised")]
    findings = analyse_recruitment(stock, models, level, seed, central, break_point, steepness, spr0)
    if posterior:
        if steepness is not None or break_point is not None:
            raise InputError("--posterior leaves every parameter free; drop --steepness and --break-point")
        findings |= analyse_posterior(stock, models, level, seed, central)
    print_findings(stock.name, findings, ["intervals", "comparison", "posterior"], as_json, stock.warnings)
