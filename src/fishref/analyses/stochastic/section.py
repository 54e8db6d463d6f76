"""The report's section on the long-term simulation behind Fmsy."""

from fishref.analyses.findings import Check, Findings
from fishref.analyses.points import reported_points
from fishref.analyses.sections import Block, Fmsy, Options, Section
from fishref.analyses.stochastic.figures import yield_and_risk
from fishref.core.tidy import labelled
from fishref.core.wording import only_if
from fishref.methods.equilibrium.ices import require_simulation
from fishref.output.labels import with_unit
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Yield and risk at a constant F. The band keeps ICES's 5% and 95%, whatever the level asked for."""
    require_simulation(stock)
    points = reported_points(stock, options)
    run = points.runs["no_rule"]
    tables = {
        "stochastic": labelled(run.to_frame().assign(btrigger=0.0), rule="constant_f"),
        "stochastic_curves": labelled(run.curves, rule="constant_f"),
        "limits": points.to_frame()[["blim", "bpa", "flim", "fpa"]],
        "model_shares": run.model_shares.reset_index(),
    }
    blocks = (
        Block(
            "Long-term landings, and the risk to Blim. The band may run off its panel.",
            yield_and_risk(run.curves, tables["stochastic"].iloc[0]),
        ),
        Block(
            "The Fmsy range gives at least 95% of MSY. At Fp05 and F50, SSB is under Blim in 5% and 50% "
            "of years.",
            run.to_frame().rename(columns=with_unit),
        ),
    )
    introduction = (
        f"The answer's Fmsy comes from {len(run.draws):,} stocks, each fished for 200 years at each "
        "target F with the conventions of "
        "ICES's EqSim, and with the biology and selectivity of {}-{}. This run has no advice rule. ".format(
            *run.years
        )
        + "Fpa is Fp05 with the rule, which cuts F when SSB is under MSY Btrigger."
    )
    check = Check("Simulations", not points.warnings, "; ".join(points.warnings) or "every point exists")
    uncapped = only_if(
        points.fmsy < run.fmsy,
        Fmsy("ICES's procedure, before the cap", run.fmsy, "It is above Fpa, and so not precautionary."),
    )
    return Section("long-term", introduction, Findings(tables, (check,)), blocks, fmsy=tuple(uncapped))
