"""The report's section on stochastic reference points."""

from fishref.analyses.sections import Block, Options, Section
from fishref.analyses.stochastic.figures import stochastic_risk, stochastic_yield
from fishref.analyses.stochastic.tables import analyse_stochastic
from fishref.output.labels import with_unit
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Points, yield and risk. The bands keep ICES's 5% and 95%, whatever the level asked for."""
    findings = analyse_stochastic(stock, seed=options.seed, blim=options.blim, replicates=options.replicates)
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
    return Section("long-term", introduction, findings, blocks)
