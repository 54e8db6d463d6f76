"""`fishref depletion`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fishref.cli.options import (
    Columns,
    Force,
    Json,
    Level,
    checked_folder,
    column_map,
    first_last,
    flag_names,
)
from fishref.core.wording import renamed

_ASSUMED_NATURAL_MORTALITY = 1.0  # per year


def depletion(
    file: Annotated[Path, Argument(help="A monthly table of catch, and CPUE or effort.", show_default=False)],
    model: Annotated[
        list[str] | None, Option(help="catch-rate, depletion, selectivity or f-deviations; may repeat.")
    ] = None,
    natural_mortality: Annotated[
        float | None, Option(help="M, per year; 1 is assumed if none is given.")
    ] = None,
    first_month: Annotated[int, Option(help="The calendar month in which a season starts.")] = 7,
    months: Annotated[
        str | None,
        Option(
            help="Calendar months to fit; by default the 4th to the 10th of the season.", metavar="FIRST-LAST"
        ),
    ] = None,
    cpue_sd: Annotated[float, Option(help="Log-scale SD of CPUE.")] = 0.2,
    catch_sd: Annotated[
        float | None, Option(help="Log-scale SD of catch; 0.2, or 0.05 with F deviations.")
    ] = None,
    f_sd: Annotated[float, Option(help="SD of the monthly deviations in ln F.")] = 0.5,
    dome: Annotated[bool, Option("--dome", help="Let selectivity fall again late in the season.")] = False,
    cpue_in: Annotated[str | None, Option(help="weight or numbers, if the file does not show which.")] = None,
    out: Annotated[
        Path | None, Option(help="Folder for a page that draws the fits, and the CSV tables.")
    ] = None,
    force: Force = False,
    level: Level = 0.95,
    column: Columns = None,
    as_json: Json = False,
) -> None:
    """Estimate a short-lived stock's size from the fall of CPUE within each season."""
    from rich.console import Console

    from fishref.analyses.depletion.tables import analyse_depletion
    from fishref.analyses.findings import Check, Findings
    from fishref.cli.printing import print_findings
    from fishref.methods.depletion.fitting import MODELS
    from fishref.readers.monthly import read_monthly

    folder = checked_folder("depletion", out, [file], force) if out else None
    table = read_monthly(file, column_map(column), cpue_in)
    warnings = list(table.attrs["warnings"])
    if natural_mortality is None:
        natural_mortality = _ASSUMED_NATURAL_MORTALITY
        warnings.append("no M was given, and the estimates depend on it; set --natural-mortality")
    given_months = first_last("--months", months, may_wrap=True)
    first_fitted, last_fitted = given_months or _default_months(first_month)

    with Console(stderr=True).status("Fitting"):
        findings = analyse_depletion(
            table,
            model or MODELS,
            dome,
            natural_mortality=natural_mortality,
            first_month=first_month,
            months=(first_fitted, last_fitted),
            level=level,
            cpue_sd=cpue_sd,
            catch_sd=catch_sd,
            f_sd=f_sd,
        )

    flags = flag_names(depletion)
    reading_checks = tuple(Check("Reading", False, renamed(text, flags)) for text in warnings)
    notes = (
        f"Seasons start in month {first_month}, and months {first_fitted} to {last_fitted} are fitted.",
        f"M is {natural_mortality:g} a year.",
    )
    findings = Findings({}, reading_checks, notes) | findings

    if folder is not None:
        from fishref.analyses.depletion.section import depletion_section
        from fishref.analyses.page import write_page

        write_page(file.stem, [depletion_section(findings)], folder)

    print_findings(file.stem, findings, ["estimates", "comparison"], as_json)
    if not as_json:
        print(out / "index.html" if out else "Add --out DIR to draw the fits.")


def _default_months(first_month: int) -> tuple[int, int]:
    """Return the calendar months that are the 4th and the 10th of a season that starts in `first_month`."""
    return _months_later(first_month, 3), _months_later(first_month, 9)


def _months_later(month: int, count: int) -> int:
    """Return the calendar month, from 1 to 12, that comes `count` months after `month`."""
    return (month - 1 + count) % 12 + 1
