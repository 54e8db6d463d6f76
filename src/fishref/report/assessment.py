"""The report's sections on an XSA and on the precautionary diagram."""

from fishref.analyses.assessment import analyse_precaution
from fishref.analyses.findings import Findings
from fishref.figures.assessment import at_age, index_residuals, peeled_series, precautionary_diagram
from fishref.figures.stock import stock_series
from fishref.labels import with_unit
from fishref.report.blocks import Block, Section
from fishref.stock import Stock

PRECAUTION = "Precautionary diagram"


def xsa_section(findings: Findings) -> Section:
    """Estimates, residuals and the retrospective, from the findings of `analyse_xsa`."""
    tables = findings.tables
    blocks = [
        Block(
            "The estimates. Axes assume catches in thousands and weights in kg.",
            stock_series(tables["series"]),
        ),
        Block("Numbers and fishing mortality at age.", at_age(tables["at_age"])),
        Block(
            "Residuals inside the taper. A filled bubble is an index that implies more fish than the fit.",
            index_residuals(tables["residuals"]),
        ),
        Block(
            "The standard error of ln N from each fleet, by age. The CSV has the catchabilities.",
            tables["catchability"].pivot(index="fleet", columns="age", values="se"),
            ".2f",
        ),
    ]
    if "retrospective" in tables:
        blocks += [
            Block("The assessment repeated without its last years.", peeled_series(tables["retrospective"])),
            Block(
                "Mohn's rho: the mean relative gap between a peel's last estimate and the full fit's.",
                tables["mohns_rho"].set_index("quantity"),
                "+z.3f",
            ),
        ]
    options = tables["run"].drop(columns=["sweeps", "criterion", "converged"]).to_dict("records")[0]
    introduction = f"The options are {', '.join(f'{name} = {value}' for name, value in options.items())}."
    return Section("xsa", "Extended survivors analysis", introduction, findings, tuple(blocks))


def precaution_section(stock: Stock, blim: float | None = None) -> Section:
    """The stock's path among its limit points."""
    findings = analyse_precaution(stock, blim)
    path, limits = findings.tables["path"], findings.tables["limits"]
    blocks = (
        Block("SSB and Fbar from year to year.", precautionary_diagram(path, limits)),
        Block("The points drawn.", limits.drop(columns="basis").rename(columns=with_unit)),
    )
    introduction = (
        "These points follow one rule, and are not agreed values. Flim holds the stock at Blim in "
        "equilibrium. Bpa and Fpa leave a margin for an assessment error of 20%."
    )
    return Section("precaution", PRECAUTION, introduction, findings, blocks)
