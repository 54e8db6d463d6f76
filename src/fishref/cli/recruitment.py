"""`fishref recruitment`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fishref.cli.options import Blim, Json, Level, SeedOption, first_last, reads_stock
from fishref.errors import InputError

if TYPE_CHECKING:
    from fishref.stock import Stock


def _stochastic(text: str, *names: str, **more: Any) -> Any:
    return Option(*names, help=text, rich_help_panel="Stochastic reference points", **more)


@reads_stock
def recruitment(
    stock: "Stock",
    file: Path,
    model: Annotated[
        list[str] | None,
        Option(help="A curve, such as ricker, beverton-holt or segmented; may repeat."),
    ] = None,
    central: Annotated[str, Option(help="median, or mean for the bias-corrected curve.")] = "median",
    break_point: Annotated[float | None, Option(help="Fix the segmented curve's break, say at Blim.")] = None,
    steepness: Annotated[float | None, Option(help="Fix the steepness.")] = None,
    spr0: Annotated[
        float | None, Option(help="Unfished SSB per recruit, for --steepness without ages.")
    ] = None,
    posterior: Annotated[bool, Option("--posterior", help="Add each curve's posterior.")] = False,
    stochastic: Annotated[
        bool, _stochastic("Add them, as EqSim does. --blim and the options below imply it.", "--stochastic")
    ] = False,
    blim: Blim = None,
    btrigger: Annotated[float | None, _stochastic("SSB below which F is cut; by default Bpa.")] = None,
    f_cv: Annotated[float | None, _stochastic("Innovation SD of advice error; by default 0.212.")] = None,
    f_phi: Annotated[float | None, _stochastic("Autocorrelation of advice error; by default 0.423.")] = None,
    rho: Annotated[float | None, _stochastic("Autocorrelation of recruitment; by default estimated.")] = None,
    biology_years: Annotated[
        str | None, _stochastic("Years of biology and selectivity to draw from.", metavar="FIRST-LAST")
    ] = None,
    replicates: Annotated[int | None, _stochastic("Simulated stocks; by default 1000.")] = None,
    level: Level = 0.95,
    seed: SeedOption = 1,
    as_json: Json = False,
) -> None:
    """Fit stock-recruitment curves, and solve the age-based reference points."""
    from fishref.analyses.recruitment.tables import analyse_posterior, analyse_recruitment
    from fishref.analyses.stochastic.tables import analyse_stochastic
    from fishref.cli.printing import print_findings
    from fishref.methods.conventions import USUAL_CURVES
    from fishref.methods.recruitment.curves import CURVES, STANDARD_CURVES

    models = model or list(STANDARD_CURVES)
    if not model and steepness is not None:  # which does not fix a curve of three parameters
        models = [name for name in models if len(CURVES[name].parameter_names()) == 2]
    findings = analyse_recruitment(stock, models, level, seed, central, break_point, steepness, spr0)
    if posterior:
        if steepness is not None or break_point is not None:
            raise InputError("--posterior leaves every parameter free; drop --steepness and --break-point")
        findings |= analyse_posterior(stock, models, level, seed, central)
    settings: dict[str, Any] = {
        "blim": blim,
        "btrigger": btrigger,
        "f_cv": f_cv,
        "f_phi": f_phi,
        "rho": rho,
        "biology_years": first_last("--biology-years", biology_years),
        "replicates": replicates,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    if stochastic or given:
        if steepness is not None:
            raise InputError("stochastic reference points refit each curve freely; drop --steepness")
        averaged = model or USUAL_CURVES
        findings |= analyse_stochastic(stock, averaged, seed, break_point=break_point, **given)
    shown = ["intervals", "comparison", "posterior", "limits", "model_shares", "stochastic"]
    print_findings(stock.name, findings, shown, as_json, stock.warnings)
