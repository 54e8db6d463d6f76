"""`fishref xsa`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fishref.cli.options import Blim, Json, reads_stock, require_folder
from fishref.errors import InputError, choose

if TYPE_CHECKING:
    from fishref.stock import Stock


def _flxsa(text: str, default: object) -> Any:
    return Option(help=f"{text}; {default} by default.", rich_help_panel="FLXSA's options")


@reads_stock
def xsa(
    stock: "Stock",
    file: Path,
    tuning: Annotated[Path | None, Option(help="The indices; by default, those of FILE's set.")] = None,
    fleet: Annotated[list[str] | None, Option(help="Use only this fleet; repeat for several.")] = None,
    peels: Annotated[int | None, Option(help="Years that the retrospective removes; 5 by default.")] = None,
    out: Annotated[Path | None, Option(help="Folder for index.html, the tables and stock.json.")] = None,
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
    from fishref.readers.tuning import read_indices

    require_folder(out)
    if blim is not None and not out:
        raise InputError("--blim is for the precautionary diagram: add --out DIR")
    try:
        indices = read_indices(tuning or file)
    except InputError as lack:
        raise InputError(f"{lack}{'' if tuning else '; name the indices with --tuning FILE'}") from None
    for name in fleet or ():
        choose("fleet", name, {index.name: index for index in indices})
    options = {
        **{"tol": tol, "maxit": maxit, "min_nse": min_nse, "rage": rage, "qage": qage, "vpa": vpa},
        **{"fse": fse, "shk_n": shk_n, "shk_f": shk_f, "shk_yrs": shk_yrs, "shk_ages": shk_ages},
        **{"tsrange": tsrange, "tspower": tspower},
    }
    chosen = [index for index in indices if not fleet or index.name in fleet]
    fit = fit_xsa(stock, chosen, **{name: value for name, value in options.items() if value is not None})
    findings = analyse_xsa(fit, peels)
    if out:
        from fishref.analyses.report import write_xsa_report
        from fishref.analyses.sections import Options

        write_xsa_report(stock, fit.stock, Options(blim=blim, xsa=findings), out, [file, tuning or file])
    print_findings(stock.name, findings, ["series", "mohns_rho"], as_json, stock.warnings)
    if out and not as_json:
        print(out / "index.html", out / "stock.json", sep="\n")
