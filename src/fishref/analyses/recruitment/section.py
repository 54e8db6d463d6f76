"""The report's section on recruitment and the age-based reference points."""

from dataclasses import replace

from fishref.analyses.figures import fitted_curves, residuals, status_blocks
from fishref.analyses.recruitment.figures import equilibria
from fishref.analyses.recruitment.tables import analyse_posterior, analyse_recruitment
from fishref.analyses.sections import Block, Options, Section, interval_block
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Curves, reference points, status and residuals."""
    level, seed = options.level, options.seed
    findings = analyse_recruitment(stock, level=level, seed=seed)
    posterior = analyse_posterior(stock, level=level, seed=seed)
    findings |= replace(posterior, notes=())
    tables = findings.tables
    blocks = [
        Block(
            "Stock and recruitment, with the median curves.",
            fitted_curves(tables["residuals"], tables["curves"]),
        ),
        Block(
            "The curves by AICc, with Akaike weights and the p-values of tests on their residuals.",
            tables["comparison"].set_index("model"),
            {"sigma": ".3f", **dict.fromkeys(tables["comparison"].columns[2:], ".2f")},
        ),
        interval_block(
            tables["intervals"],
            f"Estimates with {100 * level:g}% intervals, from simulating the stock about each curve and "
            "refitting. They carry recruitment noise alone. Failed counts replicates with no value.",
        ),
    ]
    blocks.append(
        interval_block(tables["posterior"], " ".join(["The posterior, with SSB as given.", *posterior.notes]))
    )
    if "status" in tables:
        if tables["equilibria"]["ssb"].notna().any():
            blocks.append(Block("Where a constant F would take the stock.", equilibria(tables["equilibria"])))
        blocks += status_blocks(tables["status"], level, "B is SSB and F is Fbar.")
    blocks.append(
        Block("Residuals, by year of spawning.", residuals(tables["residuals"], "ssb", "ln(R / curve)"))
    )
    introduction = f"Curves are fitted by least squares on log recruitment, with recruits at age {stock.lag}."
    if "status" in tables:
        introduction += (
            " Reference points use the last three years' biology and selectivity, with landings as yield."
        )
    return Section("recruitment", introduction, findings, tuple(blocks))
