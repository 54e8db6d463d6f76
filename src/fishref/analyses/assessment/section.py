"""The report's section on an extended survivors analysis (XSA)."""

import pandas as pd

from fishref.analyses.assessment.figures import at_age, index_residuals, peeled_series
from fishref.analyses.figures import stock_series
from fishref.analyses.sections import Block, Options, Section
from fishref.errors import InputError
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Show the estimates, the residuals and the retrospective, from the findings of `analyse_xsa`."""
    findings = options.xsa
    if findings is None:
        raise InputError("XSA needs indices")
    tables = findings.tables
    standard_errors = tables["catchability"].pivot(index="fleet", columns="age", values="se")
    blocks = [
        Block("The estimates.", stock_series(tables["series"])),
        Block("Numbers and fishing mortality at age.", at_age(tables["at_age"])),
        Block(
            "Residuals inside the taper. A filled bubble is an index that implies more fish than the fit.",
            index_residuals(tables["residuals"]),
        ),
        Block(
            "The standard error of ln N from each fleet, by age. The CSV has the catchabilities.",
            standard_errors,
            formats=".2f",
        ),
    ]
    if "retrospective" in tables:
        blocks += [
            Block("The assessment repeated without its last years.", peeled_series(tables["retrospective"])),
            Block(
                "Mohn's rho: the mean relative gap between a peel's last estimate and the full fit's.",
                tables["mohns_rho"].set_index("quantity"),
                formats="+z.3f",
            ),
        ]
    return Section("xsa", _describe_options(tables["run"]), findings, tuple(blocks))


def _describe_options(run: pd.DataFrame) -> str:
    """Return a sentence that lists XSA's options, from the one row of the table `run`."""
    options = run.drop(columns=["sweeps", "criterion", "converged"]).to_dict("records")[0]
    listing = ", ".join(f"{name} = {value}" for name, value in options.items())
    return f"The options are {listing}."
