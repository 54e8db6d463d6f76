"""The report's section on recruitment and the age-based reference points."""

from fishref.analyses.figures import fitted_curves, residuals, status_blocks
from fishref.analyses.findings import Findings
from fishref.analyses.recruitment.figures import equilibria
from fishref.analyses.recruitment.tables import analyse_posterior, analyse_recruitment
from fishref.analyses.sections import Block, Fmsy, Options, Section, interval_block
from fishref.output.labels import label
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Curves, reference points, status and residuals."""
    level, seed = options.level, options.seed
    findings = analyse_recruitment(stock, level=level, seed=seed, replicates=min(options.replicates, 500))
    posterior = analyse_posterior(stock, level=level, seed=seed, proposals=20_000)
    findings |= Findings(posterior.tables)  # as a file alone: the answer's intervals replace it on the page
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
            tables["intervals"].query("quantity in ['a', 'b', 'c', 'fmsy', 'msy', 'ssb_msy', 'fcrash']"),
            f"Estimates with {100 * level:g}% intervals, from simulating the stock about each curve and "
            "refitting. They carry recruitment noise alone. Failed counts replicates with no value.",
        ),
    ]
    if "status" in tables:
        if tables["equilibria"]["ssb"].notna().any():
            blocks.append(Block("Where a constant F would take the stock.", equilibria(tables["equilibria"])))
        best = tables["status"][tables["status"]["model"] == tables["comparison"]["model"].iloc[0]]
        blocks += status_blocks(best, level, "B is SSB and F is Fbar.")
    blocks.append(
        Block("Residuals, by year of spawning.", residuals(tables["residuals"], "ssb", "ln(R / curve)"))
    )
    introduction = f"Curves are fitted by least squares on log recruitment, with recruits at age {stock.lag}."
    if "status" in tables:
        introduction += (
            " Reference points use the last three years' biology and selectivity, with landings as yield."
        )
    text = "One fitted curve taken as true, with the last three years' biology."
    estimates = tables["intervals"].query("quantity == 'fmsy'")
    fmsy = [Fmsy(label(row.model), row.estimate, text) for row in estimates.itertuples()]
    return Section("recruitment", introduction, findings, tuple(blocks), fmsy=tuple(fmsy))
