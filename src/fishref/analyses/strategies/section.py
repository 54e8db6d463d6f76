"""The report's section on harvest rules."""

from fishref.analyses.points import point_series, reported_points
from fishref.analyses.sections import Block, Options, Section
from fishref.analyses.strategies.figures import trajectories
from fishref.analyses.strategies.tables import analyse_strategies
from fishref.methods.management.evaluation import evaluable
from fishref.stock import Stock

_YEARS = 20


def section(stock: Stock, options: Options) -> Section:
    """A small closed-loop evaluation of García's rules."""
    evaluable(stock)
    points = point_series(reported_points(stock, options))
    findings = analyse_strategies(stock, points, options.loop_replicates, _YEARS, options.seed)
    tables = findings.tables
    long = tables["performance"].query("period == 'long'").set_index("rule")
    blocks = (
        Block(
            "Simulated medians, with the central 90% of replicates.",
            trajectories(tables["quantiles"], "rule", tables["points"].iloc[0]),
        ),
        Block(
            "From the sixteenth year on. Risk is the highest yearly share of replicates below Blim.",
            long[["risk", "ssb", "catch", "tac_change", "fbar", "perceived_f"]],
            {"risk": ".0%", "tac_change": ".0%"},
        ),
    )
    introduction = (
        f"A first look, with only {options.loop_replicates} simulated stocks; the workflow runs the full "
        "design. Each is sampled, assessed by XSA and fished to a TAC every year. "
        "Recruitment is segmented, with its break at Blim."
    )
    return Section("strategies", introduction, findings, blocks)
