"""The report's section on the long-term simulation behind Fmsy."""

from fishref.analyses.advice.export import Fmsy, limits_table, tidy_table
from fishref.analyses.findings import Findings
from fishref.analyses.sections import Block, Options, Section
from fishref.analyses.stochastic.wording import simulation_notes, why_not_simulated
from fishref.errors import InputError
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Show the answer's yield and risk against F. The band is ICES's 5% to 95%, whatever the level."""
    advice = options.require_advice()
    steps = advice.tables["steps"]
    if "stochastic" not in advice.tables:
        raise InputError(why_not_simulated(advice.tables))
    tables = {
        "stochastic": advice.tables["stochastic"],
        "stochastic_curves": advice.tables["stochastic_curves"],
        "limits": limits_table(advice),
        "model_shares": tidy_table(advice, "model_shares"),
    }
    meaning = (
        "Fmsy is where median landings peak at a constant F, unless it is given or capped. Fpa is where the "
        "risk reaches 5% under the advice rule, which cuts F when SSB is below MSY Btrigger."
    )
    introduction = " ".join([*simulation_notes(advice.tables), meaning])
    caption = "Long-term landings, and the yearly risk of SSB below Blim. The band may run off its panel."
    peak = steps.loc["fmsy_uncapped"]
    other_fmsy = []
    if peak["value"] != steps["value"]["fmsy"] and peak["value"] > 0:
        difference = "The peak of median landings, before any cap at Fpa or any given value."
        other_fmsy.append(Fmsy("Peak of landings", peak["value"], difference, peak["se"]))
    blocks = (Block(caption, advice.plot("yield")),)
    return Section("long-term", introduction, Findings(tables), blocks, fmsy=tuple(other_fmsy))
