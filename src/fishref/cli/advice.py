"""`fishref advice`, and the options that it shares with `fishref report`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fishref.cli.options import Blim, Json, Level, SeedOption, reads_stock
from fishref.errors import InputError

if TYPE_CHECKING:
    from fishref.stock import Stock


def _judgement(text: str, **more: Any) -> Any:
    return Option(help=text, rich_help_panel="Reference points and forecast", **more)


StockType = Annotated[int | None, _judgement("ICES's type of stock-recruit plot, 1 to 6, which sets Blim.")]
SigmaSsb = Annotated[float | None, _judgement("SD of the last ln SSB; by default the file's, or 0.2.")]
Btrigger = Annotated[float | None, _judgement("MSY Btrigger; by default by ICES's procedure.")]
Agreed = Annotated[
    list[str] | None,
    _judgement("An agreed point to show beside ours, such as fmsy=0.22.", metavar="POINT=VALUE"),
]
Tac = Annotated[float | None, _judgement("The TAC in force, for the options that keep or change it.")]
IntermediateCatch = Annotated[
    float | None, _judgement("The catch in the year before the advice; by default that of the last F.")
]


def with_agreed(stock: "Stock", pairs: list[str] | None) -> "Stock":
    """The stock with the points typed as --agreed POINT=VALUE, beside any that its file holds."""
    agreed = dict(stock.agreed)
    for pair in pairs or []:
        name, _, value = pair.partition("=")
        try:
            agreed[name.strip().lower()] = float(value)
        except ValueError:
            raise InputError(f"--agreed takes POINT=VALUE, such as fmsy=0.22, not {pair!r}") from None
    return replace(stock, agreed=agreed)


@reads_stock
def advice(
    stock: "Stock",
    file: Path,
    blim: Blim = None,
    stock_type: StockType = None,
    sigma_ssb: SigmaSsb = None,
    btrigger: Btrigger = None,
    agreed: Agreed = None,
    tac: Tac = None,
    intermediate_catch: IntermediateCatch = None,
    level: Level = 0.95,
    seed: SeedOption = 1,
    as_json: Json = False,
) -> None:
    """Give the reference points, how sure they are, why, and what catch follows."""
    from fishref.analyses.advice.display import options_caption, shown_options, shown_points, shown_status
    from fishref.analyses.advice.tables import analyse_advice
    from fishref.analyses.sections import Options
    from fishref.cli.printing import print_findings, print_lines, print_table
    from fishref.output.labels import label

    points: dict[str, Any] = {
        "blim": blim,
        "stock_type": stock_type,
        "sigma_ssb": sigma_ssb,
        "btrigger": btrigger,
    }
    options = Options(level=level, seed=seed, tac=tac, intermediate_catch=intermediate_catch, **points)
    findings = analyse_advice(with_agreed(stock, agreed), options)
    tables, (*answer, caveat) = findings.tables, findings.notes
    if as_json:
        print_findings(stock.name, findings, (), as_json, stock.warnings)
        return
    print_lines([stock.name, *answer])
    print_table(shown_points(tables["points"], level))
    print_table(shown_status(tables["status"]))
    if "budget" in tables:
        shares = (
            tables["budget"]
            .set_index(["quantity", "source"])["share"]
            .map("{:.0%}".format)
            .unstack(sort=False)
        )
        print_table(shares.rename(columns=label).rename_axis("Share of the variance").reset_index())
    if "catch_options" in tables:
        print_lines([options_caption(tables)])
        print_table(shown_options(tables["catch_options"]))
    print_lines([caveat])
    cautions = [check.text for check in findings.checks]
    print_lines(dict.fromkeys([*cautions, *stock.warnings]), "warning: ")
