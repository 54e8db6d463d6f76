"""`fishref xsa`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fishref.analyses.advice.settings import AdviceSettings, Points
from fishref.cli.options import Blim, Force, Json, checked_folder, reads_stock
from fishref.errors import InputError, choose

if TYPE_CHECKING:
    from fishref.indices import SurveyIndex
    from fishref.stock import Stock


def _flxsa(text: str, default: object) -> Any:
    """Return one of FLXSA's options, whose help gives this `text` and then the `default`."""
    return Option(help=f"{text}; {default} by default.", rich_help_panel="FLXSA's options")


@reads_stock
def xsa(
    stock: "Stock",
    file: Path,
    tuning: Annotated[Path | None, Option(help="The indices; by default, those of FILE's set.")] = None,
    fleet: Annotated[list[str] | None, Option(help="Use only this fleet; repeat for several.")] = None,
    peels: Annotated[int | None, Option(help="Years that the retrospective removes; 5 by default.")] = None,
    out: Annotated[Path | None, Option(help="Folder for index.html, the tables and stock.json.")] = None,
    force: Force = False,
    blim: Blim = None,
    tol: Annotated[float | None, _flxsa("Stop at this mean squared change in F", "1e-9")] = None,
    maxit: Annotated[int | None, _flxsa("The most sweeps", 30)] = None,
    min_nse: Annotated[float | None, _flxsa("The least standard error of an index", 0.3)] = None,
    fse: Annotated[float | None, _flxsa("The standard error of F shrinkage", 0.5)] = None,
    rage: Annotated[int | None, _flxsa("The last age of the power model, or -1", 0)] = None,
    qage: Annotated[int | None, _flxsa("The age from which catchability is level", 10)] = None,
    shk_n: Annotated[bool | None, _flxsa("Shrink the ages up to rage to their mean numbers", "on")] = None,
    shk_f: Annotated[bool | None, _flxsa("Shrink to the mean F", "on")] = None,
    shk_yrs: Annotated[int | None, _flxsa("Years in that mean", 5)] = None,
    shk_ages: Annotated[int | None, _flxsa("Ages in that mean", 5)] = None,
    tsrange: Annotated[int | None, _flxsa("Years inside the taper", 20)] = None,
    tspower: Annotated[int | None, _flxsa("The taper's power, or 0 for equal weights", 3)] = None,
    vpa: Annotated[bool | None, _flxsa("Solve the catch equation instead of Pope's", "off")] = None,
    as_json: Json = False,
) -> None:
    """Estimate numbers and F at age by extended survivors analysis, with a retrospective."""
    from fishref.analyses.assessment.tables import analyse_xsa
    from fishref.cli.printing import print_findings
    from fishref.methods.assessment.xsa_fit import fit_xsa

    folder = checked_folder("xsa", out, [file, tuning or file], force) if out else None
    if blim is not None and not out:
        raise InputError("--blim is for the precautionary diagram: add --out DIR")
    indices = _read_indices(file, tuning)
    if fleet:
        indices = _select_fleets(indices, fleet)

    control: dict[str, Any] = {
        "tol": tol,
        "maxit": maxit,
        "min_nse": min_nse,
        "fse": fse,
        "rage": rage,
        "qage": qage,
        "shk_n": shk_n,
        "shk_f": shk_f,
        "shk_yrs": shk_yrs,
        "shk_ages": shk_ages,
        "tsrange": tsrange,
        "tspower": tspower,
        "vpa": vpa,
    }
    # An option that the user left out keeps FLXSA's default.
    control = {name: value for name, value in control.items() if value is not None}
    fit = fit_xsa(stock, indices, **control)
    findings = analyse_xsa(fit, peels)

    if folder is not None:
        from fishref.analyses.report import options_for, write_xsa_report

        options = options_for(fit.stock, AdviceSettings(points=Points(blim=blim)), xsa=findings)
        write_xsa_report(stock, fit.stock, options, folder)

    print_findings(stock.name, findings, ["series", "mohns_rho"], as_json, stock.warnings)
    if out and not as_json:
        print(out / "index.html")
        print(out / "stock.json")


def _read_indices(file: Path, tuning: Path | None) -> Sequence["SurveyIndex"]:
    """Read the indices from the `tuning` file, or else from the set of files that holds the stock."""
    from fishref.readers.tuning import read_indices

    try:
        return read_indices(tuning or file)
    except InputError as error:
        hint = "" if tuning else "; name the indices with --tuning FILE"
        raise InputError(error.message, hint) from None


def _select_fleets(indices: Sequence["SurveyIndex"], fleets: list[str]) -> list["SurveyIndex"]:
    """Return the indices of the named `fleets`, in the file's order. An unknown name is an InputError."""
    index_by_name = {index.name: index for index in indices}
    for name in fleets:
        choose("fleet", name, index_by_name)
    return [index for index in indices if index.name in fleets]
