"""`fishref production`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fishref.cli.options import Environment, Json, Level, SeedOption, first_last, reads_stock
from fishref.errors import InputError

if TYPE_CHECKING:
    from fishref.stock import Stock


def _in(panel: str, text: str, metavar: str | None = None) -> Any:
    return Option(help=text, rich_help_panel=panel, metavar=metavar)


@reads_stock
def production(
    stock: "Stock",
    file: Path,
    model: Annotated[
        list[str] | None, Option(help="pella-tomlinson, schaefer or fox; repeat for several.")
    ] = None,
    basis: Annotated[str | None, Option(help="biomass (the default, where the file has it) or ssb.")] = None,
    method: Annotated[
        str | None,
        Option(help="Of the intervals: posterior (the default), gam-ar, ar-sieve or moving-blocks."),
    ] = None,
    peels: Annotated[int | None, _in("Retrospective", "Years to remove, one by one; 5 by default.")] = None,
    window: Annotated[list[str] | None, _in("Retrospective", "Refit on these years.", "FIRST-LAST")] = None,
    environment: Environment = None,
    covariate: Annotated[list[str] | None, _in("Environment", "Use only this column.", "NAME")] = None,
    max_lag: Annotated[int | None, _in("Environment", "The longest lag tried; 3 by default.")] = None,
    lag: Annotated[list[str] | None, _in("Environment", "Fix a covariate's lag.", "NAME=YEARS")] = None,
    select: Annotated[str | None, _in("Environment", "Lags by correlation (the default) or ar-aic.")] = None,
    together: Annotated[bool | None, _in("Environment", "Fit all covariates, not just the best.")] = None,
    anomaly: Annotated[
        list[float] | None, _in("Environment", "Its future, in SDs; else -1, 0 and 1.")
    ] = None,
    catch: Annotated[list[str] | None, _in("Projections", "A catch, or one a year: 900/800.", "C")] = None,
    f: Annotated[list[str] | None, _in("Projections", "An F, or one a year: 0.3/0.2.", "VALUE")] = None,
    fmsy: Annotated[list[float] | None, _in("Projections", "An F, as a multiple of Fmsy.")] = None,
    horizon: Annotated[int, _in("Projections", "Years to project.")] = 10,
    limit: Annotated[float | None, _in("Projections", "Biomass to stay above; else the lowest seen.")] = None,
    level: Level = 0.95,
    seed: SeedOption = 1,
    as_json: Json = False,
) -> None:
    """Fit a known-biomass production model, with reference points, a retrospective and projections.

    Repeat an option for several windows, covariates or scenarios.
    """
    from fishref.analyses.production.outlook import Outlook
    from fishref.analyses.production.tables import MODELS, analyse_production
    from fishref.cli.printing import print_findings
    from fishref.readers.covariates import read_covariates

    given: dict[str, Any] = {
        "max_lag": max_lag,
        "lags": _lags(lag) if lag else None,
        "select": select,
        "together": together,
        "anomalies": anomaly or None,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if (given or covariate) and not environment:
        raise InputError("the options for covariates need a table of them: add --environment FILE")
    outlook = Outlook(
        peels=peels,
        windows=[span for text in window or [] if (span := first_last("--window", text))],
        covariates=read_covariates(environment, covariate or ()) if environment else None,
        catch=[_yearly("--catch", text) for text in catch or []],
        f=[_yearly("--f", text) for text in f or []],
        fmsy=fmsy or (),
        horizon=horizon,
        limit=limit,
        **given,
    )
    findings = analyse_production(stock, model or MODELS, basis, level, seed, method, outlook)
    refits = ["retrospective"] if window or peels else []
    shown = ["intervals", "metrics", "lags", "effects", *refits, "mohns_rho", "risk"]
    print_findings(stock.name, findings, shown, as_json, stock.warnings)


def _yearly(flag: str, text: str) -> list[float]:
    try:
        return [float(value) for value in text.split("/")]
    except ValueError:
        raise InputError(f"{flag} takes a number, or one a year such as 0.3/0.2, not {text!r}") from None


def _lags(pairs: list[str]) -> dict[str, int]:
    if wrong := [pair for pair in pairs if not re.fullmatch(r".+=\d{1,3}", pair)]:
        raise InputError(f"--lag takes NAME=YEARS, such as AMO=2, not {wrong[0]!r}")
    return {name: int(years) for name, _, years in (pair.rpartition("=") for pair in pairs)}
