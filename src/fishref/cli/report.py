"""`fishref report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishref.analyses.advice.settings import AdviceSettings
from fishref.cli.options import Environment, reads_stock_and_settings, require_folder

if TYPE_CHECKING:
    from fishref.stock import Stock


@reads_stock_and_settings
def report(
    stock: "Stock",
    file: Path,
    settings: AdviceSettings,
    out: Annotated[Path, Option(help="Folder for index.html and the CSV tables.")] = Path("report"),
    environment: Environment = None,
) -> None:
    """Write one self-contained page: the answer, and every analysis that the data allow."""
    from rich.console import Console

    from fishref.analyses.report import options_for, write_report
    from fishref.readers.covariates import read_covariates

    require_folder(out)
    covariates = read_covariates(environment) if environment else None
    input_files = [Path(path) for path in (file, environment, settings.forecast.inputs) if path]
    with Console(stderr=True).status("The answer") as status:
        options = options_for(stock, settings, covariates=covariates)
        page = write_report(stock, out, options, progress=status.update, keep=input_files)
    print(page)
