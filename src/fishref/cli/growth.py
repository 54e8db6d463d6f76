"""`fishref growth`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fishref.cli.options import Columns, Force, Json, checked_folder, column_map


def growth(
    file: Annotated[Path, Argument(help="A table with a row for each fish.", show_default=False)],
    linf: Annotated[float | None, Option(help="Add fits with Linf fixed here, in the file's unit.")] = None,
    by_sex: Annotated[bool, Option("--by-sex", help="Add fits to females and to males.")] = False,
    species: Annotated[str | None, Option(help="Which species, if the table holds several.")] = None,
    column: Columns = None,
    out: Annotated[Path | None, Option(help="Folder for a page of figures, and the CSV tables.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fit von Bertalanffy and Gompertz growth curves, and weight at length."""
    from fishref.analyses.growth.tables import analyse_growth
    from fishref.cli.printing import print_findings
    from fishref.readers.fish import read_fish

    folder = checked_folder("growth", out, [file], force) if out else None
    sample = read_fish(file, column_map(column), by_sex, species)
    findings = analyse_growth(sample, linf, by_sex)

    if folder is not None:
        from fishref.analyses.growth.section import write_growth_report

        page = write_growth_report(sample, findings, folder)

    shown_tables = ["parameters", "fits", "length_weight", "unusable"]
    print_findings(sample.name, findings, shown_tables, as_json, sample.warnings)
    if out is not None and not as_json:
        print(page)
