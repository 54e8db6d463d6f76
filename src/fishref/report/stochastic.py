"""The report's section on stochastic reference points."""

from fishref.analyses.stochastic import analyse_stochastic
from fishref.figures.stochastic import stochastic_risk, stochastic_yield
from fishref.labels import with_unit
from fishref.report.blocks import Block, Section
from fishref.stock import Stock

TITLE = "Stochastic reference points"


def stochastic_section(stock: Stock, level: float, seed: int, blim: float | None = None) -> Section:
    """Points, yield and risk. The bands keep ICES's 5% and 95%, whatever the `level`."""
    findings = analyse_stochastic(stock, seed=seed, blim=blim)
    tables = findings.tables
    curves, points = tables["stochastic_curves"], tables["stochastic"]
    blocks = (
        Block(
            "The Fmsy range gives at least 95% of MSY. At Fp05 and F50, SSB is under Blim in 5% and 50% of "
            "years.",
            points.set_index("rule").T.rename(index=with_unit).rename_axis("quantity"),
        ),
        Block("Long-term landings. A band may run off its panel.", stochastic_yield(curves, points)),
        Block("Long-term SSB, and the risk to Blim.", stochastic_risk(curves, points)),
        Block("Limit points. They are not agreed values.", tables["limits"].rename(columns=with_unit)),
        Block("How often each curve fits a resample best.", tables["model_shares"].set_index("model"), ".1%"),
    )
    introduction = (
        "The stock is fished for 200 years at each target F, with the conventions of ICES's EqSim. "
        "Under the Btrigger rule, F falls in proportion to SSB below Btrigger."
    )
    return Section("long-term", TITLE, introduction, findings, blocks)
