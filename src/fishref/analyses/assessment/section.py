"""The report's section on an XSA."""

from fishref.analyses.assessment.figures import at_age, index_residuals, peeled_series
from fishref.analyses.figures import stock_series
from fishref.analyses.sections import Block, Options, Section
from fishref.errors import InputError
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Estimates, residuals and the retrospective, from the findings of `analyse_xsa`."""
    if (findings := options.xsa) is None:
        raise InputError("XSA needs indices")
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
    control = tables["run"].drop(columns=["sweeps", "criterion", "converged"]).to_dict("records")[0]
    introduction = f"The options are {', '.join(f'{name} = {value}' for name, value in control.items())}."
    return Section("xsa", introduction, findings, tuple(blocks))
