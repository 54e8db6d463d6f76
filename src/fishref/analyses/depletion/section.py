"""The page on a monthly series."""

from fishref.analyses.depletion.figures import model_comparison, season_fits
from fishref.analyses.findings import Findings
from fishref.analyses.sections import Block, Section


def depletion_section(findings: Findings) -> Section:
    """The comparison of the models, their fits, and their estimates."""
    tables = findings.tables
    estimates = tables["estimates"].drop(columns="reason").dropna(subset="estimate")
    blocks = [
        Block(
            "Each model's estimates and intervals. Very wide ones run off the panel.",
            model_comparison(tables["estimates"]),
        ),
        Block(
            "Medians over the seasons that were estimated, and the RMSE of the log residuals.",
            tables["comparison"].set_index("model"),
        ),
        Block("The fit to CPUE.", season_fits(tables["monthly"], "cpue")),
    ]
    if tables["monthly"]["fitted_catch"].notna().any():
        blocks.append(Block("The fit to catch.", season_fits(tables["monthly"], "catch")))
    blocks.append(Block("Every estimate.", estimates.set_index(["model", "quantity", "season"])))
    introduction = (
        "Depletion is the numbers left at a season's end over those of an unfished season. F is per month."
    )
    return Section("depletion", introduction, findings, tuple(blocks), "Within-season depletion")
