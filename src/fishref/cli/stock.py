"""The commands that read a stock and report on it as a whole."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishref.cli.advice import Agreed, Btrigger, IntermediateCatch, SigmaSsb, StockType, Tac, with_agreed
from fishref.cli.options import Blim, Environment, Json, Level, SeedOption, reads_stock, require_folder

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock
def check(stock: "Stock", file: Path, as_json: Json = False) -> None:
    """Say what was read from a file, and which analyses it allows."""
    from fishref.analyses.registry import describe, obstacles
    from fishref.cli.printing import print_json, print_lines, print_table

    lacks, series = obstacles(stock), stock.summary().reset_index()
    if as_json:
        analyses = {name: {"possible": lack is None, "reason": lack} for name, lack in lacks.items()}
        about = {"stock": stock.name, "description": describe(stock), "analyses": analyses}
        print_json({**about, "series": series, "warnings": stock.warnings})
        return
    print_lines([stock.name, describe(stock)])
    print_table(series.drop(series.index[2:-2]))  # the first and last years
    print_lines(
        f"{'no ' if lack else 'yes'}  {name}{f': {lack}' if lack else ''}" for name, lack in lacks.items()
    )
    print_lines(stock.warnings, "warning: ")


@reads_stock
def report(
    stock: "Stock",
    file: Path,
    out: Annotated[Path, Option(help="Folder for index.html and the CSV tables.")] = Path("report"),
    level: Level = 0.95,
    seed: SeedOption = 1,
    environment: Environment = None,
    blim: Blim = None,
    stock_type: StockType = None,
    sigma_ssb: SigmaSsb = None,
    btrigger: Btrigger = None,
    agreed: Agreed = None,
    tac: Tac = None,
    intermediate_catch: IntermediateCatch = None,
) -> None:
    """Write one self-contained page: the answer, and every analysis that the data allow."""
    from rich.console import Console

    from fishref.analyses.report import write_report
    from fishref.analyses.sections import Options
    from fishref.readers.covariates import read_covariates

    require_folder(out)
    covariates = read_covariates(environment) if environment else None
    inputs = [file, environment] if environment else [file]
    with Console(stderr=True).status("Loading") as status:
        options = Options(
            level=level,
            seed=seed,
            covariates=covariates,
            blim=blim,
            stock_type=stock_type,
            sigma_ssb=sigma_ssb,
            btrigger=btrigger,
            tac=tac,
            intermediate_catch=intermediate_catch,
        )
        page = write_report(with_agreed(stock, agreed), out, options, progress=status.update, keep=inputs)
    print(page)
