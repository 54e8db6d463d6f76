"""The report's section on surplus production."""

from fishref.analyses.production import analyse_production
from fishref.figures.stock import fitted_curves, residuals
from fishref.report.blocks import Block, Section, interval_block, status_blocks
from fishref.stock import Stock


def production_section(stock: Stock, level: float, seed: int) -> Section:
    """Curve, reference points, status and residuals."""
    findings = analyse_production(stock, level=level, seed=seed)
    tables = findings.tables
    curve = fitted_curves(tables["residuals"], tables["curves"], "biomass", "production")
    blocks = [
        Block("Each year's surplus production against its mean biomass.", curve),
        interval_block(tables["intervals"], f"Estimates with {100 * level:g}% intervals."),
        *status_blocks(tables["status"], level, "F is catch over mean biomass, so it is not an Fbar."),
        Block("Residuals.", residuals(tables["residuals"], "biomass", "Observed − fitted (t)")),
    ]
    introduction = "Surplus production, the change in biomass plus the catch, is fitted by least squares."
    return Section("production", "Surplus production", introduction, findings, tuple(blocks))
