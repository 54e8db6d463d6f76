"""The report's sections on surplus production."""

import pandas as pd

from fishref.analyses.production import MODELS, analyse_production, known_catches, production_series
from fishref.analyses.production_outlook import Outlook, analyse_outlook
from fishref.figures.production_outlook import environment, projections, retrospective
from fishref.figures.stock import fitted_curves, residuals
from fishref.production.fitting import fit_production
from fishref.report.blocks import Block, Section, interval_block, status_blocks
from fishref.stock import Stock

RISK_FORMATS = {"year": ".0f", "p_below": ".1%", "p_ever_below": ".1%"}


def production_section(stock: Stock, level: float, seed: int) -> Section:
    """Curve, reference points, status, residuals, retrospective and projections."""
    findings = analyse_production(stock, level=level, seed=seed)
    tables = findings.tables
    curve = fitted_curves(tables["residuals"], tables["curves"], "biomass", "production")
    blocks = [
        Block("Each year's surplus production against its mean biomass.", curve),
        interval_block(tables["intervals"], f"Estimates with {100 * level:g}% intervals."),
        *status_blocks(tables["status"], level, "F is catch over mean biomass, so it is not an Fbar."),
        Block("Residuals.", residuals(tables["residuals"], "biomass", "Observed − fitted (t)")),
        Block("Fit metrics.", tables["metrics"].drop(columns="form").set_index("model")),
        *_stability(tables),
        Block(
            "Projections. The bands carry parameter and process error, and may run off the panel.",
            projections(tables["projections"], tables["history"], level),
        ),
        Block(
            "Biomass at the end of each projection, and the risk on the way.",
            tables["risk"].drop(columns=["model", "form", "environment"]).set_index("scenario"),
            RISK_FORMATS,
        ),
    ]
    introduction = "Surplus production, the change in biomass plus the catch, is fitted by least squares."
    return Section("production", "Surplus production", introduction, findings, tuple(blocks))


def environment_section(stock: Stock, level: float, seed: int, covariates: pd.DataFrame) -> Section:
    """Lags, effects, retrospective and projections with the covariate that best follows the residuals."""
    biomass, catch = production_series(stock)
    fit = fit_production(biomass, catch, MODELS[0])
    findings = analyse_outlook(
        fit, known_catches(stock, biomass), Outlook(covariates=covariates), level, seed
    )
    tables = findings.tables
    blocks = [
        Block("The lags tried, and the fits.", environment(tables["lags"], tables["environment"])),
        Block(
            "The effect c of one SD, and the reference points at the covariate's mean.",
            tables["effects"].set_index(["form", "variable"]),
        ),
        Block(
            "Fit metrics and F tests. The adjusted p-value allows for lags tried and autocorrelation.",
            tables["metrics"].set_index("form"),
        ),
        *_stability(tables),
        Block(
            "The end of each projection, with the covariate held at three levels once its data end.",
            tables["risk"].query("form != 'base'").set_index(["form", "environment", "scenario"]),
            RISK_FORMATS,
        ),
    ]
    introduction = "A covariate X adds c X B to production, or multiplies it by exp(c X)."
    return Section("environment", "Production and the environment", introduction, findings, tuple(blocks))


def _stability(tables: dict[str, pd.DataFrame]) -> list[Block]:
    rho = tables["mohns_rho"].drop(columns="model", errors="ignore").set_index("form")
    return [
        Block("Refits without the last years.", retrospective(tables["retrospective"])),
        Block("Mohn's rho: the mean relative change of those refits from the full fit.", rho, "+z.3f"),
    ]
