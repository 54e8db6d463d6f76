"""The page on a monthly series."""

from fishref.analyses.depletion.figures import model_comparison, season_fits
from fishref.analyses.findings import Findings
from fishref.analyses.sections import Block, Section


def depletion_section(findings: Findings) -> Section:
    """Show the comparison of the models, their fits and their estimates."""
    tables = findings.tables
    monthly = tables["monthly"]
    blocks = [
        Block(
            "Each model's estimates and intervals. Very wide ones run off the panel.",
            model_comparison(tables["estimates"]),
        ),
        Block(
            "Medians over the seasons that were estimated, and the RMSE of the log residuals.",
            tables["comparison"].set_index("model"),
        ),
        Block("The fit to CPUE.", season_fits(monthly, "cpue")),
    ]
    if monthly["fitted_catch"].notna().any():
        blocks.append(Block("The fit to catch.", season_fits(monthly, "catch")))
    estimates = tables["estimates"].drop(columns="reason").dropna(subset="estimate")
    blocks.append(Block("Every estimate.", estimates.set_index(["model", "quantity", "season"])))

    introduction = (
        "Depletion is the numbers left at a season's end over those of an unfished season. F is per month."
    )
    return Section("depletion", introduction, findings, tuple(blocks), title="Within-season depletion")
